"""Lays ops out on hardware: chooses a place for each wire, and routes between those places.

If the graph of the gates fits the chip, no swap is needed. Otherwise the program is routed on a few
patches, forward and backward in turn. Each pass starts from the layout in which the last one ended,
which improves it as in SABRE (arXiv:1809.02573). The cheapest route is checked and returned.
"""

import itertools
import math
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

import attrs
import networkx as nx
import numpy as np

from cirq_zxz._core.circuit.op import Op, is_pair
from cirq_zxz._core.graph.coupling import Coupling
from cirq_zxz._core.graph.hardware import Hardware
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._core.two_qubit.entangler import Entangler
from cirq_zxz._core.two_qubit.native import swap_surcharges
from cirq_zxz._methods.routing.check import check_route
from cirq_zxz._methods.routing.dag import GateDag
from cirq_zxz._methods.routing.embedding import embeddings, rings
from cirq_zxz._methods.routing.positions import Positions
from cirq_zxz._methods.routing.router import DagTables, Route, Router
from cirq_zxz._methods.routing.subgraph import could_fit, fits

# The first layout matters only for the first gates. So for a long program it is chosen by routing
# this many gates, and this many more for each wire.
_OPENING_NODES, _OPENING_NODES_A_WIRE = 200, 8
# A ring with spare places is tried if it is at most so many times as large as the program.
_RING_FACTOR = 1.5
MAX_PATCHES = 16  # So many placements are found, of which each effort tries the first few.
# Each round of the tournament has a third of the entrants of the last, and thrice the beam width.
_ROUND_FACTOR = 3


class RoutingEffort(NamedTuple):
    patches: int  # How many placements are tried.
    passes: int  # In each round. They go forward and backward, each from where the last one ended.
    # The beam's width in the last round. Beyond 16 wires it narrows, as steps cost more.
    width: int


class Routed(NamedTuple):
    """Ops on a patch, whose wire p is the hardware's `patch[p]`."""

    ops: list[Op]
    patch: tuple[int, ...]
    start: list[int]  # The patch wire on which each wire starts...
    end: list[int]  # ...and ends.


class _Trial(NamedTuple):
    patch: tuple[int, ...]
    router: Router
    is_reversed: bool  # A route of the reversed program, read backwards, also routes the program.
    start: list[int] | None


