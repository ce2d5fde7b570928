"""Keeps a Clifford program one, so that a stabiliser simulator can run the result.

The passes on Pauli rotations do so by themselves. The engine does not, since its fits end at any
angles. So it gets no block of such a program, and its circuits for windows are checked.
"""

from collections.abc import Sequence

from cirq_zxz._core.circuit.op import MatrixOp, Op, PauliRotation, Preparation, applied, ops_of
from cirq_zxz._core.linalg.stacks import Array, local_factors
from cirq_zxz._core.structure.clifford import disentangler, is_clifford


def are_cliffords(ops: Sequence[Op]) -> bool:
    """Whether all the gates among them are. Measurements and the like do not count."""
    seen: set[bytes] = set()
    for op in ops:
        if isinstance(op, PauliRotation | Preparation):
            return False
        if isinstance(op, MatrixOp) and (entries := op.matrix.tobytes()) not in seen:
            if not is_clifford(op.matrix):
                return False
            seen.add(entries)
    return True


def clifford_gates(matrix: Array) -> list[MatrixOp] | None:
    """Clifford gates on one or two wires for a Clifford matrix, with its phase."""
    if (gates := disentangler(matrix, 0)) is None:
        return None
    if (factors := local_factors(applied(ops_of(gates), matrix))) is None:
        return None
    singles = [MatrixOp((wire,), factor) for wire, factor in enumerate(factors)]
    return singles + ops_of(gates.inverse())
