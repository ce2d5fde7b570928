"""Logic on classical bits, of which some are known and others are results of measurements."""

import functools
import itertools
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import cirq
import sympy

from cirq_zxz._formats.qasm_reader.arithmetic import COMPARISONS, checked_width
from cirq_zxz._formats.qasm_reader.errors import not_taken
from cirq_zxz._formats.qasm_reader.sized import DEFAULT_WIDTH, Integer, common_type

_BITWISE = {"&": sympy.And, "|": sympy.Or, "^": sympy.Xor}
_LOGIC = {("&&", 2): sympy.And, ("||", 2): sympy.Or, ("!", 1): sympy.Not, ("bool", 1): sympy.Or}


class Word(NamedTuple):
    """An integer. Each bit is a SymPy truth value, and the least significant is first."""

    bits: tuple[Any, ...]
    kind: str = "bit"  # The last bit of an "int" is its sign.

    def resized(self, width: int) -> tuple[Any, ...]:
        filler = self.bits[-1] if self.kind == "int" else sympy.false
        return self.bits[:width] + (filler,) * (width - len(self.bits))


def word_of(value: Any) -> Word:
    if isinstance(value, Word):
        return value
    if not isinstance(value, int | float) or value % 1 != 0:
        raise not_taken("classical bits together with anything but integers")
    number = int(value)
    kind, width = "int" if number < 0 else "uint", number.bit_length() + (number <= 0)
    if isinstance(value, Integer):
        kind, width = value.kind, value.width
    return Word(tuple(sympy.true if number >> i & 1 else sympy.false for i in range(width)), kind)


def simplest(word: Word) -> Word | Integer:
    """A number, if no bit depends on a measurement."""
    if any(bit is not sympy.true and bit is not sympy.false for bit in word.bits):
        return word
    number = sum(1 << i for i, bit in enumerate(word.bits) if bit is sympy.true)
    return Integer(number, word.kind, len(word.bits))


def truth(value: Any) -> Any:
    if isinstance(value, int | float):
        return sympy.true if value else sympy.false
    bits = word_of(value).bits
    return bits[0] if len(bits) == 1 else sympy.Or(*bits)


def applied(name: str, arguments: tuple[Any, ...]) -> Word | Integer:
    """An operator or a cast, of which at least one argument is a `Word`."""
    if name in _BITWISE or name in COMPARISONS:
        words = [*map(word_of, arguments)]
        typed = [Integer(0, a.kind, len(a.bits)) if isinstance(a, Word) else a for a in arguments]
        width, kind = common_type(name, typed)
        arguments = tuple(Word(word.resized(width), kind) for word in words)
    return _applied(name, arguments)


# SymPy takes a millisecond over a condition, and programs repeat theirs.
@functools.lru_cache(maxsize=2**12)
def _applied(name: str, arguments: tuple[Any, ...]) -> Word | Integer:
    first, *rest = arguments
    if logic := _LOGIC.get((name, len(arguments))):
        return simplest(Word((logic(*map(truth, arguments)),)))
    if name == "~" and not rest:
        return Word(tuple(map(sympy.Not, first.bits)), first.kind)
    if name in ("bit", "int", "uint") and [*map(type, rest)] in ([], [int], [Integer]):
        default = 1 if name == "bit" else max(len(first.bits), DEFAULT_WIDTH)
        return simplest(Word(first.resized(checked_width(*rest or [default])), name))
    if name in ("<<", ">>") and isinstance(rest[0], int) and rest[0] >= 0:
        width, by = len(first.bits), min(rest[0], len(first.bits))
        bits = (sympy.false,) * by + first.bits if name == "<<" else first.resized(width + by)[by:]
        return simplest(Word(bits[:width], first.kind))
    if name not in _BITWISE and name not in COMPARISONS:
        raise not_taken(f"{name} on measured bits", "Compare a register or its bits with numbers")
    return simplest(_combined(name, first, rest[0]))


def _combined(name: str, a: Word, b: Word) -> Word:
    pairs = list(zip(a.bits, b.bits, strict=True))
    if name in _BITWISE:
        return Word(tuple(_BITWISE[name](*pair) for pair in pairs), a.kind)
    if name in ("==", "!="):
        is_equal = sympy.And(*(~sympy.Xor(*pair) for pair in pairs))
        return Word((is_equal if name == "==" else ~is_equal,))
    if a.kind == "int":
        pairs[-1] = pairs[-1][::-1]  # A sign of 1 makes a number the smaller.
    is_less = _less(pairs if name in ("<", ">=") else [pair[::-1] for pair in pairs])
    return Word((is_less if name in ("<", ">") else ~is_less,))


@functools.lru_cache(maxsize=2**12)
def branch_test(outer: Any, test: Any, is_met: bool) -> Any:
    """What holds in the `if` branch of a test, or in its `else` branch, within an outer one."""
    return sympy.And(outer, test if is_met else ~test)


def _less(pairs: Iterable[tuple[Any, Any]]) -> Any:
    is_less = sympy.false
    for (a, b), _ in itertools.groupby(pairs):  # Copies of a sign would only lengthen the formula.
        is_less = (~a & b) | (~(a ^ b) & is_less)
    return is_less


def cirq_conditions(test: Any, keys: Mapping[sympy.Symbol, str]) -> tuple[cirq.Condition, ...]:
    """Conditions that all hold exactly if the test does. `keys` has the key of each result."""
    equations = {
        literal: sympy.Eq(sympy.Symbol(keys[result]), value, evaluate=False)
        for result in test.free_symbols
        for value, literal in enumerate((~result, result))
    }
    parts = (part.xreplace(equations) for part in sympy.And.make_args(test))
    return tuple(map(cirq.SympyCondition, sorted(parts, key=str)))
