"""The search for the fewest steps or layers with which a formula meets its budget."""

import bisect
import functools
import math
from collections.abc import Callable, Sequence

import attrs

from cirq_zxz._core.budget import ErrorKind
from cirq_zxz._core.evolution.terms import Terms
from cirq_zxz._synthesis.evolution.samples import Sample, measured
from cirq_zxz._synthesis.evolution.task import Approximation, Task

MAX_TRIES = 10


@attrs.frozen
class Ladder:
    """Formulas that get longer and better with a count, such as that of their steps."""

    formula: Callable[[int], Terms]
    counts: Sequence[int]  # Rising.
    first: int  # The count to try first.
    power: float  # The infidelity falls about as count^-power.

    def shortest(self, task: Task, sample: Sample) -> Approximation | None:
        """The shortest formula whose error on the sample is within the task's budget."""
        formula = functools.cache(self.formula)
        error = functools.cache(lambda count: measured(formula(count), task, sample))
        count = self.least_count(error, task.infidelity)
        return Approximation(formula(count), error(count), ErrorKind.MEASURED) if count else None

    def least_count(self, error: Callable[[int], float], budget: float) -> int | None:
        return least_count(error, budget, self.counts, self.first, self.power)


def least_count(
    error: Callable[[int], float],
    budget: float,
    offered: Sequence[int],
    first: int,
    usual_power: float,
) -> int | None:
    """The least of the offered counts whose error is within the budget, if one is found.

    Each try predicts the next by the power law. `error` is asked twice, so cache it.
    """
    found, last, counts, guess, power = None, 0, offered, float(first), usual_power
    for _ in range(MAX_TRIES):
        if not counts:
            break
        at = min(bisect.bisect_left(counts, guess), len(counts) - 1)
        if found and counts[0] > offered[0] and not counts[0] - 1 < guess < found:
            at = len(counts) // 2  # Earlier tries rule the guess out, so bisect between them.
        count, value = counts[at], error(counts[at])
        if last and value:
            # A fit that stops early follows no power, so the slope is trusted only so far.
            slope = math.log(error(last) / value + 1e-30) / math.log(count / last)
            power = min(max(slope, usual_power / 2), usual_power * 2)
        last, guess = count, count * (value / budget) ** (1 / power)
        if value <= budget:
            found, counts = count, counts[:at]
            if guess > min(count - 0.4, 0.99 * count):
                break
        elif not found and guess > 4 * counts[-1]:
            break
        else:
            # An error near 1 no longer tells how far off the formula is.
            counts, guess = counts[at + 1 :], max(guess, 2 * count if value > 0.5 else 0)
    return found
