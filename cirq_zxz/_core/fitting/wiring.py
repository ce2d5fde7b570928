"""Index tables that line each gate's two wires up with the last axis of a matrix."""

from __future__ import annotations

import functools

import attrs
import numpy as np

from cirq_zxz._core.linalg.paulis import XYZ
from cirq_zxz._core.linalg.stacks import Array, apply_gate


@attrs.frozen(eq=False, slots=False)
class Wiring:
    """The pairs of wires of B circuits with K gates each."""

    pairs: Array  # (B, K, 2)
    num_wires: int

    @functools.cached_property
    def orders(self) -> Array:
        """(K, B, d): the basis states in the order in which each gate wants them."""
        return np.asarray(pair_orders(self.num_wires)[self.pairs[..., 0].T, self.pairs[..., 1].T])

    @functools.cached_property
    def gathers(self) -> Array:
        """(K + 1, B·d·d): flat indices from each gate's order to the next, and at last back."""
        size, d = len(self.pairs), 2**self.num_wires
        plain = np.broadcast_to(np.arange(d), (1, size, d))
        before, after = np.concatenate([plain, self.orders]), np.concatenate([self.orders, plain])
        steps = np.take_along_axis(before.argsort(axis=2), after, axis=2)
        rows = d * np.arange(size * d).reshape(size, d, 1)
        return np.asarray(steps[:, :, None] + rows).reshape(len(steps), -1)


@functools.cache
def pair_orders(n: int) -> Array:
    """[a, b]: the basis states, sorted so that the bits of wires a and b change fastest."""
    x = np.arange(2**n)
    masks = 1 << np.arange(n)[::-1, None]
    bits = (x & masks) // masks
    rest = x & ~(masks[:, None] | masks[None, :])
    return np.asarray((4 * rest + 2 * bits[:, None] + bits[None, :]).argsort(axis=2))


@functools.cache
def wire_paulis(n: int) -> Array:
    """(3n, d, d): X, Y and Z on each wire."""
    return np.array([apply_gate(p, [wire], np.eye(2**n)) for wire in range(n) for p in XYZ])
