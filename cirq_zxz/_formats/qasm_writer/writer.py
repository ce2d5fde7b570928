"""OpenQASM that needs no file of ours. Native gates are defined in it."""

import itertools
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import attrs
import cirq
import sympy

from cirq_zxz._devices.moments.moments import keys_touched
from cirq_zxz._devices.warning import warn
from cirq_zxz._formats.circuit_file import CircuitFile
from cirq_zxz._formats.qasm_writer.formulas import identifiers, spelled
from cirq_zxz._formats.qasm_writer.registers import Registers, nested_tests
from cirq_zxz._formats.qasm_writer.spelling import call_of, clifford_t_call_of, definitions
from cirq_zxz._input.decomposition import decomposed
from cirq_zxz._input.quoting import described

_Call = tuple[str, list[Any]]


class _Named(NamedTuple):
    op: cirq.Operation
    gate: cirq.Gate  # Without the classical controls.
    call: _Call | None  # The gate in the file that it needs, with its angles.


class _NeedsVersion3(Exception):
    """A symbol, or a condition that is no comparison of one register with a few numbers."""


def qasm_text(program: CircuitFile) -> str:
    """The program in OpenQASM 2.0, which more tools read, or in 3 if only that can express it."""
    namer = clifford_t_call_of if program.is_clifford_t else call_of
    operations = [*_with_names(program.circuit.all_operations(), namer)]
    try:
        return _text(program, operations, 2)
    except _NeedsVersion3:
        return _text(program, operations, 3)


def _text(program: CircuitFile, operations: list[_Named], version: int) -> str:
    qubits, declared, notes = program.qubits, program.registers, program.notes
    places = {qubit: f"q[{i}]" for i, qubit in enumerate(qubits)}
    registers = Registers((named.gate for named in operations), declared)
    calls = [named.call for named in operations if named.call]
    formulas = (one for _, angles in calls for one in angles if isinstance(one, sympy.Basic))
    symbols = {symbol.name for formula in formulas for symbol in formula.free_symbols}
    if symbols and version == 2:
        raise _NeedsVersion3
    gates = definitions({name for name, _ in calls if name != "wait" or version == 2}, version)
    names = identifiers(symbols, {"q", *gates, *registers.sizes})
    writer = _Writer(version, places, registers, names)
    lines = [line for named in _measuring_late(operations) for line in writer.lines(*named)]
    if renamed := ", ".join(f"{old} -> {new}" for old, new in names.items() if old != new):
        warn(f"OpenQASM does not allow some symbols' names, so they were changed: {renamed}.")
        notes = (*notes, f"Symbols: {renamed}")

    header = ["OPENQASM 2.0;", 'include "qelib1.inc";'] if version == 2 else ["OPENQASM 3.0;"]
    header += gates.values()
    header += (f"input float[64] {name};" for name in names.values())
    if qubits:
        comments = f"Qubits: [{', '.join(map(str, qubits))}]", *notes
        header += (f"// {' '.join(text.split())}" for text in comments)
        header.append(f"qreg q[{len(qubits)}];" if version == 2 else f"qubit[{len(qubits)}] q;")
    for register, size in registers.sizes.items():
        header.append(f"creg {register}[{size}];" if version == 2 else f"bit[{size}] {register};")
    return "\n".join(header + lines) + "\n"


