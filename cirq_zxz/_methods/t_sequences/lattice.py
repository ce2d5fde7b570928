"""Finds the lattice points near a target, by stretching space until they lie in a ball.

A point has real coordinates, and conjugate ones in which √2 is replaced by -√2. For a word within
a distance d of the target, the real ones lie in a cap of their sphere, d wide and d²/2 deep, and
the conjugate ones on a sphere of their own. Stretched, both fit into a ball around the origin. A
basis that is reduced by the LLL algorithm then lists the ball's points quickly.
"""

import math
from typing import NamedTuple

import numpy as np

from cirq_zxz._core.kernel import helper, kernel
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._methods.t_sequences.words import SQRT2, norm

# The ball's squared radius: 1 for the cap, 1 for the conjugate sphere, and a little for rounding.
BALL = 2.001
# With s the depth as a share of the cap's, ((s - 0.8)/0.8)² + 0.9375·s is at most 1.
_CENTRE, _SIDEWAYS = 0.8, 0.9375**0.5
# How far the cap's flat side is from the centre, against the first stretched coordinate.
CAP_BASE = (1 - _CENTRE) / _CENTRE
# A cap may be only 1e-30 deep, so depths are integers with this many bits after the point.
_BITS = 192
_ROOT = math.isqrt(2 << 2 * _BITS)
# The cap is narrowed in steps of this factor, each of which LLL can follow in double precision.
_NARROWING = 100


class Ball(NamedTuple):
    """A basis of the lattice, and in the last row a point near the ball's centre."""

    points: Array  # Integer coordinates in the given basis.
    vectors: Array  # The same rows, stretched and seen from the centre.


class Cap:
    """The cap of points within a distance of one target, at any level."""

    def __init__(self, basis: Array, frame: Array, distance: float) -> None:
        """`basis` is as `words.BASIS`. The rows of `frame` are the target and those across it."""
        size = len(frame)
        exact = np.array([[int(math.ldexp(v, _BITS)) for v in row] for row in frame], object)
        length = math.isqrt(sum(exact[0] ** 2))
        whole, roots = basis[:, :size].astype(object) << _BITS, basis[:, size:].astype(object)
        real = (whole + _ROOT * roots) @ exact.T // length
        self._coordinates = np.hstack([real, whole - _ROOT * roots]) >> 1
        self._distance = distance
        self._basis = np.eye(2 * size, dtype=int).astype(object)
        width = 1.0
        while width > distance:
            width = max(width / _NARROWING, distance)
            vectors = self._stretched(self._basis, 0, self._scales(0, width))
            change = np.eye(2 * size, dtype=int)
            _reduce(vectors, change, np.empty((2, 2 * size, 2 * size)))
            self._basis = change.astype(object) @ self._basis

    def ball(self, level: int) -> Ball:
        a, b = norm(level)
        radius = math.isqrt((a << 2 * _BITS) + (b * _ROOT << _BITS))
        centre = radius - int(radius * _CENTRE * self._distance**2 / 2)
        scales = self._scales(level, self._distance)
        vectors = self._stretched(self._basis, 0, scales)
        inverse, point = np.linalg.inv(vectors), np.zeros(len(vectors), object)
        offset = self._stretched(point, centre, scales)
        # Each round of Babai's rounding gains the digits of a float.
        for _ in range(8):
            if np.abs(steps := offset @ inverse).max() < 1:
                break
            point = point - np.array([*map(round, steps.tolist())], object) @ self._basis
            offset = self._stretched(point, centre, scales)
        return Ball(np.vstack([self._basis, point]), np.vstack([vectors, offset]))

    def _scales(self, level: int, width: float) -> Array:
        (a, b), size = norm(level), len(self._basis) // 2
        radius, conjugate = math.sqrt(a + b * SQRT2), math.sqrt(a - b * SQRT2)
        sizes = [_CENTRE * width**2 / 2 * radius, *[width / _SIDEWAYS * radius] * (size - 1)]
        return 2.0**-_BITS / np.array([*sizes, *[conjugate] * size])

    def _stretched(self, points: Array, centre: int, scales: Array) -> Array:
        coordinates = points @ self._coordinates
        coordinates[..., 0] -= centre
        return np.asarray(coordinates.astype(float) * scales)


@kernel
def _reduce(vectors: Array, points: Array, work: Array) -> None:
    reduce_basis(vectors, points, work[0], work[1])


@helper
def reduce_basis(vectors: Array, points: Array, overlaps: Array, normals: Array) -> None:
    """The LLL algorithm, in place. The integer `points` undergo what the `vectors` do.

    It leaves the Gram-Schmidt vectors in `normals`. `overlaps[i, j]` is how much of normal j is in
    vector i, and `overlaps[i, i]` the squared length of normal i. If there is one more row than the
    lattice has dimensions, that is a point, which is moved as near to the origin as it can be.
    """
    size, row = vectors.shape[1], 0
    for _ in range(10_000):  # Far more than it takes, unless rounding makes it go in circles.
        if row == len(vectors):
            break
        for k in range(size):
            normals[row, k] = vectors[row, k]
        for j in range(row):
            overlap = 0.0
            for k in range(size):
                overlap += normals[row, k] * normals[j, k]
            overlaps[row, j] = overlap = overlap / overlaps[j, j]
            for k in range(size):
                normals[row, k] -= overlap * normals[j, k]
        for j in range(row - 1, -1, -1):
            if abs(overlaps[row, j]) > 0.51:
                step = np.floor(overlaps[row, j] + 0.5)
                for k in range(size):
                    vectors[row, k] -= step * vectors[j, k]
                for k in range(points.shape[1]):
                    points[row, k] -= np.int64(step) * points[j, k]
                for k in range(j):
                    overlaps[row, k] -= step * overlaps[j, k]
                overlaps[row, j] -= step
        if row == size:
            break
        overlaps[row, row] = 0
        for k in range(size):
            overlaps[row, row] += normals[row, k] ** 2
        up = row - 1  # The two rows change places unless they meet Lovász's condition.
        if row and overlaps[row, row] < (0.75 - overlaps[row, up] ** 2) * overlaps[up, up]:
            for k in range(size):
                vectors[row, k], vectors[up, k] = vectors[up, k], vectors[row, k]
            for k in range(points.shape[1]):
                points[row, k], points[up, k] = points[up, k], points[row, k]
            row = up
        else:
            row += 1
