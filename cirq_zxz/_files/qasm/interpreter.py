"""What gates, measurements, branches and loops expand to."""

import ast
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import cirq
import numpy as np
import sympy

from cirq_zxz._compile.opaque import Barrier
from cirq_zxz._files.qasm import conditions, syntax
from cirq_zxz._files.qasm.errors import LineError, at_line, mistake, not_taken
from cirq_zxz._files.qasm.gates import Defined, Gate, Modifier, angles_of, called, modifier
from cirq_zxz._files.qasm.parts import Part, controlled, raised
from cirq_zxz._files.qasm.scope import Scope
from cirq_zxz._input.circuits import Refusal, check_length
from cirq_zxz._input.quoting import shortened

_BARRIER, _RESET = Barrier(), cirq.ResetChannel()


class Interpreter:
    """Runs statements, and gives the parts that they come to. Equal calls are expanded once."""

    def __init__(self, outermost: Scope) -> None:
        self.has_untimed_delay = False
        self._outermost = outermost
        self._test: Any = sympy.true  # What must hold for the current statement to run.
        self._expansions: dict[tuple[Gate, tuple[Any, ...], tuple[Modifier, ...]], list[Part]] = {}

    def run(
        self, body: Iterable[syntax.Statement], scope: Scope, gates: Mapping[str, Gate]
    ) -> list[Part]:
        parts: list[Part] = []
        for statement in body:
            try:
                parts += self._parts(statement, scope, gates)
                check_length(len(parts))
            except (Refusal, RecursionError) as error:
                raise at_line(statement.line, error) from None
        return parts

    def _parts(
        self, statement: syntax.Statement, scope: Scope, gates: Mapping[str, Gate]
    ) -> list[Part]:
        match statement:
            case syntax.Call():
                return self._call(statement, scope, gates)
            case syntax.MatrixCall():
                wires = [_wires(operand, scope) for operand in statement.operands]
                return [Part(_matrix_gate(statement), own) for own in _broadcast(wires)]
            case syntax.Measure():
                return self._measure(statement, scope)
            case syntax.Reset():
                operands = (_wires(operand, scope) for operand in statement.operands)
                return [Part(_RESET, (wire,)) for wires in operands for wire in wires]
            case syntax.Pause():
                return self._pause(statement, scope)
            case syntax.If():
                return self._branch(statement, scope, gates)
            case syntax.For():
                parts: list[Part] = []
                for value in scope.values(statement.values):
                    parts += self.run(statement.body, scope.inner({statement.name: value}), gates)
                    check_length(len(parts))
                return parts
            case syntax.Box():
                return self.run(statement.body, scope.inner({}), gates)
            case syntax.Declaration() | syntax.Alias():
                scope.declare(statement)
                return []
        raise mistake("this statement belongs outside all blocks")

    def _call(self, call: syntax.Call, scope: Scope, gates: Mapping[str, Gate]) -> list[Part]:
        gate = called(call, gates)
        angles = angles_of(call, gate, scope)
        modifiers = tuple([modifier(formula, scope) for formula in call.modifiers])
        operands = [_wires(operand, scope) for operand in call.operands]
        size = gate.num_qubits + sum([len(one.controls) for one in modifiers])
        if len(operands) != size and (gate.num_qubits or modifiers):
            raise mistake(f"{shortened(call.name)} needs {size} qubits here, not {len(operands)}")
        if (key := (gate, angles, modifiers)) not in self._expansions:
            self._expansions[key] = self._expansion(gate, angles, modifiers)
        parts, copies = self._expansions[key], [*_broadcast(operands[:size])]
        check_length(len(parts) * len(copies))
        return [part.on(wires) for wires in copies for part in parts]

    def _expansion(
        self, gate: Gate, angles: tuple[Any, ...], modifiers: tuple[Modifier, ...]
    ) -> list[Part]:
        """On wires from 0."""
        if not isinstance(gate, Defined):
            parts = gate.parts(angles)
        elif gate.definition.body is None:
            name = shortened(gate.definition.name)
            raise not_taken(f"the opaque gate {name}", "Define it")
        else:
            try:
                scope = gate.scope(self._outermost, angles)
                parts = self.run(gate.definition.body, scope, gate.callees)
            except LineError as error:
                # The library's gates are not in the file, so there the call's line must do.
                raise (error.refusal if gate.is_standard else error) from None
        if modifiers and any(part.gate is _RESET for part in parts):
            raise mistake("a gate with a reset in it has a modifier")
        size = gate.num_qubits
        for controls, power in reversed(modifiers):
            parts = controlled(parts, size, controls) if controls else raised(parts, size, power)
            size += len(controls)
        return parts

    def _measure(self, measure: syntax.Measure, scope: Scope) -> list[Part]:
        if self._test is not sympy.true:
            raise not_taken(
                "a measurement under a condition", "Cirq has none, so move it out of the if"
            )
        if measure.bits is None:
            raise not_taken("a measurement whose result is dropped", "Store it in a bit")
        wires = _wires(measure.qubits, scope)
        keys = scope.register(measure.bits, "bit").elements
        if len(wires) != len(keys):
            raise mistake(f"{len(wires)} qubits are measured into {len(keys)} bits")
        scope.bits.update((key, conditions.measured(key)) for key in keys)
        return [Part(cirq.MeasurementGate(1, k), (w,)) for w, k in zip(wires, keys, strict=True)]

    def _pause(self, pause: syntax.Pause, scope: Scope) -> list[Part]:
        gate: cirq.Gate = _BARRIER
        if pause.duration is not None:
            nanoseconds = scope.real(pause.duration, is_angle=True)
            if isinstance(nanoseconds, float) and math.isnan(nanoseconds):
                self.has_untimed_delay = True
            elif cirq.is_parameterized(nanoseconds) or 0 <= nanoseconds < 1e18:
                gate = cirq.WaitGate(cirq.Duration(nanos=nanoseconds))
            else:
                raise mistake("a delay is negative or endless")
        # pytket's barriers also hold bits.
        registers = map(scope.register, pause.operands)
        operands = [wires if kind == "qubit" else () for kind, wires in registers]
        wires = dict.fromkeys(wire for some in operands or [scope.wires] for wire in some)
        return [Part(gate, (wire,)) for wire in wires]

    def _branch(self, branch: syntax.If, scope: Scope, gates: Mapping[str, Gate]) -> list[Part]:
        outer, test = self._test, conditions.truth(scope.value(branch.condition))
        parts: list[Part] = []
        for body, is_met in ((branch.body, True), (branch.otherwise, False)):
            self._test = conditions.branch_test(outer, test, is_met) if body else sympy.false
            if self._test is not sympy.false:
                inner = self.run(body, scope.inner({}), gates)
                parts += inner if self._test is sympy.true else _under(self._test, inner)
        self._test = outer
        return parts


def _wires(operand: syntax.Reference, scope: Scope) -> Sequence[int]:
    return scope.register(operand, "qubit").elements


def _under(test: Any, parts: list[Part]) -> Iterator[Part]:
    """A part from an inner branch already has this test among its own."""
    wanted = conditions.cirq_conditions(test)
    for part in parts:
        is_done = part.conditions or part.gate is _BARRIER
        yield part if is_done else part._replace(conditions=wanted)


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
