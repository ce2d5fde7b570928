"""From text to statements."""

import functools
import math
import re
from collections.abc import Iterable
from typing import Any, cast

import lark

from cirq_zxz._formats.qasm_reader import syntax
from cirq_zxz._formats.qasm_reader.errors import LineError, mistake, not_taken
from cirq_zxz._formats.qasm_reader.grammar import GRAMMAR
from cirq_zxz._formats.qasm_reader.sized import Integer
from cirq_zxz._formats.qasm_reader.syntax import Expression, Formula, Range, Reference, Statement
from cirq_zxz._input.circuits import Refusal
from cirq_zxz._input.quoting import quoted

# A device's own time step has no known length.
_NANOSECONDS = {"dt": math.nan, "ns": 1, "us": 1e3, "µs": 1e3, "μs": 1e3, "ms": 1e6, "s": 1e9}
# Nearly all angles that tools write have this form, which is read without the grammar.
_DECIMAL = re.compile(r" ?(pi\*)?(-?[0-9]+\.[0-9]*(?:e[-+]?[0-9]+)?)(?(1)|(\*pi)?)")
_UNROLL = "Use a for loop over a constant range"
_PULSE = "pulses", "Write them as gates"
_NOT_TAKEN = {
    "while": ("a while loop", _UNROLL),
    "break": ("a loop that is left early", _UNROLL),
    "continue": ("a loop that is left early", _UNROLL),
    "switch": ("a switch", "Write it with if and else"),
    "extern": ("an external function", "Write it as a def"),
    "cal": _PULSE,
    "defcal": _PULSE,
    "defcalgrammar": _PULSE,
    "noise": ("noise", "Add it after compiling"),
}
_CALL = re.compile(r"\s*\(")  # Elsewhere a subroutine's name may be that of a parameter.


def parse(text: str) -> tuple[list[Statement], list[syntax.Pragma]]:
    parser = _parser().parse_interactive(text, "start")
    gate_names: set[str] = set()
    subroutines: set[str] = set()
    pragmas = []
    token, before = lark.Token("START", "", line=1), ""
    try:
        for token in parser.iter_parse():
            # Version 2 may name a gate `delay` or `box`, which are keywords of version 3.
            if before in ("GATE", "OPAQUE"):
                gate_names.add(token.value)
            elif before == "DEF":
                subroutines.add(token.value)
            elif (
                token.type == "NAME"
                and token.value in subroutines
                and _CALL.match(text, token.end_pos or 0)
            ):
                token.type = "SUBROUTINE"
            elif token.type in ("PRAGMA", "ANNOTATION"):
                pragmas.append(syntax.Pragma(token.line or 1, token.partition("//")[0].strip()))
            elif token.value in gate_names and token.type != "UNIT":
                token.type = "NAME"
            elif token.type == "NOT_TAKEN":
                word = token.split()[-1]
                refusal = not_taken(*_NOT_TAKEN.get(word, (f"the keyword {word}",)))
                raise LineError(token.line or 1, refusal)
            before = token.type
        return list(parser.feed_eof(token)), pragmas
    except lark.UnexpectedCharacters as error:
        raise LineError(error.line, _unreadable(quoted(error.char))) from None
    except lark.UnexpectedToken as error:
        if error.token.type == "$END":
            raise LineError(error.line, mistake("the text ends too soon")) from None
        raise LineError(error.line, _unreadable(quoted(str(error.token)))) from None


def parse_operands(text: str) -> tuple[Reference, ...]:
    try:
        return cast(tuple[Reference, ...], _parser().parse(text, "operands"))
    except (lark.UnexpectedInput, LineError):
        raise _unreadable(quoted(text)) from None


def _unreadable(what: str) -> Refusal:
    """The refusal of text that is a mistake or a rare form of version 3: we cannot tell which."""
    advice = "Look for a mistake before it, or else write the statement in a plainer form"
    return Refusal(f"cirq-zxz cannot read {what}", advice)


