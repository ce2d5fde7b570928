"""The two factorisations of one level, on stacks of matrices."""

import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.accuracy import require_accuracy
from cirq_zxz._core.linalg.eigen import unitary_eig
from cirq_zxz._core.linalg.stacks import Array, dagger, frobenius, nearest_unitary, polished


def block_zxz(unitaries: Array) -> tuple[Array, Array, Array, Array]:
    """A1, A2, B and C with U = (A1 ⊕ A2)·(H ⊗ I)·(I ⊕ B)·(H ⊗ I)·(I ⊕ C)."""
    half = unitaries.shape[-1] // 2
    left, right = unitaries[..., :half], unitaries[..., half:]
    x, y = left[:, :half], right[:, :half]
    # The positive factors of X and Y commute, so one polar decomposition does the work of two.
    c = -1j * nearest_unitary(dagger(x) @ y)
    both = left + right @ dagger(c)
    a1, a2 = both[:, :half], both[:, half:]
    # That shortcut loses digits where X and Y are both nearly singular.
    redo = ~(frobenius(dagger(a1) @ a1 - np.eye(half)) <= tolerances.POLAR_RESIDUAL * half)
    if redo.any():
        c[redo] = -1j * dagger(nearest_unitary(x[redo])) @ nearest_unitary(y[redo])
        both[redo] = left[redo] + right[redo] @ dagger(c[redo])
    return a1, a2, 2 * dagger(a1) @ x - np.eye(half), c


def demultiplex(u0: Array, u1: Array) -> tuple[Array, Array, Array]:
    """V, phases and W with U0 = V·D·W and U1 = V·D†·W, where D = diag(exp(i·phases))."""
    # Rounding would otherwise grow from level to level, and pass for a poor eigenbasis.
    doubled, v = unitary_eig(polished(u0 @ dagger(u1)))
    phases = doubled / 2
    return v, phases, polished(np.exp(1j * phases)[:, :, None] * (dagger(v) @ u1))


def checked_demultiplex(u0: Array, u1: Array, stage: str) -> tuple[Array, Array, Array]:
    """`demultiplex`, for callers that have no check of their own on the whole product."""
    v, phases, w = demultiplex(u0, u1)
    residual = dagger(v) @ u0 - np.exp(1j * phases)[:, :, None] * w
    require_accuracy(residual, tolerances.BREAKDOWN, stage)
    return v, phases, w
