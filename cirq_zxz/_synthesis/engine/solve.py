"""From a problem to its cheapest circuit: every strategy that applies, the quickest first."""

import functools
import logging
import math
import time
from collections.abc import Callable

import attrs

from cirq_zxz._core.accuracy import require_accuracy
from cirq_zxz._core.budget import Budget
from cirq_zxz._core.effort import Effort
from cirq_zxz._core.graph.coupling import Coupling
from cirq_zxz._core.two_qubit.entangler import Entangler
from cirq_zxz._methods.fitting.template import MAX_FITTED_QUBITS
from cirq_zxz._synthesis.engine.guard import checked
from cirq_zxz._synthesis.strategies.block_encoding import singular_values
from cirq_zxz._synthesis.strategies.circuit_search import (
    budget_search,
    exact_search,
    peeling_search,
    pruning,
    shortening,
)
from cirq_zxz._synthesis.strategies.closed_form import closed_form
from cirq_zxz._synthesis.strategies.column_by_column import column_by_column
from cirq_zxz._synthesis.strategies.fixed_sequence import short_template, template
from cirq_zxz._synthesis.strategies.isometry import isometry, reflections, whole_unitary
from cirq_zxz._synthesis.strategies.low_rank import low_rank
from cirq_zxz._synthesis.strategies.problem import Candidate, Contest, Problem
from cirq_zxz._synthesis.strategies.rounded import denoised, within_rounding
from cirq_zxz._synthesis.strategies.rules import loose_rules, rules, rules_with_fits
from cirq_zxz._synthesis.strategies.states.gaussian import gaussian_state
from cirq_zxz._synthesis.strategies.states.lower_ranks import lower_ranks, nearby_wide_states
from cirq_zxz._synthesis.strategies.states.merging import MAX_AMPLITUDES
from cirq_zxz._synthesis.strategies.states.schmidt import schmidt
from cirq_zxz._synthesis.strategies.states.sparse import sparse
from cirq_zxz._synthesis.strategies.states.staircase import MAX_GATES, staircase_and_merging
from cirq_zxz._synthesis.strategies.trimming import trimming
from cirq_zxz._synthesis.structure.planner import Planner
from cirq_zxz._synthesis.structure.pricing import Pricing

Strategy = Callable[[Problem, Contest], None]

_LOGGER = logging.getLogger("cirq_zxz")

WITHOUT_BUDGET: list[Strategy] = [
    denoised,
    rules,
    low_rank,
    closed_form,
    gaussian_state,
    sparse,
    staircase_and_merging,
    schmidt,
    isometry,
    column_by_column,
    reflections,
    singular_values,
    whole_unitary,
    rules_with_fits,
    peeling_search,
    exact_search,
    template,
    shortening,
    within_rounding,
]
# These come after the exact ones, so a budget never gives more gates than none.
WITH_BUDGET: list[Strategy] = [
    lower_ranks,
    budget_search,
    loose_rules,
    short_template,
    pruning,
    trimming,
]
FOR_WIDE_STATES: list[Strategy] = [sparse, staircase_and_merging]


def solve(problem: Problem, known: Candidate | None = None) -> Candidate:
    """The cheapest circuit found, checked against the problem. `known` is an exact one to beat."""
    if problem.wide:
        return _wide_state(problem)
    budget = Budget(rounding=problem.budget.rounding)
    exact = attrs.evolve(problem, budget=budget) if problem.budget else problem
    best = _Contest(exact, known, has_structure=bool(known)).run(WITHOUT_BUDGET)
    return approximate(problem, best) if problem.budget else best


def _wide_state(problem: Problem) -> Candidate:
    """Nearby states come first, since the exact one may take far longer, or pass the limits."""
    contest = _Contest(problem)
    for state, infidelity in nearby_wide_states(problem):
        near = _Contest(attrs.evolve(problem, wide=state, budget=Budget()))
        if found := near.tried(FOR_WIDE_STATES):
            contest.offer(attrs.evolve(found, infidelity=infidelity))
    if not (best := contest.tried(FOR_WIDE_STATES)):
        raise ValueError(
            f"The state is too entangled: as a matrix product state it would take over "
            f"{MAX_GATES:,} two-qubit gates, and it is not given as at most {MAX_AMPLITUDES:,} "
            "amplitudes. Allow a larger max_infidelity, or put entangled qubits side by side."
        )
    return best


def short_circuit(problem: Problem) -> Candidate:
    """The circuit that `solve` gives at the least effort, or a shorter one from the searches."""
    quick = solve(attrs.evolve(problem, effort=Effort.FAST))
    return _Contest(problem, quick).run([peeling_search, exact_search])


def approximate(problem: Problem, exact: Candidate) -> Candidate:
    """The cheapest circuit found within the budget, given an exact one."""
    return _Contest(problem, exact).run(WITH_BUDGET)


def prune(problem: Problem, known: Candidate) -> Candidate:
    """Tries only to take gates out of a known circuit, which is quick."""
    return _Contest(problem, known).run([pruning])


def estimated_count(problem: Problem) -> int:
    """About how many gates a unitary would take all-to-all, from its plan alone."""
    leaf_size = MAX_FITTED_QUBITS if problem.may_fit else 2
    pricing = Pricing(problem.entangler, leaf_size, all_to_all=True)
    return pricing.cost(Planner(pricing, problem.tolerances[0]).plan(problem.columns))


@functools.cache
def generic_count(size: int, entangler: Entangler, effort: Effort) -> int:
    """The gates that any unitary on up to six qubits gets at most, all-to-all."""
    pricing = Pricing(entangler, 2 if effort is Effort.FAST else MAX_FITTED_QUBITS, all_to_all=True)
    return pricing.generic_cost(Coupling.complete(size))


@attrs.define
class _Contest:
    problem: Problem
    best: Candidate | None = None
    has_structure: bool = False

    @property
    def bound(self) -> float:
        return self._price(self.best) if self.best else math.inf

    def offer(self, candidate: Candidate) -> bool:
        if not self._wins(candidate, candidate.count):
            return True
        if (found := checked(self.problem, candidate)) and self._wins(found, self._price(found)):
            self.best = found
        return found is not None

    def solve(self, part: Problem) -> Candidate:
        return solve(part)

    def run(self, strategies: list[Strategy]) -> Candidate:
        if not self.tried(strategies):
            require_accuracy(math.inf, 0, "every method that applies")
        assert self.best
        return self.best

    def tried(self, strategies: list[Strategy]) -> Candidate | None:
        for strategy in strategies:
            if self.bound <= 0:
                break
            before, start = self.best, time.perf_counter()
            strategy(self.problem, self)
            if _LOGGER.isEnabledFor(logging.DEBUG):
                counts = (found.count if found else "none" for found in (before, self.best))
                milliseconds = 1000 * (time.perf_counter() - start)
                message = "%s on %d qubits: %s -> %s two-qubit gates in %.1f ms"
                _LOGGER.debug(message, strategy.__name__, self.problem.size, *counts, milliseconds)
        return self.best

    def _wins(self, candidate: Candidate, price: float) -> bool:
        if not self.best or price != self.bound:
            return price < self.bound
        # Accuracy comes before depth, so a budget is spent on gates alone.
        new, old = (
            (each.infidelity, self.problem.errors_and_depth(each.gates, each.wires))
            for each in (candidate, self.best)
        )
        return new < old

    def _price(self, candidate: Candidate) -> float:
        return self.problem.budget.price(candidate.count, candidate.infidelity)
