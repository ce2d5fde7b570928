"""Operators and functions, on numbers and on formulas in a program's input parameters."""

import functools
import itertools
import math
import operator
from collections.abc import Callable
from typing import Any

import sympy

from cirq_zxz._files.qasm.errors import mistake, not_taken
from cirq_zxz._input.quoting import shortened

# Integers and formulas can double in size with each statement.
_MAX_INTEGER_BITS = 2**14
_MAX_FORMULA_SIZE = 10_000


def _cast(kind: str, value: Any, width: int = 64) -> Any:
    """A number as a value of that type, with so many bits."""
    span = 2 ** min(max(width, 1), _MAX_INTEGER_BITS)
    if kind == "angle":
        step = math.tau / min(span, 2**64)
        return round(value % math.tau / step) * step % math.tau
    if kind in ("int", "uint"):
        least = -span // 2 if kind == "int" else 0
        return (int(value) - least) % span + least
    return bool(value) if kind == "bool" else float(value)


COMPARISONS = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_ARITHMETIC: dict[tuple[str, int], Callable[..., Any]] = {
    ("+", 1): operator.pos,
    ("-", 1): operator.neg,
    ("+", 2): operator.add,
    ("-", 2): operator.sub,
    ("*", 2): operator.mul,
    ("/", 2): operator.truediv,
    ("**", 2): operator.pow,
    ("pow", 2): operator.pow,
}
# By name in OpenQASM, the name in both `math` and `sympy`.
_FUNCTIONS = {name: name for name in ("sin", "cos", "tan", "asin", "acos", "atan", "exp", "log")}
_FUNCTIONS |= {"sqrt": "sqrt", "ln": "log", "arcsin": "asin", "arccos": "acos", "arctan": "atan"}
_ON_NUMBERS: dict[tuple[str, int], Callable[..., Any]] = {
    **_ARITHMETIC,
    **{(name, 1): getattr(math, own) for name, own in _FUNCTIONS.items()},
    **{(name, 2): compare for name, compare in COMPARISONS.items()},
    ("%", 2): operator.mod,
    ("mod", 2): operator.mod,
    ("&", 2): operator.and_,
    ("|", 2): operator.or_,
    ("^", 2): operator.xor,
    ("<<", 2): lambda a, b: a << min(b, _MAX_INTEGER_BITS),
    (">>", 2): operator.rshift,
    ("&&", 2): lambda a, b: bool(a and b),
    ("||", 2): lambda a, b: bool(a or b),
    ("!", 1): operator.not_,
    ("abs", 1): abs,
    ("floor", 1): lambda a: float(math.floor(a)),
    ("ceiling", 1): lambda a: float(math.ceil(a)),
    **{
        (kind, count): functools.partial(_cast, kind)
        for kind in ("bool", "int", "uint", "float", "duration", "angle")
        for count in (1, 2)
    },
}
_ON_FORMULAS = _ARITHMETIC | {(name, 1): getattr(sympy, own) for name, own in _FUNCTIONS.items()}


def calculated(name: str, arguments: tuple[Any, ...]) -> Any:
    is_formula = any(isinstance(argument, sympy.Expr) for argument in arguments)
    if not (function := (_ON_FORMULAS if is_formula else _ON_NUMBERS).get((name, len(arguments)))):
        raise not_taken(shortened(name) + (" on an input parameter" if is_formula else " here"))
    try:
        # Exact powers can take for ever, where those of floats overflow at once.
        if is_formula or (function is operator.pow and abs(arguments[1]) > 1024):
            arguments = tuple(a if isinstance(a, sympy.Expr) else float(a) for a in arguments)
        value = function(*arguments)
        if is_formula:
            nodes = [*itertools.islice(sympy.preorder_traversal(value), _MAX_FORMULA_SIZE)]
            if len(nodes) == _MAX_FORMULA_SIZE:
                raise OverflowError
            if any(node.is_Atom and node.is_number and not node.is_real for node in nodes):
                raise ValueError
            return value if value.free_symbols else float(value)
        if isinstance(value, complex):
            raise ValueError
        if isinstance(value, int) and value.bit_length() > _MAX_INTEGER_BITS:
            raise OverflowError
    except OverflowError:
        raise mistake(f"the result of {name} is too large") from None
    except (ValueError, TypeError, ZeroDivisionError):
        raise mistake(f"{name} has no real value for these arguments") from None
    return value
