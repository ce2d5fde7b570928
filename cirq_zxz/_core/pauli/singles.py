"""A one-qubit gate as rotations about X, Y and Z, of which as many as can be are Cliffords."""

import cmath
import functools
import itertools
import math

from cirq_zxz._core import tolerances
from cirq_zxz._core.linalg.entries import Entries
from cirq_zxz._core.linalg.paulis import NEXT_AXIS

_HALF = math.sqrt(0.5)


@functools.lru_cache(maxsize=2**12)
def euler_rotations(
    gate: Entries, before: int, after: int
) -> tuple[list[tuple[int, float]], complex]:
    """Paulis with their quarter turns, in time order, and the phase that they lack.

    Where it may, the first is about `before` and the last about `after`, so that they commute with
    the gate's neighbours.
    """
    root = cmath.sqrt(gate[0] * gate[3] - gate[1] * gate[2])
    alpha, beta = gate[0] / root, gate[2] / root
    # The gate is w - i·(x·X + y·Y + z·Z), and a Pauli's number is its place here.
    spin = [alpha.real, -beta.imag, -alpha.imag, beta.real]
    options: list[tuple[int, int, list[tuple[int, float]]]] = []
    for first, last in ((before, after), *itertools.product((2, 1, 3), repeat=2)):
        rotations = _between(spin, first, last)
        options.append((sum(turns % 1 != 0 for _, turns in rotations), len(options), rotations))
        if options[-1][0] <= 1:
            break  # A Clifford has no other angles about any axes, so this is the fewest.
    return [rotation for rotation in min(options)[2] if rotation[1]], root / abs(root)


def _between(spin: list[float], first: int, last: int) -> list[tuple[int, float]]:
    """Euler angles about `first`, and then the quarter turn that takes it to `last`."""
    turn = []
    if axis := first ^ last:
        w, x, y, z = spin[0], spin[axis], spin[NEXT_AXIS[axis]], spin[NEXT_AXIS[NEXT_AXIS[axis]]]
        spin, turn = [_HALF * (w + x)] * 4, [(axis, 1.0)]
        spin[axis], spin[NEXT_AXIS[axis]] = _HALF * (x - w), _HALF * (y + z)
        spin[NEXT_AXIS[NEXT_AXIS[axis]]] = _HALF * (z - y)
    middle = NEXT_AXIS[first]
    w, x, y, z = spin[0], spin[middle], spin[NEXT_AXIS[middle]], spin[first]
    along, across = math.hypot(w, z), math.hypot(x, y)
    mean, gap = math.atan2(z, w), math.atan2(y, x)
    if across <= tolerances.NOISE:
        gap = mean
    elif along <= tolerances.NOISE:
        mean = gap
    halves = (mean - gap) / 2, math.atan2(across, along), (mean + gap) / 2
    a, b, c = [snapped(half * 4 / math.pi) for half in halves]
    return [(first, a), (middle, b), (first, c), *turn]


def snapped(turns: float) -> float:
    """A whole number of quarter turns, if that is what it is but for rounding."""
    return whole if abs(turns - (whole := round(turns))) <= 2 * tolerances.NOISE else turns
