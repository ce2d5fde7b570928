"""SymPy expressions without a symbol, such as pi/2, which Cirq takes for parameters."""

from typing import TypeVar

import cirq

_Value = TypeVar("_Value")
# Cirq skips an empty resolver, so this one has a name that no symbol is likely to have.
_NO_VALUES = cirq.ParamResolver({"": 0.0})


def with_constants_evaluated(value: _Value) -> _Value:
    """A gate or an operation that has no symbols, with numbers in place of its expressions."""
    if cirq.is_parameterized(value) and not cirq.parameter_names(value):
        return cirq.resolve_parameters(value, _NO_VALUES)
    return value
