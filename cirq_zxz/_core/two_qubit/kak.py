"""The KAK decomposition of a stack of two-qubit unitaries."""

from __future__ import annotations

import functools

import attrs
import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.accuracy import require_accuracy
from cirq_zxz._core.linalg.paulis import ID, XYZ, exp_i
from cirq_zxz._core.linalg.stacks import Array, dagger, kron_pairs, unkron_pairs

# In this basis one-qubit gates are real, and XX, YY and ZZ are diagonal with the signs below.
_MAGIC = np.array([[0, 1, 1j, 0], [1j, 0, 0, 1], [1j, 0, 0, -1], [0, 1, -1j, 0]]) / np.sqrt(2)
_SIGNS = np.array([[1, 1, -1, -1], [1, -1, 1, -1], [-1, 1, 1, -1]])
# The change of basis on flattened matrices, of which one product serves many.
_INTO_MAGIC = np.kron(_MAGIC.conj(), _MAGIC)
_OUT_OF_MAGIC = dagger(_INTO_MAGIC)
# A product of more matrices would wake the threads of BLAS, which then spin for a long time.
_MATRICES_AT_ONCE = 96

# Each of the six pairs of eigenvalues spoils one direction, so one of eight is always good.
_MIXING_ANGLES = 0.3 + np.pi / 8 * np.array([0, 4, 2, 6, 1, 5, 3, 7])


@attrs.frozen(eq=False)
class Kak:
    """U = after · exp(i(x·XX + y·YY + z·ZZ)) · before, with π/4 ≥ x ≥ y ≥ |z|, phase included."""

    coordinates: Array  # (N, 3)
    before: Array  # (N, 2, 2, 2): pairs of one-qubit gates.
    after: Array


def interaction(coordinates: Array) -> Array:
    """exp(i(x·XX + y·YY + z·ZZ)) for each row (x, y, z)."""
    return (_MAGIC * np.exp(1j * coordinates @ _SIGNS)[..., None, :]) @ dagger(_MAGIC)


def kak(unitaries: Array) -> Kak:
    magic, squared = _in_magic_basis(unitaries)
    values, vectors = _real_eig(squared)
    _prefer_clifford_frames(squared, values, vectors)
    phases = _eigenphases(values)
    rows, order = np.arange(len(phases))[:, None], (-phases).argsort(axis=1, kind="stable")
    phases, before = phases[rows, order], vectors.swapaxes(1, 2)[rows, order]
    before[:, 0] *= np.sign(np.linalg.det(before))[:, None]

    after = magic @ (before.swapaxes(1, 2) * np.exp(-1j * phases)[:, None, :])
    pairs = _local_pairs(np.concatenate([before, after]))
    return Kak(phases @ _SIGNS.T / 4, pairs[: len(rows)], pairs[len(rows) :])


def kak_coordinates(unitaries: Array) -> Array:
    """The coordinates that `kak` gives, without its one-qubit gates and five times as fast."""
    phases = _eigenphases(np.linalg.eigvals(_in_magic_basis(unitaries)[1]))
    return np.asarray(np.sort(phases)[:, ::-1] @ _SIGNS.T / 4)


def _in_magic_basis(unitaries: Array) -> tuple[Array, Array]:
    """Each unitary M in the magic basis, and MᵀM, in which the later one-qubit gates cancel."""
    magic = _flat_product(unitaries, _INTO_MAGIC).reshape(-1, 4, 4)
    return magic, magic.swapaxes(1, 2) @ magic / np.sqrt(np.linalg.det(magic))[:, None, None]


