"""From the compiler's result to a Qiskit circuit on physical qubits, in standard gates."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import cirq
import numpy as np
from qiskit.circuit import IfElseOp, QuantumCircuit, Qubit, Reset
from qiskit.transpiler import TranspileLayout

from cirq_zxz._compiler.compiler import Outcome
from cirq_zxz._core.linalg.euler import u_angles
from cirq_zxz._devices.gates.clifford_t import CLIFFORD_T_GATES
from cirq_zxz._devices.vendors.calibration import DEAD
from cirq_zxz._qiskit.backends import Backend
from cirq_zxz._qiskit.layouts import index_of
from cirq_zxz._qiskit.loops import BoxEdge
from cirq_zxz._qiskit.placeholders import Branch, Measurement, Pause, terms_of
from cirq_zxz._qiskit.reader import Reader

# Compiles a block of control flow, given the places of its qubits.
Block = Callable[[QuantumCircuit, list[int]], QuantumCircuit]
_NAMES = {gate: name for name, gate in CLIFFORD_T_GATES.items()}


class Written(NamedTuple):
    circuit: QuantumCircuit
    layout: TranspileLayout
    phases: list[Any]  # The terms of the global phase that the circuit lacks.
    outcome: Outcome


def to_qiskit(
    reader: Reader,
    outcome: Outcome,
    backend: Backend,
    circuit: QuantumCircuit,
    layout: TranspileLayout,
    places: Sequence[int],
    block: Block = lambda body, places: body,
) -> Written:
    """Fills the empty `circuit`, whose qubits stand for those `places` of the backend."""
    at = dict(zip(places, circuit.qubits, strict=True))
    writer = _Writer(circuit, at, reader, backend, block)
    for op in outcome.circuit.all_operations():
        writer.add(op)
    writer.close_branches()
    source = reader.source
    ends = dict(zip(source.qubits, layout.final_index_layout(), strict=True))
    for item in reader.readout:
        circuit.append(item.operation, [ends[qubit] for qubit in item.qubits], item.clbits)
    phases = terms_of([float(np.angle(outcome.phase)), *reader.phases, *writer.phases])
    # A parameter whose gates have cancelled must still be there to be bound.
    kept = {*circuit.parameters, *(own for p in phases for own in getattr(p, "parameters", ()))}
    phases += (0 * parameter for parameter in source.parameters if parameter not in kept)
    return Written(circuit, layout, phases, outcome)


class _Writer:
    def __init__(
        self,
        circuit: QuantumCircuit,
        at: dict[int, Qubit],
        reader: Reader,
        backend: Backend,
        block: Block,
    ) -> None:
        self._at = at  # The circuit's qubit at each place.
        self.phases: list[Any] = []
        self._circuit, self._symbols = circuit, reader.symbols
        self._backend, self._block = backend, block
        self._boxes: list[int] = []  # Where each open box starts in the circuit.
        self._clbits = {key: bit for bit, key in reader.keys.items()}
        # The gates of a branch are held back, so that they can share one `if`.
        self._branches: dict[Branch, list[cirq.Operation]] = {}

    def add(self, op: cirq.Operation) -> None:
        branch = next(iter(op.classical_controls), None)
        for other, held in [*self._branches.items()]:
            meets = any(qubit in op.qubits for own in held for qubit in own.qubits)
            if other is not branch and (meets or cirq.is_measurement(op)):
                self._close(other)
        if isinstance(branch, Branch):
            self._branches.setdefault(branch, []).append(op.without_classical_controls())
        else:
            self._append(self._circuit, op)

    def close_branches(self) -> None:
        for branch in [*self._branches]:
            self._close(branch)

    def _close(self, branch: Branch) -> None:
        held = self._branches.pop(branch)
        places = sorted({index_of(qubit) for op in held for qubit in op.qubits})
        body = QuantumCircuit([self._at[place] for place in places], [*branch.clbits])
        for op in held:
            self._append(body, op)
        blocks = (body.copy_empty_like(), body) if branch.is_else else (body,)
        self._circuit.append(IfElseOp(branch.condition, *blocks), body.qubits, body.clbits)

    def _append(self, circuit: QuantumCircuit, op: cirq.Operation) -> None:
        gate: Any = op.gate
        places = [*map(index_of, op.qubits)]
        wires = [self._at[place] for place in places]
        if isinstance(gate, cirq.PhasedXZGate):
            self._append_single(circuit, gate, wires[0])
        elif isinstance(gate, cirq.CZPowGate):
            self._append_pair(circuit, gate.exponent, places)
        elif isinstance(gate, Pause):
            self._append_pause(gate, places)
        elif isinstance(gate, Measurement):
            circuit.append(gate.instruction, wires, [self._clbits[gate.mkey]])
        elif isinstance(gate, cirq.ResetChannel):  # A preparation brings resets of Cirq's own.
            circuit.append(getattr(gate, "instruction", Reset()), wires)
        elif not isinstance(gate, cirq.MeasurementGate):  # Final ones are added from the source.
            getattr(circuit, _NAMES[gate])(*wires)

    def _append_pause(self, pause: Pause, places: list[int]) -> None:
        op, circuit = pause.instruction, self._circuit
        wires, clbits = pause.bits or (range(len(places)), [])
        places = [places[wire] for wire in wires]
        if not isinstance(op, BoxEdge):
            if blocks := getattr(op, "blocks", ()):
                op = op.replace_blocks(self._block(body, places) for body in blocks)
            circuit.append(op, [self._at[place] for place in places], clbits)
        elif not op.is_end:
            self._boxes.append(len(circuit.data))
        else:
            items = circuit.data[self._boxes[-1] :]
            del circuit.data[self._boxes.pop() :]
            bits = [self._at[places[wire]] for wire in op.wires]
            bits += (bit for item in items for bit in (*item.qubits, *item.clbits))
            body = QuantumCircuit([*dict.fromkeys(bits)])
            for register in circuit.cregs:
                if {*register} <= {*bits}:  # A condition may name it.
                    body.add_register(register)
            body.data = items
            circuit.append(op.box.replace_blocks([body]), body.qubits, body.clbits)

    def _append_single(self, circuit: QuantumCircuit, gate: cirq.PhasedXZGate, wire: Qubit) -> None:
        x, z, axis = gate.x_exponent, gate.z_exponent, gate.axis_phase_exponent
        # With symbols it stands for one rotation of determinant 1, as the reader made them.
        if cirq.is_parameterized(z):
            circuit.rz(self._angle(z), wire)
        elif cirq.is_parameterized(x):
            (circuit.ry if axis else circuit.rx)(self._angle(x), wire)
        else:
            # The gate is Z^(z + axis)·X^x·Z^-axis.
            theta, phi, lam = u_angles(-axis, x, z + axis).tolist()
            circuit.u(theta, phi, lam, wire)
            self.phases.append(theta / 2)

    def _append_pair(self, circuit: QuantumCircuit, exponent: Any, places: list[int]) -> None:
        (cz_error, cz_way), (error, way) = (
            self._backend.best_way(gate, tuple(places)) for gate in ("cz", "rzz")
        )
        cz_pair, pair = ([self._at[place] for place in own] for own in (cz_way, way))
        if exponent == 1 and not cz_error >= DEAD > error:
            circuit.cz(*cz_pair)
            return
        if error >= DEAD > cz_error:
            half = self._angle(exponent) / 2
            circuit.rz(half, pair)
            circuit.cx(*cz_pair)
            circuit.rz(-half, cz_pair[1])
            circuit.cx(*cz_pair)
            self.phases.append(0 if cirq.is_parameterized(exponent) else half / 2)
            return
        # IBM's RZZ takes only angles from 0 to π/2. Half a turn about X around it changes the sign.
        turn, angle, flip = self._in_range(exponent)
        circuit.rz(turn, pair)
        circuit.rx(flip, pair[0])
        circuit.rzz(angle, *pair)
        circuit.rx(-flip, pair[0])

    def _in_range(self, exponent: Any) -> tuple[Any, Any, Any]:
        """The angles that make this power of CZ: of RZ on each qubit, RZZ, and RX around that."""
        half = self._angle(exponent) / 2
        if not cirq.is_parameterized(exponent):
            self.phases.append(half / 2)
            return half, abs(half), math.pi * (half > 0)
        # The user's own angle is in range if their values are, and needs no gates with parameters.
        for sign in (1, -1):
            if (own := self._symbols.users_rzz(sign * math.pi * exponent / 2)) is not None:
                return half, own, math.pi * (sign > 0)
        rest = half.tan().arctan()  # Whole half turns of an RZZ are one-qubit gates.
        self.phases.append((rest - half) / 2)
        return rest, rest.abs(), math.pi / 2 * (1 + rest.sign())

    def _angle(self, exponent: Any) -> Any:
        is_number = not cirq.is_parameterized(exponent)
        return math.pi * exponent if is_number else self._symbols.angle(math.pi * exponent)
