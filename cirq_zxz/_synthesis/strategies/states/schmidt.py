"""A state by its Schmidt decomposition: the weights on one half, a copy, an isometry on each."""

import networkx as nx
import numpy as np

from cirq_zxz._core.circuit.gate_list import GateList, cnots
from cirq_zxz._core.graph.coupling import Coupling
from cirq_zxz._core.linalg.states import as_matrix, low_rank_svd, schmidt_parts, tensor_factors
from cirq_zxz._methods.fitting.goal import Freedom
from cirq_zxz._synthesis.strategies.parts import assembled, solved_part
from cirq_zxz._synthesis.strategies.problem import Candidate, Contest, Problem


def schmidt(problem: Problem, contest: Contest) -> None:
    if not problem.is_state:
        return
    n, state = problem.size, problem.columns[:, 0]
    if n == 1:
        gate = [[state[0], -state[1].conj()], [state[1], state[0].conj()]]
        contest.offer(Candidate(GateList.of_locals(gate, 0), problem.patch(2)))
        return
    if len(factors := tensor_factors(state)) > 1:
        _product(problem, contest, factors)
        return
    if contest.bound < n:
        return
    first = _first_half(problem)
    second = [wire for wire in range(n) if wire not in first]
    first, second = (_far_to_near(problem, *sides) for sides in ((first, second), (second, first)))
    left, weights, right = schmidt_parts(state, first, second)
    width = (len(weights) - 1).bit_length()
    # An isometry takes about one gate for four entries, so one for five is a low estimate.
    if len(weights) * (len(left) + len(right)) / 5 > contest.bound:
        return
    halves = []
    for columns, wires in ((left, first), (right, second)):
        gates, gauge = solved_part(problem, contest, columns, wires, Freedom.DIAGONAL)
        halves.append(gates)
        weights = weights * gauge.diagonal()
    start = GateList.join([]).times(weights[0] / abs(weights[0]))
    if width:
        column = np.pad(weights, (0, 2**width - len(weights)))[:, None]
        start = solved_part(problem, contest, column, first[-width:], Freedom.PHASE)[0]
    copy = cnots(zip(first[::-1][:width], second[::-1], strict=False))
    contest.offer(assembled(problem, (start, copy, *halves)))


def _product(problem: Problem, contest: Contest, factors: list[list[int]]) -> None:
    """Prepares all tensor factors at once, lest every strategy run again on each remainder."""
    rest = as_matrix(problem.columns[:, 0], [wire for wires in factors for wire in wires])
    parts = []
    for wires in factors:
        rest = rest.reshape(2 ** len(wires), -1)
        column = low_rank_svd(rest)[0][:, :1]
        gates, gauge = solved_part(problem, contest, column, wires, Freedom.DIAGONAL)
        parts.append(gates)
        rest = gauge @ column.conj().T @ rest
    start = GateList.join([]).times(rest.item() / abs(rest.item()))
    contest.offer(assembled(problem, (start, *parts)))


def _first_half(problem: Problem) -> list[int]:
    """Half of the wires, if possible such that both halves are connected and well coupled."""
    n, coupling = problem.size, problem.hardware.coupling
    plain = list(range(n // 2))
    if problem.may_place or coupling.is_complete:
        return plain
    options = [plain]
    for root in range(n):
        options.append([root, *coupling.tree(root)][: n // 2])
        options.append(list(nx.dfs_preorder_nodes(coupling.graph, root))[: n // 2])

    def merit(half: list[int]) -> tuple[int, int]:
        connected = coupling.connects(half) + coupling.connects(set(range(n)) - set(half))
        return connected, sum((a in half) != (b in half) for a, b in coupling.edges)

    return sorted(max(options, key=merit))


def _far_to_near(problem: Problem, half: list[int], other: list[int]) -> list[int]:
    """Sorts a half so that the wires nearest to the other come last, since those take the copy."""
    coupling: Coupling = problem.hardware.coupling
    if problem.may_place or coupling.is_complete:
        return half
    return sorted(half, key=lambda wire: -coupling.distances[wire, other].min())
