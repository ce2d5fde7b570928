"""The expressions and statements of a program, as they are written."""

from __future__ import annotations

from typing import NamedTuple


class Formula(NamedTuple):
    """An operator or a function, with its arguments."""

    operator: str
    arguments: tuple[Expression, ...]


class Range(NamedTuple):
    """Both ends are included."""

    start: Expression | None
    step: Expression | None
    end: Expression | None


class Reference(NamedTuple):
    """A name, or the elements of a register at an index, a range or a list of indices."""

    name: str
    subscript: Expression | Range | list[Expression] | None = None

    @property
    def is_physical(self) -> bool:
        """Whether it is a qubit such as $3."""
        return self.name[0] == "$"


Expression = int | float | Reference | Formula


class Version(NamedTuple):
    line: int
    number: float


class Include(NamedTuple):
    line: int
    path: str


class Declaration(NamedTuple):
    line: int
    name: str
    type: str
    size: Expression | None = None
    value: Expression | None = None
    is_input: bool = False


class Alias(NamedTuple):
    line: int
    name: str
    pieces: tuple[Reference, ...]


class Definition(NamedTuple):
    line: int
    name: str
    parameters: tuple[str, ...]
    qubits: tuple[str, ...]
    body: list[Statement] | None  # An opaque gate has none.


class Call(NamedTuple):
    line: int
    name: str
    angles: tuple[Expression, ...]
    operands: tuple[Reference, ...]
    modifiers: tuple[Formula, ...] = ()  # The outermost is first.


class MatrixCall(NamedTuple):
    """Braket's pragma for a gate that is given by its matrix."""

    line: int
    matrix: str
    operands: tuple[Reference, ...]


class Measure(NamedTuple):
    line: int
    qubits: Reference
    bits: Reference | None


class Reset(NamedTuple):
    line: int
    operands: tuple[Reference, ...]


class Pause(NamedTuple):
    """A barrier, or with a duration a delay. Without operands it is on all qubits."""

    line: int
    operands: tuple[Reference, ...]
    duration: Expression | None = None


class If(NamedTuple):
    line: int
    condition: Expression
    body: list[Statement]
    otherwise: list[Statement]


class For(NamedTuple):
    line: int
    name: str
    values: Range | list[Expression]
    body: list[Statement]


class Box(NamedTuple):
    line: int
    body: list[Statement]


Statement = (
    Version
    | Include
    | Declaration
    | Alias
    | Definition
    | Call
    | MatrixCall
    | Measure
    | Reset
    | Pause
    | If
    | For
    | Box
)
