"""The names that a statement sees, and with them the values of its expressions."""

import itertools
import math
from collections import ChainMap
from collections.abc import Callable, MutableMapping, Sequence
from typing import Any, NamedTuple

import attrs
import sympy

from cirq_zxz._files.qasm import conditions
from cirq_zxz._files.qasm.arithmetic import calculated
from cirq_zxz._files.qasm.conditions import Word
from cirq_zxz._files.qasm.errors import mistake, not_taken
from cirq_zxz._files.qasm.syntax import Alias, Declaration, Expression, Formula, Range, Reference
from cirq_zxz._input.quoting import shortened

_CONSTANTS = {"pi": math.pi, "π": math.pi, "tau": math.tau, "τ": math.tau, "euler": math.e}
_CONSTANTS |= {"ℇ": math.e, "true": 1, "false": 0}


class Register(NamedTuple):
    kind: str  # "qubit" or "bit".
    elements: Sequence[Any]  # The wires of qubits, or the measurement keys of bits.


@attrs.frozen
class Scope:
    """A name stands for a number, a formula or a `Register`, or for None if it has no value."""

    physical_wire: Callable[[int], int]
    names: MutableMapping[str, Any] = attrs.Factory(dict)
    wires: list[int] = attrs.Factory(list)  # Of all its qubits.
    bits: dict[str, Any] = attrs.Factory(dict)  # What each key holds now, as in a `Word`.
    fractions: list[float] = attrs.Factory(list)  # Quotients of integers in angles, for a warning.

    def inner(self, names: dict[str, Any], wires: list[int] | None = None) -> "Scope":
        wires = self.wires if wires is None else wires
        return Scope(
            self.physical_wire, ChainMap(names, self.names), wires, self.bits, self.fractions
        )

    def declare(self, statement: Declaration | Alias) -> None:
        """A variable or an alias. Nothing is ever assigned to, so each keeps its first value."""
        if isinstance(statement, Alias):
            kind = self.register(statement.pieces[0]).kind
            pieces = [self.register(piece, kind).elements for piece in statement.pieces]
            elements = [*itertools.chain(*pieces)]
            if len(set(elements)) < len(elements):
                raise mistake(f"an alias holds a {kind} twice")
            self.names[statement.name] = Register(kind, elements)
        elif statement.is_input:
            self.names[statement.name] = sympy.Symbol(statement.name)
        else:
            self.names[statement.name] = self._initial(statement)

    def _initial(self, declaration: Declaration) -> Any:
        _, _, kind, size, expression, _ = declaration
        if kind in ("qubit", "bit"):
            raise not_taken("a register inside a block", "Declare it at the top of the program")
        if kind == "stretch":
            return math.nan
        if expression is None:
            return None
        value = self.real(expression, is_angle=kind in ("float", "angle", "duration"))
        if isinstance(value, sympy.Expr) and kind in ("float", "duration"):
            return value
        return calculated(kind, (value,) if size is None else (value, self.integer(size)))

    def value(self, expression: Expression, *, is_angle: bool = False) -> Any:
        """A number, a SymPy formula or a `Word`. Outside angles, integers divide as integers."""
        if isinstance(expression, Reference):
            return self._named(expression)
        if not isinstance(expression, Formula):
            return expression
        name = expression.operator
        arguments = tuple([self.value(one, is_angle=is_angle) for one in expression.arguments])
        if name == "/" and all(isinstance(one, int) for one in arguments) and arguments[1]:
            whole, rest = divmod(arguments[0], arguments[1])
            if not rest or not is_angle:
                return whole + 1 if rest and whole < 0 else whole  # Towards zero.
            self.fractions.append(calculated(name, arguments))
        if any(isinstance(argument, Word) for argument in arguments):
            return conditions.applied(name, arguments)
        return calculated(name, arguments)

    def real(self, expression: Expression, *, is_angle: bool = False) -> Any:
        """A number, or a formula in the input parameters."""
        value = self.value(expression, is_angle=is_angle)
        if isinstance(value, Word):
            raise not_taken("a number that is made of classical bits", "Branch on them with if")
        return value

    def angle(self, expression: Expression) -> Any:
        value = self.real(expression, is_angle=True)
        if not isinstance(value, sympy.Expr) and not abs(value) < 1e300:
            raise mistake("an angle is too large, or no number")
        return value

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
        if not isinstance(register, Register) or register.kind != (kind or register.kind):
            raise mistake(f"{shortened(name)} is no {kind or 'register'}")
        if subscript is None:
            return register
        size = len(register.elements)

        def index(expression: Expression) -> int:
            at = expression if type(expression) is int else self.integer(expression)
            if not -size <= at < size:
                raise mistake(f"an index is outside {shortened(name)}, which has size {size}")
            return at % size

        if isinstance(subscript, Range):
            step = self._step(subscript)
            first, last = (0, -1) if step > 0 else (-1, 0)
            start = index(first if subscript.start is None else subscript.start)
            end = index(last if subscript.end is None else subscript.end)
            indices: Sequence[int] = _inclusive(start, step, end)
        else:
            indices = [*map(index, subscript if isinstance(subscript, list) else [subscript])]
        return Register(register.kind, [register.elements[at] for at in indices])

    def _step(self, values: Range) -> int:
        if not (step := 1 if values.step is None else self.integer(values.step)):
            raise mistake("a range has the step 0")
        return step

    def _named(self, reference: Reference) -> Any:
        value = self._lookup(reference.name, "variable")
        if isinstance(value, Register):
            keys = self.register(reference, "bit").elements
            return Word(tuple(self.bits[key] for key in keys))
        if reference.subscript is not None:
            raise not_taken("the bits of a number", "Use >> and &")
        return value

    def _lookup(self, name: str, role: str) -> Any:
        if (value := self.names.get(name, _CONSTANTS.get(name))) is None:
            state = "value for" if name in self.names else "declaration of"
            raise mistake(f'there is no {state} the {role} "{shortened(name)}"')
        return value


def _inclusive(start: int, step: int, end: int) -> range:
    return range(start, end + (1 if step > 0 else -1), step)
