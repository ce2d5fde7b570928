"""Columns with rounding noise: solves for a cleaned copy, and drops gates below the noise."""

from collections.abc import Iterator

import attrs
import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.budget import Budget
from cirq_zxz._core.linalg.mps import tensors_of, vector_of
from cirq_zxz._core.linalg.stacks import Array, nearest_unitary, qubit_count
from cirq_zxz._core.linalg.states import as_matrix, mps_order
from cirq_zxz._synthesis.strategies.circuit_search import pruning
from cirq_zxz._synthesis.strategies.problem import Candidate, Contest, Problem
from cirq_zxz._synthesis.strategies.trimming import trimming


def denoised(problem: Problem, contest: Contest) -> None:
    """Solves exactly for columns that lack the entries and Schmidt weights which are only noise."""
    if not problem.budget.rounding:
        return
    columns = problem.columns
    noise = (problem.budget.rounding * columns.shape[1]) ** 0.5
    tried = [columns.ravel()]
    for near in _cleaned(columns, noise / 2):
        if all(np.linalg.norm(near - other) > tolerances.RANK_RESIDUAL for other in tried):
            tried.append(near)
            near = nearest_unitary(near.reshape(columns.shape))
            found = contest.solve(attrs.evolve(problem, columns=near, budget=Budget()))
            contest.offer(Candidate(found.gates, found.wires))


def within_rounding(problem: Problem, contest: Contest) -> None:
    """Takes out of the best circuit so far the gates that do less than the rounding did."""
    if problem.budget.rounding:
        loose = attrs.evolve(problem, budget=Budget(problem.budget.rounding))
        trimming(loose, contest)
        pruning(loose, contest)


def _cleaned(columns: Array, dropped: float) -> Iterator[Array]:
    """Nearby columns, flattened: with half the entries zero, and with half the rank at some cut."""
    state = columns.ravel()
    sizes = np.sort(np.abs(state))
    tail = np.sqrt(np.cumsum(sizes**2)) <= dropped
    if 2 * tail.sum() >= len(state):
        yield (state := np.where(np.abs(state) < sizes[tail.sum()], 0, state))
    # These are the orders that a staircase can take.
    plain = list(range(qubit_count(state)))
    order = mps_order(state, dropped) if columns.shape[1] == 1 else plain
    tensors = tensors_of(as_matrix(state, order), dropped) or []
    ranks = [len(tensor) for tensor in tensors[1:]]
    if any(2 * rank <= 2 ** min(cut, len(order) - cut) for cut, rank in enumerate(ranks, 1)):
        yield as_matrix(vector_of(tensors), np.argsort(order).tolist()).ravel()
