"""From Qiskit's instructions to Cirq's operations, each as what it is."""

import math
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import Any

import cirq
import qiskit
from qiskit.circuit import (
    Barrier,
    CircuitInstruction,
    Clbit,
    ControlledGate,
    Delay,
    Gate,
    IfElseOp,
    Measure,
    QuantumCircuit,
    Reset,
    library,
)
from qiskit.circuit.controlflow import condition_resources
from qiskit.quantum_info import Operator, SparsePauliOp, Statevector
from qiskit.synthesis import LieTrotter, MatrixExponential

from cirq_zxz._gates.evolution_gate import EvolutionGate
from cirq_zxz._targets.warning import warn
from cirq_zxz._transpiler.carriers import Branch, Pause, Symbols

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
_SYNTHESIS_BASIS = ["u", "cx", "ccx", "swap"]
# A larger gate under controls is taken apart, and a larger exact evolution gets a warning.
_MAX_SMALL_QUBITS = 4


class UnsupportedError(Exception):
    """The circuit has something that only Qiskit's own passes can take."""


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
            operations = [*self._other(item, qubits, clbits)]
        if not item.is_directive():
            self._used.update(qubits)
        return operations

    def _standard(self, item: CircuitInstruction) -> cirq.Gate:
        if (key := (item.name, *map(float, item.params))) not in self._gates:
            make = _COMMON.get(item.name)
            self._gates[key] = make(*key[1:]) if make else _matrix_gate(item.operation)
        return self._gates[key]

    def _other(
        self, item: CircuitInstruction, qubits: Qubits, clbits: Sequence[Clbit]
    ) -> Iterator[cirq.Operation]:
        op = item.operation
        if isinstance(op, Measure):
            yield cirq.measure(*qubits, key=self.keys[clbits[0]])
        elif isinstance(op, Reset):
            yield cirq.reset(*qubits)
        elif isinstance(op, Barrier | Delay):
            yield from [Pause(op).on(*qubits)] if qubits else []
        elif isinstance(op, IfElseOp):
            yield from self._branches(op, qubits)
        elif item.is_control_flow():
            raise UnsupportedError(f"a {op.name}")
        elif item.is_standard_gate() and op.name in (*_ROTATIONS, "u", "global_phase"):
            yield from self._with_parameters(op, qubits)
        elif isinstance(op, library.UnitaryGate):
            yield _matrix_gate(op).on(*qubits[::-1])
        elif self._is_preparation(op, qubits):
            yield cirq.StatePreparationChannel(Statevector(op).data).on(*qubits[::-1])
        elif isinstance(op, library.PauliEvolutionGate) and (gate := self._evolution(op)):
            yield gate.on(*qubits[::-1])
        elif (base := _base_of(op)) is not None:
            count = op.num_ctrl_qubits
            values = [op.ctrl_state >> bit & 1 for bit in range(count)]
            yield cirq.ControlledGate(base, count, values).on(
                *qubits[:count], *qubits[count:][::-1]
            )
        else:
            yield from self._definition(_definition_of(op), qubits, clbits)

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
        self.phase = phase  # That of one branch cannot be observed.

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
        for paulis, angle in rotations:
            half = (
                self.symbols.formula(angle) if getattr(angle, "parameters", ()) else float(angle)
            ) / math.tau
            string = cirq.DensePauliString(paulis)
            yield cirq.PauliStringPhasorGate(string, exponent_neg=half, exponent_pos=-half).on(
                *qubits
            )

    def _is_preparation(self, op: Any, qubits: Qubits) -> bool:
        """Whether its qubits are in |0>: `Initialize` resets them, or they are unused so far."""
        is_first = isinstance(op, library.StatePreparation) and self._used.isdisjoint(qubits)
        return isinstance(op, library.Initialize) or (is_first and op.name == "state_preparation")

    def _evolution(self, op: library.PauliEvolutionGate) -> cirq.Gate | None:
        """None where its definition is exact, or is a product formula that the user chose."""
        formula = op.synthesis
        is_default = type(formula) is LieTrotter and formula.reps == 1
        if not is_default and not isinstance(formula, MatrixExponential):
            return None
        qubits, parts = cirq.LineQubit.range(op.num_qubits), op.operator
        terms = (
            cirq.DensePauliString(word, coefficient=weight).on(*qubits)
            for part in (parts if isinstance(parts, list) else [parts])
            for word, weight in _as_paulis(part).to_list()
        )
        has_symbols = op.is_parameterized()
        time = 1.0 if has_symbols else float(op.time)
        gate = EvolutionGate(cirq.PauliSum.from_pauli_strings([*terms]), time, qubits=qubits)
        remedy = "call circuit.decompose() first to take Qiskit's own product formula."
        if has_symbols and not gate._commutes:
            raise ValueError(
                "A PauliEvolutionGate whose terms do not commute has no exact circuit for a "
                f"symbolic time. Bind the time, or {remedy}"
            )
        if not (gate._commutes or self._has_budget or op.num_qubits <= _MAX_SMALL_QUBITS):
            warn(
                "A PauliEvolutionGate is compiled exactly, which takes very many gates. Pass "
                f"max_infidelity, or {remedy}"
            )
        return None if gate._commutes else gate


def _split_off_readout(
    circuit: QuantumCircuit,
) -> tuple[list[CircuitInstruction], list[CircuitInstruction]]:
    """The final measurements and the barriers among them, which must not keep any gate."""
    body, readout, busy = [], [], set[Hashable]()
    for item in reversed(circuit.data):
        bits = *item.qubits, *item.clbits
        if item.name in ("measure", "barrier") and busy.isdisjoint(bits):
            readout.append(item)
        else:
            body.append(item)
            busy.update(bits)
    return body[::-1], readout[::-1]


def _matrix_gate(op: Any) -> cirq.Gate:
    """For its qubits in reverse, since Qiskit's first is the least significant."""
    if not op.num_qubits:
        return cirq.GlobalPhaseGate(Operator(op).data.item())
    return cirq.MatrixGate(Operator(op).data, unitary_check=False)


def _base_of(op: Any) -> cirq.Gate | None:
    """The gate under the controls, if that is small and tells all that the whole does."""
    if not isinstance(op, ControlledGate) or op.base_gate.is_parameterized():
        return None
    base = op.base_gate
    # Some have ancillas or several targets, and a controlled U may have a phase that U lacks.
    is_whole = op.num_qubits == op.num_ctrl_qubits + base.num_qubits and (
        base.name,
        len(op.params),
    ) != ("u", 4)
    is_small = base.num_qubits <= _MAX_SMALL_QUBITS or isinstance(base, library.UnitaryGate)
    return _matrix_gate(base) if is_whole and is_small and base.num_qubits else None


def _definition_of(op: Any) -> QuantumCircuit:
    """Qiskit synthesises an operation without one, such as a Clifford or an annotated gate."""
    if (definition := getattr(op, "definition", None)) is not None:
        return definition
    alone = QuantumCircuit(op.num_qubits, op.num_clbits)
    alone.append(op, alone.qubits, alone.clbits)
    try:
        return qiskit.transpile(
            alone, basis_gates=_SYNTHESIS_BASIS, optimization_level=0, qubits_initially_zero=False
        )
    except qiskit.transpiler.TranspilerError as error:
        raise UnsupportedError(f"the opaque instruction {op.name}") from error


def _as_paulis(operator: Any) -> SparsePauliOp:
    return (
        operator
        if isinstance(operator, SparsePauliOp)
        else SparsePauliOp.from_sparse_observable(operator)
    )
