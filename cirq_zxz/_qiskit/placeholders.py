"""What takes Qiskit's parameters, conditions and pauses through the compiler unchanged."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable
from typing import Any

import attrs
import cirq
import sympy
from qiskit.circuit import Clbit, Instruction, ParameterExpression


class Symbols:
    """SymPy symbols for Qiskit's parameters, and the way back."""

    def __init__(self) -> None:
        self._symbols: dict[ParameterExpression, sympy.Symbol] = {}
        self._meanings: dict[sympy.Symbol, ParameterExpression] = {}
        self._rzz_angles: dict[Hashable, ParameterExpression] = {}

    def formula(self, angle: Any) -> Any:
        """The angle in SymPy: linear if it is, so that it can cancel, and else a new symbol."""
        offset, slopes = _linear(angle)
        return offset + sum(slope * self._symbol(own) for own, slope in slopes.items())

    def angle(self, formula: Any) -> Any:
        factors = _factors(formula).items()
        return sum(factor * (1 if term == 1 else self._meanings[term]) for term, factor in factors)

    def note_rzz(self, angle: ParameterExpression) -> None:
        self._rzz_angles[_key(self.formula(angle))] = angle

    def users_rzz(self, formula: Any) -> ParameterExpression | None:
        """The same angle as the user wrote it, if one of their RZZ gates has it."""
        return self._rzz_angles.get(_key(formula))

    def _symbol(self, angle: ParameterExpression) -> sympy.Symbol:
        symbol = self._symbols.setdefault(angle, sympy.Symbol(f"p{len(self._symbols)}"))
        self._meanings[symbol] = angle
        return symbol


def terms_of(angles: Iterable[Any]) -> list[Any]:
    """The angles' sum as terms to add one by one: Qiskit is very slow to add two long sums."""
    offsets, slopes = [], defaultdict[ParameterExpression, float](float)
    for offset, own in map(_linear, angles):
        offsets.append(offset)
        for part, slope in own.items():
            slopes[part] += slope
    return [math.fsum(offsets), *(slope * part for part, slope in slopes.items())]


def _linear(angle: Any) -> tuple[float, dict[ParameterExpression, float]]:
    """An angle's offset, and the slope of each parameter. A nonlinear angle is its own part."""
    if not getattr(angle, "parameters", ()):
        return float(angle), {}
    try:
        slopes = {own: angle.gradient(own) for own in sorted(angle.parameters, key=str)}
    except RuntimeError:  # Qiskit has no derivative of `sign`.
        return 0.0, {angle: 1.0}
    if any(getattr(slope, "parameters", ()) for slope in slopes.values()):
        return 0.0, {angle: 1.0}
    offset = float(angle.bind(dict.fromkeys(slopes, 0)))
    return offset, {own: complex(slope).real for own, slope in slopes.items()}


def _factors(formula: Any) -> dict[Any, float]:
    """The factor of each symbol, and of 1. The compiler only adds and scales angles."""
    factors, due = defaultdict[Any, float](float), [(1.0, sympy.sympify(formula))]
    for scale, part in due:
        if part.is_Symbol or part.is_number:
            factors[part if part.is_Symbol else 1] += scale * (1 if part.is_Symbol else float(part))
        elif part.is_Add:
            due += ((scale, own) for own in part.args)
        else:
            (rest,) = (own for own in part.args if not own.is_number)
            factor = math.prod(float(own) for own in part.args if own is not rest)
            due.append((scale * factor, rest))
    return factors


def _key(formula: Any) -> Hashable:
    return frozenset((term, f"{factor:.14g}") for term, factor in _factors(formula).items())


class Pause(cirq.WaitGate):
    """A barrier, a delay, or an instruction that we cannot look into. No gate moves across it.

    The last kind pauses all qubits, and `bits` has the wires and classical bits that it acts on.
    """

    def __init__(self, instruction: Instruction, size: int, bits: Any = None) -> None:
        super().__init__(cirq.Duration(), num_qubits=size)
        self.instruction, self.bits = instruction, bits

    def _value_equality_values_(self) -> Any:
        return id(self.instruction)


class Measurement(cirq.MeasurementGate):
    """A measurement that carries Qiskit's instruction, which may be a vendor's `measure_2`."""

    def __init__(self, instruction: Instruction, key: cirq.MeasurementKey) -> None:
        super().__init__(1, key)
        self.instruction = instruction


class Reset(cirq.ResetChannel):
    """A reset that carries Qiskit's instruction, which may be a vendor's `reset_2`."""

    def __init__(self, instruction: Instruction) -> None:
        super().__init__()
        self.instruction = instruction


@attrs.frozen(eq=False)
class Branch(cirq.Condition):
    """One branch of an `if`. The compiler needs to know only which bits it reads."""

    condition: Any
    clbits: tuple[Clbit, ...]
    is_else: bool
    _keys: tuple[cirq.MeasurementKey, ...]

    @property
    def keys(self) -> tuple[cirq.MeasurementKey, ...]:
        return self._keys

    def replace_key(
        self, current: cirq.MeasurementKey, replacement: cirq.MeasurementKey
    ) -> "Branch":
        return attrs.evolve(self, keys=tuple(replacement if k == current else k for k in self.keys))

    def resolve(self, classical_data: cirq.ClassicalDataStoreReader) -> bool:
        """A stand-in: the compiler's check needs only that both circuits branch alike."""
        known = set(classical_data.keys()).intersection(self.keys)
        return any(map(classical_data.get_int, known)) != self.is_else

    @property
    def qasm(self) -> str:
        raise NotImplementedError
