"""SymPy formulas as expressions of OpenQASM 3."""

import math
import re
from collections.abc import Collection, Mapping
from typing import Any

import sympy

from cirq_zxz._formats.circuit_file import unused
from cirq_zxz._input.quoting import shortened

_FUNCTIONS = {name: name for name in ("sin", "cos", "tan", "exp", "log", "floor", "ceiling")}
_FUNCTIONS |= {"asin": "arcsin", "acos": "arccos", "atan": "arctan"}
_RESERVED = """
    OPENQASM U angle array barrier bit bool box break cal case complex const continue creg ctrl def
    default defcal defcalgrammar delay dim duration durationof else end euler extern false float for
    gate gphase if im imag in include input int inv let measure mod mutable negctrl nop opaque
    output pi popcount pow pragma qreg qubit readonly real reset return rotl rotr sizeof sqrt
    stretch switch tau true uint void while π τ ℇ
"""


def identifiers(symbols: Collection[str], taken: Collection[str]) -> dict[str, str]:
    """Each symbol's name in a file. It keeps its own, if that is valid and free."""
    used = {*taken, *_RESERVED.split(), *_FUNCTIONS.values()}
    # OpenQASM allows letters, underscores and, after the first character, ASCII digits.
    names = {n: n for n in symbols if re.sub(r"(?<=.)[0-9]|_", "a", n).isalpha() and n not in used}
    used.update(names)
    for symbol in sorted(set(symbols) - set(names)):
        names[symbol] = unused("_" + re.sub(r"\W", "_", symbol, flags=re.ASCII), used)
        used.add(names[symbol])
    return {symbol: names[symbol] for symbol in sorted(symbols)}


def spelled(value: Any, names: Mapping[str, str]) -> str:
    """A formula as text. Numbers get a point, for strict readers and against integer division."""
    if not isinstance(value, sympy.Basic) or (value.is_number and value.is_real):
        if not math.isfinite(value):
            raise ValueError(f"OpenQASM cannot express the number {value}. Give a finite one.")
        text = repr(float(value))
        return text if "." in text else text.replace("e", ".0e")
    if value.is_Symbol:
        return names[value.name]
    parts = [spelled(part, names) for part in value.args]
    if value.is_Add:
        return f"({' + '.join(parts)})"
    if value.is_Mul:
        return "*".join(parts)
    if value.is_Pow:
        # Qiskit reads no powers, so an integer one is a product while that stays short.
        count = float(abs(value.exp)) if value.exp.is_Number else 0
        if count in range(1, 65) and len(product := "*".join(parts[:1] * int(count))) <= 10_000:
            return product if value.exp > 0 else f"(1.0/({product}))"
        return f"(({parts[0]})**({parts[1]}))"
    if isinstance(value, sympy.Abs):
        return f"sqrt(({parts[0]})**2)"
    if (function := _FUNCTIONS.get(type(value).__name__)) is None:
        raise ValueError(
            f"OpenQASM cannot express {shortened(value)} in an angle. Resolve its symbols, or "
            "replace it by a symbol of its own."
        )
    return f"{function}({parts[0]})"
