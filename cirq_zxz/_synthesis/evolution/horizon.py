"""The search for a formula by its error on patches, on a lattice that is too wide to simulate.

Patches are simulated up to a horizon in time, after which errors have spread far beyond them. A
longer time repeats that part. A Hamiltonian with stages repeats nothing, so it must end by then.
"""

import functools
import math
from collections.abc import Callable

import attrs

from cirq_zxz._core.budget import ErrorKind
from cirq_zxz._core.evolution.terms import Schedule, Terms
from cirq_zxz._synthesis.evolution import patches
from cirq_zxz._synthesis.evolution.ladders import Ladder
from cirq_zxz._synthesis.evolution.task import MAX_ROTATIONS, Approximation, Task

_SLICE_ANGLE = 8  # The `patches.strength_at_ends` of one slice of the time is at most this.
HORIZON = 3  # In slices.
_SEARCH_PATCHES = 8  # A search uses so many patches. Its result is then checked on all.
_MAX_CHECKS = 4
_WORST = 1.5  # On n wires, the worst input's error is taken to be 1.5·n times the mean.


@attrs.frozen
class PatchLadder(Ladder):
    head: Callable[[int], Terms]  # A formula's part up to the horizon, which the patches judge.


def slices_of(hamiltonian: Terms) -> int | None:
    """The number of slices of its time, or None if that is too long for patches."""
    slices = max(math.ceil(patches.strength_at_ends(hamiltonian) / _SLICE_ANGLE), 1)
    most = HORIZON if isinstance(hamiltonian, Schedule) else MAX_ROTATIONS / len(hamiltonian)
    return slices if slices <= most else None


class PatchSearch:
    """Judges the formulas for one task by the patches that cover its lattice."""

    def __init__(self, task: Task, cover: list[patches.Patch], slices: int) -> None:
        self.slices, self.repeats = slices, max(slices / HORIZON, 1)
        self.head = task.hamiltonian.sliced(self.repeats)  # The evolution up to the horizon.
        self._task, self._cover = task, cover
        self._estimator = patches.Estimator(self.head, task.seed, task.spins)
        is_worst_case = task.is_worst_case and task.spins is None
        # The errors of the repeats may add in amplitude.
        self._factor = self.repeats**2 * (_WORST * self.head.size if is_worst_case else 1)

    @staticmethod
    def of(task: Task, most: patches.Density = patches.SPIN_DENSITY) -> "PatchSearch | None":
        """None if the time is too long, or if the lattice is denser than `most`."""
        if not (slices := slices_of(task.hamiltonian)):
            return None
        cover = patches.cover(patches.bonds(task.hamiltonian), most)
        return PatchSearch(task, cover, slices) if cover else None

    def forecast(self, formula: Terms) -> float:
        """From a few patches: the error of the whole time, given a formula for the `head`."""
        few = patches.spread(self._cover, _SEARCH_PATCHES)
        return self._estimator(formula, few) * len(self._cover) / len(few) * self._factor

    def shortest(self, ladder: PatchLadder) -> Approximation | None:
        """Searches by the forecast. If all patches then show too large an error, it aims lower."""
        expected = functools.cache(lambda count: self.forecast(ladder.head(count)))
        aim = budget = self._task.infidelity
        for _ in range(_MAX_CHECKS):
            if not aim or not (count := ladder.least_count(expected, aim)):
                break
            head = ladder.head(count)
            error = self._estimator(head, self._cover, self._task.progress) * self._factor
            if error <= budget:
                return Approximation(ladder.formula(count), error, ErrorKind.ESTIMATE)
            aim, longer = budget * expected(count) / error, ladder.counts.index(count) + 1
            ladder = attrs.evolve(ladder, counts=ladder.counts[longer:], first=count + 1)
        return None
