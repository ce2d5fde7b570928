"""The 48 one-qubit Clifford gates of determinant 1, as numbers with tables.

A gate and its negative have different numbers, since under a control the sign matters. Number 0 is
the identity. Axes are numbered as in `linalg.paulis`.
"""

from typing import Any

import numpy as np

from cirq_zxz._core.linalg.paulis import ID, PAULIS, exp_i
from cirq_zxz._core.linalg.stacks import Array, dagger

AXES = 1, 2, 3
# The quaternion (q0, q1, q2, q3) stands for the sum of q times these.
UNITS = np.array([ID, *(-1j * PAULIS[1:])])


def quaternion_of(matrices: Array) -> Array:
    """The quaternions of matrices of determinant 1. Distances equal the spectral ones."""
    return np.asarray(np.einsum("kij,...ij->...k", UNITS.conj(), matrices).real / 2)


def rotation(axis: int, turns: float) -> Array:
    """The rotation by so many quarter turns: S is one about Z, and T is half of one."""
    return exp_i(-turns * np.pi / 4, PAULIS[axis])


def is_t(turns: Any) -> Any:
    """Whether a rotation by so many quarter turns takes a T gate. For a number or an array."""
    return turns % 1 == 0.5


def is_inexact(turns: Any) -> Any:
    """Whether a rotation by so many quarter turns has no exact Clifford+T circuit."""
    return turns % 0.5 != 0


def _group() -> Array:
    found = [ID]
    for known in found:  # The list grows until no product is new.
        for axis in AXES:
            new = rotation(axis, 1) @ known
            if np.abs(np.array(found) - new).max(axis=(1, 2)).min() > 0.1:
                found.append(new)
    return np.array(found)


MATRICES = _group()
_QUATERNIONS = quaternion_of(MATRICES)


def nearest(quaternions: Array) -> Array:
    """The number of the Clifford gate that is closest to each quaternion."""
    return np.asarray((quaternions @ _QUATERNIONS.T).argmax(axis=-1))


def _images() -> list[list[tuple[int, int]]]:
    shares = quaternion_of(MATRICES[:, None] @ UNITS @ dagger(MATRICES)[:, None])
    axes, signs = np.abs(shares).argmax(axis=2), shares.sum(axis=2).round().astype(int)
    return [[*zip(a, s, strict=True)] for a, s in zip(axes.tolist(), signs.tolist(), strict=True)]


PRODUCT: list[list[int]] = nearest(quaternion_of(MATRICES[:, None] @ MATRICES)).tolist()
INVERSE = [row.index(0) for row in PRODUCT]
# [C][p]: the axis q and the sign s with C·p·C† = s·q.
IMAGE = _images()
# [axis][k]: k quarter turns. Eight make the identity, so a negative k works as an index.
TURN: list[list[int]] = [
    nearest(quaternion_of(np.array([rotation(axis, k) for k in range(8)]))).tolist() if axis else []
    for axis in range(4)
]
# The Pauli gates and -1, each as an axis and its quarter turns.
PAULI_TURNS = {TURN[axis][k]: (axis, k) for axis in AXES for k in (2, -2, 4)}
