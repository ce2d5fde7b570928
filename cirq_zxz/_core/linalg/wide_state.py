"""A state whose vector is too long to be written down."""

from __future__ import annotations

from typing import NamedTuple

import attrs
import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.linalg.mps import vector_of
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._core.linalg.states import low_rank_svd

MAX_STATE_QUBITS = 20  # Of a vector.
# With larger bonds, a state of few amplitudes takes fewer gates by merging them.
_MAX_SPARSE_BOND = 64
_MAX_LISTED = 64  # Tensors with up to so many amplitudes also get the methods for those.


class Support(NamedTuple):
    """The basis states that occur in a state."""

    bits: Array  # A row of truth values for each, in rising order.
    amplitudes: Array


@attrs.frozen(eq=False)
class WideState:
    """A state as a matrix product state, as its few amplitudes, or as both."""

    size: int
    tensors: list[Array] | None  # Isometries to the left, with the least bonds.
    support: Support | None = None

    @staticmethod
    def of_support(support: Support) -> WideState:
        return WideState(support.bits.shape[1], _sparse_tensors(support), support)

    @staticmethod
    def of_tensors(tensors: list[Array]) -> WideState:
        return WideState(len(tensors), tensors, _small_support(tensors))

    def vector(self) -> Array:
        if not self.support:
            return vector_of(self.tensors or [])
        vector = np.zeros(2**self.size, complex)
        vector[self.support.bits @ (1 << np.arange(self.size)[::-1])] = self.support.amplitudes
        return vector


def _small_support(tensors: list[Array]) -> Support | None:
    """Lists the endings of the bit strings from the last wire back, unless they get too many."""
    bits, ends = np.zeros((1, 0), bool), np.ones((1, 1), complex)  # A row for each ending.
    for tensor in tensors[::-1]:
        bits = np.hstack([np.repeat([[False], [True]], len(bits), 0), np.vstack([bits, bits])])
        ends = np.vstack([ends @ tensor[:, bit].T for bit in (0, 1)])
        # The earlier tensors are isometries, so a row's norm is that of its part of the state.
        occurs = np.linalg.norm(ends, axis=1) > tolerances.NOISE
        bits, ends = bits[occurs], ends[occurs]
        if len(bits) > _MAX_LISTED:
            return None
    return Support(bits, ends[:, 0])


def _sparse_tensors(support: Support) -> list[Array] | None:
    """As `tensors_of`, with a column only for each ending that the bit strings have."""
    bits, amplitudes = support
    endings = [np.zeros(len(bits), int)]  # From each wire on, a number for each string's ending.
    for column in bits.T[::-1]:
        endings.insert(0, np.unique(2 * endings[0] + column, return_inverse=True)[1])
    tensors, rest = [], amplitudes[None]  # `rest` has a column for each string.
    for column, later in zip(bits.T, endings[1:], strict=True):
        matrix = np.zeros((len(rest), 2, later.max() + 1), complex)
        matrix[:, column.astype(int), later] = rest
        left, values, right = low_rank_svd(matrix.reshape(2 * len(rest), -1))
        if len(values) > _MAX_SPARSE_BOND:
            return None
        tensors.append(left.reshape(len(rest), 2, -1))
        rest = (values[:, None] * right)[:, later]
    return [*tensors[:-1], tensors[-1] * rest[0, 0]]
