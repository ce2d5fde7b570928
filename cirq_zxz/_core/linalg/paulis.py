"""One-qubit constants and rotations."""

import numpy as np
from numpy.typing import ArrayLike

from cirq_zxz._core.linalg.stacks import Array

ID = np.eye(2, dtype=complex)
X = np.array([[0, 1], [1, 0]], dtype=complex)
Y = np.array([[0, -1j], [1j, 0]])
Z = np.diag([1, -1]).astype(complex)
H = (X + Z) / np.sqrt(2)
S = np.diag([1, 1j])
XYZ = np.array([X, Y, Z])

# Paulis as numbers, so that a product is an exclusive or.
X_AXIS, Z_AXIS, Y_AXIS = 1, 2, 3
NEXT_AXIS = 0, Y_AXIS, X_AXIS, Z_AXIS  # The one after each in the cycle X, Y, Z.
PAULIS = np.array([ID, X, Z, Y])  # Indexed by those numbers, so Z comes before Y.

# The diagonal of Z⊗Z.
ZZ_SIGNS = np.array([1, -1, -1, 1])


def exp_i(angles: ArrayLike, pauli: Array) -> Array:
    """exp(i·angle·pauli) for each angle."""
    angle = np.asarray(angles)[..., None, None]
    identity = ID if pauli.shape[-1] == 2 else np.eye(pauli.shape[-1])
    return np.cos(angle) * identity + 1j * np.sin(angle) * pauli


def basis_of(observable: Array) -> Array:
    """The one-qubit gate B with B·Z·B† = `observable`; the identity for Z itself."""
    if observable[0, 0].real >= 0:
        return (ID + observable @ Z) / np.sqrt(2 + 2 * observable[0, 0].real)
    return basis_of(-observable) @ X
