"""A checked Hamiltonian, kept as it was given: as Pauli strings or as a sparse matrix."""

from __future__ import annotations

import abc
import functools
from collections.abc import Hashable

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import expm_multiply

from cirq_zxz._core.evolution import simulation
from cirq_zxz._core.evolution.terms import String, Terms
from cirq_zxz._core.linalg.stacks import Array, dagger
from cirq_zxz._core.linalg.walsh import parity_signs, walsh_transform

# A matrix with more Pauli strings than this is not expanded into them.
_MAX_TERMS = 20_000
_IDENTITY = String((), ())


class Hamiltonian(abc.ABC):
    """A Hermitian operator on qubits. Wire 0 is the most significant bit of an index."""

    size: int  # The number of wires.
    offset: float  # The weight of the identity.
    norm: float  # A bound on the spectral norm.

    @property
    @abc.abstractmethod
    def terms(self) -> Terms | None:
        """The strings other than the identity, or None if a matrix has too many."""

    @property
    @abc.abstractmethod
    def key(self) -> Hashable:
        """A hashable value that only equal Hamiltonians share."""

    @abc.abstractmethod
    def dense(self) -> Array: ...

    @abc.abstractmethod
    def evolved(self, states: Array, time: float) -> Array:
        """exp(-i·H·time) times the columns, without a dense matrix."""

    @abc.abstractmethod
    def controlled(self, projector: sparse.csr_array) -> Hamiltonian:
        """The tensor product of a diagonal projector and this Hamiltonian."""

    @abc.abstractmethod
    def is_close(self, other: Hamiltonian, atol: float) -> bool: ...

    @functools.cached_property
    def commutes(self) -> bool:
        return self.terms is not None and self.terms.commutes

    def exponential(self, time: float) -> Array:
        energies, vectors = np.linalg.eigh(self.dense())
        return np.asarray(vectors * np.exp(-1j * time * energies) @ dagger(vectors))


class PauliHamiltonian(Hamiltonian):
    def __init__(self, size: int, weights: dict[String, float]) -> None:
        """`weights` has the coefficient of each string. The identity is the one without wires."""
        self.size = size
        self.weights = {string: weight for string, weight in weights.items() if weight}
        self.offset = self.weights.get(_IDENTITY, 0.0)
        self.norm = sum(map(abs, self.weights.values()))

    @functools.cached_property
    def terms(self) -> Terms:
        return Terms.of(self.size, (pair for pair in self.weights.items() if pair[0].wires))

    @property
    def key(self) -> Hashable:
        return self.size, frozenset(self.weights.items())

    def dense(self) -> Array:
        matrix = self.offset * np.eye(2**self.size, dtype=complex)
        columns = np.arange(len(matrix))
        masks = simulation.masks_of(self.terms).tolist()
        for (flips, signs, ys), weight in zip(masks, self.terms.angles, strict=True):
            matrix[columns ^ flips, columns] += weight * 1j**ys * parity_signs(signs, len(matrix))
        return matrix

    def evolved(self, states: Array, time: float) -> Array:
        terms = self.terms.with_angles(time * self.terms.angles)
        return np.asarray(np.exp(-1j * time * self.offset) * simulation.evolved(terms, states))

    def controlled(self, projector: sparse.csr_array) -> PauliHamiltonian:
        shift = projector.shape[0].bit_length() - 1
        factors = _pauli_expansion(projector)
        assert factors is not None
        weights = {}
        for string, weight in self.weights.items():
            wires = tuple(wire + shift for wire in string.wires)
            for front, factor in factors.items():
                weights[String(front.wires + wires, front.paulis + string.paulis)] = factor * weight
        return PauliHamiltonian(shift + self.size, weights)

    def is_close(self, other: Hamiltonian, atol: float) -> bool:
        if not isinstance(other, PauliHamiltonian) or other.size != self.size:
            return False
        mine, theirs = self.weights, other.weights
        return all(abs(mine.get(key, 0) - theirs.get(key, 0)) <= atol for key in mine | theirs)


class MatrixHamiltonian(Hamiltonian):
    def __init__(self, matrix: sparse.csr_array) -> None:
        """Takes over `matrix`, which is complex and Hermitian."""
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
        self.matrix = matrix
        self.size = matrix.shape[0].bit_length() - 1
        self.offset = float(matrix.diagonal().real.mean())
        self.norm = float(abs(matrix).sum(axis=1).max())

    @functools.cached_property
    def terms(self) -> Terms | None:
        weights = _pauli_expansion(self.matrix)
        return None if weights is None else PauliHamiltonian(self.size, weights).terms

    @property
    def key(self) -> Hashable:
        indices = np.concatenate([self.matrix.indptr, self.matrix.indices], dtype=np.int64)
        # Adding zero turns -0.0 into 0.0, which it equals.
        return self.size, indices.tobytes(), (self.matrix.data + 0).tobytes()

    def dense(self) -> Array:
        return np.asarray(self.matrix.toarray())

    def evolved(self, states: Array, time: float) -> Array:
        return np.asarray(expm_multiply(-1j * time * self.matrix, states))

    def controlled(self, projector: sparse.csr_array) -> MatrixHamiltonian:
        product = sparse.kron(projector, self.matrix, format="csr")
        return MatrixHamiltonian(sparse.csr_array(product, dtype=complex))

    def is_close(self, other: Hamiltonian, atol: float) -> bool:
        if not isinstance(other, MatrixHamiltonian) or other.size != self.size:
            return False
        return bool(abs(self.matrix - other.matrix).max() <= atol)


def _pauli_expansion(matrix: sparse.csr_array) -> dict[String, float] | None:
    """The weights of a Hermitian matrix's strings, or None if there are too many.

    The entries whose row and column differ in the same bits belong to the strings that flip those
    bits, and their Walsh transform gives the weights.
    """
    dimension, entries = matrix.shape[0], matrix.tocoo()
    size = dimension.bit_length() - 1
    rounding = 2 * np.finfo(float).eps * np.abs(entries.data).max(initial=0)
    by_flips = sparse.csr_array(
        (entries.data, (entries.row ^ entries.col, entries.col)), matrix.shape
    )
    weights: dict[String, float] = {}
    for flips in np.flatnonzero(np.diff(by_flips.indptr)).tolist():
        values = by_flips[flips : flips + 1].toarray()[0] / dimension
        spectrum = walsh_transform(values)
        found = np.flatnonzero(np.abs(spectrum) > rounding)
        if len(weights) + len(found) > _MAX_TERMS:
            return None
        for signs in found.tolist():
            ys = (flips & signs).bit_count()
            weights[_string_of(flips, signs, size)] = float((spectrum[signs] / 1j**ys).real)
    return weights


def _string_of(flips: int, signs: int, size: int) -> String:
    """The string for a row of `simulation.masks_of`."""
    paulis = [flips >> shift & 1 | (signs >> shift & 1) << 1 for shift in reversed(range(size))]
    return String(tuple(wire for wire in range(size) if paulis[wire]), tuple(filter(None, paulis)))
