"""Tables of basis states and Paulis by wire."""

import functools

import numpy as np

from cirq_zxz._core.linalg.paulis import XYZ
from cirq_zxz._core.linalg.stacks import Array, apply_gate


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
