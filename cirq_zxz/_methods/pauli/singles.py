"""Writes a one-qubit gate as Euler rotations, of which as many as possible are Cliffords.

The gate rotates the Bloch sphere by a real 3x3 matrix. The zeros of that matrix tell which choices
of Euler axes make an angle a whole number of quarter turns.
"""

import cmath
import functools
import itertools
import math

from cirq_zxz._core import tolerances
from cirq_zxz._core.linalg.entries import Entries
from cirq_zxz._core.linalg.paulis import NEXT_AXIS

_HALF = math.sqrt(0.5)
_TURNS = 2 / math.pi  # Quarter turns in a radian.


@functools.lru_cache(maxsize=2**12)
def euler_rotations(
    gate: Entries, before: int, after: int
) -> tuple[list[tuple[int, float]], complex]:
    """Paulis with their quarter turns, in time order, and the phase that their product lacks.

    If it costs nothing, the first rotation is about `before` and the last about `after`, so that
    they commute with the gate's neighbours.
    """
    root = cmath.sqrt(gate[0] * gate[3] - gate[1] * gate[2])
    alpha, beta = gate[0] / root, gate[2] / root
    # The gate is w - i·(x·X + y·Y + z·Z). The order is that of the Paulis' numbers.
    w, x, z, y = quaternion = [alpha.real, -beta.imag, -alpha.imag, beta.real]
    half_matrix = (
        w * w + x * x - 0.5, x * z + w * y, x * y - w * z,
        x * z - w * y, w * w + z * z - 0.5, y * z + w * x,
        x * y + w * z, y * z - w * x, w * w + y * y - 0.5,
    )  # fmt: skip
    is_nonzero = tuple([abs(entry) > tolerances.NOISE for entry in half_matrix])
    best, fewest = [], 4
    # Near a degenerate case, rounding can spoil the promised count. Then the next choice is tried.
    for promised, first, last in _choices_of_axes(is_nonzero, before, after):
        if fewest <= promised:
            break
        rotations = [rotation for rotation in _between(quaternion, first, last) if rotation[1]]
        if (count := len([turns for _, turns in rotations if turns % 1])) < fewest:
            best, fewest = rotations, count
    return best, root / abs(root)


@functools.cache
def _choices_of_axes(
    is_nonzero: tuple[bool, ...], before: int, after: int
) -> list[tuple[int, int, int]]:
    """The choices of Euler axes: how many angles are no Cliffords, the first axis and the last.

    The best come first. `is_nonzero` describes the Bloch matrix, row by row.
    """
    choices = []
    for first, last in (before, after), *itertools.product((2, 1, 3), repeat=2):
        row, column = is_nonzero[3 * last - 3 : 3 * last], is_nonzero[first - 1 :: 3]
        # The entry where they cross is the middle angle's cosine. The other two of the row are a
        # multiple of the first angle's sine and cosine, and those of the column of the last's.
        middle = row[first - 1]
        count = middle + (sum(row) - middle == 2) + (sum(column) - middle == 2)
        choices.append((max(count, 1), first, last))
    return sorted(choices, key=lambda choice: choice[0])


def _between(quaternion: list[float], first: int, last: int) -> list[tuple[int, float]]:
    """Three Euler rotations that start and end about `first`, and a quarter turn to `last`."""
    turn = []
    if axis := first ^ last:
        second, third = NEXT_AXIS[axis], NEXT_AXIS[NEXT_AXIS[axis]]
        w, x, y, z = quaternion[0], quaternion[axis], quaternion[second], quaternion[third]
        quaternion, turn = [_HALF * (w + x)] * 4, [(axis, 1.0)]
        quaternion[axis] = _HALF * (x - w)
        quaternion[second], quaternion[third] = _HALF * (y + z), _HALF * (z - y)
    middle = NEXT_AXIS[first]
    w, x, y, z = quaternion[0], quaternion[middle], quaternion[middle ^ first], quaternion[first]
    along, across = math.hypot(w, z), math.hypot(x, y)
    mean, gap = math.atan2(z, w), math.atan2(y, x)
    if across <= tolerances.NOISE:
        gap = mean
    elif along <= tolerances.NOISE:
        mean = gap
    a, c = snapped((mean - gap) * _TURNS), snapped((mean + gap) * _TURNS)
    b = snapped(2 * math.atan2(across, along) * _TURNS)
    return [(first, a), (middle, b), (first, c), *turn]


def snapped(turns: float) -> float:
    """Rounds quarter turns to a whole number if they miss it only by rounding errors."""
    return whole if abs(turns - (whole := round(turns))) <= 2 * tolerances.NOISE else turns
