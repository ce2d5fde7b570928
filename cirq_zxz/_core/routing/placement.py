"""Lays ops out on hardware: chooses the wires' places, and routes between them."""

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import attrs
import networkx as nx
import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.circuit.op import SWAP, Op, is_pair
from cirq_zxz._core.effort import Effort
from cirq_zxz._core.graph.coupling import Coupling
from cirq_zxz._core.graph.hardware import Hardware
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._core.routing.embedding import embeddings
from cirq_zxz._core.routing.router import Route, Router
from cirq_zxz._core.routing.schedule import Schedule
from cirq_zxz._core.routing.subgraph import could_fit, fits
from cirq_zxz._core.two_qubit.entangler import Entangler
from cirq_zxz._core.two_qubit.kak import kak

# The start matters only for the first gates, so those of a long program choose it.
_PLACING_NODES = 500


class Thoroughness(NamedTuple):
    patches: int
    passes: int  # Forward and backward in turn, each starting where the one before ended.
    width: int  # Of the beam.


THOROUGHNESS = {
    Effort.FAST: Thoroughness(1, 3, 24),
    Effort.AUTO: Thoroughness(3, 4, 32),
    Effort.BEST: Thoroughness(6, 6, 64),
}


class Routed(NamedTuple):
    """Ops on a patch, whose wire p is the hardware's `patch[p]`."""

    ops: list[Op]
    patch: tuple[int, ...]
    start: list[int]  # The patch wire on which each wire starts...
    end: list[int]  # ...and ends.
    price: float  # Of the swaps, in native gates.


