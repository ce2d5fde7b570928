"""The names that a statement sees, and with them the values of its expressions."""

import itertools
import math
from collections.abc import Callable, Mapping, MutableMapping, Sequence
from typing import Any, NamedTuple

import attrs
import sympy

from cirq_zxz._formats.qasm_reader import conditions, syntax
from cirq_zxz._formats.qasm_reader.arithmetic import COMPARISONS, calculated
from cirq_zxz._formats.qasm_reader.conditions import Word
from cirq_zxz._formats.qasm_reader.errors import mistake, not_taken
from cirq_zxz._formats.qasm_reader.memory import Cell, Memory
from cirq_zxz._formats.qasm_reader.sized import DEFAULT_WIDTH, Angle, Integer
from cirq_zxz._formats.qasm_reader.syntax import (
    Expression,
    Formula,
    Invocation,
    Range,
    Reference,
    Type,
)
from cirq_zxz._input.circuits import Refusal
from cirq_zxz._input.quoting import shortened

_CONSTANTS = {"pi": math.pi, "π": math.pi, "tau": math.tau, "τ": math.tau, "euler": math.e}
_CONSTANTS |= {"ℇ": math.e, "true": True, "false": False}
_REALS = "float", "angle", "duration"
_ON_INTEGERS = frozenset(["int", "uint", "bit", "<<", ">>", "&", "|"])
_MAX_BITS = 100_000
_BRANCH = "Measure into bits, and put gates with fixed angles under an if on those bits"
_MEASURED = "an angle or another number that is made of measured bits"
_QUOTIENT = "A quotient of two integers was read as {:.3g}. OpenQASM 3 rounds down, so use floats."
_CARET = "In an angle, ^ was read as a power. In OpenQASM 3 it is an exclusive or, so write **."
_SIGNED = "An unsigned integer kept its sign in an angle or an index. OpenQASM 3 would wrap it."


class Register(NamedTuple):
    kind: str  # "qubit" or "bit".
    elements: Sequence[Any]  # The wires of qubits, or the cells of bits.


class Routine(NamedTuple):
    definition: syntax.Subroutine
    gates: Mapping[str, Any]  # The gates that existed when the subroutine was defined.


class _Nested(dict[str, Any]):
    """A block's names, and behind them those around it. A `ChainMap` is several times slower."""

    outer: Mapping[str, Any]

    def __missing__(self, name: str) -> Any:
        return self.outer[name]


