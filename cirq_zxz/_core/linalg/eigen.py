"""Eigendecomposition of unitaries, with orthonormal vectors also at repeated eigenvalues."""

import numpy as np
import scipy.linalg

from cirq_zxz._core import tolerances
from cirq_zxz._core.linalg.stacks import Array, dagger, frobenius, polished

# In radians. It is no rational multiple of π, where structured spectra lie.
_FIRST_POLE = 2.7
# Up to this power, the drift of repeated products is small enough for one polish.
_MAX_MULTIPLIED_POWER = 2**16


def unitary_eig(unitaries: Array) -> tuple[Array, Array]:
    """Eigenphases in [-π, π] and eigenvectors (columns) of a stack of unitaries."""
    limit = tolerances.EIGEN_RESIDUAL * unitaries.shape[-1]
    phases, vectors, residuals = _cayley_eig(unitaries, np.full(len(unitaries), _FIRST_POLE))
    redo = np.flatnonzero(~(residuals <= limit))
    if len(redo):
        poles = _middle_of_widest_gap(phases[redo])
        phases[redo], vectors[redo], residuals = _cayley_eig(unitaries[redo], poles)
        for node in redo[~(residuals <= limit)]:
            triangle, vectors[node] = scipy.linalg.schur(unitaries[node], output="complex")
            phases[node] = np.angle(np.diagonal(triangle))
    return phases, vectors


def _cayley_eig(unitaries: Array, poles: Array) -> tuple[Array, Array, Array]:
    """Diagonalises the Hermitian Cayley transform, which is accurate away from its pole."""
    identity = np.eye(unitaries.shape[-1])
    shifted = identity - np.exp(-1j * poles)[:, None, None] * unitaries
    try:
        inverse = np.linalg.inv(shifted)
        vectors = np.linalg.eigh(1j * (inverse - dagger(inverse)))[1]
    except np.linalg.LinAlgError:
        # An eigenvalue sits on the pole. A wrong guess has a large residual, so the caller retries.
        vectors = np.zeros_like(shifted) + identity
    images = unitaries @ vectors
    values = np.einsum("nij,nij->nj", vectors.conj(), images)
    return np.angle(values), vectors, frobenius(images - vectors * values[:, None, :])


def _middle_of_widest_gap(phases: Array) -> Array:
    ordered = np.sort(phases, axis=1)
    gaps = np.diff(ordered, axis=1, append=ordered[:, :1] + 2 * np.pi)
    return (ordered + gaps / 2)[np.arange(len(phases)), gaps.argmax(axis=1)]


def unitary_power(unitary: Array, exponent: float) -> Array:
    """The power with eigenphases in (-π, π]. Whole powers keep exact zeros exact."""
    if exponent.is_integer() and abs(exponent) <= _MAX_MULTIPLIED_POWER:
        base = unitary if exponent >= 0 else dagger(unitary)
        return polished(np.linalg.matrix_power(base, abs(int(exponent))))
    phases, vectors = principal_eig(unitary)
    return polished((vectors * np.exp(1j * exponent * phases)) @ dagger(vectors))


def principal_eig(unitary: Array) -> tuple[Array, Array]:
    """The eigenphases of one unitary in (-π, π], and its eigenvectors."""
    (phases,), (vectors,) = unitary_eig(unitary[None])
    # Noise must not put equal eigenvalues of -1 on either side of the cut.
    phases[phases < -np.pi + tolerances.BREAKDOWN] += 2 * np.pi
    return phases, vectors
