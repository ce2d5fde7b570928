"""Places a graph on a chip so that every edge lies on a coupling, if bounded work finds a way.

This is subgraph isomorphism, by short depth-first searches from random starts. They prefer low
error rates, and places with few free neighbours, so as to leave no holes. NetworkX's matcher gets
lost on a ring of 24 wires, and that of rustworkx ignores error rates.
"""

import networkx as nx
import numpy as np

from cirq_zxz._core.graph.coupling import Coupling
from cirq_zxz._core.graph.hardware import Hardware

# A step places one wire. The limits are for all attempts together, and per wire for one attempt.
_STEPS, _STEPS_A_WIRE = 40_000, 6
_ENOUGH_FITS = 24


def could_fit(pattern: Coupling, chip: Coupling) -> bool:
    """Whether the pattern may fit the chip: False where degrees or odd cycles rule it out."""
    need, have = (sorted(map(len, graph.neighbours), reverse=True) for graph in (pattern, chip))
    if len(pattern.edges) > len(chip.edges) or any(map(int.__gt__, need, have)):
        return False
    return not chip.is_bipartite or pattern.is_bipartite


def fits(pattern: Coupling, hardware: Hardware, rng: np.random.Generator) -> list[tuple[int, ...]]:
    """Placements in which every edge of the pattern is a coupling."""
    search = _Search(pattern, hardware)
    found: list[tuple[int, ...]] = []
    steps = min(_STEPS, 400 * pattern.size)
    while steps > 0 and len(found) < _ENOUGH_FITS:
        # Until a fit is found, attempts favour tight packing; afterwards, low error rates.
        places, spent = search.attempt(rng, tightness=rng.random() ** (1 + 2 * bool(found)))
        found += [places] if places else []
        steps -= spent
    return found


class _Search:
    def __init__(self, pattern: Coupling, hardware: Hardware) -> None:
        self._pattern, self._chip = pattern, hardware.coupling
        self._near, self._far = pattern.distances.tolist(), self._chip.distances.tolist()
        adjacent = self._chip.distances == 1
        typical = np.median(hardware.pair_errors[adjacent]) or 1
        self._errors = (hardware.pair_errors / typical).tolist()
        self._readout = (hardware.readout_errors / typical).tolist()
        self._parts = sorted(map(sorted, nx.connected_components(pattern.graph)), key=len)[::-1]

    def attempt(
        self, rng: np.random.Generator, tightness: float
    ) -> tuple[tuple[int, ...] | None, int]:
        """A depth-first search from a random start, and the steps that it took."""
        order, frontiers = self._order(rng)
        noise = rng.random(self._chip.size).tolist()
        place_of: dict[int, int] = {}
        room = [*map(len, self._chip.neighbours)]  # Free neighbours, or below 0 if it is taken.

        def take(place: int, change: int) -> None:
            room[place] -= change * len(room)
            for other in self._chip.neighbours[place]:
                room[other] -= change

        stack = [self._options(order[0], {}, room, [4 * value for value in noise], tightness)]
        steps = 1
        while stack and steps < _STEPS_A_WIRE * len(order):
            if (wire := order[len(stack) - 1]) in place_of:
                take(place_of.pop(wire), -1)
            if not stack[-1]:
                stack.pop()
                continue
            place_of[wire] = stack[-1].pop()
            take(place_of[wire], 1)
            steps += 1
            if len(stack) == len(order):
                return tuple(place_of[wire] for wire in range(len(order))), steps
            frontier = {other: place_of[other] for other in frontiers[len(stack)]}
            stack.append(self._options(order[len(stack)], frontier, room, noise, tightness))
        return None, steps

    def _order(self, rng: np.random.Generator) -> tuple[list[int], list[list[int]]]:
        """The order in which to place the wires, and the frontier before each.

        The next wire is the one with most neighbours placed. The frontier is the placed wires that
        still have an unplaced neighbour. Only they restrict where the next can go.
        """
        order: dict[int, None] = {}
        frontiers: list[list[int]] = [[]]
        missing = [*map(len, self._pattern.neighbours)]
        neighbours = self._pattern.neighbours
        for part in self._parts:
            least = min(len(neighbours[wire]) for wire in part)
            ends = [wire for wire in part if len(neighbours[wire]) == least]
            seen = {ends[rng.integers(len(ends))]: (0, 0)}
            while seen:
                order[wire := max(seen, key=seen.__getitem__)] = None
                del seen[wire]
                sign = 1 if len(neighbours[wire]) <= 2 else -1
                for other in neighbours[wire]:
                    missing[other] -= 1
                    if other not in order:
                        seen[other] = seen.get(other, (0, 0))[0] + 1, sign * len(order)
                frontiers.append([other for other in (*frontiers[-1], wire) if missing[other]])
        return list(order), frontiers

    def _options(
        self,
        wire: int,
        frontier: dict[int, int],
        room: list[int],
        noise: list[float],
        tightness: float,
    ) -> list[int]:
        """The places that are left for a wire, the most promising last."""
        partners, near, scores = self._pattern.neighbours[wire], self._near[wire], {}
        anchors = [frontier[other] for other in partners if other in frontier]
        for place in self._chip.neighbours[anchors[0]] if anchors else range(self._chip.size):
            if room[place] < len(partners) - len(anchors):
                continue
            far, error = self._far[place], self._readout[place]
            for other, at in frontier.items():
                if far[at] > near[other]:
                    break
                error += self._errors[place][at] * (near[other] == 1)
            else:
                packing = 4 * tightness * room[place]
                scores[place] = packing + (1 - tightness) * error + noise[place] / 2
        return sorted(scores, key=scores.__getitem__, reverse=True)
