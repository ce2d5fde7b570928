"""A matrix product state, or columns of low Schmidt rank, as a staircase of small isometries."""

from collections.abc import Iterator, Sequence

import attrs
import numpy as np

from cirq_zxz._core.budget import Budget
from cirq_zxz._core.linalg.stacks import Array, nearest_unitary, qubit_count
from cirq_zxz._core.linalg.states import (
    as_matrix,
    low_rank_svd,
    mps_order,
    support_of,
    with_lower_ranks,
)
from cirq_zxz._methods.fitting.goal import Freedom
from cirq_zxz._synthesis.strategies.merging import merging
from cirq_zxz._synthesis.strategies.parts import assembled, solved_part
from cirq_zxz._synthesis.strategies.problem import Contest, Problem
from cirq_zxz._synthesis.strategies.tree import tree

_BISECTIONS = 8


def staircase_and_merging(problem: Problem, contest: Contest) -> None:
    """Runs first whichever of the two promises fewer gates, so that the other can give up early."""
    if problem.is_unitary:
        return
    order, estimate = _best_order(problem, contest.bound)
    # Merging takes at least one gate for each amplitude.
    merges_first = estimate >= 2 * len(support_of(problem.columns[:, 0]))
    if merges_first:
        merging(problem, contest)
    # Isometries with structure take fewer gates than the estimate.
    most = min(2 * contest.bound, problem.columns.size / 2)
    if problem.size <= contest.bound and estimate < most:
        _staircase(problem, contest, order, estimate)
    if not merges_first:
        merging(problem, contest)


def _best_order(problem: Problem, bound: float) -> tuple[tuple[int, ...], float]:
    """An order of the wires and its estimated gates, which are infinite if it cannot win."""
    n = problem.size
    if problem.inputs > n - 2 or n < 3 or bound < n:
        return (), np.inf
    # An input must stay on the last wires.
    orders = [list(range(n)), *([mps_order(problem.columns[:, 0])] if problem.is_state else [])]
    costs = {tuple(order): _estimate(problem.columns, order) for order in orders}
    return min(costs.items(), key=lambda item: item[1])


def _staircase(problem: Problem, contest: Contest, order: Sequence[int], estimate: float) -> None:
    n, k = problem.size, problem.columns.shape[1]
    # From the last gate back: each step frees the first wires of a window, which are then |0>.
    steps, rest = [], _ordered(problem.columns, order)
    for end in range(1, n):
        start = end - 1 - (len(rest) - 1).bit_length()
        columns, rest = _split(rest)
        if len(columns) >= 2 * len(rest):
            gates, gauge = solved_part(problem, contest, columns, order[start:end], Freedom.UNITARY)
            steps.append(gates)
            rest = gauge @ rest
        else:
            rest = columns @ rest
    if not steps:
        return
    contest.has_structure = True
    last = nearest_unitary(_padded(rest).reshape(-1, k))
    wires = order[n - len(last).bit_length() + 1 :]
    steps.append(solved_part(problem, contest, last, wires, Freedom.PHASE)[0])
    contest.offer(assembled(problem, tuple(reversed(steps))))
    # Rank two is estimated at two gates a wire. A tree has as many gates as these steps.
    count = sum(step.two_qubit_count for step in steps)
    if problem.is_state and estimate <= 2 * n and count <= contest.bound:
        tree(problem, contest, order)


def lower_ranks(problem: Problem, contest: Contest) -> None:
    """Prepares a nearby state, which lacks the least Schmidt weights, exactly."""
    if not problem.is_state or problem.size < 2:
        return
    for infidelity in problem.budget.allowances(contest.bound):
        for state in _nearby(problem.columns[:, 0], infidelity):
            if 1 - abs(np.vdot(state, problem.columns)) ** 2 > 1e-15:
                near = attrs.evolve(problem, columns=state[:, None], budget=Budget())
                contest.offer(contest.solve(near))


def _padded(rest: Array) -> Array:
    return np.pad(rest, ((0, 2 ** (len(rest) - 1).bit_length() - len(rest)), (0, 0)))


def _ordered(columns: Array, order: Sequence[int]) -> Array:
    """All entries in one row, with the wires in that order and the input last."""
    return columns.reshape(*(2,) * len(order), -1).transpose(*order, -1).reshape(1, -1)


def _split(rest: Array) -> tuple[Array, Array]:
    """Takes one more wire into the window: the window's states, and what goes with each."""
    rest = _padded(rest)
    columns, weights, rows = low_rank_svd(rest.reshape(2 * len(rest), -1))
    return columns, weights[:, None] * rows


def _estimate(columns: Array, order: Sequence[int]) -> float:
    """About how many gates the staircase takes: one for every four parameters of its isometries."""
    rest, shapes = _ordered(columns, order), []
    for _ in order[1:]:
        window, rest = _split(rest)
        if len(rest) ** 2 * 2 > columns.size:
            return np.inf
        shapes.append(window.shape)
    if (width := columns.shape[1]) > 1:
        shapes.append((2 * len(rest), width))
    return float(sum(k * (d - k) / 2 if d >= 2 * k else k * d / 2 for d, k in shapes))


def _nearby(state: Array, infidelity: float) -> Iterator[Array]:
    """States within that infidelity: of least rank at the middle cut, and at all cuts."""
    n = qubit_count(state)
    left, weights, right = low_rank_svd(as_matrix(state, range(n // 2)), 0.999 * infidelity**0.5)
    yield ((left * weights) @ right).ravel() / np.linalg.norm(weights)
    if len(weights) ** 2 * 4 > len(state) > 2**8:
        return
    # Each cut may drop the same weight: as much as keeps the sum within the budget.
    low, high = (infidelity / n) ** 0.5, infidelity**0.5
    best = with_lower_ranks(state, low)[0]
    for _ in range(_BISECTIONS):
        trial = with_lower_ranks(state, middle := (low * high) ** 0.5)[0]
        trial /= np.linalg.norm(trial)
        if 1 - abs(np.vdot(trial, state)) ** 2 < infidelity:
            low, best = middle, trial
        else:
            high = middle
    yield best / np.linalg.norm(best)
