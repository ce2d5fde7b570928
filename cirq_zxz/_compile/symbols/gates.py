"""From a Cirq operation with symbols to simpler ones, and from a rotation to a target's gate."""

from typing import Any

import cirq
import numpy as np
import sympy

from cirq_zxz._compile.controls import Controlled
from cirq_zxz._compile.kept import kept
from cirq_zxz._compile.matrices import MAX_CHECKED_QUBITS
from cirq_zxz._compile.symbols.diagonal import eigenbasis_ops
from cirq_zxz._compile.symbols.generators import Linear, linear_form
from cirq_zxz._compile.symbols.pairs import two_wire_ops
from cirq_zxz._compile.symbols.turns import one_wire_ops, pauli_parts
from cirq_zxz._core import tolerances
from cirq_zxz._core.circuit.op import MatrixOp, Op, PauliRotation, SymbolicCZ, inverted
from cirq_zxz._core.linalg.paulis import XYZ, basis_of
from cirq_zxz._core.linalg.stacks import qubit_count
from cirq_zxz._core.two_qubit.entangler import Entangler
from cirq_zxz._emit.native_gates import PARTIAL_CZ
from cirq_zxz._emit.rotations import POWER_GATES
from cirq_zxz._input.constants import with_constants_evaluated
from cirq_zxz._input.decomposition import decomposed
from cirq_zxz._targets.target import Target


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
    line = cirq.LineQubit.range(len(own))
    parts: list[cirq.Operation] = []
    if not (form := linear_form(gate)):
        # Its parts may lack a phase, which matters under control.
        parts = decomposed(gate.on(*line)) or []
        if not controls or not parts or not (form := linear_form(gate, parts)):
            return None
    if np.abs(form.fixed - np.eye(len(form.fixed))).max() > tolerances.NOISE:
        parts.append(cirq.MatrixGate(form.fixed).on(*line))
    parts = [part.transform_qubits(dict(zip(line, own, strict=True))) for part in parts]
    parts = [controlled.applying(part, op) for part in parts]
    return parts, _ops(form, states, target.entangler.core)


def _ops(form: Linear, states: list[tuple[int, ...]], entangler: Entangler) -> list[Op]:
    size = qubit_count(form.generators) * (states == [()])
    if size == 1:
        return one_wire_ops(form, 0, pauli_parts(form.generators, XYZ))
    return (size == 2 and two_wire_ops(form, entangler)) or eigenbasis_ops(form, states, entangler)


def with_native_symbols(ops: list[Op], target: Target) -> list[Op]:
    """The ops, with each rotation that holds symbols in the target's own gates."""
    if {PauliRotation, SymbolicCZ}.isdisjoint(map(type, ops)):
        return ops
    return [part for op in ops for part in _native(op, target)]


def takes_symbolic_cz(target: Target) -> bool:
    # A gate that is kept as it is cannot be turned round for a one-way coupling.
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
    family, axis, exponent = target.one_qubit_gates, (0, 0, 2, 1)[op.paulis[0]], op.exponent
    gate: cirq.Gate = POWER_GATES[axis](exponent=exponent)
    frame = []
    if family == "phased_xz":
        x, z = (0, exponent) if axis == 2 else (exponent, 0)
        gate = cirq.PhasedXZGate(x_exponent=x, z_exponent=z, axis_phase_exponent=axis % 2 / 2)
    elif axis < 2 and target.vendor == "aqt":
        # Its pulses have a range, and its Z has none.
        gate, frame = cirq.Z**exponent, [MatrixOp(op.wires, basis_of(XYZ[axis]))]
    elif axis == 2 and family == "prx":
        # There is no Z gate, so the qubit is turned until a pulse about X does its work.
        gate = cirq.PhasedXPowGate(phase_exponent=0, exponent=exponent)
        frame = [MatrixOp(op.wires, basis_of(XYZ[0]).conj().T)]
    elif axis < 2 and family in ("phased_x", "prx"):
        gate = cirq.PhasedXPowGate(phase_exponent=axis / 2, exponent=exponent)
    return [*inverted(frame), kept(gate.on(cirq.LineQubit(0))).at(op.wires), *frame]
