"""Logic on classical bits, of which some are known and others are results of measurements."""

import functools
import itertools
from collections.abc import Iterable
from typing import Any, NamedTuple

import cirq
import sympy

from cirq_zxz._files.qasm.arithmetic import COMPARISONS
from cirq_zxz._files.qasm.errors import not_taken

_BITWISE = {"&": sympy.And, "|": sympy.Or, "^": sympy.Xor}


class Word(NamedTuple):
    """An unsigned integer. Each bit is a SymPy truth value, and the least significant is first."""

    bits: tuple[Any, ...]


@functools.lru_cache(maxsize=2**12)
def measured(key: str) -> Any:
    return sympy.Eq(sympy.Symbol(key), 1, evaluate=False)


def digits(number: int, width: int) -> tuple[Any, ...]:
    """The number's lowest bits, as a `Word` holds them."""
    return tuple(sympy.true if number >> i & 1 else sympy.false for i in range(width))


def word_of(value: Any) -> Word:
    if isinstance(value, Word):
        return value
    if isinstance(value, int | float) and value >= 0 and value % 1 == 0:
        return Word(digits(int(value), int(value).bit_length()))
    raise not_taken("a condition on anything but bits and unsigned integers")


def truth(value: Any) -> Any:
    if isinstance(value, int | float):
        return sympy.true if value else sympy.false
    bits = word_of(value).bits
    return bits[0] if len(bits) == 1 else sympy.Or(*bits)


# SymPy takes a millisecond over a condition, and programs repeat theirs.
@functools.lru_cache(maxsize=2**12)
def applied(name: str, arguments: tuple[Any, ...]) -> Word:
    """An operator or a cast, of which at least one argument is a `Word`."""
    if name in ("&&", "||", "!", "bool"):
        logic = {"&&": sympy.And, "!": sympy.Not}.get(name, sympy.Or)
        return Word((logic(*map(truth, arguments)),))
    if name == "~":
        return Word(tuple(map(sympy.Not, arguments[0].bits)))
    if name == "uint" and all(isinstance(width, int) and width > 0 for width in arguments[1:]):
        return Word(arguments[0].bits[: arguments[1] if len(arguments) > 1 else None])
    if name not in _BITWISE and name not in COMPARISONS:
        raise not_taken(f"{name} on classical bits", "Compare a register or its bits with numbers")
    words = (word_of(argument).bits for argument in arguments)
    pairs = list(itertools.zip_longest(*words, fillvalue=sympy.false))
    if name in _BITWISE:
        return Word(tuple(_BITWISE[name](a, b) for a, b in pairs))
    if name in ("==", "!="):
        is_equal = sympy.And(*(_same(a, b) for a, b in pairs))
        return Word((is_equal if name == "==" else ~is_equal,))
    is_less = _less(pairs if name in ("<", ">=") else [(b, a) for a, b in pairs])
    return Word((is_less if name in ("<", ">") else ~is_less,))


@functools.lru_cache(maxsize=2**12)
def branch_test(outer: Any, test: Any, is_met: bool) -> Any:
    """What holds in the `if` branch of a test, or in its `else` branch, within an outer one."""
    return sympy.And(outer, test if is_met else ~test)


def _same(a: Any, b: Any) -> Any:
    return ~sympy.Xor(a, b)


def _less(pairs: Iterable[tuple[Any, Any]]) -> Any:
    is_less = sympy.false
    for a, b in pairs:
        is_less = (~a & b) | (_same(a, b) & is_less)
    return is_less


@functools.lru_cache(maxsize=2**12)
def cirq_conditions(test: Any) -> tuple[cirq.Condition, ...]:
    """Conditions that all hold exactly if the test does."""
    plain = test.replace(sympy.Ne, lambda key, _: sympy.Eq(key, 0, evaluate=False))
    return tuple(map(cirq.SympyCondition, sorted(sympy.And.make_args(plain), key=str)))
