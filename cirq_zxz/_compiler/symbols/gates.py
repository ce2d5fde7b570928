"""The two ends of the way that a gate with symbols takes.

Before the passes it becomes rotations between fixed gates. After them, each rotation becomes the
target's own one-qubit gate.
"""

from typing import Any

import cirq
import numpy as np
import sympy

from cirq_zxz._compiler.controls import Controlled
from cirq_zxz._compiler.kept import kept
from cirq_zxz._compiler.matrices import MAX_CHECKED_QUBITS
from cirq_zxz._compiler.symbols.diagonal import eigenbasis_ops
from cirq_zxz._compiler.symbols.generators import LinearForm, linear_form
from cirq_zxz._compiler.symbols.pairs import one_wire_ops, pauli_parts, two_wire_ops
from cirq_zxz._core import tolerances
from cirq_zxz._core.circuit.op import MatrixOp, Op, PauliRotation, SymbolicCZ, inverted
from cirq_zxz._core.linalg.paulis import X_AXIS, XYZ, Y_AXIS, Z_AXIS, basis_of
from cirq_zxz._core.linalg.stacks import qubit_count
from cirq_zxz._core.two_qubit.entangler import Entangler
from cirq_zxz._devices.gates.native_gates import PARTIAL_CZ
from cirq_zxz._devices.gates.rotations import POWER_GATES
from cirq_zxz._devices.target import Target
from cirq_zxz._input.constants import with_constants_evaluated


def symbolic_parts(
    op: cirq.Operation, target: Target
) -> tuple[list[cirq.Operation], list[Op]] | None:
    """Operations that are still to be lowered, and the ops after them. None if no rule applies."""
    if op.gate is None or target.one_qubit_gates == "gpi":
        return None
    if isinstance(op.gate, cirq.PhasedXZGate) and target.one_qubit_gates == "phased_xz":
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


def takes_symbolic_cz(target: Target) -> bool:
    """Whether CZ**t is native. On one-way couplings it is not, since no pass can reverse it."""
    is_partial = target.entangler is PARTIAL_CZ and not target.reversed_pairs
    return is_partial and target.takes(_cz(sympy.Symbol("t")))


def _cz(exponent: Any) -> cirq.Operation:
    return cirq.CZPowGate(exponent=exponent).on(*cirq.LineQubit.range(2))


def _native(op: Op, target: Target) -> list[Op]:
    if type(op) is SymbolicCZ:
        return [kept(with_constants_evaluated(_cz(op.exponent))).at(op.wires)]
    return _native_rotation(op, target) if type(op) is PauliRotation else [op]


def _native_rotation(op: PauliRotation, target: Target) -> list[Op]:
    """In the target's own one-qubit gate."""
    family, exponent = target.one_qubit_gates, op.exponent
    axis = (X_AXIS, Y_AXIS, Z_AXIS).index(op.paulis[0])
    gate: cirq.Gate = POWER_GATES[axis](exponent=exponent)
    frame = []
    if family == "phased_xz":
        x, z = (0, exponent) if axis == 2 else (exponent, 0)
        gate = cirq.PhasedXZGate(x_exponent=x, z_exponent=z, axis_phase_exponent=axis % 2 / 2)
    elif axis < 2 and target.vendor == "aqt":
        # AQT limits the angle of a pulse, which a symbol might exceed, but not that of a Z gate.
        gate, frame = cirq.Z**exponent, [MatrixOp(op.wires, basis_of(XYZ[axis]))]
    elif axis == 2 and family == "prx":
        # There is no Z gate, so it is a pulse about X in another basis.
        gate = cirq.PhasedXPowGate(phase_exponent=0, exponent=exponent)
        frame = [MatrixOp(op.wires, basis_of(XYZ[0]).conj().T)]
    elif axis < 2 and family in ("phased_x", "prx"):
        gate = cirq.PhasedXPowGate(phase_exponent=axis / 2, exponent=exponent)
    return [*inverted(frame), kept(gate.on(cirq.LineQubit(0))).at(op.wires), *frame]
