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
    """The grammar cannot tell a mistake from a rare form of version 3."""
    advice = "Look for a mistake before it, or else write the statement in a plainer form"
    return Refusal(f"cirq-zxz cannot read {what}", advice)


@functools.cache
def _parser() -> lark.Lark:
    starts = ["start", "angle", "operands"]
    return lark.Lark(GRAMMAR, parser="lalr", start=starts, transformer=_Builder())


def _flat(statements: Iterable[Any]) -> list[Statement]:
    """A rule of the grammar gives one statement, a list of them, or None."""
    return [one for some in statements for one in (some if type(some) is list else [some]) if one]


class _Builder(lark.Transformer):
    """A method for each rule of the grammar, which gets what the rule's pieces have become."""

    def start(self, pieces: list[Any]) -> list[Statement]:
        return _flat(pieces)

    statements = start

    def nothing(self, pieces: list[Any]) -> None:
        return None

    def version(self, pieces: list[Any]) -> Statement:
        return syntax.Version(pieces[0].line, self.number(pieces[1:]))

    def include(self, pieces: list[Any]) -> Statement:
        return syntax.Include(pieces[0].line, pieces[1][1:-1])

    def register(self, pieces: list[Any]) -> Statement:
        keyword, (name, size) = pieces
        return syntax.Declaration(keyword.line, name, "qubit" if keyword == "qreg" else "bit", size)

    def declaration(self, pieces: list[Any]) -> Statement:
        qualifier, (kind, size), (name, late_size), value = pieces
        size = late_size if size is None else size
        return syntax.Declaration(kind.line, name, kind.value, size, value, qualifier)

    def argument(self, pieces: list[Any]) -> Statement:
        return self.declaration([None, *pieces, None])

    def subroutine(self, pieces: list[Any]) -> Statement:
        keyword, name, *parameters, result, body = pieces
        return syntax.Subroutine(keyword.line, name.value, tuple(parameters), result, body)

    def returns(self, pieces: list[Any]) -> Any:
        return pieces[0]

    def give_back(self, pieces: list[Any]) -> Statement:
        return syntax.Return(pieces[0].line, pieces[1])

    def measurement(self, pieces: list[Any]) -> Expression:
        return syntax.Invocation("measure", (pieces[1],))

    def invocation(self, pieces: list[Any]) -> syntax.Invocation:
        return syntax.Invocation(pieces[0].value, pieces[1])

    def evaluation(self, pieces: list[Any]) -> Statement:
        return syntax.Evaluation(pieces[0].line, self.invocation(pieces))

    def measured_declaration(self, pieces: list[Any]) -> list[Statement]:
        *declared, keyword, qubits = pieces
        bits = Reference(declared[2].name)
        return [self.declaration([*declared, None]), syntax.Measure(keyword.line, qubits, bits)]

    def alias(self, pieces: list[Any]) -> Statement:
        keyword, name, *references = pieces
        return syntax.Alias(keyword.line, name.value, tuple(references))

    def definition(self, pieces: list[Any]) -> Statement:
        keyword, name, parameters, qubits, *body = pieces
        return syntax.Definition(keyword.line, name.value, parameters, qubits, *body or [None])

    def plain_call(self, pieces: list[Any]) -> Statement:
        (token,) = pieces
        head, _, operands = token[:-1].partition(")" if "(" in token else " ")
        name, _, angles = head.partition("(")
        try:
            values = tuple(map(_angle, angles.split(","))) if angles.strip() else ()
        except (lark.UnexpectedInput, LineError):
            raise LineError(token.line, _unreadable(quoted(angles))) from None
        return syntax.Call(token.line, name, values, tuple(map(_reference, operands.split(","))))

    def call(self, pieces: list[Any]) -> Statement:
        name, angles, operands = pieces
        return syntax.Call(name.line, name.value, angles or (), operands)

    def modified_call(self, pieces: list[Any]) -> Statement:
        name, arguments, call = pieces
        modifier = Formula(name.value, arguments or ())
        return call._replace(modifiers=(modifier, *call.modifiers))

    def matrix_call(self, pieces: list[Any]) -> Statement:
        pragma, operands = pieces
        return syntax.MatrixCall(pragma.line, pragma[pragma.index("(") + 1 : -1], operands)

    def measure(self, pieces: list[Any]) -> Statement:
        keyword, qubits, bits = pieces
        return syntax.Measure(keyword.line, qubits, bits)

    def measure_into(self, pieces: list[Any]) -> Statement:
        bits, _, keyword, qubits = pieces
        return syntax.Measure(keyword.line, qubits, bits)

    def assignment(self, pieces: list[Any]) -> Statement:
        target, sign, value = pieces
        if sign.type == "UPDATE":
            value = Formula(sign[:-1], (target, value))
        return syntax.Assignment(sign.line, target, value)

    def reset(self, pieces: list[Any]) -> Statement:
        return syntax.Reset(pieces[0].line, pieces[1])

    def pause(self, pieces: list[Any]) -> Statement:
        return syntax.Pause(pieces[0].line, pieces[1])

    def delay(self, pieces: list[Any]) -> Statement:
        keyword, duration, operands = pieces
        return syntax.Pause(keyword.line, operands, duration)

    def branch(self, pieces: list[Any]) -> Statement:
        keyword, condition, body, otherwise = pieces
        return syntax.If(keyword.line, condition, _flat([body]), _flat([otherwise]))

    def loop(self, pieces: list[Any]) -> Statement:
        keyword, kind, name, values, body = pieces
        if isinstance(values, Reference):
            raise LineError(keyword.line, not_taken("a loop over a variable", _UNROLL))
        return syntax.For(keyword.line, name.value, values, _flat([body]), kind)

    def box(self, pieces: list[Any]) -> Statement:
        verbatim, keyword, duration, body = pieces
        return syntax.Box(keyword.line, body, verbatim is not None, duration)

    def bare_block(self, pieces: list[Any]) -> Statement | None:
        return syntax.Block(pieces[0][0].line, pieces[0]) if pieces[0] else None

    def parameters(self, pieces: list[Any]) -> tuple[str, ...]:
        return pieces[0] or ()

    def names(self, pieces: list[Any]) -> tuple[str, ...]:
        return tuple(name.value for name in pieces)

    def operands_of_pragma(self, pieces: list[Any]) -> tuple[Reference, ...]:
        return tuple(_reference(token.value) for token in pieces)

    def type(self, pieces: list[Any]) -> syntax.Type:
        return syntax.Type(*pieces)

    operands = angles = arguments = tuple
    set = list

    def unit_range(self, pieces: list[Any]) -> Range:
        return Range(pieces[0], None, pieces[1])

    def range(self, pieces: list[Any]) -> Range:
        return Range(*pieces)

    def reference(self, pieces: list[Any]) -> Reference:
        name = pieces[0].value
        return _reference(name) if len(pieces) == 1 else Reference(name, pieces[1])

    def binary(self, pieces: list[Any]) -> Expression:
        left, operator, right = pieces
        return Formula(operator.value, (left, right))

    def unary(self, pieces: list[Any]) -> Expression:
        return Formula(pieces[0].value, (pieces[1],))

    def power(self, pieces: list[Any]) -> Expression:
        return Formula("caret" if "^" in pieces else "**", (pieces[0], pieces[-1]))

    def function(self, pieces: list[Any]) -> Expression:
        (name, width), *arguments = pieces
        return Formula(name, (*arguments, *([] if width is None else [width])))

    def number(self, pieces: list[Any]) -> int | float:
        text = pieces[0].replace("_", "")
        try:
            if text[0] == '"':
                return Integer(int(text[1:-1], 2), "bit", len(text) - 2)
            if text.isdigit():
                return int(text)
            return int(text, 0) if text[1] in "xXbBo" else float(text)
        except ValueError:
            raise LineError(pieces[0].line, mistake(f"{quoted(text)} is no number")) from None

    def quantity(self, pieces: list[Any]) -> Expression:
        """A duration in nanoseconds, or an imaginary number, which nothing evaluates."""
        if pieces[1] not in _NANOSECONDS:
            return Formula("an imaginary number", ())
        return float(self.number(pieces)) * _NANOSECONDS[pieces[1].value]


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
