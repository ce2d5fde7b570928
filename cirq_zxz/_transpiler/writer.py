"""From the compiler's result to a Qiskit circuit on physical qubits, in U, CZ and RZZ gates."""

import math
from typing import Any

import cirq
import numpy as np
from qiskit.circuit import IfElseOp, QuantumCircuit, QuantumRegister
from qiskit.transpiler import Layout, TranspileLayout

from cirq_zxz._compile.compiler import Outcome
from cirq_zxz._core.linalg.euler import u_angles
from cirq_zxz._transpiler.placeholders import Branch, Pause
from cirq_zxz._transpiler.reader import Reader


def to_qiskit(
    source: QuantumCircuit, reader: Reader, outcome: Outcome, size: int, has_cz: bool
) -> tuple[QuantumCircuit, TranspileLayout]:
    """On `size` qubits. With `has_cz`, a whole CZ is not written as an RZZ."""
    circuit = QuantumCircuit(QuantumRegister(size, "q"), source.clbits, *source.cregs)
    circuit.name, circuit.metadata = source.name, source.metadata
    circuit.global_phase = reader.phase + float(np.angle(outcome.phase))
    writer = _Writer(circuit, reader, has_cz)
    for op in outcome.circuit.all_operations():
        writer.add(op)
    writer.close_branches()

    layout = _layout(source, reader, outcome, circuit)
    ends = dict(zip(source.qubits, layout.final_index_layout(), strict=True))
    for item in reader.readout:
        circuit.append(item.operation, [ends[qubit] for qubit in item.qubits], item.clbits)
    # A parameter whose gates have cancelled must still be there to be bound.
    for parameter in set(source.parameters) - set(circuit.parameters):
        circuit.global_phase += 0 * parameter
    return circuit, layout


def _layout(
    source: QuantumCircuit, reader: Reader, outcome: Outcome, circuit: QuantumCircuit
) -> TranspileLayout:
    """Idle qubits and Qiskit's ancillas take the physical qubits that the program left free."""
    size = circuit.num_qubits
    ancillas = QuantumRegister(size - source.num_qubits, "ancilla")
    while ancillas.name in {register.name for register in source.qregs}:
        ancillas = QuantumRegister(ancillas.size, f"{ancillas.name}_")
    taken = {
        bit: _index(outcome.starts[q]) for bit, q in reader.qubits.items() if q in outcome.starts
    }
    free = iter(sorted(set(range(size)) - set(taken.values())))
    virtual = [*source.qubits, *ancillas]
    initial = Layout({bit: taken[bit] if bit in taken else next(free) for bit in virtual})
    for register in (*source.qregs, *[ancillas] * bool(ancillas.size)):
        initial.add_register(register)
    moves = {_index(start): _index(end) for start, end in outcome.moves.items()}
    final = Layout({bit: moves.get(index, index) for index, bit in enumerate(circuit.qubits)})
    indices = {bit: index for index, bit in enumerate(virtual)}
    return TranspileLayout(initial, indices, final, source.num_qubits, circuit.qubits)


def _index(qubit: cirq.Qid) -> int:
    assert isinstance(qubit, cirq.LineQubit)
    return qubit.x


class _Writer:
    def __init__(self, circuit: QuantumCircuit, reader: Reader, has_cz: bool) -> None:
        self._circuit, self._symbols, self._has_cz = circuit, reader.symbols, has_cz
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
            self._append(self._circuit, op.gate, [*map(_index, op.qubits)])

    def close_branches(self) -> None:
        for branch in [*self._branches]:
            self._close(branch)

    def _close(self, branch: Branch) -> None:
        held = self._branches.pop(branch)
        wires = sorted({_index(qubit) for op in held for qubit in op.qubits})
        body = QuantumCircuit([self._circuit.qubits[wire] for wire in wires], [*branch.clbits])
        for op in held:
            self._append(body, op.gate, [wires.index(_index(qubit)) for qubit in op.qubits])
        blocks = (body.copy_empty_like(), body) if branch.is_else else (body,)
        self._circuit.append(IfElseOp(branch.condition, *blocks), body.qubits, body.clbits)

    def _append(self, circuit: QuantumCircuit, gate: cirq.Gate | None, wires: list[int]) -> None:
        if isinstance(gate, cirq.PhasedXZGate):
            self._append_single(circuit, gate, wires[0])
        elif isinstance(gate, cirq.CZPowGate):
            self._append_pair(circuit, gate.exponent, wires)
        elif isinstance(gate, Pause):
            circuit.append(gate.instruction, wires)
        elif isinstance(gate, cirq.ResetChannel):
            circuit.reset(wires)
        else:
            assert isinstance(gate, cirq.MeasurementGate)
            if gate.mkey in self._clbits:  # Final measurements are added later, from the source.
                circuit.measure(wires, [self._clbits[gate.mkey]])

    def _append_single(self, circuit: QuantumCircuit, gate: cirq.PhasedXZGate, wire: int) -> None:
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
            circuit.global_phase += theta / 2

    def _append_pair(self, circuit: QuantumCircuit, exponent: Any, wires: list[int]) -> None:
        if exponent == 1 and self._has_cz:
            circuit.cz(*wires)
            return
        half, is_number = self._angle(exponent) / 2, not cirq.is_parameterized(exponent)
        # IBM's RZZ takes only positive angles, and X on either side of it changes the sign.
        flips = wires[:1] * (is_number and half > 0)
        circuit.rz(half, wires)
        for wire in flips:
            circuit.x(wire)
        circuit.rzz(half if flips else -half, *wires)
        for wire in flips:
            circuit.x(wire)
        circuit.global_phase += half / 2 if is_number else 0

    def _angle(self, exponent: Any) -> Any:
        is_number = not cirq.is_parameterized(exponent)
        return math.pi * exponent if is_number else self._symbols.angle(math.pi * exponent)
