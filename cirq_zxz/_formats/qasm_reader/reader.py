"""From OpenQASM 2 or 3 to a Cirq circuit. The outermost statements are handled here."""

import functools
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import cirq
import sympy

from cirq_zxz._devices.gates.sequence import paused_collector
from cirq_zxz._devices.moments.moments import packed
from cirq_zxz._devices.warning import warn
from cirq_zxz._formats.circuit_file import CircuitFile, unused
from cirq_zxz._formats.qasm_reader import conditions, library, syntax
from cirq_zxz._formats.qasm_reader.counting import Counter
from cirq_zxz._formats.qasm_reader.errors import at_line, mistake, not_taken
from cirq_zxz._formats.qasm_reader.gates import Gate, defined
from cirq_zxz._formats.qasm_reader.interpreter import Interpreter
from cirq_zxz._formats.qasm_reader.memory import Cell, Layout
from cirq_zxz._formats.qasm_reader.parser import parse
from cirq_zxz._formats.qasm_reader.parts import Part, Phase, Readout
from cirq_zxz._formats.qasm_reader.phase_of_u import Readings, readings_of
from cirq_zxz._formats.qasm_reader.pragmas import measured_bases
from cirq_zxz._formats.qasm_reader.scope import Register, Routine, Scope, check_bits
from cirq_zxz._input.circuits import Refusal, check_length, check_width
from cirq_zxz._input.quoting import quoted, shortened

_SIGNATURE = re.compile(
    r"(^|;|\*/)[ \t]*(OPENQASM\s+\d|include\s+[\"']|[qc]reg\s+\w+\s*[\[;]|(qu)?bit(\[\w+\])? +\w+;"
    r"|[a-z]\w*(\([^()\n]*\))? +\$\d+ *[,;])",
    re.MULTILINE,
)


def is_qasm(text: str) -> bool:
    return bool(_SIGNATURE.search(text))


def read_qasm(text: str) -> CircuitFile:
    """Qubit i of a register q is `NamedQubit("q_i")`, and bit i of a register c is the key c_i."""
    check_length(text.count(";"))
    with paused_collector():
        statements, pragmas = parse(text)
        readings = readings_of(text, statements, _standard_gates())
        # Counting takes in the declarations too, so reading starts afresh.
        _Reader(readings).count(statements)
        return _Reader(readings).read(statements, pragmas)


@functools.cache
def _standard_gates() -> dict[str, Gate]:
    gates: dict[str, Gate] = dict(library.PRIMITIVES)
    for definition in parse(library.DEFINITIONS)[0]:
        assert isinstance(definition, syntax.Definition)
        gates[definition.name] = defined(definition, gates, is_standard=True)
    synonyms = library.SYNONYMS.items()
    return gates | {other: gates[name] for name, others in synonyms for other in others.split()}


