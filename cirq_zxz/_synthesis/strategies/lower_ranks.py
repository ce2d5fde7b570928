"""Spends a budget on a state: a nearby one, with less entanglement, is prepared exactly."""

from collections.abc import Iterator

import attrs
import numpy as np

from cirq_zxz._core.budget import MARGIN, Budget
from cirq_zxz._core.linalg.mps import Tensors, tensors_of, truncated, vector_of
from cirq_zxz._core.linalg.stacks import Array, qubit_count
from cirq_zxz._core.linalg.states import as_matrix, low_rank_svd
from cirq_zxz._core.linalg.wide_state import Support, WideState
from cirq_zxz._synthesis.strategies.problem import Contest, Problem
from cirq_zxz._synthesis.strategies.staircase import MAX_GATES, estimated_gates

_PRICES = 12  # So many prices of a gate are tried, between the extremes.
_LEAST_INFIDELITY = 1e-15  # A state that is nearer than this is the same state.


def lower_ranks(problem: Problem, contest: Contest) -> None:
    if not problem.is_state or problem.size < 2:
        return
    for infidelity in problem.budget.allowances(contest.bound):
        for state in _nearby(problem.columns[:, 0], MARGIN * infidelity):
            if 1 - abs(np.vdot(state, problem.columns)) ** 2 > _LEAST_INFIDELITY:
                near = attrs.evolve(problem, columns=state[:, None], budget=Budget())
                contest.offer(contest.solve(near))


def nearby_wide_states(problem: Problem) -> Iterator[tuple[WideState, float]]:
    """States with lower bonds or fewer amplitudes, each with its infidelity."""
    state = problem.wide
    assert state
    count = estimated_gates(state.tensors) if state.tensors else MAX_GATES
    for allowed in problem.budget.allowances(count) if problem.budget else ():
        if state.tensors:
            tensors, infidelity = _with_lower_bonds(state.tensors, MARGIN * allowed)
            if infidelity:
                yield WideState(state.size, tensors), infidelity
        if state.support:
            bits, amplitudes = state.support
            weights = abs(amplitudes) ** 2
            rising = weights.argsort()
            dropped = weights[rising].cumsum().searchsorted(MARGIN * allowed)
            if dropped:
                kept, lost = np.sort(rising[dropped:]), float(weights[rising[:dropped]].sum())
                support = Support(bits[kept], amplitudes[kept] / np.linalg.norm(amplitudes[kept]))
                yield WideState.of_support(support), lost


def _nearby(state: Array, infidelity: float) -> Iterator[Array]:
    """States within that infidelity: of least rank at the middle cut, and at all cuts."""
    n = qubit_count(state)
    left, weights, right = low_rank_svd(as_matrix(state, range(n // 2)), infidelity**0.5)
    yield ((left * weights) @ right).ravel() / np.linalg.norm(weights)
    if len(weights) ** 2 * 4 <= len(state) or len(state) <= 2**8:
        yield vector_of(_with_lower_bonds(tensors_of(state) or [], infidelity)[0])


def _with_lower_bonds(tensors: Tensors, allowed: float) -> tuple[list[Array], float]:
    """The truncation that promises the fewest gates, and its infidelity.

    At a given price of a gate, each bond keeps the rank at which its gates and its lost weight cost
    least together. It drops no more than is left of the budget.
    """

    def at_price(price: float) -> tuple[list[Array], float]:
        lost = 0.0

        def rank_of(weights: Array) -> int:
            nonlocal lost
            tails = (1 - lost) * np.r_[weights[::-1].cumsum()[::-1][1:], 0]
            # A bond takes about half the square of its register's states in gates.
            gates = 4 ** np.ceil(np.log2(ranks := np.arange(1, len(weights) + 1))) / 2 * (ranks > 1)
            best = int(np.where(lost + tails <= allowed, tails + price * gates, np.inf).argmin())
            lost += tails[best]
            return best + 1

        return truncated(tensors, rank_of), lost

    prices = np.geomspace(allowed / max(estimated_gates(tensors), 1), allowed, _PRICES)
    return min(map(at_price, prices), key=lambda found: (estimated_gates(found[0]), found[1]))
