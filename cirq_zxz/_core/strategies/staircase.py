"""A state of low rank at every cut, as a staircase of small isometries."""

from collections.abc import Iterator

import attrs
import numpy as np

from cirq_zxz._core.budget import Budget
from cirq_zxz._core.fitting.goal import Freedom
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._core.linalg.states import as_matrix, low_rank_svd, thin_order
from cirq_zxz._core.strategies.parts import assembled, solved_part
from cirq_zxz._core.strategies.problem import Contest, Problem
from cirq_zxz._core.strategies.tree import tree

_BISECTIONS = 8


def staircase(problem: Problem, contest: Contest) -> None:
    if not problem.is_state or problem.size < 3 or contest.bound < problem.size:
        return
    state, plain = problem.columns[:, 0], list(range(problem.size))
    costs = {tuple(order): _estimate(state, order) for order in (plain, thin_order(state))}
    order = min(costs, key=costs.__getitem__)
    # Isometries with structure take fewer gates than the estimate.
    if costs[order] >= min(2 * contest.bound, 2**problem.size / 2):
        return
    contest.has_structure = True
    # From the last gate back: each step frees the first wires of a window, which are then |0>.
    steps, rest = [], as_matrix(state, order).reshape(1, -1)
    for end in range(1, problem.size):
        start = end - 1 - (len(rest) - 1).bit_length()
        columns, rest = _split(rest)
        if len(columns) >= 2 * len(rest):
            gates, gauge = solved_part(problem, contest, columns, order[start:end], Freedom.UNITARY)
            steps.append(gates)
            rest = gauge @ rest
        else:
            rest = columns @ rest
    last = _padded(rest).reshape(-1, 1)
    wires = order[problem.size - len(last).bit_length() + 1 :]
    steps.append(
        solved_part(problem, contest, last / np.linalg.norm(last), wires, Freedom.PHASE)[0]
    )
    contest.offer(assembled(problem, tuple(reversed(steps))))
    # Rank two is estimated at two gates a wire. A tree has as many gates as these steps.
    if costs[order] <= 2 * problem.size and sum(s.two_qubit_count for s in steps) <= contest.bound:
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


def _split(rest: Array, *dropped: float) -> tuple[Array, Array]:
    """Takes one more wire into the window: the window's states, and what goes with each."""
    rest = _padded(rest)
    columns, weights, rows = low_rank_svd(rest.reshape(2 * len(rest), -1), *dropped)
    return columns, weights[:, None] * rows


def _estimate(state: Array, order: list[int]) -> float:
    """A gate for each four parameters of the isometries."""
    rest, total = as_matrix(state, order).reshape(1, -1), 0.0
    for _ in order[1:]:
        columns, rest = _split(rest)
        if len(rest) ** 2 * 2 > len(state):
            return np.inf
        d, k = columns.shape
        total += k * (d - k) / 2 if d >= 2 * k else k * d / 2
    return total


def _nearby(state: Array, infidelity: float) -> Iterator[Array]:
    """States within that infidelity: of least rank at the middle cut, and at all cuts."""
    n = len(state).bit_length() - 1
    left, weights, right = low_rank_svd(as_matrix(state, range(n // 2)), 0.999 * infidelity**0.5)
    yield ((left * weights) @ right).ravel() / np.linalg.norm(weights)
    if len(weights) ** 2 * 4 > len(state) > 2**8:
        return
    # Each cut may drop the same weight: as much as keeps the sum within the budget.
    low, high, best = infidelity / n, infidelity, _swept(state, infidelity / n)
    for _ in range(_BISECTIONS):
        trial = _swept(state, middle := (low * high) ** 0.5)
        if 1 - abs(np.vdot(trial, state)) ** 2 < infidelity:
            low, best = middle, trial
        else:
            high = middle
    yield best


def _swept(state: Array, weight: float) -> Array:
    front, rest = np.ones((1, 1)), state.reshape(1, -1)
    while rest.shape[1] > 2:
        columns, weights, rows = low_rank_svd(rest.reshape(2 * len(rest), -1), weight**0.5)
        front = (front @ columns.reshape(len(rest), -1)).reshape(-1, len(weights))
        rest = weights[:, None] * rows
    return np.asarray((front @ rest).ravel() / np.linalg.norm(rest))
