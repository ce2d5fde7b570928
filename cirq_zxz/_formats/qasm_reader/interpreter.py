"""What gates, measurements, branches, loops and subroutines expand to."""

import ast
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import cirq
import numpy as np
import sympy

from cirq_zxz._formats.qasm_reader import conditions, syntax
from cirq_zxz._formats.qasm_reader.errors import LineError, at_line, mistake, not_taken
from cirq_zxz._formats.qasm_reader.gates import Defined, Gate, Modifier, angles_of, called, modifier
from cirq_zxz._formats.qasm_reader.memory import Cell
from cirq_zxz._formats.qasm_reader.parts import (
    Part,
    Readout,
    controlled,
    has_disputed_phase,
    raised,
)
from cirq_zxz._formats.qasm_reader.scope import Register, Routine, Scope
from cirq_zxz._gates.barrier import Barrier
from cirq_zxz._input.circuits import MAX_OPERATIONS, Refusal, check_length, check_nesting
from cirq_zxz._input.quoting import shortened

_BARRIER, _RESET = Barrier(), cirq.ResetChannel()
_UNTIMED_DELAY = "Delays of unknown length became barriers. Give them in ns to keep them."
_TIMED_BOX = "The duration of a box was dropped. Put delays into the box to keep its length."
_DISPUTED_U = (
    "The phase of U matters under ctrl or pow, and the file does not show which it means. It was "
    "read as Qiskit's and Braket's, whose first entry is cos(θ/2). Write u3 for that gate, and add "
    "gphase(θ/2) for the U of the OpenQASM 3 specification."
)


class _Returned(Exception):
    """Carries a subroutine's value out of its loops and branches."""


