"""What a circuit is to do, and how far one is from it."""

from __future__ import annotations

import enum
import functools

import attrs
import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.linalg.stacks import Array, dagger, frobenius, nearest_unitary, qubit_count
from cirq_zxz._methods.fitting.wiring import wire_paulis


class Freedom(enum.Enum):
    """How a circuit's first columns may differ from the given ones."""

    PHASE = enum.auto()  # A global phase, which is then put right.
    DIAGONAL = enum.auto()  # A phase for each column, which the circuit before absorbs.
    UNITARY = enum.auto()  # Any mixing of the columns, absorbed likewise.
    LOWER_HALF = enum.auto()  # Anything in the lower half of the rows, as in a block encoding.


@attrs.frozen(eq=False, slots=False)
class Goal:
    """The circuit is to take the first k basis states to `columns`, a (d, k) isometry."""

    columns: Array
    freedom: Freedom = Freedom.PHASE
    basis: Array | None = None  # A unitary whose columns stand in for the basis states.

    @property
    def num_wires(self) -> int:
        return qubit_count(self.columns)

    @functools.cached_property
    def width(self) -> int:
        return int(self.columns.shape[1])

    @functools.cached_property
    def is_square(self) -> bool:
        return self.width == len(self.columns)

    @functools.cached_property
    def inputs(self) -> Array:
        """The basis states or those that stand in for them, one in each row."""
        rows = np.eye(len(self.columns)) if self.basis is None else self.basis.T
        return np.ascontiguousarray(rows, complex)

    def sketch(self, width: int, rng: np.random.Generator) -> Goal:
        """The goal on `width` random input states only, which suffice for a short circuit."""
        if not self.is_square or self.freedom is not Freedom.PHASE or 2 * width >= self.width:
            return self
        states = rng.normal(size=(self.width, 2 * width)).view(complex)
        basis = np.linalg.qr(states, mode="complete")[0]
        return Goal(self.columns @ basis[:, :width], basis=basis)

    def gauge(self, reached: Array) -> Array:
        """For a stack of circuits' columns, the G that brings `reached @ G` closest."""
        if self.freedom is Freedom.UNITARY:
            return nearest_unitary(dagger(reached) @ self.columns)
        return np.asarray(self.phases(reached)[..., None, :] * np.eye(self.width))

    def nearest(self, reached: Array) -> Array:
        """For each circuit's columns in a stack, the closest columns that meet the goal."""
        if self.freedom is Freedom.UNITARY:
            return np.asarray(self.columns @ dagger(self.gauge(reached)))
        target = self.columns * self.phases(reached).conj()[..., None, :]
        if self.freedom is Freedom.LOWER_HALF:
            lower = self.columns[self.width :]
            turn = nearest_unitary(reached[..., self.width :, :] @ dagger(lower))
            target[..., self.width :, :] = turn @ lower
        return np.asarray(target)

    def gap(self, reached: Array) -> Array:
        """The goal minus each circuit's columns, in the entries that matter."""
        if self.freedom is not Freedom.LOWER_HALF:
            return np.asarray(self.nearest(reached) - reached)
        return self._corner(self.columns * self.phases(reached).conj()[..., None, :] - reached)

    def infidelities(self, reached: Array) -> Array:
        """Each circuit's 1 - |tr A†B|²/k², from the distance so that small values keep digits."""
        loss = frobenius(self.nearest(reached) - reached) ** 2 / (2 * self.width)
        return np.asarray(np.minimum(loss * (2 - loss), 1))

    def residuals(self, whole: Array, gap: Array) -> Array:
        """(B, m) real: the generator, at the circuit's input, that would close the gap."""
        missing = gap.mT if self.freedom is Freedom.LOWER_HALF else gap.mT @ whole.conj()
        if self.is_square:
            # The Hermitian part of -i times it, `as_real`.
            missing = missing * (-0.5 - 0.5j)
            return np.asarray(missing.real - missing.imag.mT).reshape(len(gap), -1)
        return np.multiply(missing, -1j, order="C").reshape(len(gap), -1).view(float)

    def rows(self, whole: Array, generators: Array) -> Array:
        """The real (B, P, m) Jacobian from the model's generators, without the free directions."""
        k, diagonal = self.width, np.arange(self.width)
        if self.freedom is Freedom.LOWER_HALF:
            moved = self._corner(whole[:, None] @ generators.swapaxes(2, 3)).swapaxes(2, 3)
            generators = np.ascontiguousarray(moved, generators.dtype)
        elif self.freedom is Freedom.UNITARY:
            generators[..., :k] = 0
        elif self.freedom is Freedom.DIAGONAL:
            generators[..., diagonal, diagonal] = 0
        elif not self.is_square:
            entries = generators[..., diagonal, diagonal]
            generators[..., diagonal, diagonal] = entries - entries.mean(axis=-1, keepdims=True)
        return generators.reshape(*generators.shape[:2], -1).view(generators.real.dtype)

    @functools.cached_property
    def input_paulis(self) -> Array:
        """(3n, k, d): the transposed generators of the rotations that start the wires."""
        paulis = wire_paulis(self.num_wires)
        if self.basis is not None:
            paulis = dagger(self.basis) @ (paulis @ self.basis[:, : self.width])
        transposed = paulis.swapaxes(1, 2)[:, : self.width]
        return as_real(transposed) if self.is_square else transposed

    def phases(self, reached: Array) -> Array:
        """The factor, or one for each column, that brings `reached` closest."""
        rows = slice(self.width if self.freedom is Freedom.LOWER_HALF else None)
        overlaps = np.vecdot(reached[..., rows, :].mT, self.columns[rows].T)
        if self.freedom is not Freedom.DIAGONAL:
            overlaps = overlaps.sum(axis=-1, keepdims=True)
        return np.asarray(np.exp(1j * np.arctan2(overlaps.imag, overlaps.real)))

    def _corner(self, columns: Array) -> Array:
        lower = columns[..., self.width :, :] @ self._leak_free
        return np.concatenate([columns[..., : self.width, :], lower], axis=-2)

    @functools.cached_property
    def _leak_free(self) -> Array:
        """The projector on inputs that must not leak, which the upper half sees to second order."""
        _, values, vectors = np.linalg.svd(self.columns[self.width :])
        kept = vectors[values <= tolerances.NOISE]
        return np.asarray(dagger(kept) @ kept)


def as_real(hermitian: Array) -> Array:
    """Hermitian matrices as real ones, with lengths and angles kept."""
    return np.asarray(hermitian.real + hermitian.imag)
