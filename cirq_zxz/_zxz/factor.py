"""The two factorisations of one level, on stacks of matrices."""

import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.accuracy import require_accuracy
from cirq_zxz._core.linalg.eigen import unitary_eig
from cirq_zxz._core.linalg.stacks import Array, dagger, frobenius, nearest_unitary, polished


def level_factors(unitaries: Array, stage: str | None = "a block-ZXZ level") -> tuple[Array, ...]:
    """W, α, U0, U1, β and V of the circuit W, Rz(α), H, U0 ⊕ U1, H, Rz(β), V, in time order.

    H acts on the first wire, and W and V on the others. Rz(α) is exp(i·α[x]·Z) on the first wire,
    where the others hold x. `stage` is as for `demultiplex`.
    """
    a1, a2, b, c = _block_zxz(unitaries)
    # One call for both multiplexors saves NumPy's overhead, which is most of a small level's time.
    both = (
        np.concatenate([np.broadcast_to(np.eye(c.shape[-1]), c.shape), a1]),
        np.concatenate([c, a2]),
    )
    (v_c, v_a), (first, last), (w_c, w_a) = (
        (own[: len(c)], own[len(c) :]) for own in demultiplex(*both, stage)
    )
    return w_c, first, w_a @ v_c, w_a @ b @ v_c, last, v_a


def _block_zxz(unitaries: Array) -> tuple[Array, Array, Array, Array]:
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


def demultiplex(u0: Array, u1: Array, stage: str | None) -> tuple[Array, Array, Array]:
    """V, phases and W with U0 = V·D·W and U1 = V·D†·W, where D = diag(exp(i·phases)).

    A failed check names the `stage`. None skips it, for a caller that checks the whole product.
    """
    # Rounding would otherwise grow from level to level, and pass for a poor eigenbasis.
    doubled, v = unitary_eig(polished(u0 @ dagger(u1)))
    diagonal = np.exp(0.5j * doubled)[:, :, None]
    w = polished(diagonal * (dagger(v) @ u1))
    if stage:
        require_accuracy(dagger(v) @ u0 - diagonal * w, tolerances.BREAKDOWN, stage)
    return v, doubled / 2, w