@functools.cache
def _parser() -> lark.Lark:
    starts = ["start", "angle", "operands"]
    return lark.Lark(GRAMMAR, parser="lalr", start=starts, transformer=_Builder())


def _flat(statements: Iterable[Any]) -> list[Statement]:
    """The statements in one list. Each rule gives one statement, a list of them, or None."""
    return [one for some in statements for one in (some if type(some) is list else [some]) if one]


@lark.v_args(inline=True)
class _Builder(lark.Transformer):
    """A method for each rule of the grammar, whose arguments are what the rule's pieces became."""

    def statements(self, *pieces: Any) -> list[Statement]:
        return _flat(pieces)

    def nothing(self, *tokens: Any) -> None:
        return None

    def version(self, keyword: Any, number: Any) -> Statement:
        return syntax.Version(keyword.line, self.number(number))

    def include(self, keyword: Any, path: str) -> Statement:
        return syntax.Include(keyword.line, path[1:-1])

    def register(self, keyword: Any, name_and_size: Any) -> Statement:
        name, size = name_and_size
        return syntax.Declaration(keyword.line, name, "qubit" if keyword == "qreg" else "bit", size)

    def declaration(self, qualifier: Any, typed: Any, named: Any, value: Any = None) -> Statement:
        (kind, size), (name, late_size) = typed, named
        size = late_size if size is None else size
        return syntax.Declaration(kind.line, name, kind.value, size, value, qualifier)

    def argument(self, typed: Any, named: Any) -> Statement:
        return self.declaration(None, typed, named)

    def subroutine(self, keyword: Any, name: Any, *pieces: Any) -> Statement:
        *parameters, result, body = pieces
        return syntax.Subroutine(keyword.line, name.value, tuple(parameters), result, body)

    def give_back(self, keyword: Any, value: Any) -> Statement:
        return syntax.Return(keyword.line, value)

    def measurement(self, keyword: Any, qubits: Reference) -> Expression:
        return syntax.Invocation("measure", (qubits,))

    def invocation(self, name: Any, arguments: Any) -> syntax.Invocation:
        return syntax.Invocation(name.value, arguments)

    def evaluation(self, name: Any, arguments: Any) -> Statement:
        return syntax.Evaluation(name.line, self.invocation(name, arguments))

    def measured_declaration(self, *pieces: Any) -> list[Statement]:
        *declared, keyword, qubits = pieces
        bits = Reference(declared[2].name)
        return [self.declaration(*declared), self.measure(keyword, qubits, bits)]

    def alias(self, keyword: Any, name: Any, *references: Reference) -> Statement:
        return syntax.Alias(keyword.line, name.value, references)

    def definition(
        self, keyword: Any, name: Any, angles: Any, qubits: Any, body: Any = None
    ) -> Statement:
        return syntax.Definition(keyword.line, name.value, angles or (), qubits, body)

    def plain_call(self, token: Any) -> Statement:
        head, _, operands = token[:-1].partition(")" if "(" in token else " ")
        name, _, angles = head.partition("(")
        try:
            values = tuple(map(_angle, angles.split(","))) if angles.strip() else ()
        except (lark.UnexpectedInput, LineError):
            raise LineError(token.line, _unreadable(quoted(angles))) from None
        return syntax.Call(token.line, name, values, tuple(map(_reference, operands.split(","))))

    def call(self, name: Any, angles: Any, operands: Any) -> Statement:
        return syntax.Call(name.line, name.value, angles or (), operands)

    def modified_call(self, name: Any, arguments: Any, call: syntax.Call) -> Statement:
        return call._replace(modifiers=(Formula(name.value, arguments or ()), *call.modifiers))

    def matrix_call(self, pragma: Any, *operands: Any) -> Statement:
        references = tuple(_reference(token.value) for token in operands)
        return syntax.MatrixCall(pragma.line, pragma[pragma.index("(") + 1 : -1], references)

    def measure(self, keyword: Any, qubits: Reference, bits: Reference | None) -> Statement:
        return syntax.Measure(keyword.line, qubits, bits)

    def measure_into(self, bits: Any, sign: Any, keyword: Any, qubits: Any) -> Statement:
        return self.measure(keyword, qubits, bits)

    def assignment(self, target: Reference, sign: Any, value: Expression) -> Statement:
        if sign.type == "UPDATE":
            value = Formula(sign[:-1], (target, value))
        return syntax.Assignment(sign.line, target, value)

    def reset(self, keyword: Any, operands: Any) -> Statement:
        return syntax.Reset(keyword.line, operands)

    def pause(self, keyword: Any, operands: Any) -> Statement:
        return syntax.Pause(keyword.line, operands)

    def delay(self, keyword: Any, duration: Expression, operands: Any) -> Statement:
        return syntax.Pause(keyword.line, operands, duration)

    def branch(self, keyword: Any, condition: Expression, body: Any, otherwise: Any) -> Statement:
        return syntax.If(keyword.line, condition, _flat([body]), _flat([otherwise]))

    def loop(self, keyword: Any, kind: Any, name: Any, values: Any, body: Any) -> Statement:
        if isinstance(values, Reference):
            raise LineError(keyword.line, not_taken("a loop over a variable", _UNROLL))
        return syntax.For(keyword.line, name.value, values, _flat([body]), kind)

    def box(self, verbatim: Any, keyword: Any, duration: Any, body: Any) -> Statement:
        return syntax.Box(keyword.line, body, verbatim is not None, duration)

    def bare_block(self, body: list[Statement]) -> Statement | None:
        return syntax.Block(body[0].line, body) if body else None

    def names(self, *tokens: Any) -> tuple[str, ...]:
        return tuple(token.value for token in tokens)

    def type(self, kind: Any, size: Any) -> syntax.Type:
        return syntax.Type(kind, size)

    def operands(self, *pieces: Any) -> tuple[Any, ...]:
        return pieces

    angles = arguments = operands

    def set(self, *values: Expression) -> list[Expression]:
        return [*values]

    def range(self, start: Any, *pieces: Any) -> Range:
        return Range(start, pieces[0] if len(pieces) == 2 else None, pieces[-1])

    def reference(self, name: Any, subscript: Any = None) -> Reference:
        return _reference(name.value) if subscript is None else Reference(name.value, subscript)

    def binary(self, left: Expression, operator: Any, right: Expression) -> Expression:
        return Formula(operator.value, (left, right))

    def unary(self, operator: Any, operand: Expression) -> Expression:
        return Formula(operator.value, (operand,))

    def power(self, *pieces: Any) -> Expression:
        return Formula("caret" if "^" in pieces else "**", (pieces[0], pieces[-1]))

    def function(self, name_and_width: Any, *arguments: Expression) -> Expression:
        name, width = name_and_width
        return Formula(name, arguments if width is None else (*arguments, width))

    def number(self, token: Any) -> int | float:
        text = token.replace("_", "")
        try:
            if text[0] == '"':
                return Integer(int(text[1:-1], 2), "bit", len(text) - 2)
            if text.isdigit():
                return int(text)
            return int(text, 0) if text[1] in "xXbBo" else float(text)
        except ValueError:
            raise LineError(token.line, mistake(f"{quoted(text)} is no number")) from None

    def quantity(self, number: Any, unit: Any) -> Expression:
        """A duration in nanoseconds, or an imaginary number, which nothing evaluates."""
        if unit not in _NANOSECONDS:
            return Formula("an imaginary number", ())
        return float(self.number(number)) * _NANOSECONDS[unit.value]


@functools.lru_cache(maxsize=2**14)
def _angle(text: str) -> Any:
    if not (match := _DECIMAL.fullmatch(text)):
        return _parser().parse(text, "angle")
    number = float(match[2])
    return Formula("*", (number, Reference("pi"))) if match[1] or match[3] else number


@functools.lru_cache(maxsize=2**14)
def _reference(text: str) -> Reference:
    name, _, index = text.strip().partition("[")
    return Reference(name, int(index[:-1]) if index else None)
