"""A state of rank two at every cut of a tree, by a gate on each branch, outwards from the root."""

import numpy as np

from cirq_zxz._core.graph.broadcast import broadcast
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._core.linalg.states import as_matrix, low_rank_svd
from cirq_zxz._methods.fitting.goal import Freedom
from cirq_zxz._synthesis.strategies.parts import assembled, on_wires, solved_part
from cirq_zxz._synthesis.strategies.problem import Contest, Problem
from cirq_zxz._synthesis.structure.plan import Plan

_Pairs = tuple[tuple[int, int], ...]


def tree(problem: Problem, contest: Contest) -> None:
    """Prepares the state in fewer layers than a staircase, if it has rank two on the tree."""
    # One excitation among any wires has rank two at every cut, so the hardware may pick the tree.
    wires, pairs = broadcast(problem.hardware, problem.size)
    if steps := _isometries(problem.columns[:, 0], pairs):
        own = on_wires(problem, wires)
        contest.offer(assembled(own, _plan(own, contest, pairs, steps), wires))


def _isometries(state: Array, pairs: _Pairs) -> list[Array] | None:
    """For each pair from the last, the isometry from the parent to both. None above rank two."""
    steps, wires = [], list(range(len(pairs) + 1))
    for parent, child in reversed(pairs):
        matrix = as_matrix(state, [wires.index(child), wires.index(parent)])
        columns, weights, rows = low_rank_svd(matrix)
        if len(weights) > 2:
            return None
        steps.append(columns)
        state = np.pad(weights[:, None] * rows, ((0, 2 - len(weights)), (0, 0))).ravel()
        wires = [parent, *(wire for wire in wires if wire not in (parent, child))]
    steps[-1] = steps[-1] * state[0] / abs(state[0])
    return steps


def _plan(problem: Problem, contest: Contest, pairs: _Pairs, steps: list[Array]) -> Plan:
    """Each part leaves a gate undone on its parent, which the part before it takes on."""
    owed = np.tile(np.eye(2, dtype=complex), (problem.size, 1, 1))
    parts = []
    for (parent, child), step in zip(reversed(pairs), steps, strict=True):
        columns = np.kron(owed[child], owed[parent]) @ step
        freedom = Freedom.UNITARY if step.shape[1] == 2 else Freedom.PHASE
        gates, gauge = solved_part(problem, contest, columns, [child, parent], freedom)
        owed[parent] = gauge if freedom is Freedom.UNITARY else np.eye(2)
        parts.append(gates)
    return tuple(reversed(parts))
