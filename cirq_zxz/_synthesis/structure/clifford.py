"""Clifford unitaries: their tableau, and from it the gates that leave only one-qubit gates."""

import functools
import math
from collections.abc import Iterable

import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.circuit.gate_list import GateList
from cirq_zxz._core.circuit.op import Conditional, Kept, MatrixOp, Op, PauliRotation
from cirq_zxz._core.entanglers.cz import CZ
from cirq_zxz._core.linalg.paulis import PAULIS
from cirq_zxz._core.linalg.stacks import Array, apply_gate, dagger, qubit_count
from cirq_zxz._core.linalg.walsh import parity_signs
from cirq_zxz._core.two_qubit.native import gates_of
from cirq_zxz._methods.pauli.form import rotation_op
from cirq_zxz._methods.pauli.network import clifford_network
from cirq_zxz._methods.pauli.table import KIND
from cirq_zxz._methods.pauli.tidying import gate_counts

# The width of the beam search. It is narrow, because `cirq.decompose` runs it without Numba.
_WIDTH = 4


def disentangler(matrix: Array, tolerance: float) -> GateList | None:
    """Gates G such that G·U should be a product of one-qubit gates, if U looks like a Clifford."""
    tables = []
    # A circuit for U, read backwards, does as well as one for its inverse.
    for way in (1, -1):
        tableau = _tableau(matrix if way == 1 else dagger(matrix), tolerance)
        if tableau is None or (table := clifford_network(tableau, _WIDTH)) is None:
            return None
        tables.append(table[::way].copy())  # A reversed view would need a kernel of its own.
    rows = min(tables, key=lambda table: gate_counts(table).sum())[:, :KIND].tolist()
    return gates_of([rotation_op(a, b, p, q, 1) for a, b, p, q in rows], CZ)


def are_cliffords(ops: Iterable[Op]) -> bool:
    """Whether all gates among the ops are Clifford gates. Measurements and the like are ignored."""
    return all(map(_is_clifford_op, ops))


def _is_clifford_op(op: Op) -> bool:
    if isinstance(op, PauliRotation):
        return not op.is_symbolic and abs(math.remainder(op.exponent, 0.5)) <= tolerances.NOISE
    if not isinstance(op, MatrixOp):
        return isinstance(op, Kept | Conditional)
    if len(op.wires) > 2:
        return _is_clifford(op.matrix)
    return _is_small_clifford(op.matrix.astype(complex, copy=False).tobytes())


@functools.lru_cache(maxsize=2**10)
def _is_small_clifford(entries: bytes) -> bool:
    matrix = np.frombuffer(entries, complex)
    return len(matrix) == 1 or _is_clifford(matrix.reshape(math.isqrt(len(matrix)), -1))


def _is_clifford(matrix: Array) -> bool:
    """Whether the matrix maps Pauli strings to Pauli strings, but for rounding."""
    n, identity = qubit_count(matrix), np.eye(len(matrix), dtype=complex)
    if (tableau := _tableau(matrix, 0)) is None:
        return False
    for generator, string in enumerate(tableau):
        before = matrix @ apply_gate(PAULIS[1 + generator % 2], [generator // 2], identity)
        after = matrix
        for wire, pauli in enumerate(string):
            after = apply_gate(PAULIS[pauli], [wire], after)
        gap = min(np.abs(before - sign * after).max() for sign in (1, -1))
        if gap > n * tolerances.NOISE:
            return False
    return True


def _tableau(matrix: Array, tolerance: float) -> Array | None:
    """The tableau of U†, if U looks like a Clifford: U·X·U† and U·Z·U† for each wire, unsigned."""
    n, index = qubit_count(matrix), np.arange(len(matrix))
    bits = 1 << np.arange(n)[::-1]
    states = np.array([0, *bits])
    columns = dagger(matrix[states])
    tableau = np.zeros((2 * n, n), np.uint8)
    for generator in range(2 * n):
        bit = bits[generator // 2]
        signs = parity_signs(bit, len(matrix))[:, None]
        image = matrix @ (signs * columns if generator % 2 else columns[index ^ bit])
        x = np.abs(image[:, 0]).argmax()
        entries = image[x ^ states, np.arange(n + 1)]
        if np.abs(entries).min() < 1 - tolerances.PREFILTER - tolerance:
            return None
        ratios = entries[1:] / entries[0]
        if np.abs(ratios.imag).max() > tolerances.PREFILTER + 4 * tolerance:
            return None
        tableau[generator] = (x & bits > 0) + 2 * (ratios.real < 0)
    # The search ends only on a symplectic tableau, and a near-Clifford may have given another.
    overlaps = (tableau & 1) @ (tableau >> 1).T
    pairing = np.kron(np.eye(n), [[0, 1], [1, 0]])
    return tableau if np.array_equal((overlaps + overlaps.T) % 2, pairing) else None
