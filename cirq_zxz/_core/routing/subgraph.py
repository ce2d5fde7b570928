"""Places a graph on a chip so that every edge lies on a coupling, if bounded work finds a way.

NetworkX's matcher gets lost on a ring of 24. That of rustworkx is quick but blind to error rates,
and the best of its first thousand fits of a long chain errs a seventh more. This one follows the
error rates, tries cramped places first, so that it leaves no holes, and starts again when stuck.
"""

import networkx as nx
import numpy as np

from cirq_zxz._core.graph.coupling import Coupling
from cirq_zxz._core.graph.hardware import Hardware
from cirq_zxz._core.linalg.stacks import Array

# Wires placed in all attempts together, and for each wire in one attempt.
_STEPS, _STEPS_A_WIRE = 40_000, 6
_ENOUGH_FITS = 24


def could_fit(pattern: Coupling, chip: Coupling) -> bool:
    """False where degrees or odd cycles rule a fit out."""
    need, have = (sorted(map(len, graph.neighbours), reverse=True) for graph in (pattern, chip))
    if len(pattern.edges) > len(chip.edges) or any(map(int.__gt__, need, have)):
        return False
    return not chip.is_bipartite or pattern.is_bipartite


def fits(weights: Array, hardware: Hardware, rng: np.random.Generator) -> list[tuple[int, ...]]:
    """Placements in which all wires that share a weight are neighbours."""
    pattern = Coupling.of(len(weights), np.argwhere(weights).tolist())
    search = _Search(pattern, hardware)
    found: list[tuple[int, ...]] = []
    steps = min(_STEPS, 400 * pattern.size)
    while steps > 0 and len(found) < _ENOUGH_FITS:
        # The first attempts follow the error rates. The less luck they have, the tighter it packs.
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
        order = self._order(rng)
        noise = rng.random(self._chip.size).tolist()
        place_of: dict[int, int] = {}
        stack = [self._options(order[0], place_of, [4 * value for value in noise], tightness)]
        steps = 1
        while stack and steps < _STEPS_A_WIRE * len(order):
            place_of.pop(order[len(stack) - 1], None)
            if not stack[-1]:
                stack.pop()
                continue
            place_of[order[len(stack) - 1]] = stack[-1].pop()
            steps += 1
            if len(stack) == len(order):
                return tuple(place_of[wire] for wire in range(len(order))), steps
            stack.append(self._options(order[len(stack)], place_of, noise, tightness))
        return None, steps

    def _order(self, rng: np.random.Generator) -> list[int]:
        """Next comes the wire with most neighbours placed, and of those the one seen last."""
        order: dict[int, None] = {}
        neighbours = self._pattern.neighbours
        for part in self._parts:
            least = min(len(neighbours[wire]) for wire in part)
            seen = {int(rng.choice([w for w in part if len(neighbours[w]) == least])): (0, 0)}
            while seen:
                order[wire := max(seen, key=seen.__getitem__)] = None
                del seen[wire]
                for other in set(neighbours[wire]) - order.keys():
                    sign = 1 if len(neighbours[wire]) <= 2 else -1
                    seen[other] = seen.get(other, (0, 0))[0] + 1, sign * len(order)
        return list(order)

    def _options(
        self, wire: int, place_of: dict[int, int], noise: list[float], tightness: float
    ) -> list[int]:
        """The places that are left for a wire, the most promising last."""
        taken, partners = set(place_of.values()), self._pattern.neighbours[wire]
        anchors = [place_of[other] for other in partners if other in place_of]
        near, scores = self._near[wire], {}
        for place in self._chip.neighbours[anchors[0]] if anchors else range(self._chip.size):
            far = self._far[place]
            if place in taken or any(far[at] > near[other] for other, at in place_of.items()):
                continue
            room = sum(other not in taken for other in self._chip.neighbours[place])
            if room >= len(partners) - len(anchors):
                error = sum(self._errors[place][at] for at in anchors) + self._readout[place]
                scores[place] = 4 * tightness * room + (1 - tightness) * error + noise[place] / 2
        return sorted(scores, key=scores.__getitem__, reverse=True)
