"""Lays ops out on hardware: chooses the wires' places, and routes between them."""

import itertools
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import attrs
import networkx as nx
import numpy as np

from cirq_zxz._core.circuit.op import Op, is_pair
from cirq_zxz._core.graph.coupling import Coupling
from cirq_zxz._core.graph.hardware import Hardware
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._core.routing.dependencies import Schedule
from cirq_zxz._core.routing.embedding import embeddings
from cirq_zxz._core.routing.positions import Positions
from cirq_zxz._core.routing.router import Route, Router, ScheduleTables
from cirq_zxz._core.routing.subgraph import could_fit, fits
from cirq_zxz._core.two_qubit.entangler import Entangler
from cirq_zxz._core.two_qubit.native import swap_surcharges

# The start matters only for the first gates, so those of a long program choose it.
_OPENING_NODES, _OPENING_NODES_A_WIRE = 200, 8


class RoutingEffort(NamedTuple):
    patches: int
    passes: int  # Forward and backward in turn, each starting where the one before ended.
    width: int  # Of the beam, on up to 16 wires. A step costs more on more, so there it is less.


class Routed(NamedTuple):
    """Ops on a patch, whose wire p is the hardware's `patch[p]`."""

    ops: list[Op]
    patch: tuple[int, ...]
    start: list[int]  # The patch wire on which each wire starts...
    end: list[int]  # ...and ends.


class _Trial(NamedTuple):
    patch: tuple[int, ...]
    router: Router
    way: int  # 1 for the reversed program. Its route, read backwards, also routes the program.
    start: list[int] | None


