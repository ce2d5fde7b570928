"""Parities of bit masks, and the Walsh-Hadamard transform."""

import functools

import numpy as np
from numpy.typing import ArrayLike

from cirq_zxz._core.linalg.stacks import Array

# Up to this length one matrix product beats splitting the transform.
_DIRECT_LENGTH = 64


def wire_bit(wire: int, num_wires: int) -> int:
    """The bit of a basis-state index that a wire holds. Wire 0 is the most significant."""
    return 1 << (num_wires - 1 - wire)


def wires_in(mask: int, num_wires: int) -> list[int]:
    return [wire for wire in range(num_wires) if mask & wire_bit(wire, num_wires)]


def parity_signs(masks: ArrayLike, dimension: int) -> Array:
    """The diagonal of the product of Z on the wires in each mask."""
    overlap = np.asarray(masks)[..., None] & np.arange(dimension)
    return 1.0 - 2.0 * (np.bitwise_count(overlap) & 1)


def walsh_transform(values: Array) -> Array:
    """Entry s of the last axis becomes the sum over x of (-1)^(s·x) values[x]."""
    length = values.shape[-1]
    if length <= _DIRECT_LENGTH:
        return (values.reshape(-1, length) @ _signs(length)).reshape(values.shape)
    high = length // _DIRECT_LENGTH
    low_done = walsh_transform(values.reshape(-1, high, _DIRECT_LENGTH))
    if high > _DIRECT_LENGTH:
        return walsh_transform(low_done.swapaxes(1, 2)).swapaxes(1, 2).reshape(values.shape)
    return (_signs(high) @ low_done).reshape(values.shape)


@functools.cache
def _signs(length: int) -> Array:
    return parity_signs(np.arange(length), length)
