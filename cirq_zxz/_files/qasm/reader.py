"""From OpenQASM 2 or 3 to a Cirq circuit. The outermost statements are handled here."""

import functools
import math
import re
from collections.abc import Iterator
from typing import Any

import cirq
import sympy

from cirq_zxz._emit.moments import packed
from cirq_zxz._emit.sequence import paused_collector
from cirq_zxz._files.circuit_file import CircuitFile
from cirq_zxz._files.qasm import conditions, library, syntax
from cirq_zxz._files.qasm.counting import Counter
from cirq_zxz._files.qasm.errors import at_line, mistake, not_taken
from cirq_zxz._files.qasm.gates import Gate, defined
from cirq_zxz._files.qasm.interpreter import Interpreter
from cirq_zxz._files.qasm.parser import parse
from cirq_zxz._files.qasm.parts import Part, Phase
from cirq_zxz._files.qasm.scope import Register, Scope
from cirq_zxz._input.circuits import Refusal, check_length, check_width
from cirq_zxz._input.quoting import quoted, shortened
from cirq_zxz._targets.warning import warn

_MAX_BITS = 100_000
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
        statements = parse(text)
        # Counting takes in the declarations too, so reading starts afresh.
        _Reader().count(statements)
        return _Reader().read(statements)


@functools.cache
def _standard_gates() -> dict[str, Gate]:
    gates: dict[str, Gate] = dict(library.PRIMITIVES)
    for definition in parse(library.DEFINITIONS):
        assert isinstance(definition, syntax.Definition)
        gates[definition.name] = defined(definition, gates, is_standard=True)
    synonyms = library.SYNONYMS.items()
    return gates | {other: gates[name] for name, others in synonyms for other in others.split()}


class _Reader:
    def __init__(self) -> None:
        self._version: float = 2
        self._scope = Scope(self._physical_wire)
        self._gates = dict(_standard_gates())
        self._qubits: list[cirq.Qid] = []  # By wire.
        self._physical_wires: list[int] = []
        self._registers: dict[str, list[str]] = {}

    def count(self, statements: list[syntax.Statement]) -> None:
        counter, total = Counter(self._scope), 0
        for statement in self._runnable(statements):
            try:
                total += counter.size(statement, self._scope, self._gates)
                check_length(total)
            except (Refusal, RecursionError) as error:
                raise at_line(statement.line, error) from None

    def read(self, statements: list[syntax.Statement]) -> CircuitFile:
        interpreter = Interpreter(self._scope)
        parts = interpreter.run(self._runnable(statements), self._scope, self._gates)
        if interpreter.has_untimed_delay:
            warn("Delays of unknown length became barriers. Give them in ns to keep them.")
        if sympy.true in self._scope.bits.values():
            warn("A bit that is declared as 1 and never measured reads 0 in the output.")
        if self._scope.fractions and self._version >= 3:
            warn(
                f"A quotient of two integers was read as {self._scope.fractions[0]:.3g}. "
                "OpenQASM 3 would round that down, so write one of them with a point."
            )
        circuit = packed(self._operations(parts), has_keys=bool(self._registers))
        return CircuitFile(circuit, tuple(self._qubits), self._registers)

    def _runnable(self, statements: list[syntax.Statement]) -> Iterator[syntax.Statement]:
        """Takes in the declarations as they come, and gives the other statements."""
        for statement in statements:
            try:
                match statement:
                    case syntax.Version():
                        self._version = _checked_version(statement.number)
                    case syntax.Include():
                        _check_include(statement.path)
                    case syntax.Definition():
                        self._gates[statement.name] = defined(statement, self._gates)
                    case syntax.Declaration() | syntax.Alias():
                        self._declare(statement)
                    case _:
                        yield statement
            except (Refusal, RecursionError) as error:
                raise at_line(statement.line, error) from None

    def _declare(self, statement: syntax.Declaration | syntax.Alias) -> None:
        if (name := statement.name) in self._scope.names or syntax.Reference(name).is_physical:
            raise mistake(f"the name {shortened(name)} is already taken")
        if isinstance(statement, syntax.Alias) or statement.type not in ("qubit", "bit"):
            return self._scope.declare(statement)
        if statement.is_input:
            raise not_taken("bits as an input", "Give them a value")
        if not isinstance(size := statement.size, syntax.Expression | None):
            raise mistake("the size of a register is no number")
        if (size := 1 if size is None else self._scope.integer(size)) < 0:
            raise mistake("the size of a register is negative")
        if statement.type == "qubit":
            check_width(len(self._qubits) + size)
            wires = self._add([cirq.NamedQubit(f"{name}_{i}") for i in range(size)])
            self._scope.names[name] = Register("qubit", wires)
            return None
        if len(self._scope.bits) + size > _MAX_BITS:
            raise not_taken(f"more than {_MAX_BITS:,} classical bits", "Reuse some")
        keys = [f"{name}_{i}" for i in range(size)]
        value = 0 if statement.value is None else self._scope.integer(statement.value)
        self._scope.bits.update(zip(keys, conditions.digits(value, size), strict=True))
        self._scope.names[name], self._registers[name] = Register("bit", keys), keys

    def _add(self, qubits: list[cirq.Qid]) -> range:
        wires = range(len(self._qubits), len(self._qubits) + len(qubits))
        self._qubits += qubits
        self._scope.wires.extend(wires)
        return wires

    def _physical_wire(self, index: int) -> int:
        """Physical qubits are not declared, so those before this one count as idle."""
        if index >= (known := len(self._physical_wires)):
            check_width(len(self._qubits) + index + 1 - known)
            self._physical_wires += self._add([*cirq.LineQubit.range(known, index + 1)])
        return self._physical_wires[index]

    def _operations(self, parts: list[Part]) -> Iterator[cirq.Operation]:
        # The compiler works on each gate object once, so equal gates are to be one object.
        gates: dict[tuple[int, tuple[int, ...]], cirq.Gate] = {}
        phases: list[Any] = []
        for part in parts:
            if not part.wires:
                # Under a condition or with a symbol it is no one factor, and it cannot be observed.
                if isinstance(part.gate, Phase) and not (part.conditions or part.is_parameterized):
                    phases.append(part.gate.exponent)
                continue
            if (key := (id(part.gate), part.controls)) not in gates:
                gates[key] = part.whole_gate()
            op = cirq.GateOperation(gates[key], [self._qubits[wire] for wire in part.wires])
            yield op.with_classical_controls(*part.conditions)
        if phase := math.fsum(phases) % 2:
            yield Part(Phase(phase), ()).whole_gate().on()


def _checked_version(number: float) -> float:
    if not 2 <= number < 4:
        raise not_taken(f"version {shortened(number)} of OpenQASM", "Write version 2 or 3")
    return number


def _check_include(path: str) -> None:
    if re.split(r"[/\\]", path)[-1] not in library.INCLUDES:
        raise not_taken(f"the include file {quoted(path)}", "Paste its definitions in its place")
