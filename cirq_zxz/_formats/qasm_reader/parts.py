"""What a statement expands to, and the modifiers `ctrl`, `negctrl`, `inv` and `pow` on that."""

import cmath
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import attrs
import cirq
import numpy as np
import sympy

from cirq_zxz._core import tolerances
from cirq_zxz._core.linalg.eigen import unitary_power
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._formats.qasm_reader.errors import not_taken
from cirq_zxz._gates.barrier import Barrier
from cirq_zxz._input.circuits import check_length

_MAX_ROOT_QUBITS = 8


_PAUSES = Barrier, cirq.WaitGate
# Cirq's own gates for these under one control and under two.
_CONTROLLED: dict[type[cirq.EigenGate], tuple[type[cirq.EigenGate], ...]] = {
    cirq.XPowGate: (cirq.CXPowGate, cirq.CCXPowGate),
    cirq.ZPowGate: (cirq.CZPowGate, cirq.CCZPowGate),
}


@attrs.frozen
class Readout(cirq.Gate):
    """A measurement whose key is not chosen yet."""

    result: sympy.Symbol

    def _num_qubits_(self) -> int:
        return 1


@attrs.frozen
class Phase(cirq.Gate):
    """exp(iπ·exponent). Cirq's own gate stores that number, which would hide a symbol."""

    exponent: Any

    def _num_qubits_(self) -> int:
        return 0

    def __pow__(self, power: Any) -> "Phase":
        return type(self)(self.exponent * power)


class DisputedPhase(Phase):
    """The phase that Qiskit's `U` has and the specification's lacks."""


class Part(NamedTuple):
    gate: cirq.Gate
    wires: tuple[int, ...]  # The controls come first.
    controls: tuple[int, ...] = ()  # The value that each control must have.
    test: Any = sympy.true  # What must hold of earlier results.

    def on(self, wires: Sequence[int], test: Any = sympy.true) -> "Part":
        """The part with wire i renamed to `wires[i]`, under the test unless it is a barrier."""
        test = sympy.true if type(self.gate) is Barrier else test
        return Part(self.gate, tuple([wires[wire] for wire in self.wires]), self.controls, test)

    @property
    def is_parameterized(self) -> bool:
        gate = self.gate
        return cirq.is_parameterized(gate.exponent if isinstance(gate, Phase) else gate)

    def whole_gate(self) -> cirq.Gate:
        """The gate with its controls, in the form by which Cirq knows it."""
        gate, controls = self.gate, self.controls
        if isinstance(gate, Phase):
            if not controls:
                return cirq.GlobalPhaseGate(cmath.exp(1j * math.pi * gate.exponent))
            # A controlled phase is a phase gate on the last control.
            sign, controls = 2 * controls[-1] - 1, controls[:-1]
            gate = cirq.ZPowGate(exponent=sign * gate.exponent, global_shift=min(sign, 0))
        if not controls:
            return gate
        for kind, families in _CONTROLLED.items():
            if isinstance(gate, kind) and gate.global_shift == 0 and controls in ((1,), (1, 1)):
                return families[len(controls) - 1](exponent=gate.exponent)
        return cirq.ControlledGate(gate, control_values=controls)


def controlled(parts: list[Part], size: int, values: tuple[int, ...]) -> list[Part]:
    """Parts on `size` wires, with new controls on the wires before them."""
    if size == 1 and len(parts) > 1 and not any(part.is_parameterized for part in parts):
        # Each part would pay for the controls again.
        parts = [Part(cirq.MatrixGate(matrix_of(parts, 1)), (0,))]
    controls = tuple(range(len(values)))
    shifted = (part.on(range(len(values), len(values) + size)) for part in parts)
    return [
        part
        if isinstance(part.gate, _PAUSES)
        else Part(part.gate, controls + part.wires, values + part.controls)
        for part in shifted
    ]


def raised(parts: list[Part], size: int, power: Any) -> list[Part]:
    """The parts to a power. A fractional one scales the eigenphases, taken in (-π, π]."""
    is_integer = not cirq.is_parameterized(power) and power % 1 == 0
    if len(parts) == 1 and _scales(parts[0], is_integer):
        return [parts[0]._replace(gate=parts[0].gate ** power)]
    if is_integer:
        check_length(max(len(parts), 1) * abs(int(power)))
        return (parts if power > 0 else [*map(_inverse, parts[::-1])]) * abs(int(power))
    if cirq.is_parameterized(power) or any(part.is_parameterized for part in parts):
        raise not_taken("this power with an input parameter", "Put the power into the angle")
    if size > _MAX_ROOT_QUBITS:
        raise not_taken(f"a fractional power of a gate on more than {_MAX_ROOT_QUBITS} qubits")
    matrix = unitary_power(matrix_of(parts, size), power)
    if size == 0:
        return [Part(Phase(cmath.phase(matrix[0, 0]) / math.pi), ())]
    return [Part(cirq.MatrixGate(matrix), tuple(range(size)))]


def has_disputed_phase(parts: list[Part]) -> bool:
    total = sum(p.gate.exponent for p in parts if type(p.gate) is DisputedPhase and not p.controls)
    return cirq.is_parameterized(total) or abs(math.remainder(total, 2)) > tolerances.NOISE


def _inverse(part: Part) -> Part:
    return part if isinstance(part.gate, _PAUSES) else part._replace(gate=part.gate**-1)


def _scales(part: Part, is_integer: bool) -> bool:
    """Whether Cirq's power of the gate, which multiplies its exponent, is the one that is meant."""
    if not isinstance(gate := part.gate, cirq.EigenGate | Phase):
        return False
    if is_integer or part.is_parameterized:
        return is_integer
    if isinstance(gate, Phase):
        return bool(-1 < gate.exponent <= 1)
    # No other branch agrees with the principal one at an irrational power.
    wanted = unitary_power(cirq.unitary(gate).astype(complex), 1 / math.e)
    return bool(np.abs(cirq.unitary(gate ** (1 / math.e)) - wanted).max() < tolerances.NOISE)


def matrix_of(parts: list[Part], size: int) -> Array:
    qubits = cirq.LineQubit.range(size)
    gates = (part for part in parts if not isinstance(part.gate, _PAUSES))
    operations = (part.whole_gate().on(*(qubits[wire] for wire in part.wires)) for part in gates)
    return cirq.Circuit(operations).unitary(qubits)
