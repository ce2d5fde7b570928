"""A look-ahead router of the SABRE kind (arXiv:1809.02573) that follows a beam of layouts.

Each step gives every layout one more swap, runs the gates that it then can, and keeps the layouts
with the least price so far plus distance still to cover. This file makes the tables for `kernels`.
Those that hold indices are unsigned, so that Numba need not look for negative ones.
"""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cirq_zxz._core.graph.hardware import Hardware
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._core.routing import kernels
from cirq_zxz._core.routing.dependencies import Schedule
from cirq_zxz._core.routing.positions import Positions

# A gate's weight in the look-ahead falls by a factor e every 100 ticks. Each layer and each gate
# before it adds ticks, and a gate beyond the horizon is ignored.
_LAYER_TICKS, _NODE_TICKS, _HORIZON = 35, 2, 450
_DECAYS = np.exp(-np.arange(_HORIZON) / 100)
_RING = 256  # A power of two, and no fewer than the nodes within the horizon.
# The distance, in swaps, that is assumed for a wire that is not placed yet.
_UNPLACED = 1.5
# In native gates, what decides between equal moves: enough to break ties, and no more.
_TIE_BREAK = 1e-3
_STEPS = 2048  # About as many as the trail of one search has room for.


class Route(NamedTuple):
    price: float
    end: list[int]  # The place of each wire.
    steps: list[int]  # The number of an edge to swap, or the complement of a node to run.


class ScheduleTables:
    """A schedule as tables. `savings[node]` is how much less a swap costs right after that node."""

    def __init__(self, schedule: Schedule, savings: list[int], homed_wires: int) -> None:
        links: list[tuple[int, ...]] = []
        pulls: list[float] = []
        groups: list[int] = []
        starts = []
        for meetings in schedule.meetings:
            starts.append((len(links), len(groups)))
            links += itertools.combinations(wires := meetings[-1], 2)
            pulls += [2 / len(wires)] * (len(links) - len(pulls))
            if len(wires) > 2 or len(meetings) > 1:
                groups += [entry for group in meetings for entry in (len(group), *group)]
        # One more node, which is never run, pulls each wire to a mark that stands on its home.
        starts += [(len(links), len(groups)), (len(links) + homed_wires, len(groups))]
        links += [(wire, homed_wires + 1 + wire) for wire in range(homed_wires)]

        depths = np.array([*schedule.depths, schedule.depths[-1] + 1])
        ticks = _LAYER_TICKS * depths + _NODE_TICKS * np.arange(len(depths))
        pairs, nodes = np.array(links, np.uint32), np.zeros((len(starts), 8), np.int32)
        nodes[:, [kernels.LINKS, kernels.GROUPS]] = starts
        nodes[:-2, [kernels.A, kernels.B]] = pairs[nodes[:-2, kernels.LINKS]]
        nodes[:-1, kernels.TICK], nodes[:-2, kernels.SAVING] = ticks, savings
        nodes[:-1, kernels.HORIZON] = np.searchsorted(ticks, ticks + _HORIZON)
        nodes[1:-1, kernels.PARENTS] = np.cumsum([*map(len, schedule.parents)])
        parents = np.fromiter(itertools.chain.from_iterable(schedule.parents), np.uint32)
        strengths = np.array(pulls + [1.0] * homed_wires)
        self.schedule = schedule
        self.arrays = nodes, parents, pairs, np.array(groups, np.int32), strengths, _DECAYS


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
        self._tolls = np.zeros(len(moves))
        self._tolls[:count] = swap_price + _TIE_BREAK * errors / (errors.max() or 1)
        move_of = np.full((n + 1, n + 1), count + n, np.uint32)
        move_of[u, v] = move_of[v, u] = np.arange(count)
        # Rows `exits[p, 0]` up to `exits[p + 1, 0]` list place p's neighbours, each with its move.
        table = np.vstack([move_of[:n], count + np.arange(n + 1)])
        here, there = np.nonzero(table < count + n)
        heads = n + 2 + np.searchsorted(here, np.arange(n + 2))
        exits = np.column_stack([np.append(heads, there), np.append(heads, table[here, there])])

        self._distances = distances = np.minimum(coupling.distances, n)
        gaps = np.full((n + 1 + len(homes), n + 1), _UNPLACED * swap_price)
        gaps[:n, :n] = swap_price * np.maximum(distances - 1, 0)
        gaps[n + 1 :, :n] = swap_price / 2 * distances[self._homes]
        self._hashes = rng.integers(1 << 30, size=(n + 1, n + 1), dtype=np.uint32)
        self._arrays = moves, self._tolls, move_of, exits.astype(np.uint32), gaps, self._hashes
        self._patience = int(distances.max()) * (2 + len(homes)) + 4

    def route(self, tables: ScheduleTables, start: list[int] | None, width: int) -> Route:
        """Without a start, each wire is placed when it is first needed."""
        n, schedule, stay = self.coupling.size, tables.schedule, len(self._tolls) - 1
        # Places fill up from one corner, which leaves no holes for the last wires.
        arrivals, corner = self._tolls[-n - 1 : -1], self._distances[self._rng.integers(n)].argmax()
        arrivals[:] = _TIE_BREAK * (2 * self._distances[corner] + self._rng.random(n))

        wires, bank = kernels.SPOTS + n + 1 + len(self._homes), 2 * width
        offsets = wires, savings, ring = wires, wires + n + 1, wires + n + stay + 2
        layouts, prices = np.zeros((2 * bank + 1, ring + _RING), np.uint32), np.zeros(2 * bank + 1)
        events = np.empty((_STEPS * (2 * bank + 64) + len(schedule), 2), np.uint32)
        scores, items = np.empty(bank * stay), np.empty(bank * stay, np.int64)
        heaps = scores, items, np.empty(bank), np.empty(bank, np.int64)
        row, goal = layouts[0], self._hash(self._homes) if self._homes else -1
        row[kernels.SPOTS : wires] = np.arange(wires - kernels.SPOTS)
        spots, wire_at = row[kernels.SPOTS : kernels.SPOTS + n], row[wires:savings]
        steps: list[int] = []
        while True:
            spots[:], row[savings:ring], row[kernels.EVENT] = start or n, 0, 0
            wire_at[:], row[kernels.HASH] = n, self._hash(spots)
            wire_at[spots], wire_at[n] = np.arange(n), n
            seen = np.full((16 << bank.bit_length(), 2), -1.0)
            top = kernels.search(
                *tables.arrays, *self._arrays, layouts, prices, offsets, events, *heaps,
                np.empty(stay + 1), np.empty(n, np.uint32), seen, width, self._patience, goal,
            )  # fmt: skip
            found = events[top:, 1].astype(int)
            steps += np.where(found < stay, found, stay + ~found).tolist()
            prices[0] -= 0 if start else arrivals[spots[spots < n]].sum()
            spots[spots == n] = np.flatnonzero(wire_at[:n] == n)

            positions = Positions(self.coupling, spots.tolist())
            if not (is_done := row[kernels.FIRST] == len(schedule)):
                # The guarantee of progress: the oldest node's wires meet along shortest paths.
                for group in schedule.meetings[row[kernels.FIRST]]:
                    positions.gather(group)
            elif self._homes:
                positions.restore(self._homes)
            steps, start = steps + positions.swaps, positions.spot
            prices[0] += self._swap_price * len(positions.swaps)
            if is_done:
                return Route(float(prices[0]), start, steps)

    def _hash(self, spots: list[int] | Array) -> int:
        return int(np.bitwise_xor.reduce(self._hashes[np.arange(len(spots)), spots]))
