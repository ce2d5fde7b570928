"""The two factorisations of one level, on stacks of matrices."""

import numpy as np

from cirq_zxz._core.linalg.eigen import unitary_eig
from cirq_zxz._core.linalg.stacks import Array, dagger, nearest_unitary, polished


def block_zxz(unitaries: Array) -> tuple[Array, Array, Array, Array]:
    """A1, A2, B and C with U = (A1 ⊕ A2)·(H ⊗ I)·(I ⊕ B)·(H ⊗ I)·(I ⊕ C)."""
    half = unitaries.shape[-1] // 2
    left, right = unitaries[..., :half], unitaries[..., half:]
    corner = left[:, :half]
    c = -1j * dagger(nearest_unitary(corner)) @ nearest_unitary(right[:, :half])
    both = left + right @ dagger(c)
    a1, a2 = both[:, :half], both[:, half:]
    return a1, a2, 2 * dagger(a1) @ corner - np.eye(half), c


def demultiplex(u0: Array, u1: Array) -> tuple[Array, Array, Array]:
    """V, phases and W with U0 = V·D·W and U1 = V·D†·W, where D = diag(exp(i·phases))."""
    # Rounding would otherwise grow from level to level, and pass for a poor eigenbasis.
    doubled, v = unitary_eig(polished(u0 @ dagger(u1)))
    phases = doubled / 2
    return v, phases, polished(np.exp(1j * phases)[:, :, None] * (dagger(v) @ u1))