@attrs.frozen
class Placer:
    hardware: Hardware
    entangler: Entangler
    routing_effort: RoutingEffort
    rng: np.random.Generator
    # The placements found so far for each graph of gates. Placers of any effort may share them.
    known: dict[Hashable, list[tuple[int, ...]]] = attrs.Factory(dict)

    def pinned(
        self, ops: list[Op], places: Sequence[int], homes: Sequence[int] | None = None
    ) -> Routed:
        """Wire w starts on `places[w]` and, with `homes`, ends where wire `homes[w]` started.

        Where wires that meet are not connected, the places between them join the patch.
        """
        patch = (*places, *_bridges(ops, places, self.hardware))
        start = list(range(len(patch)))
        hardware, homes = self.hardware.restricted(patch), list(homes or ())
        is_met = is_routed(ops, hardware.coupling)
        if is_met and homes in ([], start):
            return Routed(ops, patch, start, start)
        dag = GateDag(ops)
        if is_met:
            (positions := Positions(hardware.coupling, start)).restore(homes)
            route = Route(0, homes, [~node for node in range(len(dag))] + positions.swaps)
        else:
            router = Router(hardware, self._swap_price, self.rng, homes)
            (tables,) = self._tables([dag], len(homes))
            route = router.route(tables, start, 2 * self._width(len(patch)))
        routed, end = dag.replay(hardware.coupling, start, route.steps), homes or route.end
        check_route(ops, dag.graph, routed, hardware.coupling, start, end)
        return Routed([op for _, op in routed], patch, start, end)

    def without_swaps(
        self, ops: list[Op], size: int, places: Sequence[int] | None
    ) -> Routed | None:
        """The ops on `places`, or anywhere if that is None. None if they would need a swap."""
        weights, coupling = interaction_weights(ops, size), self.hardware.coupling
        if places is None:
            if not could_fit(Coupling.of(size, np.argwhere(weights).tolist()), coupling):
                return None
            places = self.patches(weights)[0]
        return self.pinned(ops, places) if is_routed(ops, coupling.restricted(places)) else None

    def placed(self, ops: list[Op], size: int, may_add_spares: bool = False) -> Routed:
        """Routes on any `size` places, or with `may_add_spares` also on a ring of a few more."""
        weights = interaction_weights(ops, size)
        patches = self.patches(weights)
        if is_routed(ops, self.hardware.coupling.restricted(patches[0])):
            return self.pinned(ops, patches[0])
        gates = [row for row, op in enumerate(ops) if len(op.wires) > 1 and op.meetings]
        count = _OPENING_NODES + _OPENING_NODES_A_WIRE * size
        opening = ops[: gates[count]] if len(gates) > 3 * count else ops
        dags = GateDag(opening), GateDag(opening[::-1])
        # To close a line into a ring can save more swaps than its idle places add.
        cycles = rings(self.hardware) if may_add_spares else []
        options = [patches, *([ring] for ring in cycles if size < len(ring) <= _RING_FACTOR * size)]
        routes = (self._best_route(dags, own) for own in options)
        route, (patch, router, is_reversed, _) = min(routes, key=_price)
        coupling = router.coupling
        first, last = route.start(coupling), route.end
        start, end = (last, first) if is_reversed else (first, last)
        if opening is not ops:
            return self.pinned(ops, [patch[place] for place in start])
        routed = dags[is_reversed].replay(coupling, first, route.steps)
        if is_reversed:
            routed = [(None if row is None else len(ops) - 1 - row, op) for row, op in routed[::-1]]
        check_route(ops, dags[0].graph, routed, coupling, start, end)
        return Routed([op for _, op in routed], patch, start, end)

    def patches(self, weights: Array, *, connected: bool = False) -> list[tuple[int, ...]]:
        """Promising placements of different shape, or just the best one that fits exactly."""
        if self.hardware.is_uniform or not len(weights):
            return [tuple(range(len(weights)))]
        if (key := (self.hardware, weights.tobytes(), connected)) not in self.known:
            self.known[key] = self._new_patches(weights, connected)
        return self.known[key][: self.routing_effort.patches]

    def _new_patches(self, weights: Array, connected: bool) -> list[tuple[int, ...]]:
        hardware, coupling = self.hardware, self.hardware.coupling
        patches = embeddings(weights, hardware, MAX_PATCHES)
        (a, b), distances = np.nonzero(weights), coupling.distances
        exact = [p for p in patches if (distances[np.take(p, a), np.take(p, b)] == 1).all()]
        pattern = Coupling.of(len(weights), np.argwhere(weights).tolist())
        # On a few wires, `embeddings` has already compared enough exact fits by their errors.
        if (not exact or len(weights) > 8) and len(a) and could_fit(pattern, coupling):
            # With its own random numbers, the routes are the same whether or not this was cached.
            found = fits(pattern, hardware, *self.rng.spawn(1))
            exact += [patch for patch in found if not connected or coupling.connects(patch)]

        def error(patch: tuple[int, ...]) -> float:
            gates = hardware.pair_errors[np.take(patch, a), np.take(patch, b)] @ weights[a, b] / 2
            return float(gates + hardware.readout_errors[list(patch)].sum())

        return [min(exact, key=error)] if exact else patches

    def _best_route(
        self, dags: Sequence[GateDag], patches: list[tuple[int, ...]]
    ) -> tuple[Route, _Trial]:
        """A tournament of three beginnings on each patch, in rounds of ever wider beams."""
        both_ways, size = self._tables(dags, 0), len(patches[0])

        def played(trial: _Trial, width: int) -> Iterator[tuple[Route, _Trial]]:
            for _ in range(self.routing_effort.passes):
                route = trial.router.route(both_ways[trial.is_reversed], trial.start, width)
                yield route, trial
                trial = _Trial(trial.patch, trial.router, not trial.is_reversed, route.end)

        entrants: list[tuple[Route, _Trial]] = []  # Each with its best route so far.
        for patch in itertools.islice(itertools.cycle(patches), self.routing_effort.patches):
            router = Router(self.hardware.restricted(patch), self._swap_price, self.rng, ())
            for is_reversed, start in (False, list(range(size))), (False, None), (True, None):
                entrants.append(
                    (Route(math.inf, [], []), _Trial(patch, router, is_reversed, start))
                )
        for rounds_left in range(math.ceil(math.log(len(entrants), _ROUND_FACTOR)), -1, -1):
            width = max(self._width(size) // _ROUND_FACTOR**rounds_left, 2)
            results = [min([best, *played(best[1], width)], key=_price) for best in entrants]
            entrants = sorted(results, key=_price)[: math.ceil(len(results) / _ROUND_FACTOR)]
        return entrants[0]

    def _width(self, size: int) -> int:
        return max(round(self.routing_effort.width * min(1, 16 / size)), 2)

    @property
    def _swap_price(self) -> int:
        return self.entangler.count_at(np.pi / 4, np.pi / 4, np.pi / 4)

    def _tables(self, dags: Sequence[GateDag], homed_wires: int) -> list[DagTables]:
        """The router's tables for DAGs of the same ops. A swap costs less beside a gate."""
        pairs = [op for op in dags[0].ops if is_pair(op)]
        added = swap_surcharges(pairs, self.entangler)
        savings = self._swap_price - np.clip(added, 0, self._swap_price)
        saving: dict[Op, int] = dict(zip(pairs, savings.tolist(), strict=True))
        return [
            DagTables(dag, [saving.get(dag.ops[row], 0) for row in dag.rows], homed_wires)
            for dag in dags
        ]


def is_routed(ops: list[Op], coupling: Coupling) -> bool:
    return coupling.is_complete or all(map(coupling.connects, _meetings(ops)))


def interaction_weights(ops: list[Op], size: int) -> Array:
    """[i, j]: about how many gates two wires share. A block is spread over all its pairs."""
    weights = np.zeros((size, size))
    for wires, count in _meetings(ops).items():
        for pair in itertools.combinations(wires, 2):
            weights[pair] += count if len(wires) == 2 else 4 * count / len(wires)
    return weights + weights.T


def _price(found: tuple[Route, _Trial]) -> float:
    return found[0].price


def _meetings(ops: list[Op]) -> Counter[tuple[int, ...]]:
    return Counter([wires for op in ops if len(op.wires) > 1 for wires in op.meetings])


def _bridges(ops: list[Op], places: Sequence[int], hardware: Hardware) -> list[int]:
    """The further places that are needed to connect all wires that share a gate."""
    coupling, used = hardware.coupling, dict.fromkeys(places)
    if not places or coupling.connects(places):
        return []

    # Among paths with as few spare wires, the calibration decides.
    def toll(a: int, b: int, _: object) -> float:
        return float((b not in used) + hardware.pair_errors[a, b] / coupling.size)

    for wires in _meetings(ops):
        for a, b in itertools.pairwise(places[wire] for wire in wires):
            used.update(dict.fromkeys(nx.dijkstra_path(coupling.graph, a, b, toll)))
    return list(used)[len(places) :]
