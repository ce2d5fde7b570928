"""A state of free fermions, such as a Slater determinant, in at most n²/2 CZ on a line."""

import attrs
import numpy as np
from scipy.sparse import csc_array

from cirq_zxz._core import tolerances
from cirq_zxz._core.circuit.gate_list import GateList
from cirq_zxz._core.circuit.op import MatrixOp
from cirq_zxz._core.linalg.paulis import X
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._core.linalg.wide_state import Support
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
    covariance = _covariance(support)
    if np.linalg.norm(covariance @ covariance + np.eye(2 * n)) > tolerances.PREFILTER:
        return
    contest.has_structure = True
    _offer(problem, contest, *state_gates(covariance, tolerances.RANK_RESIDUAL))
    if not np.ptp(counts):
        _offer(problem, contest, *determinant_gates(covariance))


def _covariance(support: Support) -> Array:
    """The overlaps of what Z…ZX and Z…ZY on each wire make of the state, in sparse columns."""
    bits, amplitudes = support
    size = bits.shape[1]
    masks = 1 << np.arange(size)[::-1]
    signs = 1 - 2 * bits.T.astype(np.int8)
    by_x = amplitudes * (signs.cumprod(axis=0, dtype=np.int8) * signs)
    values = np.stack([by_x, 1j * signs * by_x], axis=1).ravel()
    rows = (bits @ masks ^ masks.repeat(2)[:, None]).ravel()
    images = csc_array((values, rows, len(bits) * np.arange(2 * size + 1)), (2**size, 2 * size))
    return np.asarray((images.conj().T @ images).toarray().imag)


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
