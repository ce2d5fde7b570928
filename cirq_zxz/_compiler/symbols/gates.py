"""Lowers gates with symbols, and writes the results in native gates.

Before the passes such a gate becomes rotations between fixed gates. After them, each rotation
becomes the target's own one-qubit gate.
"""

import cirq
import numpy as np

from cirq_zxz._compiler.controls import Controlled
from cirq_zxz._compiler.kept import kept
from cirq_zxz._compiler.matrices import MAX_CHECKED_QUBITS
from cirq_zxz._compiler.symbols.diagonal import eigenbasis_ops
from cirq_zxz._compiler.symbols.generators import LinearForm, linear_form
from cirq_zxz._compiler.symbols.pairs import one_wire_ops, pauli_parts, two_wire_ops
from cirq_zxz._core import tolerances
from cirq_zxz._core.circuit.op import MatrixOp, Op, PauliRotation, SymbolicCZ, inverted
from cirq_zxz._core.linalg.paulis import X_AXIS, XYZ, Y_AXIS, Z_AXIS
from cirq_zxz._core.linalg.stacks import qubit_count
from cirq_zxz._core.two_qubit.entangler import Entangler
from cirq_zxz._devices.target import Target
from cirq_zxz._input.constants import with_constants_evaluated


def symbolic_parts(
    op: cirq.Operation, target: Target
) -> tuple[list[cirq.Operation], list[Op]] | None:
    """Operations that are still to be lowered, and the ops after them. None if no rule applies."""
    if op.gate is None or not target.family.takes_symbols:
        return None
    if target.family.keeps_symbolic(op.gate):
        return [], [kept(op)]
    states, gate = controlled = Controlled.of(op.gate)
    controls, own = op.qubits[: controlled.num_controls], op.qubits[controlled.num_controls :]
    if not 0 < len(own) <= MAX_CHECKED_QUBITS:
        return None
    # A decomposition may lack a global phase with symbols, which matters under control.
    if not (form := linear_form(gate) or (controls and linear_form(gate, with_parts=True))):
        return None
    line, parts = cirq.LineQubit.range(len(own)), [*form.parts]
    if np.abs(form.fixed - np.eye(len(form.fixed))).max() > tolerances.NOISE:
        parts.append(cirq.MatrixGate(form.fixed).on(*line))
    parts = [part.transform_qubits(dict(zip(line, own, strict=True))) for part in parts]
    parts = [controlled.applying(part, op) for part in parts]
    return parts, _ops(form, states, target.entangler.core)


def _ops(form: LinearForm, states: list[tuple[int, ...]], entangler: Entangler) -> list[Op]:
    size = qubit_count(form.generators) if states == [()] else None
    if size == 1:
        return one_wire_ops(form, 0, pauli_parts(form.generators, XYZ))
    return (size == 2 and two_wire_ops(form, entangler)) or eigenbasis_ops(form, states, entangler)


def with_native_symbols(ops: list[Op], target: Target) -> list[Op]:
    """The ops, with each rotation that holds symbols in the target's own gates."""
    if {PauliRotation, SymbolicCZ}.isdisjoint(map(type, ops)):
        return ops
    return [part for op in ops for part in _native(op, target)]


def _native(op: Op, target: Target) -> list[Op]:
    if type(op) is SymbolicCZ:
        cz = cirq.CZPowGate(exponent=op.exponent).on(*cirq.LineQubit.range(2))
        return [kept(with_constants_evaluated(cz)).at(op.wires)]
    if type(op) is not PauliRotation:
        return [op]
    gate, basis = target.symbolic((X_AXIS, Y_AXIS, Z_AXIS).index(op.paulis[0]), op.exponent)
    frame = [] if basis is None else [MatrixOp(op.wires, basis)]
    return [*inverted(frame), kept(gate.on(cirq.LineQubit(0))).at(op.wires), *frame]