@attrs.frozen
class Placer:
    hardware: Hardware
    entangler: Entangler
    routing_effort: RoutingEffort
    rng: np.random.Generator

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
        schedule = Schedule(ops)
        if is_met:
            (positions := Positions(hardware.coupling, start)).restore(homes)
            steps = [~node for node in range(len(schedule))] + positions.swaps
            route = Route(0, homes, steps)
        else:
            router = Router(hardware, self._swap_price, self.rng, homes)
            (tables,) = self._tables([schedule], len(homes))
            route = router.route(tables, start, 2 * self._width(len(patch)))
        return _replayed(schedule, route, patch, hardware.coupling)

    def without_swaps(
        self, ops: list[Op], size: int, places: Sequence[int] | None
    ) -> Routed | None:
        """On those places or on any, if that takes no swap."""
        weights, coupling = interaction_weights(ops, size), self.hardware.coupling
        if places is None:
            if not could_fit(Coupling.of(size, np.argwhere(weights).tolist()), coupling):
                return None
            places = self.patches(weights)[0]
        return self.pinned(ops, places) if is_routed(ops, coupling.restricted(places)) else None

    def placed(self, ops: list[Op], size: int) -> Routed:
        """On any `size` wires of the hardware."""
        weights = interaction_weights(ops, size)
        patches = self.patches(weights)
        if is_routed(ops, self.hardware.coupling.restricted(patches[0])):
            return self.pinned(ops, patches[0])
        heavy = [index for index, op in enumerate(ops) if op.meetings]
        if len(heavy) > 3 * (count := _OPENING_NODES + _OPENING_NODES_A_WIRE * size):
            opening = self._searched(ops[: heavy[count]], patches)
            return self.pinned(ops, [opening.patch[place] for place in opening.start])
        return self._searched(ops, patches)

    def patches(self, weights: Array, *, connected: bool = False) -> list[tuple[int, ...]]:
        """Promising placements of different shape, or just the best one that fits exactly."""
        hardware, coupling = self.hardware, self.hardware.coupling
        if hardware.is_uniform or not len(weights):
            return [tuple(range(len(weights)))]
        patches = embeddings(weights, hardware, self.routing_effort.patches)
        a, b = np.nonzero(weights)
        exact = [
            p for p in patches if (coupling.distances[np.take(p, a), np.take(p, b)] == 1).all()
        ]
        pattern = Coupling.of(len(weights), np.argwhere(weights).tolist())
        # The beam behind `embeddings` has seen enough of the ways to place a few wires.
        if (not exact or len(weights) > 8) and len(a) and could_fit(pattern, coupling):
            found = fits(pattern, hardware, self.rng)
            exact += [patch for patch in found if not connected or coupling.connects(patch)]

        def error(patch: tuple[int, ...]) -> float:
            gates = hardware.pair_errors[np.take(patch, a), np.take(patch, b)] @ weights[a, b] / 2
            return float(gates + hardware.readout_errors[list(patch)].sum())

        return [min(exact, key=error)] if exact else patches

    def _searched(self, ops: list[Op], patches: list[tuple[int, ...]]) -> Routed:
        """Narrow beams try several beginnings, and a wide one goes on from the best."""
        both_ways, size = self._tables([Schedule(ops), Schedule(ops[::-1])], 0), len(patches[0])
        width, count = self._width(size), self.routing_effort.passes
        found: list[tuple[Route, _Trial]] = []

        def run(trial: _Trial, width: int, count: int) -> None:
            for _ in range(count):
                route = trial.router.route(both_ways[trial.way], trial.start, width)
                found.append((route, trial))
                trial = trial._replace(way=1 - trial.way, start=route.end)

        for patch in itertools.islice(itertools.cycle(patches), self.routing_effort.patches):
            router = Router(self.hardware.restricted(patch), self._swap_price, self.rng, ())
            for way, start in (0, list(range(size))), (0, None), (1, None):
                run(_Trial(patch, router, way, start), max(width // 6, 2), count - (start is None))
        run(min(found, key=lambda pair: pair[0].price)[1], width, count)
        route, (patch, router, way, _) = min(found, key=lambda pair: pair[0].price)
        routed = _replayed(both_ways[way].schedule, route, patch, router.coupling)
        if way:
            return Routed(routed.ops[::-1], patch, routed.end, routed.start)
        return routed

    def _width(self, size: int) -> int:
        return max(round(self.routing_effort.width * min(1, 16 / size)), 2)

    @property
    def _swap_price(self) -> int:
        return self.entangler.count_at(np.pi / 4, np.pi / 4, np.pi / 4)

    def _tables(self, schedules: Sequence[Schedule], homed_wires: int) -> list[ScheduleTables]:
        """Of schedules of the same ops, with what a swap saves by merging with each."""
        pairs = [op for op in schedules[0].ops if is_pair(op)]
        added = swap_surcharges(pairs, self.entangler)
        savings = self._swap_price - np.clip(added, 0, self._swap_price)
        saving: dict[Op, int] = dict(zip(pairs, savings.tolist(), strict=True))
        return [
            ScheduleTables(s, [saving.get(s.ops[i], 0) for i in s.indices], homed_wires)
            for s in schedules
        ]


def _replayed(
    schedule: Schedule, route: Route, patch: tuple[int, ...], coupling: Coupling
) -> Routed:
    ops, start = schedule.replay(coupling, route.end, route.steps)
    assert is_routed(ops, coupling), "the swaps leave the wires of an op apart"
    return Routed(ops, patch, start, route.end)


def is_routed(ops: list[Op], coupling: Coupling) -> bool:
    return coupling.is_complete or all(map(coupling.connects, _meetings(ops)))


def interaction_weights(ops: list[Op], size: int) -> Array:
    """[i, j]: about how many gates two wires share. A block spreads its pull over its pairs."""
    weights = np.zeros((size, size))
    for wires, count in _meetings(ops).items():
        for pair in itertools.combinations(wires, 2):
            weights[pair] += count if len(wires) == 2 else 4 * count / len(wires)
    return weights + weights.T


def _meetings(ops: list[Op]) -> Counter[tuple[int, ...]]:
    return Counter([wires for op in ops if len(op.wires) > 1 for wires in op.meetings])


def _bridges(ops: list[Op], places: Sequence[int], hardware: Hardware) -> list[int]:
    """The spare wires that join the places of every two wires that meet."""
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
