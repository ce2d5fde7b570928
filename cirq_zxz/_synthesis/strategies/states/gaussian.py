"""A state of free fermions, such as a Slater determinant, in at most n²/2 CZ on a line."""

import attrs
import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.circuit.gate_list import GateList
from cirq_zxz._core.circuit.op import MatrixOp
from cirq_zxz._core.linalg.paulis import X, Y, Z
from cirq_zxz._core.linalg.stacks import Array, apply_gate, dagger
from cirq_zxz._core.two_qubit.native import gates_of
from cirq_zxz._methods.fermions.givens import Matchgate, as_op, determinant_gates, state_gates
from cirq_zxz._methods.fitting.goal import Freedom
from cirq_zxz._synthesis.strategies.parts import assembled, solved_part
from cirq_zxz._synthesis.strategies.problem import Contest, Problem


def gaussian_state(problem: Problem, contest: Contest) -> None:
    n, support = problem.size, problem.support
    # A free state that is entangled across every cut has at least n amplitudes, all of one parity.
    if not support or not 4 <= n <= min(contest.bound, len(support.bits)):
        return
    if np.ptp((counts := support.bits.sum(axis=1)) % 2):
        return
    state, images = problem.columns, list[Array]()
    for wire in range(n):
        images += apply_gate(X, [wire], state), apply_gate(Y, [wire], state)
        state = apply_gate(Z, [wire], state)
    covariance = (dagger(both := np.hstack(images)) @ both).imag
    if np.linalg.norm(covariance @ covariance + np.eye(2 * n)) > tolerances.PREFILTER:
        return
    contest.has_structure = True
    _offer(problem, contest, *state_gates(covariance, tolerances.RANK_RESIDUAL))
    if not np.ptp(counts):
        _offer(problem, contest, *determinant_gates(covariance))


def _offer(problem: Problem, contest: Contest, bits: Array, matchgates: list[Matchgate]) -> None:
    steps, fresh, ops = list[GateList](), set(range(len(bits))), list[MatrixOp]()
    for op in map(as_op, matchgates):
        if fresh.issuperset(op.wires):  # A state of two wires takes one CZ.
            column = op.matrix[:, [bits[[*op.wires]] @ [2, 1]]]
            steps.append(solved_part(problem, contest, column, op.wires, Freedom.PHASE)[0])
            bits[[*op.wires]] = False
        else:
            ops.append(op)
        fresh.difference_update(op.wires)
    flips = [MatrixOp((wire,), X) for wire in np.flatnonzero(bits).tolist()]
    gates = GateList.join([*steps, gates_of(flips + ops, problem.entangler)])
    # Only the guard's simulation puts the global phase right.
    contest.offer(attrs.evolve(assembled(problem, (gates,)), reached=None))