def _flat_product(stack: Array, table: Array) -> Array:
    """Each matrix of the stack as a row of 16 entries, times the table."""
    if len(rows := stack.reshape(-1, 16)) <= _MATRICES_AT_ONCE:
        return np.asarray(rows @ table)
    parts = np.array_split(rows, len(rows) // _MATRICES_AT_ONCE + 1)
    return np.concatenate([part @ table for part in parts])


def _eigenphases(values: Array) -> Array:
    phases = np.angle(values) / 2
    phases[:, 3] = -phases[:, :3].sum(axis=1)
    # A quarter turn of a coordinate is a one-qubit gate; sorting the phases orders the rest.
    return np.asarray(fold(phases @ _SIGNS.T / 4) @ _SIGNS)


def fold(coordinates: Array) -> Array:
    """Each coordinate moved into [-π/4, π/4] by quarter turns."""
    return coordinates - np.pi / 2 * np.rint(coordinates / (np.pi / 2))


def _real_eig(symmetric: Array) -> tuple[Array, Array]:
    """Eigenvalues and real eigenvectors of symmetric unitaries."""
    values, vectors, residuals = _mixed_eig(symmetric, _MIXING_ANGLES[0])
    for angle in _MIXING_ANGLES[1:]:
        if not len(todo := (residuals > tolerances.KAK_RESIDUAL).nonzero()[0]):
            break
        trial = _mixed_eig(symmetric[todo], angle)
        better = trial[2] < residuals[todo]
        for best, new in zip((values, vectors, residuals), trial, strict=True):
            best[todo[better]] = new[better]
    return values, vectors


def _mixed_eig(symmetric: Array, angle: float) -> tuple[Array, Array, Array]:
    """Eigenvalues, eigenvectors and their residuals, from a mix of the real and imaginary parts."""
    vectors = np.linalg.eigh((np.exp(1j * angle) * symmetric).real)[1]
    images = symmetric @ vectors
    values = np.einsum("nij,nij->nj", vectors, images)
    return values, vectors, np.abs(images - vectors * values[:, None, :]).max(axis=(1, 2))


def _prefer_clifford_frames(symmetric: Array, values: Array, vectors: Array) -> None:
    """Replaces eigenvectors in place, so that a Clifford gate is taken apart into Clifford gates.

    Such a gate's eigenvalues are equal up to sign, which leaves the eigenvectors free to turn.
    """
    squares = values**2
    rows = (np.abs(squares - squares[:, :1]).max(axis=1) < tolerances.PREFILTER).nonzero()[0]
    if not len(rows):
        return
    frames, off_diagonals = _clifford_frames()
    residuals = np.abs(_flat_product(symmetric[rows], off_diagonals)).reshape(len(rows), 6, -1)
    fits = residuals.max(axis=2) <= tolerances.NOISE
    is_clifford = fits.any(axis=1)
    rows, chosen = rows[is_clifford], frames[fits[is_clifford].argmax(axis=1)]
    values[rows] = (chosen.swapaxes(1, 2) @ symmetric[rows] @ chosen).diagonal(axis1=1, axis2=2)
    vectors[rows] = chosen


@functools.cache
def _clifford_frames() -> tuple[Array, Array]:
    """The six ways to match the axes of one qubit with the other's, in the magic basis.

    The second array maps a flattened matrix to its entries above the diagonal in each frame.
    """
    x, y, z = (exp_i(np.pi / 4, pauli) for pauli in XYZ)
    pairs = np.array([(ID, gate) for gate in (ID, x, y, z, x @ z, z @ x)])
    frames = _in_magic_basis(kron_pairs(pairs))[0].real
    rows, columns = np.triu_indices(4, 1)
    entries = np.einsum("fak,fbk->abfk", frames[..., rows], frames[..., columns])
    return frames, entries.reshape(16, -1).astype(complex)


def _local_pairs(magic: Array) -> Array:
    """The two tensor factors of one-qubit gates that are given in the magic basis."""
    product = _flat_product(magic, _OUT_OF_MAGIC).reshape(-1, 4, 4)
    pairs = unkron_pairs(product)
    require_accuracy(kron_pairs(pairs) - product, tolerances.BREAKDOWN, "a two-qubit block")
    return pairs
