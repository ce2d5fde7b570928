"""Rotations in one plane. Unlike an orthogonal matrix, a list of them tells a unitary's sign."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg import schur

from cirq_zxz._core.accuracy import require_accuracy
from cirq_zxz._core.linalg.paulis import ID, X, Y, Z
from cirq_zxz._core.linalg.stacks import Array, dagger, kron, probe_states

_MAJORANAS = {
    2: np.array([X, Y]),
    4: np.array([kron([X, ID]), kron([Y, ID]), kron([Z, X]), kron([Z, Y])]),
}


class Turn(NamedTuple):
    """exp(-angle·γ[u]·γ[v]/2), which turns the vector u towards v."""

    wire: int  # The vectors start at this wire's first Majorana operator.
    plane: Array  # The rows u and v. They may end before the last wire.
    angle: float

    @property
    def rows(self) -> slice:
        return slice(2 * self.wire, 2 * self.wire + self.plane.shape[1])

    def matrix(self) -> Array:
        """The turn's unitary, if it is on one wire or two."""
        size = self.plane.shape[1]
        u, v = (self.plane @ _MAJORANAS[size].reshape(size, -1)).reshape(2, size, size)
        return np.asarray(
            math.cos(self.angle / 2) * np.eye(size) - math.sin(self.angle / 2) * u @ v
        )


def turns_of(matrix: Array, wire: int = 0, *, is_generator: bool = False) -> list[Turn]:
    """Commuting turns for a rotation, or for the exponential of an antisymmetric generator."""
    form, vectors = schur(matrix)
    starts = np.flatnonzero(form.diagonal(-1))
    sines = (form[starts + 1, starts] - form[starts, starts + 1]) / 2
    angles = sines if is_generator else np.arctan2(sines, form[starts, starts])
    planes = [((row, row + 1), angle) for row, angle in zip(starts, angles.tolist(), strict=True)]
    if not is_generator:  # Eigenvalues of -1 stand alone in the Schur form.
        alone = sorted({*np.flatnonzero(form.diagonal() < 0)} - {*starts, *(starts + 1)})
        planes += [(rows, math.pi) for rows in zip(alone[::2], alone[1::2], strict=True)]
    return [Turn(wire, vectors.T[[*rows]], angle) for rows, angle in planes]


def undone(turns: Sequence[Turn]) -> list[Turn]:
    return [Turn(wire, plane, -angle) for wire, plane, angle in reversed(turns)]


def rotation_of(turns: Iterable[Turn], size: int) -> Array:
    rotation = np.eye(2 * size)
    for turn in turns:
        cos, sin = math.cos(turn.angle), math.sin(turn.angle)
        change = turn.plane.T @ np.array([[cos - 1, -sin], [sin, cos - 1]])
        rotation[turn.rows] += change @ (turn.plane @ rotation[turn.rows])
    return rotation


def covariance_of(rotation: Array, bits: Array) -> Array:
    """The covariance of the state that a rotation makes of a basis state."""
    half = (rotation[:, ::2] * (1 - 2 * bits)) @ rotation[:, 1::2].T
    return np.asarray(half - half.T)


def return_phase(turns: Sequence[Turn], bits: Array) -> complex:
    """The phase of <bits|turns|bits>, for turns that bring that basis state nearly back to itself.

    A determinant gives the square of that amplitude. For its sign, the overlap with a state near
    the first is followed through all turns by Wick's theorem. That state is in general position, so
    the overlap never vanishes on the way.
    """
    size = len(bits)
    lowering = np.zeros((2 * size, size), complex)  # Its columns take the basis state to zero.
    lowering[::2], lowering[1::2] = np.eye(size), np.diag(1j * (1 - 2 * bits))
    lowering /= 2**0.5
    # At [i, j]: <other|γ[i]·γ[j]|state> over <other|state>.
    mixing = probe_states(size, size) / 2
    pairs, followed = 2 * (lowering.conj() + lowering @ (mixing - mixing.T)) @ lowering.T, 1 + 0j
    for turn in turns:
        images, sin = pairs[:, turn.rows] @ turn.plane.T, -math.sin(turn.angle / 2)
        ratio = math.cos(turn.angle / 2) + sin * (turn.plane[0] @ images[turn.rows, 1])
        pairs += (images[:, ::-1] * [sin / ratio, -sin / ratio]) @ images.T
        followed *= ratio / abs(ratio)
    root = np.sqrt(np.linalg.slogdet(dagger(lowering) @ rotation_of(turns, size) @ lowering)[0])
    require_accuracy((followed / root).imag, 0.7, "the sign of free fermions")
    return complex(root * np.sign((followed / root).real))
