"""From Qiskit's instructions to Cirq's operations. Controls, states and evolutions stay whole."""

import math
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import Any

import cirq
from qiskit.circuit import (
    Barrier,
    CircuitInstruction,
    Clbit,
    Delay,
    Gate,
    IfElseOp,
    Measure,
    QuantumCircuit,
    Reset,
    Store,
    library,
)
from qiskit.circuit.controlflow import condition_resources
from qiskit.quantum_info import SparsePauliOp, Statevector

from cirq_zxz._transpiler.gates import (
    UnsupportedError,
    base_of,
    definition_of,
    evolution_gate,
    hamiltonian_of,
    matrix_gate,
    without_annotations,
)
from cirq_zxz._transpiler.placeholders import Branch, Pause, Symbols

Qubits = Sequence[cirq.Qid]

# Any other standard gate goes by its matrix. These are common, and quicker without.
_COMMON: dict[str, Callable[..., cirq.Gate]] = {
    "rx": cirq.rx,
    "ry": cirq.ry,
    "rz": cirq.rz,
    "cx": lambda: cirq.CNOT,
    "cz": lambda: cirq.CZ,
    "h": lambda: cirq.H,
}
_ROTATIONS = "rx", "ry", "rz", "rxx", "ryy", "rzz", "rzx"
# Cirq's phasors simplify an angle with symbols, which takes far longer than compiling it.
_POWERS: dict[str, Callable[..., cirq.Gate]] = {
    "X": cirq.XPowGate,
    "Y": cirq.YPowGate,
    "Z": cirq.ZPowGate,
    "XX": cirq.XXPowGate,
    "YY": cirq.YYPowGate,
    "ZZ": cirq.ZZPowGate,
}


