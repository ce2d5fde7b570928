"""Integers and angles of a fixed width, whose arithmetic wraps round."""

import math
from collections.abc import Callable
from typing import Any

DEFAULT_WIDTH = 64
_ON_BITS = "&", "|", "^", "~", "<<", ">>"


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
    """A number as a value of that type. An integer without a width is Python's own."""
    if kind == "angle":
        width = min(width or DEFAULT_WIDTH, DEFAULT_WIDTH)
        return Angle(round(math.fmod(value, math.tau) / math.tau * 2**width), width)
    if kind == "bool":
        return Integer(bool(value), "bit", 1)
    if kind == "bit":
        return Integer(value.steps if isinstance(value, Angle) else int(value), kind, width or 1)
    if kind in ("int", "uint"):
        number = Integer(int(value), kind, width or DEFAULT_WIDTH)
        return number if width else int(number)
    return float(value)


def on_sized(name: str, function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    """The operator's result, in the type that its arguments give it."""
    if widths := [one.width for one in arguments if isinstance(one, Angle)]:
        return _on_angles(name, function, arguments, max(widths))
    value = function(*arguments)
    # Arithmetic wraps only when its result is stored. Operators on bits keep the wider type, and a
    # shift its left one.
    typed = arguments[:1] if name in ("<<", ">>") else arguments
    if (
        name not in _ON_BITS
        or type(value) is not int
        or not all(isinstance(one, Integer) for one in typed)
    ):
        return value
    widest = max(typed, key=lambda one: (one.width, one.kind == "uint"))
    return Integer(value, widest.kind, widest.width)


def _on_angles(
    name: str, function: Callable[..., Any], arguments: tuple[Any, ...], width: int
) -> Any:
    def steps(one: Any) -> int:
        exact = one if isinstance(one, Angle) else cast("angle", one, width)
        return int(exact.steps << width - exact.width)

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