class Interpreter:
    """Runs statements, and collects the parts that they come to. Equal calls are expanded once."""

    def __init__(self, outermost: Scope) -> None:
        self.parts: list[Part] = []
        self.warnings: dict[str, None] = {}  # An ordered set.
        self._outermost, self._memory = outermost, outermost.memory
        self._expansions: dict[tuple[Gate, tuple[Any, ...], tuple[Modifier, ...]], list[Part]] = {}
        # The subroutines that are running, each with the test under which it was called.
        self._calls: list[tuple[syntax.Subroutine, Any]] = []
        self._turns = 0  # Turns of loops and subroutine calls, which take time even if empty.
        self._is_in_gate = self._is_verbatim = False

    def run(
        self, body: Iterable[syntax.Statement], scope: Scope, gates: Mapping[str, Gate]
    ) -> None:
        for statement in body:
            try:
                self._run(statement, scope, gates)
                check_length(len(self.parts))
            except (Refusal, RecursionError) as error:
                raise at_line(statement.line, error) from None

    def _run(self, statement: syntax.Statement, scope: Scope, gates: Mapping[str, Gate]) -> None:
        match statement:
            case syntax.Call():
                self._call(statement, scope, gates)
            case syntax.MatrixCall():
                wires = [_wires(operand, scope) for operand in statement.operands]
                self._add([Part(_matrix_gate(statement), (*range(len(wires)),))], _broadcast(wires))
            case syntax.Measure(_, qubits, bits):
                self._measure(_wires(qubits, scope), bits and scope.register(bits, "bit").elements)
            case syntax.Reset():
                operands = (_wires(operand, scope) for operand in statement.operands)
                self._add([Part(_RESET, (0,))], ((wire,) for some in operands for wire in some))
            case syntax.Pause():
                self._pause(statement, scope)
            case syntax.If():
                self._branch(statement, scope, gates)
            case syntax.For():
                self._loop(statement, scope, gates)
            case syntax.Block():
                self.run(statement.body, scope.inner({}), gates)
            case syntax.Box():
                self._box(statement, scope, gates)
            case syntax.Declaration():
                scope.declare(statement)
            case syntax.Alias():
                scope.alias(statement)
            case syntax.Assignment():
                scope.assign(statement.target, statement.value)
            case syntax.Evaluation():
                self.invoke(statement.value, scope)
            case syntax.Return():
                raise _Returned(self._result(statement, scope))
            case _:
                raise mistake("this statement belongs outside all blocks")

    def _add(self, parts: list[Part], copies: Iterable[tuple[int, ...]]) -> None:
        """A copy of the parts on each tuple of wires, under the current test."""
        test = self._memory.test
        for wires in copies:
            check_length(len(self.parts) + len(parts))
            self.parts += [part.on(wires, test) for part in parts]
            if self._is_verbatim:
                self.parts += _barriers(wires)

    def _call(self, call: syntax.Call, scope: Scope, gates: Mapping[str, Gate]) -> None:
        gate = called(call, gates)
        angles = angles_of(call, gate, scope)
        modifiers = tuple([modifier(formula, scope) for formula in call.modifiers])
        operands = [_wires(operand, scope) for operand in call.operands]
        size = gate.num_qubits + sum([len(one.controls) for one in modifiers])
        if len(operands) != size and (gate.num_qubits or modifiers):
            raise mistake(f"{shortened(call.name)} needs {size} qubits here, not {len(operands)}")
        if (parts := self._expansions.get(key := (gate, angles, modifiers))) is None:
            reads = self._memory.reads
            parts = self.expansion(gate, angles, modifiers)
            if self._memory.reads == reads:
                self._expansions[key] = parts
        self._add(parts, _broadcast(operands[:size]))

    def expansion(
        self, gate: Gate, angles: tuple[Any, ...], modifiers: tuple[Modifier, ...] = ()
    ) -> list[Part]:
        """The parts of a gate with these angles and modifiers, on the wires from 0."""
        parts = self._body(gate, angles) if isinstance(gate, Defined) else gate.parts(angles)
        if modifiers and any(part.gate is _RESET for part in parts):
            raise mistake("a gate with a reset in it has a modifier")
        size = gate.num_qubits
        for controls, power in reversed(modifiers):
            if (controls or power % 1 != 0) and has_disputed_phase(parts):
                self.warnings[_DISPUTED_U] = None
            parts = controlled(parts, size, controls) if controls else raised(parts, size, power)
            size += len(controls)
        return parts

    def _body(self, gate: Defined, angles: tuple[Any, ...]) -> list[Part]:
        if gate.definition.body is None:
            raise not_taken(f"the opaque gate {shortened(gate.definition.name)}", "Define it")
        outer = self.parts, self._memory.test, self._is_in_gate, self._is_verbatim
        self.parts, self._memory.test = [], sympy.true
        self._is_in_gate, self._is_verbatim = True, False
        try:
            self.run(gate.definition.body, gate.scope(self._outermost, angles), gate.callees)
            return self.parts
        except LineError as error:
            # The library's gates are not in the file, so there the call's line must do.
            raise (error.refusal if gate.is_standard else error) from None
        finally:
            self.parts, self._memory.test, self._is_in_gate, self._is_verbatim = outer

    def _measure(self, wires: Sequence[int], cells: Sequence[Cell] | None) -> conditions.Word:
        if self._memory.test is not sympy.true:
            raise not_taken(
                "a measurement under a condition", "Cirq has none, so move it out of the if"
            )
        if cells is None:
            cells = [Cell("bit", None, sympy.true) for _ in wires]
        if len(wires) != len(cells):
            raise mistake(f"{len(wires)} qubits are measured into {len(cells)} bits")
        results = tuple(map(self._memory.measure, cells))
        self.parts += [Part(Readout(r), (wire,)) for wire, r in zip(wires, results, strict=True)]
        return conditions.Word(results)

    def _pause(self, pause: syntax.Pause, scope: Scope) -> None:
        # pytket's barriers also hold bits.
        registers = map(scope.register, pause.operands)
        operands = [wires if kind == "qubit" else () for kind, wires in registers]
        wires = tuple(dict.fromkeys(wire for some in operands or [scope.wires] for wire in some))
        length = None if pause.duration is None else scope.real(pause.duration, is_angle=True)
        if isinstance(length, float) and math.isnan(length):
            self.warnings[_UNTIMED_DELAY] = length = None
        if length is None or not wires:
            self.parts += _barriers(wires)
        elif cirq.is_parameterized(length) or 0 <= length < 1e18:
            # One gate on all the qubits makes them start and end together.
            nanoseconds = length if cirq.is_parameterized(length) else float(length)
            gate = cirq.WaitGate(cirq.Duration(nanos=nanoseconds), num_qubits=len(wires))
            self.parts.append(Part(gate, wires, test=self._memory.test))
        else:
            raise mistake("a delay is negative or endless")

    def _branch(self, branch: syntax.If, scope: Scope, gates: Mapping[str, Gate]) -> None:
        outer, test = self._memory.test, conditions.truth(scope.value(branch.condition))
        try:
            for body, is_met in ((branch.body, True), (branch.otherwise, False)):
                if body and (own := conditions.branch_test(outer, test, is_met)) is not sympy.false:
                    self._memory.test = own
                    self.run(body, scope.inner({}), gates)
        finally:
            self._memory.test = outer

    def _loop(self, loop: syntax.For, scope: Scope, gates: Mapping[str, Gate]) -> None:
        values = scope.values(loop.values)
        self._spend(len(values[: MAX_OPERATIONS + 1]))
        for value in values:
            self.run(loop.body, scope.inner({loop.name: scope.cast(loop.type, value)}), gates)

    def _spend(self, turns: int) -> None:
        self._turns += turns
        check_length(self._turns)

    def _box(self, box: syntax.Box, scope: Scope, gates: Mapping[str, Gate]) -> None:
        if box.duration is not None:
            self.warnings[_TIMED_BOX] = None
        start, outer = len(self.parts), self._is_verbatim
        self._is_verbatim |= box.is_verbatim
        try:
            self.run(box.body, scope.inner({}), gates)
        finally:
            self._is_verbatim = outer
            edge = _barriers(dict.fromkeys(w for part in self.parts[start:] for w in part.wires))
            self.parts[start:] = [*edge, *self.parts[start:], *edge]

    def invoke(self, call: syntax.Invocation, caller: Scope) -> Any:
        """Runs a subroutine in place, and gives its value or None."""
        if call.name == "measure":
            return self._measure(_wires(call.arguments[0], caller), None)
        if not isinstance(routine := self._outermost.names.get(call.name), Routine):
            raise mistake(f"the subroutine {shortened(call.name)} is not defined")
        scope = self._bound(routine.definition, call.arguments, caller)
        start, value = len(self.parts), None
        self._spend(1)
        self._calls.append((routine.definition, self._memory.test))
        check_nesting(len(self._calls))
        try:
            self.run(routine.definition.body, scope, routine.gates)
        except _Returned as returned:
            (value,) = returned.args
        self._calls.pop()
        if self._is_in_gate and len(self.parts) > start:
            raise mistake("a gate calls a subroutine that acts on qubits")
        return value

    def _bound(
        self, routine: syntax.Subroutine, arguments: tuple[syntax.Expression, ...], caller: Scope
    ) -> Scope:
        """The scope of a subroutine's body. Qubits are passed by reference, all else by value."""
        name, parameters = shortened(routine.name), routine.parameters
        if len(arguments) != len(parameters):
            raise mistake(f"{name} has {len(parameters)} parameters, not {len(arguments)}")
        scope, passed = self._outermost.inner({}), list[int]()
        for parameter, argument in zip(parameters, arguments, strict=True):
            if parameter.type != "qubit":
                scope.declare(parameter._replace(value=argument), caller)
                continue
            size = 1 if parameter.size is None else scope.size(parameter.size)
            if len(wires := _wires(argument, caller)) != size:
                own = shortened(parameter.name)
                raise mistake(f"{name} needs {size} qubits for {own}, not {len(wires)}")
            scope.names[parameter.name] = Register("qubit", wires)
            passed += wires
        if len(set(passed)) < len(passed):
            raise mistake(f"{name} is given the same qubit twice")
        return scope

    def _result(self, statement: syntax.Return, scope: Scope) -> Any:
        if not self._calls:
            raise mistake("a return is outside all subroutines")
        routine, test = self._calls[-1]
        if self._memory.test != test:
            raise not_taken(
                "a return that depends on a measurement", "Set a variable, and return it at the end"
            )
        if statement.value is None:
            return None
        if routine.result is None:
            raise mistake(f"{shortened(routine.name)} returns a value, and declares no type for it")
        return scope.cast(routine.result, statement.value)


