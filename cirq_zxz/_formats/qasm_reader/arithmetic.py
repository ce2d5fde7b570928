"""Operators and functions, on numbers and on formulas in a program's input parameters."""

import functools
import itertools
import math
import operator
from collections.abc import Callable
from typing import Any

import sympy

from cirq_zxz._formats.qasm_reader import sized
from cirq_zxz._formats.qasm_reader.errors import mistake, not_taken
from cirq_zxz._input.circuits import Refusal
from cirq_zxz._input.quoting import shortened

# Integers and formulas can double in size with each statement.
_MAX_INTEGER_BITS = 2**14
_MAX_FORMULA_SIZE = 10_000

_PLAIN = {int, float, bool}


def checked_width(width: int) -> int:
    if not 0 < width <= _MAX_INTEGER_BITS:
        raise not_taken(f"a type of {width} bits", f"Give it 1 to {_MAX_INTEGER_BITS:,}")
    return width


def check_formula(formula: sympy.Basic, source: str) -> list[sympy.Basic]:
    """The formula's nodes. It raises if they are too many."""
    nodes = [*itertools.islice(sympy.preorder_traversal(formula), _MAX_FORMULA_SIZE)]
    if len(nodes) == _MAX_FORMULA_SIZE:
        raise _too_large(source)
    return nodes


def _too_large(source: str) -> ValueError:
    return mistake(f"the result of {source} is too large")


def _cast(kind: str, value: Any, width: int | None = None) -> Any:
    return sized.cast(kind, value, width if width is None else checked_width(width))


def _remainder(a: Any, b: Any) -> Any:
    """The remainder with the sign of `a`, since integers divide towards zero."""
    return abs(a) % abs(b) * (-1 if a < 0 else 1)


def _on_integers(function: Callable[..., int]) -> Callable[..., int]:
    """Lets a function take whole floats, since a gate's parameters are always floats."""
    return lambda *numbers: function(*[int(n) if n % 1 == 0 else n for n in numbers])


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
    ("//", 2): lambda a, b: (a - _remainder(a, b)) // b,
    ("%", 2): _remainder,
    ("mod", 2): _remainder,
    ("&", 2): _on_integers(operator.and_),
    ("|", 2): _on_integers(operator.or_),
    ("^", 2): _on_integers(operator.xor),
    ("<<", 2): _on_integers(lambda a, b: a << min(b, _MAX_INTEGER_BITS)),
    (">>", 2): _on_integers(operator.rshift),
    ("~", 1): lambda a: not a if isinstance(a, bool) else ~a,
    ("&&", 2): lambda a, b: bool(a and b),
    ("||", 2): lambda a, b: bool(a or b),
    ("!", 1): operator.not_,
    ("abs", 1): abs,
    ("floor", 1): lambda a: float(math.floor(a)),
    ("ceiling", 1): lambda a: float(math.ceil(a)),
    **{
        (kind, count): functools.partial(_cast, kind)
        for kind in ("bit", "bool", "int", "uint", "float", "duration", "angle")
        for count in (1, 2)
    },
}
_ON_FORMULAS = _ARITHMETIC | {(name, 1): getattr(sympy, own) for name, own in _FUNCTIONS.items()}
_ON_FORMULAS |= {("abs", 1): sympy.Abs, ("floor", 1): sympy.floor, ("ceiling", 1): sympy.ceiling}
# The value of an input parameter is not known, so it is neither rounded nor wrapped.
_ON_FORMULAS |= {
    (kind, count): lambda formula, width=None: formula
    for kind in ("float", "duration", "angle")
    for count in (1, 2)
}


def calculated(name: str, arguments: tuple[Any, ...]) -> Any:
    is_plain = _PLAIN.issuperset(map(type, arguments))
    is_formula = not is_plain and any(isinstance(argument, sympy.Expr) for argument in arguments)
    if not (function := (_ON_FORMULAS if is_formula else _ON_NUMBERS).get((name, len(arguments)))):
        raise not_taken(shortened(name) + (" on an input parameter" if is_formula else " here"))
    try:
        # Exact powers can take for ever, where those of floats overflow at once.
        if is_formula or (function is operator.pow and abs(arguments[1]) > 1024):
            arguments = tuple(a if isinstance(a, sympy.Expr) else float(a) for a in arguments)
        is_sized = not is_plain and not is_formula
        value = sized.on_sized(name, function, arguments) if is_sized else function(*arguments)
        if is_formula:
            nodes = check_formula(value, name)
            if any(node.is_Atom and node.is_number and not node.is_real for node in nodes):
                raise ValueError
            return value if value.free_symbols else float(value)
        if isinstance(value, complex):
            raise ValueError
        if isinstance(value, int) and value.bit_length() > _MAX_INTEGER_BITS:
            raise OverflowError
    except Refusal:
        raise
    except OverflowError:
        raise _too_large(name) from None
    except (ValueError, TypeError, ZeroDivisionError):
        raise mistake(f"{name} has no real value for these arguments") from None
    return value
