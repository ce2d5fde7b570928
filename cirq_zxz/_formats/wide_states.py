"""States in a file that are not a vector: a list of tensors, or amplitudes by bit strings."""

import math
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from cirq_zxz._core.linalg.stacks import Array

WideForm = list[Array] | dict[str, Any]  # As `prepare_state` takes them.


def are_bit_strings(names: Mapping[str, Any]) -> bool:
    return bool(names) and all(re.fullmatch("[01]+", name) for name in names)


def tensor_names(shapes: Mapping[str, tuple[int, ...]]) -> list[str]:
    """The names of an archive's tensors in the order of their numbers, if it holds only such."""
    names = [name for name, shape in shapes.items() if math.prod(shape) > 1]
    numbers = [tuple(map(int, re.findall(r"\d{1,9}", name))) for name in names]
    if 3 not in map(len, shapes.values()) or not all(numbers) or len({*numbers}) < len(names):
        return []
    return [name for _, name in sorted(zip(numbers, names, strict=True))]


def from_json(value: Any) -> WideForm | None:
    """An object of amplitudes, or {"tensors": [...]}. A complex number may be a pair."""
    if not isinstance(value, dict):
        return None
    if are_bit_strings(value):
        return {word: _without_pairs(own, 0) for word, own in value.items()}
    if isinstance(tensors := value.get("tensors"), list):
        return [_without_pairs(own, 3) for own in tensors]
    return None


def in_opposite_order(state: WideForm) -> WideForm:
    """The state with its qubits in the opposite order."""
    if isinstance(state, dict):
        return {word[::-1]: value for word, value in state.items()}
    return [np.transpose(tensor) for tensor in reversed(state)]


def _without_pairs(value: Any, dimensions: int) -> Any:
    """The value, with one axis more than it should have taken as real and imaginary parts."""
    try:
        array = np.array(value)
    except ValueError:
        return value  # The check of the state names the fault.
    has_pairs = array.shape[dimensions:] == (2,) and array.dtype.kind in "iuf"
    return array @ [1, 1j] if has_pairs else array[()]
