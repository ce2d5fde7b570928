"""Applies many one- and two-qubit gates to a state, for the check of a program.

It shares no code with the fitter, so that a fault there cannot hide itself.
"""

from collections.abc import Sequence

import numpy as np

from cirq_zxz._core.kernel import kernel
from cirq_zxz._core.linalg.stacks import Array


def evolved(state: Array, matrices: Sequence[Array], wires: Sequence[Sequence[int]]) -> Array:
    """The state after the gates `matrices` on their `wires`. Wire 0 is the most significant."""
    state = np.array(state, complex).ravel()
    if matrices:
        bits = len(state) >> 1 + np.array([(own[0], own[-1]) for own in wires])
        _evolve(state, np.concatenate(matrices, axis=None, dtype=complex), bits)
    return state


@kernel
def _evolve(state: Array, entries: Array, bits: Array) -> None:
    at = 0
    for gate in range(len(bits)):
        high, low = bits[gate, 0], bits[gate, 1]
        size = 2 if high == low else 4
        for index in range(len(state)):
            if index & (high | low):
                continue
            a, b = state[index], state[index + low]
            if size == 2:
                state[index] = entries[at] * a + entries[at + 1] * b
                state[index + low] = entries[at + 2] * a + entries[at + 3] * b
                continue
            c, d = state[index + high], state[index + high + low]
            for row in range(4):
                first = at + 4 * row
                total = entries[first] * a + entries[first + 1] * b + entries[first + 2] * c
                state[index + high * (row >> 1) + low * (row & 1)] = total + entries[first + 3] * d
        at += size * size
