"""One-qubit Clifford+T gates as words, and as points of a lattice.

A word with t T gates is a product of t rotations by π/4 about X, Y or Z, with no axis twice in a
row, and a Clifford gate (Matsumoto and Amano, arXiv:0806.3834). As a quaternion, and scaled to the
squared length `norm(t)`, it is a point of a lattice of rank 8. Every such point is a word too, so a
search for words is a search for points. The number t is called the level.
"""

import functools
from typing import NamedTuple

import numpy as np

from cirq_zxz._core.accuracy import require_accuracy
from cirq_zxz._core.kernel import kernel
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._methods.t_sequences import cliffords
from cirq_zxz._methods.t_sequences.cliffords import AXES, IMAGE, INVERSE, PRODUCT, TURN, UNITS

SQRT2 = 2**0.5
# Each row is a quaternion (P + Q·√2)/2, as four integers P and then four integers Q. The rows are
# 1, (1 + i)/√2, (1 + j)/√2 and (1 + i + j + k)/2, and then the same times √2.
_P = np.array([[2, 0, 0, 0], [0, 0, 0, 0], [0, 0, 0, 0], [1, 1, 1, 1]])
_Q = np.array([[0, 0, 0, 0], [1, 1, 0, 0], [1, 0, 1, 0], [0, 0, 0, 0]])
BASIS = np.block([[_P, _Q], [2 * _Q, _P]])
_FOUR_TIMES_INVERSE = np.rint(4 * np.linalg.inv(BASIS)).astype(int)


class Word(NamedTuple):
    """Rotations by π/4 about `axes` times a Clifford gate. The Clifford gate acts first."""

    axes: tuple[int, ...]
    clifford: int

    @property
    def ends(self) -> tuple[int, int]:
        """The first axis of the word and of its inverse, or zeros if it has no T gate."""
        if not self.axes:
            return 0, 0
        return self.axes[0], IMAGE[INVERSE[self.clifford]][self.axes[-1]][0]

    def inverse(self) -> "Word":
        frame, axes = INVERSE[self.clifford], []
        for own in reversed(self.axes):
            axis, sign = IMAGE[frame][own]
            axes.append(axis)
            if sign > 0:  # A rotation by -π/4 is one by π/4, and a quarter turn back.
                frame = PRODUCT[TURN[axis][-1]][frame]
        return Word(tuple(axes), frame)


def norm(level: int) -> tuple[int, int]:
    """The squared length a + b·√2 of a level's points, as the integers a and b."""
    power = 1 << level // 2
    return (2 * power, power) if level % 2 else (power, 0)


def word_at(halves: list[int], level: int) -> Word | None:
    """The word of the quaternion with those integers P and Q, if it is a point of that level.

    A point that is a multiple of √2 gives a shorter word.
    """
    ps, qs = halves[:4], halves[4:]
    rational = sum(p * p + 2 * q * q for p, q in zip(ps, qs, strict=True))
    irrational = sum(2 * p * q for p, q in zip(ps, qs, strict=True))
    point, rest = np.divmod(np.array(halves) @ _FOUR_TIMES_INVERSE, 4)
    if (rational, irrational) != tuple(4 * part for part in norm(level)) or rest.any():
        return None
    while not (point[:4] % 2).any():
        point, level = np.concatenate([point[4:], point[:4] // 2]), level - 2
    axes = np.zeros(level, int)
    _peel(point, divisors(), axes, np.empty(8, int))
    require_accuracy(axes == 0, 0, "the exact synthesis of a Clifford+T word")
    unit = point @ BASIS
    return Word(tuple(axes.tolist()), int(cliffords.nearest(unit[:4] + SQRT2 * unit[4:])))


@functools.cache
def divisors() -> Array:
    """[level % 2, axis]: twice the matrix that takes a first rotation about that axis off a point.

    The product is even just if the point's word starts so. Half of it is then a point of the level
    below.
    """

    def on_basis(left: Array, conjugate: Array) -> Array:
        """The matrix that multiplies by a quaternion, given with √2 as it is and as -√2."""
        images = []
        for factor, root in ((left, SQRT2), (conjugate, -SQRT2)):
            values = np.tensordot(BASIS[:, :4] + root * BASIS[:, 4:], UNITS, 1)
            images.append(cliffords.quaternion_of(factor @ values))
        halves = np.hstack([images[0] + images[1], (images[0] - images[1]) / SQRT2]) / 2
        return np.rint(halves @ _FOUR_TIMES_INVERSE / 2)

    table = np.zeros((2, 4, 8, 8), int)
    for is_odd in range(2):
        for axis in AXES:
            # The rotation is a multiple of 1 + (1 + unit)/√2. This is its inverse, scaled.
            sides = (
                ((1 + root) * UNITS[0] - UNITS[axis]) / (2 + 2 * root if is_odd else 2)
                for root in (SQRT2, -SQRT2)
            )
            table[is_odd, axis] = on_basis(*sides)
    return table


@kernel
def _peel(point: Array, divisors: Array, axes: Array, product: Array) -> None:
    """Fills `axes` with the rotations of a point's word, and leaves its Clifford in `point`."""
    for step in range(len(axes)):
        for axis in range(1, 4):
            odd = 0
            for j in range(8):
                product[j] = 0
                for i in range(8):
                    product[j] += point[i] * divisors[(len(axes) - step) % 2, axis, i, j]
                odd |= product[j] & 1
            if not odd:
                axes[step] = axis
                for j in range(8):
                    point[j] = product[j] >> 1
                break
