"""Integers and angles of a fixed width, whose arithmetic wraps round."""

import math
from collections.abc import Callable, Sequence
from typing import Any

from cirq_zxz._formats.qasm_reader.errors import mistake

DEFAULT_WIDTH = 64
_INT_WIDTH = 32  # In arithmetic, a narrower integer becomes an int of this width, as in C.
_ON_BITS = "&", "|", "^", "~", "<<", ">>"
_TYPED = {*_ON_BITS, "+", "-", "*", "//", "%", "mod", "**", "pow", "==", "!=", "<", "<=", ">", ">="}


class Integer(int):
    """An `int[width]`, a `uint[width]`, or the known value of a `bit[width]`."""

    kind: str
    width: int

    def __new__(cls, value: int, kind: str, width: int) -> "Integer":
        least = -(1 << width - 1) if kind == "int" else 0
        self = super().__new__(cls, (value - least) % (1 << width) + least)
        self.kind, self.width = kind, width
        return self


class Angle(float):
    """So many steps of 2π / 2**width, in [0, 2π)."""

    steps: int
    width: int

    def __new__(cls, steps: int, width: int) -> "Angle":
        steps %= 1 << width
        self = super().__new__(cls, steps / (1 << width) * math.tau)
        self.steps, self.width = steps, width
        return self


def cast(kind: str, value: Any, width: int | None = None) -> Any:
    """A number as a value of that type. Between `bit` and `angle` the bits are copied."""
    if kind == "angle":
        width = width or DEFAULT_WIDTH
        if isinstance(value, Angle) or getattr(value, "kind", None) == "bit":
            return Angle(round(getattr(value, "steps", value) * 2 ** (width - value.width)), width)
        return Angle(round(math.fmod(value, math.tau) / math.tau * 2**width), width)
    if kind == "bool":
        return Integer(bool(value), "bit", 1)
    if kind == "bit":
        return Integer(value.steps if isinstance(value, Angle) else int(value), kind, width or 1)
    if kind in ("int", "uint") and isinstance(value, Angle):
        raise mistake(f"an angle is cast to {kind} without a cast to bit or float between")
    return Integer(int(value), kind, width or DEFAULT_WIDTH) if "int" in kind else float(value)


def common_type(name: str, operands: Sequence[Any]) -> tuple[int, str]:
    """The width and kind in which an operator works on integers, by C99's usual conversions."""
    types = [(one.width, one.kind) for one in operands if isinstance(one, Integer)]
    for literal in (int(one) for one in operands if not isinstance(one, Integer)):
        # In an operator on bits, a literal that fits a register has the register's type.
        if name not in _ON_BITS or types[0][1] != "bit" or literal >> types[0][0]:
            types.append((_INT_WIDTH * (literal.bit_length() // _INT_WIDTH + 1), "int"))
    if name not in _ON_BITS or len({kind == "int" for _, kind in types}) > 1:
        types.append((_INT_WIDTH, "int"))
    return max(types, key=lambda one: (one[0], one[1] != "int"))


def on_sized(name: str, function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    """The operator's result, in the type that its arguments give it."""
    if widths := [one.width for one in arguments if isinstance(one, Angle)]:
        return _on_angles(name, function, arguments, max(widths))
    # The type of a shift or a power comes from its left side alone.
    typed = arguments[:1] if name in ("<<", ">>", "**", "pow") else arguments
    if name not in _TYPED or Integer not in (types := {*map(type, typed)}) or float in types:
        return function(*arguments)
    width, kind = common_type(name, typed)
    value = function(*(Integer(one, kind, width) for one in typed), *arguments[len(typed) :])
    if kind == "int" and name not in _ON_BITS:  # Signed overflow is exact until it is stored.
        width = max(width, int(value).bit_length() + 1)
    return Integer(value, kind, width) if type(value) is int else value


def _on_angles(
    name: str, function: Callable[..., Any], arguments: tuple[Any, ...], width: int
) -> Any:
    def steps(one: Any) -> int:
        return int(cast("angle", one, width).steps)

    if name in ("+", "-", "&", "|", "^", "~"):
        return Angle(function(*map(steps, arguments)), width)
    if name in ("==", "!="):
        return function(*map(steps, arguments))
    first, last = arguments[0], arguments[-1]
    if name == "*" and isinstance(first, int):
        first, last = last, first
    if name in ("*", "/", "<<", ">>") and isinstance(last, int):
        return Angle(steps(first) // last if name == "/" else function(steps(first), last), width)
    if name == "/" and isinstance(first, Angle) and isinstance(last, Angle):
        return Integer(steps(first) // steps(last), "uint", width)
    return function(*arguments)
