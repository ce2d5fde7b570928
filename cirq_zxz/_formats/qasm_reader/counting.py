"""Counts a program's operations before anything is expanded, so that a huge one fails at once."""

import contextlib
from collections.abc import Iterable, Mapping
from typing import Any

from cirq_zxz._formats.qasm_reader import syntax
from cirq_zxz._formats.qasm_reader.gates import Defined, Gate, angles_of, called, modifier
from cirq_zxz._formats.qasm_reader.scope import Routine, Scope
from cirq_zxz._input.circuits import MAX_OPERATIONS, check_nesting

# After counting so many single turns of loops and single calls, lower bounds have to do.
_MAX_RECOUNTS = 30_000


class Counter:
    """Counts the operations of statements without expanding them.

    The body of a loop or a gate is first counted with its variables unknown, which gives a lower
    bound. Only where their values matter is it counted again for each.

    What cannot be worked out counts as 1. If that is a mistake, the interpreter reports it.
    """

    def __init__(self, outermost: Scope) -> None:
        self._outermost = outermost
        self._bounds: dict[Defined, tuple[int, bool]] = {}
        self._routines: dict[str, int] = {}
        self._guesses = 0  # A count is exact if this has not risen while it was made.
        self._recounts = 0

    def size(
        self, statement: syntax.Statement, scope: Scope, gates: Mapping[str, Gate], depth: int = 0
    ) -> int:
        """The operations of a statement. It is at least 1, since even an empty one takes time."""
        check_nesting(depth)
        if isinstance(statement, syntax.For):
            return self._loop(statement, scope, gates, depth)
        if isinstance(statement, syntax.If):
            branches = statement.body, statement.otherwise
            return sum(self._block(body, scope.inner({}), gates, depth) for body in branches)
        if isinstance(statement, syntax.Block | syntax.Box):
            return self._block(statement.body, scope.inner({}), gates, depth)
        value = getattr(statement, "value", None)
        inlined = self._inlined(value.name, depth) if isinstance(value, syntax.Invocation) else 0
        try:
            return max(self._simple(statement, scope, gates), inlined, 1)
        except ValueError:
            self._guesses += 1
            return max(inlined, 1)

    def _inlined(self, name: str, depth: int) -> int:
        """The operations of a subroutine's body, with its parameters unknown."""
        if not isinstance(routine := self._outermost.names.get(name), Routine):
            return 1
        if name not in self._routines:
            self._routines[name] = 1  # For a call of itself.
            unknown = dict.fromkeys(one.name for one in routine.definition.parameters)
            scope = self._outermost.inner(unknown)
            self._routines[name] = self._block(routine.definition.body, scope, routine.gates, depth)
        return self._routines[name]

    def _simple(self, statement: syntax.Statement, scope: Scope, gates: Mapping[str, Gate]) -> int:
        if isinstance(statement, syntax.Call):
            copies = max(self._widths(statement.operands, scope), default=1)
            return copies * self._call(statement, scope, gates)
        if isinstance(statement, syntax.Measure):
            return sum(self._widths([statement.qubits], scope))
        if isinstance(statement, syntax.Reset | syntax.Pause):
            return sum(self._widths(statement.operands, scope)) or len(scope.wires)
        if isinstance(statement, syntax.Declaration | syntax.Alias):
            scope.names[statement.name] = None
            if isinstance(statement, syntax.Alias):
                scope.alias(statement)
            else:
                scope.declare(statement)
        elif isinstance(statement, syntax.Assignment):
            scope.forget(statement.target.name)  # It may be assigned any number of times.
        return 1

    def _widths(self, operands: Iterable[syntax.Reference], scope: Scope) -> list[int]:
        return [
            len(scope.register(operand).elements)
            if isinstance(operand.subscript, syntax.Range | list | None)
            else 1
            for operand in operands
        ]

    def _block(
        self, body: list[syntax.Statement], scope: Scope, gates: Mapping[str, Gate], depth: int
    ) -> int:
        return _total(self.size(statement, scope, gates, depth + 1) for statement in body)

    def _loop(self, loop: syntax.For, scope: Scope, gates: Mapping[str, Gate], depth: int) -> int:
        def turn(value: Any) -> int:
            return max(self._block(loop.body, scope.inner({loop.name: value}), gates, depth), 1)

        try:
            values = scope.values(loop.values)[: MAX_OPERATIONS + 1]
        except ValueError:
            self._guesses += 1
            return 1
        guesses = self._guesses
        least = turn(None)
        if self._guesses == guesses or len(values) * least > MAX_OPERATIONS:
            return len(values) * least
        sample = values[:: len(values) // _MAX_RECOUNTS + 1]
        turns = (turn(value) if self._may_recount() else least for value in sample)
        return (len(values) - len(sample)) * least + _total(turns)

    def _call(self, call: syntax.Call, scope: Scope, gates: Mapping[str, Gate]) -> int:
        gate = called(call, gates)
        size = self._defined(gate, call, scope) if isinstance(gate, Defined) else gate.size
        # The power of a single gate is a single gate.
        for formula in call.modifiers if size > 1 else ():
            power = modifier(formula, scope).power
            size *= abs(int(power)) if isinstance(power, int | float) and power % 1 == 0 else 1
        return size

    def _defined(self, gate: Defined, call: syntax.Call, scope: Scope) -> int:
        if gate not in self._bounds:
            guesses = self._guesses
            least = self._body(gate, (None,) * gate.num_parameters)
            self._bounds[gate] = least, self._guesses == guesses
        size, is_exact = self._bounds[gate]
        self._guesses += not is_exact
        with contextlib.suppress(ValueError):
            if not is_exact and size <= MAX_OPERATIONS and self._may_recount():
                size = self._body(gate, angles_of(call, gate, scope))
        return size

    def _body(self, gate: Defined, angles: tuple[Any, ...]) -> int:
        scope = gate.scope(self._outermost, angles)
        return self._block(gate.definition.body or [], scope, gate.callees, 0)

    def _may_recount(self) -> bool:
        self._recounts += 1
        return self._recounts <= _MAX_RECOUNTS


def _total(sizes: Iterable[int]) -> int:
    """The sum of the sizes. It stops adding once that is over the limit."""
    total = 0
    for size in sizes:
        if (total := total + size) > MAX_OPERATIONS:
            break
    return total