class _Reader:
    def __init__(self, readings: Readings) -> None:
        self._version: float | None = None
        self._scope = Scope(self._physical_wire, self._invoke)
        self._interpreter: Interpreter | None = None
        self._readings = readings
        self._gates = _standard_gates() | {"U": readings.usual}
        self._qubits: list[cirq.Qid] = []  # By wire.
        self._physical_wires: list[int] = []
        self._variables: list[syntax.Declaration] = []
        self._bits = 0

    def count(self, statements: list[syntax.Statement]) -> None:
        counter, total = Counter(self._scope), 0
        runnable = self._runnable(statements)
        while True:
            try:
                statement = next(runnable)
            except (StopIteration, Refusal):
                return  # A size may be known only once the program runs. Mistakes show then too.
            try:
                total += counter.size(statement, self._scope, self._gates)
                check_length(total)
            except (Refusal, RecursionError) as error:
                raise at_line(statement.line, error) from None

    def read(self, statements: list[syntax.Statement], pragmas: list[syntax.Pragma]) -> CircuitFile:
        self._interpreter = interpreter = Interpreter(self._scope)
        interpreter.run(self._runnable(statements), self._scope, self._gates)
        for message in interpreter.warnings:
            warn(message)
        # Only version 3 may go without a version line.
        for message, number in self._scope.doubts.items() if (self._version or 3) >= 3 else ():
            warn(message.format(number))
        layout = self._layout()
        operations = [*self._operations(interpreter.parts, layout.keys)]
        operations += self._asked_for(pragmas, interpreter.parts, layout.registers)
        circuit = packed(operations, has_keys=bool(layout.keys))
        return CircuitFile(circuit, tuple(self._qubits), layout.registers)

    def _invoke(self, call: syntax.Invocation, scope: Scope) -> Any:
        """Runs a subroutine. While the program is only counted, none runs or has a value."""
        return self._interpreter and self._interpreter.invoke(call, scope)

    def _runnable(self, statements: list[syntax.Statement]) -> Iterator[syntax.Statement]:
        """Handles versions, includes and definitions as they come, and yields what is to be run."""
        for statement in statements:
            try:
                match statement:
                    case syntax.Version():
                        self._version = _checked_version(statement.number)
                    case syntax.Include():
                        version = _version_of_include(statement.path)
                        self._version = self._version or version
                    case syntax.Definition():
                        self._define(statement)
                    case syntax.Declaration() | syntax.Alias() | syntax.Subroutine():
                        yield from self._declare(statement)
                    case _:
                        yield statement
            except (Refusal, RecursionError) as error:
                raise at_line(statement.line, error) from None

    def _define(self, definition: syntax.Definition) -> None:
        own = self._readings.exceptions.get(id(definition))
        gates = self._gates | {"U": own} if own else self._gates
        self._gates[definition.name] = defined(definition, gates)

    def _declare(
        self, statement: syntax.Declaration | syntax.Alias | syntax.Subroutine
    ) -> Iterator[syntax.Statement]:
        names = self._scope.names
        if (name := statement.name) in names or syntax.Reference(name).is_physical:
            raise mistake(f"the name {shortened(name)} is already taken")
        if isinstance(statement, syntax.Subroutine):
            names[name] = Routine(statement, dict(self._gates))
        elif isinstance(statement, syntax.Alias):
            yield statement
        elif statement.type == "qubit":
            if statement.qualifier == "input":
                raise not_taken("qubits as an input", "Declare them without that word")
            size = 1 if statement.size is None else self._scope.size(statement.size)
            check_width(len(self._qubits) + size)
            wires = self._add([cirq.NamedQubit(f"{name}_{i}") for i in range(size)])
            names[name] = Register("qubit", wires)
        else:
            yield statement
            self._variables.append(statement)
            if isinstance(register := names[name], Register):
                self._bits += len(register.elements)
                check_bits(self._bits)

    def _layout(self) -> Layout:
        """The keys of the results, with a warning about any output that they do not hold."""
        outputs = [one.name for one in self._variables if one.qualifier == "output"]
        variables: dict[str, Sequence[Cell]] = {}
        for name in (one.name for one in self._variables):
            if isinstance(held := self._scope.names[name], Register):
                variables[name] = held.elements
            elif isinstance(held, Cell) and isinstance(held.value, conditions.Word):
                variables[name] = [held]
        layout = self._scope.memory.layout(variables, outputs, self._scope.names)
        # Without a declared output every variable is one, but for pytket's scratch bits.
        lost = [name for name in layout.lost if not name.startswith("tk_SCRATCH_")]
        if outputs:
            lost = [name for name in outputs if name in lost or name not in variables]
        if lost:
            warn(
                f"The results do not hold the value of {shortened(', '.join(lost))}. A bit that "
                "is declared as 1 or computed, and not measured, reads 0 in the output, so work "
                "it out from the measured ones."
            )
        return layout

    def _asked_for(
        self, pragmas: list[syntax.Pragma], parts: list[Part], registers: dict[str, list[str]]
    ) -> list[cirq.Operation]:
        """The measurements that Braket's result pragmas imply. Their register joins the others."""
        if not pragmas:
            return []
        idle = set(self._physical_wires).difference(wire for part in parts for wire in part.wires)
        if not (bases := measured_bases(pragmas, self._scope, idle)):
            return []
        name = unused("result", self._scope.names)
        keys = registers[name] = [f"{name}_{wire}" for wire in range(len(self._qubits))]
        return [
            gate.on(self._qubits[wire])
            for wire, turn in sorted(bases.items())
            for gate in (*turn, cirq.MeasurementGate(1, keys[wire]))
        ]

    def _add(self, qubits: list[cirq.Qid]) -> range:
        wires = range(len(self._qubits), len(self._qubits) + len(qubits))
        self._qubits += qubits
        self._scope.wires.extend(wires)
        return wires

    def _physical_wire(self, index: int) -> int:
        """The wire of qubit $index. None is declared, so those before it are added as idle."""
        if index >= (known := len(self._physical_wires)):
            check_width(len(self._qubits) + index + 1 - known)
            self._physical_wires += self._add([*cirq.LineQubit.range(known, index + 1)])
        return self._physical_wires[index]

    def _operations(
        self, parts: list[Part], keys: Mapping[sympy.Symbol, str]
    ) -> Iterator[cirq.Operation]:
        # The compiler works on each gate object once, so equal gates are to be one object.
        gates: dict[tuple[int, tuple[int, ...]], cirq.Gate] = {}
        phases: list[Any] = []
        conditions_of = functools.cache(lambda test: conditions.cirq_conditions(test, keys))
        for part in parts:
            if not part.wires:
                # Under a condition or with a symbol it is no one factor, and it cannot be observed.
                is_factor = part.test is sympy.true and not part.is_parameterized
                if isinstance(part.gate, Phase) and is_factor:
                    phases.append(part.gate.exponent)
                continue
            if type(part.gate) is Readout:
                yield cirq.measure(self._qubits[part.wires[0]], key=keys[part.gate.result])
                continue
            if (key := (id(part.gate), part.controls)) not in gates:
                gates[key] = part.whole_gate()
            op = cirq.GateOperation(gates[key], [self._qubits[wire] for wire in part.wires])
            is_plain = part.test is sympy.true
            yield op if is_plain else op.with_classical_controls(*conditions_of(part.test))
        if phase := math.fsum(phases) % 2:
            yield Part(Phase(phase), ()).whole_gate().on()


def _checked_version(number: float) -> float:
    if not 2 <= number < 4:
        raise not_taken(f"version {shortened(number)} of OpenQASM", "Write version 2 or 3")
    return number


def _version_of_include(path: str) -> int:
    if not (version := library.INCLUDES.get(re.split(r"[/\\]", path)[-1])):
        raise not_taken(f"the include file {quoted(path)}", "Paste its definitions in its place")
    return version
