"""Spends a budget on a state: a nearby one, with less entanglement, is prepared exactly."""

from collections.abc import Callable, Iterator

import attrs
import numpy as np

from cirq_zxz._core.budget import MARGIN, Budget
from cirq_zxz._core.linalg.mps import Tensors, tensors_of, truncated, vector_of
from cirq_zxz._core.linalg.stacks import Array, qubit_count
from cirq_zxz._core.linalg.states import as_matrix, low_rank_svd
from cirq_zxz._core.linalg.wide_state import Support, WideState
from cirq_zxz._synthesis.strategies.problem import Contest, Problem
from cirq_zxz._synthesis.strategies.states.staircase import MAX_GATES, bond_gates, estimated_gates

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
            for tensors, infidelity in _with_lower_bonds(state.tensors, MARGIN * allowed):
                yield WideState.of_tensors(tensors), infidelity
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
        yield from (
            vector_of(own) for own, _ in _with_lower_bonds(tensors_of(state) or [], infidelity)
        )


def _with_lower_bonds(tensors: Tensors, allowed: float) -> list[tuple[list[Array], float]]:
    """Up to two truncations with their infidelities: for the fewest gates, and for the least ranks.

    At a given price, each bond keeps the rank at which its lost weight and its cost are least
    together. It drops no more than is left of the budget.
    """

    def at_price(price: float, cost: Callable[[int], float]) -> tuple[list[Array], float]:
        lost = 0.0

        def rank_of(weights: Array) -> int:
            nonlocal lost
            tails = (1 - lost) * np.r_[weights[::-1].cumsum()[::-1][1:], 0]
            totals = tails + price * np.array([*map(cost, range(1, len(weights) + 1))])
            lost += tails[best := int(np.where(lost + tails <= allowed, totals, np.inf).argmin())]
            return best + 1

        return truncated(tensors, rank_of), lost

    found = {}
    for cost in bond_gates, float:
        prices = np.geomspace(allowed / max(sum(map(cost, map(len, tensors))), 1), allowed, _PRICES)
        options = (at_price(price, cost) for price in prices)
        best = min(options, key=lambda own: (sum(map(cost, map(len, own[0]))), own[1]))
        found[*map(len, best[0])] = best
    return [own for own in found.values() if own[1]]
