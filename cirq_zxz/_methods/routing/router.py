"""Inserts swaps so that every gate is on coupled places, in as few native gates as it can find.

It looks ahead as SABRE does (arXiv:1809.02573), but follows a beam of layouts. Each step gives
every layout one more swap and runs the gates that it then can. Those with the least price so far,
plus distance still to cover, are kept. This file makes the arrays for the search in `kernels`.
Those that hold indices are unsigned, so that Numba need not look for negative ones.
"""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cirq_zxz._core.graph.coupling import Coupling
from cirq_zxz._core.graph.hardware import Hardware
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._methods.routing import kernels
from cirq_zxz._methods.routing.dag import GateDag
from cirq_zxz._methods.routing.positions import Positions

# Ticks measure how far ahead a gate is: each layer and each gate before it adds some. Its weight in
# the look-ahead falls by a factor e every 100 ticks, and is 0 beyond the horizon.
_LAYER_TICKS, _NODE_TICKS, _HORIZON = 35, 2, 450
_DECAYS = np.exp(-np.arange(_HORIZON) / 100)
# The size of a layout's ring buffer of done flags: a power of two that spans the horizon's nodes.
_RING = 256
# The distance, in swaps, that is assumed for a wire that is not placed yet.
_UNPLACED = 1.5
# The weight of error rates and of chance, in native gates. It is small, so they only break ties.
_TIE_BREAK = 1e-3
_STEPS = 2048  # One call of the kernel has room to record about this many. Then it is called again.


class Route(NamedTuple):
    price: float
    end: list[int]  # The place of each wire after the last step.
    steps: list[int]  # The number of an edge to swap, or ~node for a node to run.

    def start(self, coupling: Coupling) -> list[int]:
        """The place of each wire before the first step."""
        positions = Positions(coupling, self.end)
        for step in reversed(self.steps):
            if step >= 0:
                positions.swap(step)
        return positions.place_of


class DagTables:
    """A DAG as the kernel reads it. A swap right after a node costs `savings[node]` less."""

    def __init__(self, dag: GateDag, savings: list[int], homed_wires: int) -> None:
        links: list[tuple[int, ...]] = []
        weights: list[float] = []
        groups: list[int] = []
        starts = []
        for meetings in dag.meetings:
            starts.append((len(links), len(groups)))
            links += itertools.combinations(wires := meetings[-1], 2)
            weights += [2 / len(wires)] * (len(links) - len(weights))
            if len(wires) > 2 or len(meetings) > 1:
                groups += [entry for group in meetings for entry in (len(group), *group)]
        # A last node, which is never run, draws each wire back to where it must end. It links the
        # wire to a dummy wire that stays on that place.
        starts += [(len(links), len(groups)), (len(links) + homed_wires, len(groups))]
        links += [(wire, homed_wires + 1 + wire) for wire in range(homed_wires)]

        depths = np.array([*dag.depths, dag.depths[-1] + 1])
        ticks = _LAYER_TICKS * depths + _NODE_TICKS * np.arange(len(depths))
        pairs, nodes = np.array(links, np.uint32), np.zeros((len(starts), 8), np.int32)
        nodes[:, [kernels.LINKS, kernels.GROUPS]] = starts
        nodes[:-2, [kernels.A, kernels.B]] = pairs[nodes[:-2, kernels.LINKS]]
        nodes[:-1, kernels.TICK], nodes[:-2, kernels.SAVING] = ticks, savings
        nodes[:-1, kernels.HORIZON] = np.searchsorted(ticks, ticks + _HORIZON)
        nodes[1:-1, kernels.PARENTS] = np.cumsum([*map(len, dag.parents)])
        parents = np.fromiter(itertools.chain.from_iterable(dag.parents), np.uint32)
        weights += [1.0] * homed_wires
        arrays = nodes, parents, pairs, np.array(weights), np.array(groups, np.int32), _DECAYS
        self.dag, self.arrays = dag, kernels.Dag(*arrays)