@attrs.frozen
class _Writer:
    version: int
    places: Mapping[cirq.Qid, str]
    registers: Registers
    names: Mapping[str, str]  # Each symbol's name in the file.

    def lines(self, op: cirq.Operation, gate: cirq.Gate, call: _Call | None) -> list[str]:
        tests = self._tests(op) if op.classical_controls else [""]
        wires = [self.places[qubit] for qubit in op.qubits]
        # In version 2, only a barrier can make qubits wait for each other.
        aligns = isinstance(gate, cirq.WaitGate) and len(wires) > 1 and self.version == 2
        statements = self._statements(gate, call, wires)
        lines = [test + statement for test in tests for statement in statements]
        return [f"barrier {','.join(wires)};"] * aligns + lines

    def _tests(self, op: cirq.Operation) -> list[str]:
        """The `if` prefixes for the op's conditions. It avoids && and ||, which Qiskit lacks."""
        logic = self.registers.logic(op.classical_controls) if self.version == 3 else None
        if logic is not None and (tests := nested_tests(logic)) is not None:
            return tests
        if (tests := self.registers.tests(op.classical_controls)) is not None:
            return tests
        if logic is None:
            raise _NeedsVersion3 if self.version == 2 else _inexpressible(op)
        return [f"if ({logic}) ".replace("~", "!").replace("&", "&&").replace("|", "||")]

    def _statements(self, gate: cirq.Gate, call: _Call | None, wires: list[str]) -> list[str]:
        if isinstance(gate, cirq.MeasurementGate):
            flips = [f"x {wire};" for wire in itertools.compress(wires, gate.invert_mask)]
            form = "measure {0} -> {1}[{2}];" if self.version == 2 else "{1}[{2}] = measure {0};"
            bits = zip(wires, self.registers.measured(gate), strict=True)
            return [*flips, *(form.format(wire, *bit) for wire, bit in bits), *flips]
        if call is None:
            return [f"reset {wires[0]};"]
        name, angles = call[0], ",".join(spelled(angle, self.names) for angle in call[1])
        if name == "wait" and self.version == 3:
            unit = "*1ns" if cirq.is_parameterized(gate) else "ns"
            return [f"delay[{angles}{unit}] {','.join(wires)};"]
        head = f"{name}({angles})" if angles else name
        operands = wires if name == "wait" else [",".join(wires)]
        return [f"{head} {operand};" for operand in operands]


def _with_names(
    operations: Iterable[cirq.Operation], namer: Callable[[cirq.Gate], _Call | None]
) -> Iterator[_Named]:
    """Each operation with its call. One without a name, as ignored tags leave, is decomposed."""
    for op in operations:
        bare = op.without_classical_controls().untagged if op.classical_controls else op.untagged
        if isinstance(gate := bare.gate, cirq.MeasurementGate) and not gate.confusion_map:
            yield _Named(op, gate, ("x", []) if any(gate.invert_mask) else None)
        elif isinstance(gate, cirq.ResetChannel):
            yield _Named(op, gate, None)
        elif isinstance(gate, cirq.WaitGate):
            yield _Named(op, gate, ("wait", [gate.duration.total_nanos()]))
        elif gate and (call := namer(gate)):
            yield _Named(op, gate, call)
        elif not isinstance(gate, cirq.GlobalPhaseGate):
            is_fixed = op.qubits and not getattr(bare, "repeat_until", None)
            if (parts := decomposed(bare) if is_fixed else None) is None or any(
                set(part.qubits) - set(op.qubits) for part in parts
            ):
                raise _inexpressible(op)
            controlled = (part.with_classical_controls(*op.classical_controls) for part in parts)
            yield from _with_names(controlled, namer)


def _measuring_late(operations: Iterable[_Named]) -> Iterator[_Named]:
    """Delays each measurement until it is needed. Till then, conditions know its bit to be 0."""
    waiting: dict[Hashable, int] = {}
    held: dict[int, tuple[_Named, tuple[Hashable, ...]]] = {}
    for position, named in enumerate(operations):
        needs = *named.op.qubits, *keys_touched(named.op)
        for earlier in sorted({waiting[need] for need in needs if need in waiting}):
            measurement, own = held.pop(earlier)
            for need in own:
                del waiting[need]
            yield measurement
        if isinstance(named.gate, cirq.MeasurementGate):
            waiting |= dict.fromkeys(needs, position)
            held[position] = named, needs
        else:
            yield named
    yield from (measurement for measurement, _ in held.values())


def _inexpressible(op: cirq.Operation) -> ValueError:
    what = described(op, type(op.gate or op).__name__)
    return ValueError(f"OpenQASM cannot express {what}. Write JSON instead.")
