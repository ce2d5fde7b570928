"""What takes Qiskit's parameters, conditions and pauses through the compiler unchanged."""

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

    def formula(self, angle: ParameterExpression) -> Any:
        """A linear angle stays linear, so that it can cancel. Any other is a symbol of its own."""
        try:
            slopes = {own: angle.gradient(own) for own in sorted(angle.parameters, key=str)}
        except RuntimeError:  # Qiskit has no derivative of `sign`.
            return self._symbol(angle)
        if any(
            isinstance(slope, ParameterExpression) and slope.parameters for slope in slopes.values()
        ):
            return self._symbol(angle)
        offset = float(angle.bind(dict.fromkeys(slopes, 0)))
        return offset + sum(
            complex(slope).real * self._symbol(own) for own, slope in slopes.items()
        )

    def angle(self, formula: Any) -> Any:
        """The compiler only adds and scales angles, so its formulas are linear."""
        terms = sympy.expand(sympy.sympify(formula).evalf(17)).as_coefficients_dict()
        return sum(
            float(factor) * (1 if term == 1 else self._meanings[term])
            for term, factor in terms.items()
        )

    def _symbol(self, angle: ParameterExpression) -> sympy.Symbol:
        symbol = self._symbols.setdefault(angle, sympy.Symbol(f"p{len(self._symbols)}"))
        self._meanings[symbol] = angle
        return symbol


class Pause(cirq.WaitGate):
    """A barrier or a delay. No gate moves across it."""

    def __init__(self, instruction: Instruction) -> None:
        super().__init__(cirq.Duration(), num_qubits=instruction.num_qubits)
        self.instruction = instruction

    def _value_equality_values_(self) -> Any:
        return id(self.instruction)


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
