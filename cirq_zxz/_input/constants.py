"""SymPy expressions without a symbol, such as pi/2, which Cirq takes for parameters."""

from typing import TypeVar

import cirq

_Value = TypeVar("_Value")
# Cirq skips an empty resolver, so this one has a name that no symbol is likely to have.
NO_VALUES = {"": 0.0}


def with_constants_evaluated(value: _Value) -> _Value:
    """A gate, operation or circuit without symbols, with numbers in place of its expressions."""
    if cirq.is_parameterized(value) and not cirq.parameter_names(value):
        return cirq.resolve_parameters(value, NO_VALUES)
    return value