def _wires(operand: syntax.Expression, scope: Scope) -> Sequence[int]:
    if not isinstance(operand, syntax.Reference):
        raise mistake("a number stands where qubits belong")
    return scope.register(operand, "qubit").elements


def _barriers(wires: Iterable[int]) -> list[Part]:
    return [Part(_BARRIER, (wire,)) for wire in wires]


def _broadcast(operands: list[Sequence[int]]) -> Iterator[tuple[int, ...]]:
    """A gate on registers is a gate for each index. A single qubit takes part in all of them."""
    sizes = {len(wires) for wires in operands} - {1}
    if len(sizes) > 1:
        raise mistake("a gate is on registers of different sizes")
    for index in range(sizes.pop() if sizes else 1):
        wires = tuple([some[index % len(some)] for some in operands])
        if len(set(wires)) < len(wires):
            raise mistake("a gate has the same qubit twice")
        yield wires


def _matrix_gate(call: syntax.MatrixCall) -> cirq.Gate:
    try:
        matrix = np.array(ast.literal_eval(call.matrix.replace("im", "j").strip()), complex)
        return cirq.MatrixGate(matrix, qid_shape=(2,) * len(call.operands))
    except (ValueError, SyntaxError, TypeError, OverflowError, MemoryError):
        raise mistake(f"the matrix is no unitary on {len(call.operands)} qubits") from None