@attrs.frozen
class Placer:
    hardware: Hardware
    entangler: Entangler
    thoroughness: Thoroughness
    rng: np.random.Generator

    def pinned(
        self, ops: list[Op], places: Sequence[int], homes: Sequence[int] | None = None
    ) -> Routed:
        """Wire w starts on `places[w]` and, with `homes`, ends where wire `homes[w]` started.

        Where wires that meet are not connected, the places between them join the patch.
        """
        patch = (*places, *_bridges(ops, places, self.hardware))
        start = list(range(len(patch)))
        hardware = self.hardware.restricted(patch)
        if (homes is None or list(homes) == start) and is_routed(ops, hardware.coupling):
            return Routed(ops, patch, start, start, 0)
        schedule = Schedule(ops)
        router = Router(schedule, hardware, *self._prices(schedule), homes)
        route = router.route(np.array([start]), self._width(len(patch)))[0]
        routed = schedule.replay(hardware.coupling, route.start, route.swaps)
        return Routed(routed, patch, route.start, route.end, route.price)

    def fitted(self, ops: list[Op], size: int, places: Sequence[int] | None) -> Routed | None:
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
        if len(heavy) > _PLACING_NODES:
            opening = self._searched(ops[: heavy[_PLACING_NODES // 2]], patches)
            return self.pinned(ops, [opening.patch[place] for place in opening.start])
        return self._searched(ops, patches)

    def patches(self, weights: Array, *, connected: bool = False) -> list[tuple[int, ...]]:
        """Promising placements of different shape, or just the best one that fits exactly."""
        hardware, coupling = self.hardware, self.hardware.coupling
        if hardware.is_uniform or not len(weights):
            return [tuple(range(len(weights)))]
        patches = embeddings(weights, hardware, self.thoroughness.patches)
        a, b = np.nonzero(weights)
        exact = [
            p for p in patches if (coupling.distances[np.take(p, a), np.take(p, b)] == 1).all()
        ]
        pattern = Coupling.of(len(weights), np.argwhere(weights).tolist())
        # The beam behind `embeddings` has seen enough of the ways to place a few wires.
        if (not exact or len(weights) > 8) and len(a) and could_fit(pattern, coupling):
            found = fits(weights, hardware, self.rng)
            exact += [patch for patch in found if not connected or coupling.connects(patch)]

        def error(patch: tuple[int, ...]) -> float:
            gates = hardware.pair_errors[np.take(patch, a), np.take(patch, b)] @ weights[a, b] / 2
            return float(gates + hardware.readout_errors[list(patch)].sum())

        return [min(exact, key=error)] if exact else patches

    def _searched(self, ops: list[Op], patches: list[tuple[int, ...]]) -> Routed:
        schedules = Schedule(ops), Schedule(ops[::-1])
        route, way, patch = min(self._trials(schedules, patches))
        coupling = self.hardware.coupling.restricted(patch)
        routed = schedules[way].replay(coupling, route.start, route.swaps)
        if way:
            return Routed(routed[::-1], patch, route.end, route.start, route.price)
        return Routed(routed, patch, route.start, route.end, route.price)

    def _trials(
        self, schedules: Sequence[Schedule], patches: list[tuple[int, ...]]
    ) -> Iterator[tuple[Route, int, tuple[int, ...]]]:
        """A route through the reversed program is one too, read backwards."""
        prices = [self._prices(schedule) for schedule in schedules]
        for patch in patches:
            hardware, size = self.hardware.restricted(patch), len(patch)
            routers = [Router(s, hardware, *p) for s, p in zip(schedules, prices, strict=True)]
            ends = [list(range(size))]
            for way in itertools.islice(itertools.cycle((0, 1)), self.thoroughness.passes):
                starts = self._shaken(ends, hardware.coupling)
                routes = routers[way].route(starts, self._width(size))
                yield routes[0], way, patch
                if routes[0].price < 1:
                    return
                ends = [route.end for route in routes]

    def _shaken(self, layouts: list[list[int]], coupling: Coupling) -> Array:
        """The layouts, and copies of them with a few random swaps, which are free at the start."""
        count = 4 * self._width(coupling.size)
        copies = np.array(layouts)[self.rng.integers(len(layouts), size=count)]
        edges = np.array(coupling.edges)[self.rng.integers(len(coupling.edges), size=(4, count))]
        for step, (u, v) in enumerate(edges.swapaxes(1, 2)[..., None]):
            moved = ((copies == u) | (copies == v)) & (np.arange(count)[:, None] % 4 >= step)
            copies = np.where(moved, u + v - copies, copies)
        return np.concatenate([layouts, copies])

    def _width(self, size: int) -> int:
        """A step costs the cube of the patch's size for each layout."""
        return max(round(self.thoroughness.width * min(1, 32 / size) ** 2), 1)

    def _prices(self, schedule: Schedule) -> tuple[Array, int]:
        """What a swap adds after each node, and on its own."""
        alone = self.entangler.count_at(np.pi / 4, np.pi / 4, np.pi / 4)
        prices = np.full(len(schedule), float(alone))
        ops = [schedule.ops[index] for index in schedule.indices]
        if nodes := [node for node, op in enumerate(ops) if is_pair(op)]:
            stack = np.array([op.matrix for op in ops if is_pair(op)])
            points = kak(np.concatenate([SWAP @ stack, stack])).coordinates
            with_swap, without = np.split(self.entangler.counts(points, tolerances.NOISE), 2)
            prices[nodes] = np.maximum(with_swap - without, 0)
        return prices, alone


def is_routed(ops: list[Op], coupling: Coupling) -> bool:
    meetings = {wires for op in ops if len(op.wires) > 1 for wires in op.meetings}
    return all(map(coupling.connects, meetings))


def interaction_weights(ops: list[Op], size: int) -> Array:
    """[i, j]: about how many gates two wires share. A block spreads its pull over its pairs."""
    weights = np.zeros((size, size))
    for op in ops:
        for wires in op.meetings:
            for pair in itertools.permutations(wires, 2):
                weights[pair] += 1 if len(wires) == 2 else 4 / len(wires)
    return weights


def _bridges(ops: list[Op], places: Sequence[int], hardware: Hardware) -> list[int]:
    """The spare wires that join the places of every two wires that meet."""
    coupling, used = hardware.coupling, dict.fromkeys(places)
    if not places or coupling.connects(places):
        return []

    # Among paths with as few spare wires, the calibration decides.
    def toll(a: int, b: int, _: object) -> float:
        return float((b not in used) + hardware.pair_errors[a, b] / coupling.size)

    for wires in dict.fromkeys(wires for op in ops for wires in op.meetings):
        for a, b in itertools.pairwise(places[wire] for wire in wires):
            used.update(dict.fromkeys(nx.dijkstra_path(coupling.graph, a, b, toll)))
    return list(used)[len(places) :]