@attrs.frozen
class Scope:
    """A name stands for a constant, a `Cell`, a `Register` or a `Routine`, or None if unknown."""

    physical_wire: Callable[[int], int]
    invoke: Callable[[Invocation, "Scope"], Any]
    names: MutableMapping[str, Any] = attrs.Factory(dict)
    wires: list[int] = attrs.Factory(list)  # The wires of all qubits in the scope.
    memory: Memory = attrs.Factory(Memory)
    doubts: dict[str, Any] = attrs.Factory(dict)  # Version 3's warnings, each with its number.

    def inner(self, names: dict[str, Any], wires: list[int] | None = None) -> "Scope":
        wires = self.wires if wires is None else wires
        chain = _Nested(names)
        chain.outer = self.names
        return Scope(self.physical_wire, self.invoke, chain, wires, self.memory, self.doubts)

    def alias(self, statement: syntax.Alias) -> None:
        kind = self.register(statement.pieces[0]).kind
        pieces = [self.register(piece, kind).elements for piece in statement.pieces]
        elements = [*itertools.chain(*pieces)]
        if len(set(elements)) < len(elements):
            raise mistake(f"an alias holds a {kind} twice")
        self.names[statement.name] = Register(kind, elements)

    def declare(self, declaration: syntax.Declaration, caller: "Scope | None" = None) -> None:
        """Declares a classical variable. A subroutine's parameter gets its value from `caller`."""
        _, name, kind, size, expression, qualifier = declaration
        if kind == "qubit":
            raise not_taken("qubits that are declared in a block", "Declare them at the top")
        if qualifier == "input" and kind == "bit":
            raise not_taken("bits as an input", "Give them a value")
        if qualifier == "input" or kind == "stretch":
            self.names[name] = sympy.Symbol(name) if qualifier == "input" else math.nan
            return
        width, test = None if size is None else self.size(size), self.memory.test
        value = None if expression is None else (caller or self).typed(kind, width, expression)
        if qualifier == "const" and not isinstance(value, Word):
            self.names[name] = value
        elif kind == "bit":
            check_bits(count := 1 if width is None else width)
            cells = [Cell(kind, None, test, sympy.false) for _ in range(count)]
            self.names[name] = Register(kind, cells)
            if value is not None:
                self.memory.write_bits(cells, value)
        else:
            self.names[name] = Cell(kind, width, test)
            self.memory.write(self.names[name], value)

    def forget(self, name: str) -> None:
        """Makes a variable's value unknown."""
        if isinstance(variable := self._lookup(name, "variable"), Cell):
            variable.value = None

    def assign(self, target: Reference, expression: Expression) -> None:
        variable = self._lookup(target.name, "variable")
        if isinstance(variable, Register):
            self.memory.write_bits(self.register(target, "bit").elements, self.value(expression))
        elif not isinstance(variable, Cell):
            what = f"an assignment to {shortened(target.name)}, which is no declared variable"
            raise not_taken(what, "Copy it into one")
        elif target.subscript is not None:
            raise not_taken("an assignment to the bits of a number", "Use << and |")
        else:
            self.memory.write(variable, self.typed(variable.kind, variable.width, expression))

    def typed(self, kind: str, width: int | None, expression: Expression) -> Any:
        """The expression's value, cast to a type."""
        value = self.value(expression, is_angle=kind in _REALS, wraps=kind not in _REALS)
        if kind == "bit":  # A register may be wider than any number.
            check_bits(count := 1 if width is None else width)
            return conditions.simplest(Word(conditions.word_of(value).resized(count)))
        return _result(kind, (value,) if width is None else (value, width))

    def cast(self, kind: Type | None, value: Any) -> Any:
        """A loop's variable or a subroutine's result, in its declared type."""
        if kind is None:
            return value
        return self.typed(kind.kind, None if kind.size is None else self.size(kind.size), value)

    def value(self, expression: Expression, *, is_angle: bool = False, wraps: bool = True) -> Any:
        """A number, a SymPy formula or a `Word`. Outside angles, integers divide as integers."""
        if isinstance(expression, Reference):
            return self._named(expression)
        if not isinstance(expression, Formula):
            return self._returned(expression) if isinstance(expression, Invocation) else expression
        name = expression.operator
        if name in ("&&", "||") and _has_call(expression.arguments[1]):
            # Whether it runs depends on the left side, which may be a measured bit.
            raise not_taken(f"a call or a measurement after {name}", "Use two if statements")
        is_angle = is_angle and name not in _ON_INTEGERS
        wraps = wraps or name in _ON_INTEGERS or name in COMPARISONS
        arguments = tuple(
            [self.value(one, is_angle=is_angle, wraps=wraps) for one in expression.arguments]
        )
        if name == "caret" and all(isinstance(one, int | Angle) for one in arguments):
            self.doubts[_CARET] = None
        if name == "/" and all(isinstance(one, int) for one in arguments) and arguments[1]:
            if not is_angle or arguments[0] % arguments[1] == 0:
                return calculated("//", arguments)
            self.doubts.setdefault(_QUOTIENT, calculated(name, arguments))
        value = _result("**" if name == "caret" else name, arguments, is_angle)
        may_wrap = not wraps and name in ("+", "-", "*") and isinstance(value, Integer)
        if may_wrap and value != (signed := calculated(name, tuple(map(int, arguments)))):
            self.doubts[_SIGNED], value = None, signed
        return value

    def real(self, expression: Expression, *, is_angle: bool = False) -> Any:
        """A number, or a formula in the input parameters."""
        if isinstance(value := self.value(expression, is_angle=is_angle, wraps=False), Word):
            raise not_taken(_MEASURED, _BRANCH)
        return value

    def angle(self, expression: Expression) -> Any:
        """A float or a formula. In a gate's body, a parameter neither wraps nor rounds down."""
        if isinstance(value := self.real(expression, is_angle=True), sympy.Expr):
            return value
        if not abs(value) < 1e300:
            raise mistake("an angle is too large, or no number")
        return float(value)

    def size(self, size: Any) -> int:
        if not isinstance(size, Expression):
            raise mistake("a size is no number")
        if (number := self.integer(size)) < 0:
            raise mistake("a size is negative")
        return number

    def integer(self, expression: Expression) -> int:
        if isinstance(value := self.real(expression), sympy.Expr):
            raise not_taken("an input parameter as a size, an index or a count", "Use a const")
        if value % 1 != 0:
            raise mistake(f"{value} is no integer")
        return int(value)

    def values(self, values: Range | list[Expression]) -> Sequence[Any]:
        """What a loop runs over."""
        if isinstance(values, list):
            return [self.real(value) for value in values]
        if values.start is None or values.end is None:
            raise mistake("the range of a loop needs both ends")
        return _inclusive(self.integer(values.start), self._step(values), self.integer(values.end))

    def register(self, reference: Reference, kind: str | None = None) -> Register:
        name, subscript = reference
        if reference.is_physical and kind != "bit":
            return Register("qubit", (self.physical_wire(int(name[1:])),))
        register = self._lookup(name, "register")
        if kind == "bit" and isinstance(register, Cell):
            raise not_taken(f"a measurement into a variable of type {register.kind}", _BRANCH)
        if not isinstance(register, Register) or register.kind != (kind or register.kind):
            raise mistake(f"{shortened(name)} is no {kind or 'register'}")
        if subscript is None:
            return register
        indices = self._indices(reference, len(register.elements))
        return Register(register.kind, [register.elements[at] for at in indices])

    def _indices(self, reference: Reference, size: int) -> Sequence[int]:
        """The indices of a subscript. Negative ones count from the end, and all must be inside."""
        name, subscript = reference
        indices: Sequence[int]
        ends: Sequence[int]  # The indices to check. A range's end may be outside if it is skipped.
        if type(subscript) is int:
            indices = ends = (subscript,)
        elif isinstance(subscript, Range):
            step = self._step(subscript)
            bounds = zip(subscript[::2], (0, -1) if step > 0 else (-1, 0), strict=True)
            start, end = (other if one is None else self.integer(one) for one, other in bounds)
            indices = _inclusive(start + size * (start < 0), step, end + size * (end < 0))
            if not indices:
                raise Refusal(
                    f"a range in {shortened(name)} is empty",
                    "Swap its ends, or give it a step as in [3:-1:1]",
                )
            ends = (size if min(indices[0], indices[-1]) < 0 else max(indices[0], indices[-1]),)
        else:
            given: list[Any] = subscript if isinstance(subscript, list) else [subscript]
            indices = ends = tuple(map(self.integer, given))
        for at in ends:
            if not -size <= at < size:
                raise mistake(f"an index is outside {shortened(name)}, which has size {size}")
        return indices

    def _step(self, values: Range) -> int:
        if not (step := 1 if values.step is None else self.integer(values.step)):
            raise mistake("a range has the step 0")
        return step

    def _named(self, reference: Reference) -> Any:
        value = self._lookup(reference.name, "variable")
        if isinstance(value, Register):
            self.memory.reads += 1
            cells = self.register(reference, "bit").elements
            return conditions.simplest(Word(tuple([cell.value for cell in cells])))
        if isinstance(value, Cell):
            self.memory.reads += 1
            if (value := value.value) is None:
                raise mistake(f'there is no value for the variable "{shortened(reference.name)}"')
        elif isinstance(value, Routine):
            raise mistake(f"the subroutine {shortened(reference.name)} is no variable")
        if reference.subscript is None:
            return value
        if isinstance(value, Angle):
            value = Integer(value.steps, "uint", value.width)
        word = conditions.word_of(value)
        bits = word.bits if isinstance(value, Integer | Word) else word.resized(DEFAULT_WIDTH)
        indices = self._indices(reference, len(bits))
        return conditions.simplest(Word(tuple(bits[at] for at in indices)))

    def _returned(self, call: Invocation) -> Any:
        if (value := self.invoke(call, self)) is None:
            raise mistake(f"{shortened(call.name)} returns no value")
        return value

    def _lookup(self, name: str, role: str) -> Any:
        try:
            value, lack = self.names[name], "value for"
        except KeyError:
            value, lack = _CONSTANTS.get(name), "declaration of"
        if value is None:
            raise mistake(f'there is no {lack} the {role} "{shortened(name)}"')
        return value


def check_bits(count: int) -> None:
    if count > _MAX_BITS:
        raise not_taken(f"more than {_MAX_BITS:,} classical bits", "Reuse some")


def _result(name: str, arguments: tuple[Any, ...], is_angle: bool = False) -> Any:
    if (is_measured := Word in map(type, arguments)) and (is_angle or name in _REALS):
        raise not_taken(_MEASURED, _BRANCH)
    return (conditions.applied if is_measured else calculated)(name, arguments)


def _inclusive(start: int, step: int, end: int) -> range:
    return range(start, end + (1 if step > 0 else -1), step)


def _has_call(expression: Expression) -> bool:
    if isinstance(expression, Formula):
        return any(map(_has_call, expression.arguments))
    return isinstance(expression, Invocation)
