"""The expressions and statements of a program, as they are written."""

from __future__ import annotations

from typing import NamedTuple


class Formula(NamedTuple):
    """An operator or a function, with its arguments."""

    operator: str
    arguments: tuple[Expression, ...]


class Range(NamedTuple):
    """The range [start:step:end], with both ends included."""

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


class Invocation(NamedTuple):
    """The call of a subroutine. A returned measurement is one of the subroutine `measure`."""

    name: str
    arguments: tuple[Expression, ...]


Expression = int | float | Reference | Formula | Invocation


class Type(NamedTuple):
    kind: str
    size: Expression | None = None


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
    qualifier: str | None = None  # "const", "input" or "output".


class Assignment(NamedTuple):
    line: int
    target: Reference
    value: Expression


class Evaluation(NamedTuple):
    """A subroutine that is called for its effect."""

    line: int
    value: Invocation


class Return(NamedTuple):
    line: int
    value: Expression | None


class Subroutine(NamedTuple):
    line: int
    name: str
    parameters: tuple[Declaration, ...]
    result: Type | None
    body: list[Statement]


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
    type: Type | None


class Block(NamedTuple):
    line: int
    body: list[Statement]


class Box(NamedTuple):
    """A block that no gates merge into or out of. In a verbatim one, nothing merges at all."""

    line: int
    body: list[Statement]
    is_verbatim: bool
    duration: Expression | None


class Pragma(NamedTuple):
    """A pragma or an annotation that the grammar does not look into."""

    line: int
    text: str


Statement = (
    Version
    | Include
    | Declaration
    | Assignment
    | Evaluation
    | Return
    | Subroutine
    | Alias
    | Definition
    | Call
    | MatrixCall
    | Measure
    | Reset
    | Pause
    | If
    | For
    | Block
    | Box
)