class Router:
    """Routes on one patch. With `homes`, wire w must end on place `homes[w]`."""

    def __init__(
        self, hardware: Hardware, swap_price: int, rng: np.random.Generator, homes: Sequence[int]
    ) -> None:
        self.coupling = coupling = hardware.coupling
        self._swap_price, self._homes, self._rng = swap_price, list(homes), rng
        n, count = coupling.size, len(coupling.edges)
        # The moves: a swap on each edge, a wire's arrival on each place, and last none at all.
        moves = np.array([*coupling.edges, *((place, n) for place in range(n + 1))], np.uint32)
        u, v = moves[:count].T
        errors = hardware.pair_errors[u, v]
        prices = np.zeros(len(moves))
        prices[:count] = swap_price + _TIE_BREAK * errors / (errors.max() or 1)
        move_of = np.full((n + 1, n + 1), count + n, np.uint32)
        move_of[u, v] = move_of[v, u] = np.arange(count)
        table = np.vstack([move_of[:n], count + np.arange(n + 1)])
        here, there = np.nonzero(table < count + n)
        heads = n + 2 + np.searchsorted(here, np.arange(n + 2))
        exits = np.column_stack([np.append(heads, there), np.append(heads, table[here, there])])

        self._distances = distances = np.minimum(coupling.distances, n)
        # The price of bringing two places together. Row n is for a wire that is not placed yet, and
        # the rows after it are for the dummy wires.
        gaps = np.full((n + 1 + len(homes), n + 1), _UNPLACED * swap_price)
        gaps[:n, :n] = swap_price * np.maximum(distances - 1, 0)
        gaps[n + 1 :, :n] = swap_price / 2 * distances[self._homes]
        hashes = rng.integers(1 << 30, size=(n + 1, n + 1), dtype=np.uint32)
        self._moves = kernels.Moves(moves, prices, move_of, exits.astype(np.uint32), gaps, hashes)
        self._patience = int(distances.max()) * (2 + len(homes)) + 4

    def route(self, tables: DagTables, start: list[int] | None, width: int) -> Route:
        """Routes from the places `start`. With None, each wire is placed when first needed."""
        n, dag, stay = self.coupling.size, tables.dag, len(self._moves.places) - 1
        # Places fill up from one corner, which leaves no holes for the last wires.
        corner = self._distances[self._rng.integers(n)].argmax()
        arrivals = self._moves.prices[-n - 1 : -1]
        arrivals[:] = _TIE_BREAK * (2 * self._distances[corner] + self._rng.random(n))

        wires, bank = kernels.PLACES + n + 1 + len(self._homes), 2 * width
        offsets = wires, savings, ring = wires, wires + n + 1, wires + n + stay + 2
        layouts, prices = np.zeros((2 * bank + 1, ring + _RING), np.uint32), np.zeros(2 * bank + 1)
        events = np.empty((_STEPS * (2 * bank + 64) + len(dag), 2), np.uint32)
        offers, ranking = ((np.empty(k), np.empty(k, np.int64)) for k in (bank * stay, bank))
        scratch = np.empty(stay + 1), np.empty(n, np.uint32)
        beam = kernels.Beam(layouts, prices, offsets, events, offers, ranking, *scratch)
        row, goal = layouts[0], self._hash(self._homes) if self._homes else -1
        row[kernels.PLACES : wires] = np.arange(wires - kernels.PLACES)
        places, wire_at = row[kernels.PLACES : kernels.PLACES + n], row[wires:savings]
        steps: list[int] = []
        while True:
            places[:], row[savings:ring], row[kernels.EVENT] = start or n, 0, 0
            wire_at[:], row[kernels.HASH] = n, self._hash(places)
            wire_at[places], wire_at[n] = np.arange(n), n
            seen = np.full((16 << bank.bit_length(), 2), -1.0)
            at = kernels.search(tables.arrays, self._moves, beam, seen, width, self._patience, goal)
            found = events[at:, 1].astype(int)
            steps += np.where(found < stay, found, stay + ~found).tolist()
            prices[0] -= 0 if start else arrivals[places[places < n]].sum()
            places[places == n] = np.flatnonzero(wire_at[:n] == n)

            positions = Positions(self.coupling, places.tolist())
            if not (is_done := row[kernels.FIRST] == len(dag)):
                # The beam may be stuck. Shortest paths for the oldest node guarantee progress.
                for group in dag.meetings[row[kernels.FIRST]]:
                    positions.gather(group)
            elif self._homes:
                positions.restore(self._homes)
            steps, start = steps + positions.swaps, positions.place_of
            prices[0] += self._swap_price * len(positions.swaps)
            if is_done:
                return Route(float(prices[0]), start, steps)

    def _hash(self, places: list[int] | Array) -> int:
        return int(np.bitwise_xor.reduce(self._moves.hashes[np.arange(len(places)), places]))