class Reader:
    def __init__(self, circuit: QuantumCircuit, has_budget: bool) -> None:
        if circuit.num_vars or circuit.num_stretches:
            raise UnsupportedError("classical variables or stretches")
        self.qubits = dict(
            zip(circuit.qubits, cirq.NamedQubit.range(circuit.num_qubits, prefix="q"), strict=True)
        )
        self.keys = {bit: cirq.MeasurementKey(str(i)) for i, bit in enumerate(circuit.clbits)}
        self.symbols, self.phase = Symbols(), circuit.global_phase
        self._has_budget, self._gates = has_budget, dict[Hashable, cirq.Gate]()
        self._used: set[cirq.Qid] = set()

        body, self.readout = _split_off_readout(circuit)
        self.operations: list[cirq.Operation] = []
        for item in body:
            qubits = [self.qubits[qubit] for qubit in item.qubits]
            self.operations += self._instruction(item, qubits, item.clbits)
        # These tell the compiler what is measured. The writer puts the originals in their place.
        self.operations += (
            cirq.measure(self.qubits[item.qubits[0]], key=f"readout {index}")
            for index, item in enumerate(self.readout)
            if item.clbits
        )

    def _instruction(
        self, item: CircuitInstruction, qubits: Qubits, clbits: Sequence[Clbit]
    ) -> list[cirq.Operation]:
        if item.is_standard_gate() and not item.is_parameterized() and len(qubits) <= 3:
            operations = [self._standard(item).on(*qubits[:: 1 if item.name in _COMMON else -1])]
        else:
            operations = [*self._general_instruction(item, qubits, clbits)]
        self._used.update(qubits)
        return operations

    def _standard(self, item: CircuitInstruction) -> cirq.Gate:
        if (key := (item.name, *map(float, item.params))) not in self._gates:
            make = _COMMON.get(item.name)
            self._gates[key] = make(*key[1:]) if make else matrix_gate(item.operation)
        return self._gates[key]

    def _general_instruction(
        self, item: CircuitInstruction, qubits: Qubits, clbits: Sequence[Clbit]
    ) -> Iterator[cirq.Operation]:
        op = without_annotations(item.operation)
        if isinstance(op, Measure):
            yield cirq.measure(*qubits, key=self.keys[clbits[0]])
        elif isinstance(op, Reset):
            yield cirq.reset(*qubits)
        elif isinstance(op, Barrier | Delay):
            yield from [Pause(op).on(*qubits)] if qubits else []
        elif isinstance(op, IfElseOp):
            yield from self._branches(op, qubits)
        elif item.is_control_flow() or isinstance(op, Store):
            raise UnsupportedError(f"a {op.name}")
        elif item.is_standard_gate() and op.name in (*_ROTATIONS, "u", "global_phase"):
            yield from self._with_parameters(op, qubits)
        elif isinstance(op, library.UnitaryGate):
            yield matrix_gate(op).on(*qubits[::-1])
        elif self._is_preparation(op, qubits):
            yield cirq.StatePreparationChannel(Statevector(op).data).on(*qubits[::-1])
        elif (hamiltonian := hamiltonian_of(op)) is not None:
            yield from self._evolution(hamiltonian, op.time, qubits)
        elif (base := base_of(op)) is not None:
            count = op.num_ctrl_qubits
            values = [op.ctrl_state >> bit & 1 for bit in range(count)]
            yield cirq.ControlledGate(base, count, values).on(
                *qubits[:count], *qubits[count:][::-1]
            )
        else:
            yield from self._definition(definition_of(op), qubits, clbits)

    def _definition(
        self, body: QuantumCircuit, qubits: Qubits, clbits: Sequence[Clbit]
    ) -> Iterator[cirq.Operation]:
        self.phase += body.global_phase
        own, bits = (
            dict(zip(body.qubits, qubits, strict=True)),
            dict(zip(body.clbits, clbits, strict=False)),
        )
        for item in body.data:
            if item.is_control_flow():
                raise UnsupportedError("control flow inside a gate or another block")
            yield from self._instruction(
                item, [own[q] for q in item.qubits], [bits.get(b) for b in item.clbits]
            )

    def _branches(self, op: IfElseOp, qubits: Qubits) -> Iterator[cirq.Operation]:
        clbits, phase = tuple(condition_resources(op.condition).clbits), self.phase
        self._used.update(qubits)
        for is_else, body in enumerate(op.blocks):
            if any(item.clbits or item.name in ("barrier", "delay") for item in body.data):
                raise UnsupportedError("a measurement, barrier or delay inside an if")
            branch = Branch(
                op.condition, clbits, bool(is_else), tuple(self.keys[bit] for bit in clbits)
            )
            for operation in self._definition(body, qubits, ()):
                yield operation.with_classical_controls(branch)
        self.phase = phase  # A branch's global phase cannot be observed, so it is dropped.

    def _with_parameters(self, op: Gate, qubits: Qubits) -> Iterator[cirq.Operation]:
        """As rotations of determinant 1, whose phase stays right whatever their angles become."""
        if op.name == "global_phase":
            self.phase += op.params[0]
            return
        rotations = [(op.name[1:].upper(), op.params[0])]
        if op.name == "u":
            theta, phi, lam = op.params
            rotations, self.phase = (
                [("Z", lam), ("Y", theta), ("Z", phi)],
                self.phase + (phi + lam) / 2,
            )
        yield from (self._rotation(*own).on(*qubits) for own in rotations)

    def _rotation(self, paulis: str, angle: Any) -> cirq.Gate:
        angle = self.symbols.formula(angle) if getattr(angle, "parameters", ()) else float(angle)
        if paulis in _POWERS and cirq.is_parameterized(angle):
            return _POWERS[paulis](exponent=angle / math.pi, global_shift=-0.5)
        string, half = cirq.DensePauliString(paulis), angle / math.tau
        return cirq.PauliStringPhasorGate(string, exponent_neg=half, exponent_pos=-half)

    def _is_preparation(self, op: Any, qubits: Qubits) -> bool:
        """Whether its qubits are in |0>: `Initialize` resets them, or they are unused so far."""
        is_first = isinstance(op, library.StatePreparation) and self._used.isdisjoint(qubits)
        return isinstance(op, library.Initialize) or (is_first and op.name == "state_preparation")

    def _evolution(
        self, hamiltonian: SparsePauliOp, time: Any, qubits: Qubits
    ) -> Iterator[cirq.Operation]:
        if gate := evolution_gate(hamiltonian, time, self._has_budget):
            yield gate.on(*qubits[::-1])
            return
        for paulis, wires, weight in hamiltonian.to_sparse_list():
            if paulis:
                yield self._rotation(paulis, 2 * weight.real * time).on(*(qubits[w] for w in wires))
            else:
                self.phase -= weight.real * time


def _split_off_readout(
    circuit: QuantumCircuit,
) -> tuple[list[CircuitInstruction], list[CircuitInstruction]]:
    """Splits off the final measurements and barriers, so that they do not block optimisation."""
    body, readout, busy = [], [], set[Hashable]()
    for item in reversed(circuit.data):
        bits = *item.qubits, *item.clbits
        if item.name in ("measure", "barrier") and busy.isdisjoint(bits):
            readout.append(item)
        else:
            body.append(item)
            busy.update(bits)
            if item.name == "if_else":
                busy.update(condition_resources(item.operation.condition).clbits)
    return body[::-1], readout[::-1]
