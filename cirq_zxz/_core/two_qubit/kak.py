"""The KAK decomposition of a stack of two-qubit unitaries."""

from __future__ import annotations

import functools
import itertools

import attrs
import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.accuracy import require_accuracy
from cirq_zxz._core.linalg.paulis import ID, XYZ, exp_i
from cirq_zxz._core.linalg.stacks import Array, dagger, kron_pairs, unkron_pairs

# In this basis one-qubit gates are real, and XX, YY and ZZ are diagonal with the signs below.
_MAGIC = np.array([[0, 1, 1j, 0], [1j, 0, 0, 1], [1j, 0, 0, -1], [0, 1, -1j, 0]]) / np.sqrt(2)
_SIGNS = np.array([[1, 1, -1, -1], [1, -1, 1, -1], [-1, 1, 1, -1]])
# The change of basis on flattened matrices: one large product serves the whole stack.
_INTO_MAGIC = np.kron(_MAGIC.conj(), _MAGIC)

# Each of the six pairs of eigenvalues spoils one direction, so one of eight is always good.
_MIXING_ANGLES = 0.3 + np.pi / 8 * np.array([0, 4, 2, 6, 1, 5, 3, 7])


@attrs.frozen(eq=False)
class Kak:
    """U = after · exp(i(x·XX + y·YY + z·ZZ)) · before, with π/4 ≥ x ≥ y ≥ |z|, phase included."""

    coordinates: Array  # (N, 3)
    before: Array  # (N, 2, 2, 2): pairs of one-qubit gates.
    after: Array

    def __getitem__(self, rows: Array) -> Kak:
        return Kak(self.coordinates[rows], self.before[rows], self.after[rows])


def interaction(coordinates: Array) -> Array:
    """exp(i(x·XX + y·YY + z·ZZ)) for each row (x, y, z)."""
    return (_MAGIC * np.exp(1j * coordinates @ _SIGNS)[..., None, :]) @ dagger(_MAGIC)


def kak(unitaries: Array) -> Kak:
    magic, squared = _in_magic_basis(unitaries)
    values, vectors = _real_eig(squared)
    _prefer_clifford_frames(squared, values, vectors)
    phases = _eigenphases(values)
    order = np.argsort(-phases, axis=1, kind="stable")
    phases = np.take_along_axis(phases, order, axis=1)
    vectors = np.take_along_axis(vectors, order[:, None, :], axis=2)
    vectors[:, :, 0] *= np.sign(np.linalg.det(vectors))[:, None]

    after = magic @ (vectors * np.exp(-1j * phases)[:, None, :])
    return Kak(phases @ _SIGNS.T / 4, _local_pairs(vectors.swapaxes(1, 2)), _local_pairs(after))


def kak_coordinates(unitaries: Array) -> Array:
    """The coordinates alone, in a fifth of the time."""
    phases = _eigenphases(np.linalg.eigvals(_in_magic_basis(unitaries)[1]))
    return np.asarray(np.sort(phases)[:, ::-1] @ _SIGNS.T / 4)


def _in_magic_basis(unitaries: Array) -> tuple[Array, Array]:
    """The unitaries, and their products with their transposes, which drop the gates after."""
    magic = (unitaries.reshape(-1, 16) @ _INTO_MAGIC).reshape(-1, 4, 4)
    return magic, magic.swapaxes(1, 2) @ magic / np.sqrt(np.linalg.det(magic))[:, None, None]


def _eigenphases(values: Array) -> Array:
    phases = np.angle(values) / 2
    phases[:, 3] = -phases[:, :3].sum(axis=1)
    # A quarter turn of a coordinate is a one-qubit gate; sorting the phases orders the rest.
    return np.asarray(fold(phases @ _SIGNS.T / 4) @ _SIGNS)


def fold(coordinates: Array) -> Array:
    """Each coordinate moved into [-π/4, π/4] by quarter turns."""
    return coordinates - np.pi / 2 * np.round(coordinates / (np.pi / 2))


def _real_eig(symmetric: Array) -> tuple[Array, Array]:
    """Eigenvalues and real eigenvectors of symmetric unitaries."""
    values = np.empty((len(symmetric), 4), complex)
    vectors = np.empty((len(symmetric), 4, 4))
    best = np.full(len(symmetric), np.inf)
    todo = np.arange(len(symmetric))
    for angle in _MIXING_ANGLES:
        part = symmetric[todo]
        trial = np.linalg.eigh((np.exp(1j * angle) * part).real)[1]
        images = part @ trial
        diagonal = np.einsum("nij,nij->nj", trial, images)
        residual = np.abs(images - trial * diagonal[:, None, :]).max(axis=(1, 2))
        better = residual < best[todo]
        rows = todo[better]
        values[rows], vectors[rows], best[rows] = diagonal[better], trial[better], residual[better]
        todo = todo[best[todo] > tolerances.KAK_RESIDUAL]
        if not len(todo):
            break
    return values, vectors


def _prefer_clifford_frames(symmetric: Array, values: Array, vectors: Array) -> None:
    """Replaces eigenvectors in place, so that a Clifford gate is taken apart into Clifford gates.

    Its eigenvalues are equal up to their signs, which leaves the eigenvectors free to turn.
    """
    rows = np.flatnonzero(np.abs(values**2 - values[:, :1] ** 2).max(axis=1) < tolerances.PREFILTER)
    for frame in _clifford_frames():
        if not len(rows):
            break
        turned = frame.T @ symmetric[rows] @ frame
        fits = np.abs(turned * (1 - np.eye(4))).max(axis=(1, 2)) <= tolerances.NOISE
        values[rows[fits]], vectors[rows[fits]] = turned[fits].diagonal(axis1=1, axis2=2), frame
        rows = rows[~fits]


@functools.cache
def _clifford_frames() -> Array:
    """The 36 ways to permute the axes of two qubits, in the magic basis."""
    x, y, z = (exp_i(np.pi / 4, pauli) for pauli in XYZ)
    pairs = np.array([*itertools.product([ID, x, y, z, x @ z, z @ x], repeat=2)])
    return np.asarray(_in_magic_basis(kron_pairs(pairs))[0].real)


def _local_pairs(magic: Array) -> Array:
    """The two tensor factors of one-qubit gates that are given in the magic basis."""
    product = (magic.reshape(-1, 16) @ dagger(_INTO_MAGIC)).reshape(-1, 4, 4)
    pairs = unkron_pairs(product)
    require_accuracy(kron_pairs(pairs) - product, tolerances.BREAKDOWN, "a two-qubit block")
    return pairs
