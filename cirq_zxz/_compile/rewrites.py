"""Decompositions for the gates where Cirq's own are missing or lose accuracy."""

import cirq

from cirq_zxz._core.linalg.eigen import unitary_power
from cirq_zxz._core.linalg.stacks import Array, dagger


def with_fewer_controls(op: cirq.Operation, matrix: Array) -> list[cirq.Operation]:
    """A `ControlledGate` of that matrix, from square roots that have one control less.

    Cirq uses the same identity, but drops the roots' phases once they fall below 1e-5.
    """
    assert isinstance(op.gate, cirq.ControlledGate)
    count = op.gate.num_controls()
    (*others, last), targets = op.qubits[:count], list(op.qubits[count:])
    root = unitary_power(matrix, 0.5)
    half, undo = (cirq.MatrixGate(m).on(*targets) for m in (root, dagger(root)))
    toggle = cirq.decompose_multi_controlled_x(others, last, targets)
    body = [half.controlled_by(last), *toggle, undo.controlled_by(last), *toggle]
    body.append(half.controlled_by(*others))
    parts = []
    for state in op.gate.control_values.expand():
        flips = [cirq.X(qubit) for qubit, bit in zip(op.qubits, state, strict=False) if not bit]
        parts += flips + body + flips
    return parts


def as_phased_x(op: cirq.Operation) -> list[cirq.Operation]:
    """A power of X or Y as PhasedX, for targets that have only that."""
    if not isinstance(gate := op.gate, cirq.XPowGate | cirq.YPowGate):
        return []
    axis = 0.5 if isinstance(gate, cirq.YPowGate) else 0.0
    shift = gate.global_shift
    phased = cirq.PhasedXPowGate(phase_exponent=axis, exponent=gate.exponent, global_shift=shift)
    return [phased.on(*op.qubits)]


def symbolic_cz(op: cirq.Operation) -> list[cirq.Operation]:
    """CZ^t, where Cirq's decompositions stop, in whole CNOTs and powers of Z."""
    if not isinstance(op.gate, cirq.CZPowGate):
        return []
    (a, b), half = op.qubits, op.gate.exponent / 2
    shifted = cirq.ZPowGate(exponent=half, global_shift=2 * op.gate.global_shift)
    return [cirq.CNOT(a, b), cirq.Z(b) ** -half, cirq.CNOT(a, b), shifted(a), cirq.Z(b) ** half]
