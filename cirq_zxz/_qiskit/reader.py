"""From Qiskit's instructions to Cirq's operations. Controls, states and evolutions stay whole."""

import math
import re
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
    QuantumCircuit,
    Qubit,
    library,
)
from qiskit.circuit.controlflow import condition_resources
from qiskit.quantum_info import SparseObservable, Statevector

from cirq_zxz._devices.warning import warn
from cirq_zxz._input.cirq_values import ROTATIONS
from cirq_zxz._qiskit.evolutions import PROJECTORS, commutes, exact_gate, is_exact, rotations
from cirq_zxz._qiskit.gates import (
    controlled_matrix,
    definition_of,
    matrix_gate,
    without_annotations,
)
from cirq_zxz._qiskit.loops import BoxEdge, opened
from cirq_zxz._qiskit.placeholders import Branch, Measurement, Pause, Reset, Symbols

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
_WITH_ANGLES = "rx", "ry", "rz", "rxx", "ryy", "rzz", "rzx", "u", "global_phase"
_TO_Z = {"X": cirq.H, "Y": cirq.X**0.5, "Z": cirq.I}
# A larger evolution gets a warning if it is compiled exactly.
_MAX_QUIET_QUBITS = 4


class Reader:
    def __init__(self, source: QuantumCircuit, has_budget: bool, *, is_block: bool = False) -> None:
        """Reads the circuit. A block of control flow may start with its qubits in any state."""
        self.source, circuit = source, opened(source)
        # The first thing in the circuit that only Qiskit can route, in words.
        self.unknown = "classical variables or stretches" if circuit.num_identifiers else ""
        self.needs: set[str] = set()  # The names of its kinds of measurement and reset.
        named = cirq.NamedQubit.range(circuit.num_qubits, prefix="q")
        self.qubits: dict[Qubit, cirq.Qid] = dict(zip(circuit.qubits, named, strict=True))
        self.keys = {bit: cirq.MeasurementKey(str(i)) for i, bit in enumerate(circuit.clbits)}
        self.symbols, self.phases = Symbols(), [circuit.global_phase]
        self._has_budget, self._gates = has_budget, dict[Hashable, cirq.Gate]()
        self._used: set[cirq.Qid] = set(self.qubits.values() if is_block else ())

        body, self.readout = _split_off_readout(circuit)
        self.needs.update(item.name for item in self.readout if item.name == "measure")
        self.operations: list[cirq.Operation] = cirq.I.on_each(sorted(self._used))
        for item in body:
            qubits = [self.qubits[qubit] for qubit in item.qubits]
            self.operations += self._instruction(item, qubits, item.clbits)
        # These tell the compiler what is measured. The writer puts the originals in their place.
        self.operations += (
            cirq.measure(self.qubits[item.qubits[0]], key=f"readout {index}")
            for index, item in enumerate(self.readout)
            if item.name == "measure"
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
        if not isinstance(op, Gate) and re.fullmatch(r"(measure|reset)(_\d+)?", op.name):
            self.needs.add(op.name)
            yield (Measurement(op, self.keys[clbits[0]]) if clbits else Reset(op)).on(*qubits)
        elif isinstance(op, Barrier | Delay | BoxEdge):
            yield from [Pause(op, len(qubits)).on(*qubits)] if qubits else []
        elif isinstance(op, IfElseOp):
            yield from self._branches(op, qubits, clbits)
        elif item.is_control_flow() or op.name in ("store", "break_loop", "continue_loop"):
            yield self._unknown(op, qubits, clbits)
        elif item.is_standard_gate() and op.name in _WITH_ANGLES:
            yield from self._with_parameters(op, qubits)
        elif isinstance(op, library.UnitaryGate):
            yield matrix_gate(op).on(*qubits[::-1])
        elif self._is_preparation(op, qubits):
            yield cirq.StatePreparationChannel(Statevector(op).data).on(*qubits[::-1])
        elif is_exact(op):
            yield from self._evolution(op, qubits)
        elif gate := controlled_matrix(op):
            count = gate.num_controls()
            yield gate.on(*qubits[:count], *qubits[count:][::-1])
        elif (body := definition_of(op)) is not None:
            yield from self._definition(body, qubits, clbits)
        else:
            yield self._unknown(op, qubits, clbits)

    def _unknown(self, op: Any, qubits: Qubits, clbits: Sequence[Clbit]) -> cirq.Operation:
        """A stand-in for an unknown op. It is on all qubits, so that nothing else can pass it."""
        self.unknown, every = self.unknown or f"a {op.name}", [*self.qubits.values()]
        self._used.update(every)
        return Pause(op, len(every), ([*map(every.index, qubits)], clbits)).on(*every)

    def _definition(
        self, body: QuantumCircuit, qubits: Qubits, clbits: Sequence[Clbit]
    ) -> Iterator[cirq.Operation]:
        if body.has_control_flow_op():
            # Only Qiskit can rename the bits in a condition.
            every, host = [*self.qubits.values()], self.source.copy_empty_like()
            host.global_phase = 0
            body = opened(host.compose(body, [*map(every.index, qubits)], clbits))
            qubits, clbits = every, host.clbits
        self.phases.append(body.global_phase)
        wires = dict(zip(body.qubits, qubits, strict=False))
        bits = dict(zip(body.clbits, clbits, strict=False))
        for item in body.data:
            own = [wires[qubit] for qubit in item.qubits]
            yield from self._instruction(item, own, [bits[bit] for bit in item.clbits])

    def _branches(
        self, op: IfElseOp, qubits: Qubits, clbits: Sequence[Clbit]
    ) -> list[cirq.Operation]:
        read, count = tuple(condition_resources(op.condition).clbits), len(self.phases)
        keys, operations = tuple(self.keys[bit] for bit in read), list[cirq.Operation]()
        self._used.update(qubits)
        for is_else, body in enumerate(op.blocks):
            if body.has_control_flow_op() or body.num_identifiers:
                return [self._unknown(op, qubits, clbits)]
            branch = Branch(op.condition, read, bool(is_else), keys)
            own = [*self._definition(body, qubits, clbits)]
            del self.phases[count:]  # A branch's global phase cannot be observed.
            if any(isinstance(part.gate, Measurement | Pause) for part in own):
                return [self._unknown(op, qubits, clbits)]
            operations += (part.with_classical_controls(branch) for part in own)
        return operations

    def _with_parameters(self, op: Gate, qubits: Qubits) -> Iterator[cirq.Operation]:
        """The gate as rotations of determinant 1, whose phase is right for any angles."""
        if op.name == "global_phase":
            self.phases.append(op.params[0])
            return
        if op.name == "rzz":
            self.symbols.note_rzz(op.params[0])
        rotations = [(op.name[1:].upper(), op.params[0])]
        if op.name == "u":
            theta, phi, lam = op.params
            rotations = [("Z", lam), ("Y", theta), ("Z", phi)]
            self.phases.append((phi + lam) / 2)
        yield from (self._rotation(*own).on(*qubits) for own in rotations)

    def _rotation(self, paulis: str, angle: Any) -> cirq.Gate:
        angle = self.symbols.formula(angle)
        # Cirq's phasors simplify an angle with symbols, which takes far longer than compiling it.
        if paulis in ROTATIONS and cirq.is_parameterized(angle):
            return ROTATIONS[paulis](exponent=angle / math.pi)
        string, half = cirq.DensePauliString(paulis), angle / math.tau
        return cirq.PauliStringPhasorGate(string, exponent_neg=half, exponent_pos=-half)

    def _is_preparation(self, op: Any, qubits: Qubits) -> bool:
        """Whether it prepares a state from |0>: `Initialize` resets, or the qubits are unused."""
        is_first = isinstance(op, library.StatePreparation) and self._used.isdisjoint(qubits)
        return isinstance(op, library.Initialize) or (is_first and op.name == "state_preparation")

    def _evolution(self, op: Any, qubits: Qubits) -> Iterator[cirq.Operation]:
        if commutes(op):
            for letters, wires, weight in rotations(op):
                yield from self._term(letters, [qubits[wire] for wire in wires], weight * op.time)
            return
        if not self._has_budget and len(qubits) > _MAX_QUIET_QUBITS:
            warn(
                "A PauliEvolutionGate is compiled exactly, which takes very many gates. Pass "
                "max_infidelity and keep it outside control flow, or give it a product formula."
            )
        yield exact_gate(op).on(*qubits)

    def _term(self, letters: str, qubits: Qubits, angle: Any) -> Iterator[cirq.Operation]:
        """exp(-i·angle·term), as a rotation under a control for each of the term's projectors."""
        paulis = {q: own for own, q in zip(letters, qubits, strict=True) if own in "XYZ"}
        controls = {
            q: PROJECTORS[own] for own, q in zip(letters, qubits, strict=True) if q not in paulis
        }
        if not letters:
            self.phases.append(-angle)
        elif not paulis:
            gate = library.PauliEvolutionGate(SparseObservable(letters[::-1]), angle)
            yield from self._definition(gate.definition, qubits, ())
        else:
            turns = [_TO_Z[pauli].on(qubit) for qubit, (pauli, _) in controls.items()]
            rotation = self._rotation("".join(paulis.values()), 2 * angle)
            if controls:
                values = [bit for _, bit in controls.values()]
                rotation = cirq.ControlledGate(rotation, control_values=values)
            yield from (*turns, rotation.on(*controls, *paulis), *(turn**-1 for turn in turns))


def _split_off_readout(
    circuit: QuantumCircuit,
) -> tuple[list[CircuitInstruction], list[CircuitInstruction]]:
    """Splits off the final measurements and barriers, so that they do not block optimisation."""
    body, readout, busy = [], [], set[Hashable]()
    for item in reversed(circuit.data):
        bits = *item.qubits, *item.clbits
        is_last = item.name in ("measure", "barrier") and busy.isdisjoint(bits)
        if is_last or not circuit.num_qubits:
            readout.append(item)
        else:
            body.append(item)
            busy.update(bits)
            if item.is_control_flow() or item.name == "store":
                busy.update(circuit.clbits)  # It may read bits that it does not list.
    return body[::-1], readout[::-1]
