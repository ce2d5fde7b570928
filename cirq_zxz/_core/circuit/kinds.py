"""The kinds of gate that a circuit holds, as small numbers that fit in an array."""

from typing import Any

import numpy as np

from cirq_zxz._core.linalg.paulis import ZZ_SIGNS
from cirq_zxz._core.linalg.stacks import Array

_MATRICES: list[Array] = []


def new_kind(matrix: Any) -> int:
    """The number of a two-qubit gate, which must be symmetric in its wires."""
    _MATRICES.append(np.array(matrix, complex))
    return len(_MATRICES) - 1


LOCAL = new_kind(np.eye(4))  # A one-qubit gate, whose matrix is in its own row.
CZ_KIND = new_kind(np.diag([1, 1, 1, -1]))  # The rules write their circuits in it.


def entangler_matrices(kinds: Array | int, angles: Array) -> Array:
    """The matrix of each kind times exp(-i·angle·ZZ). Only a tunable gate has an angle."""
    return np.array(_MATRICES)[kinds] * np.exp(-1j * angles[..., None, None] * ZZ_SIGNS)
