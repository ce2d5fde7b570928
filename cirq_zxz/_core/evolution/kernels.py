"""The simulator's loops over amplitudes.

States are flat: `count` amplitudes, one of each state, for each basis state in turn. A string is a
row of masks: the bits that it flips, the bits that give a sign, and its number of Ys. The inner
loops go over runs of neighbouring amplitudes that are treated alike, so they are vectorized.

A block is a row (first, end, high, low): the rotations from `first` to before `end`. If `high` is
not 0, they act on the two bits `high` and `low` alone, their masks are for those two, and the
states meet only their 4x4 product.
"""

import math

from cirq_zxz._core.kernel import helper, kernel, vectorized
from cirq_zxz._core.linalg.stacks import Array

_POWERS_OF_I = (1 + 0j, 1j, -1 + 0j, -1j)
Views = tuple[Array, Array, Array, Array]


def views(states: Array) -> Views:
    """The flat states four times over, one for each run that a loop changes.

    LLVM takes the scalar version of a loop that writes to several places of what it knows is one
    array. That is half as fast.
    """
    flat = states.reshape(-1)
    return flat, flat, flat, flat


@kernel
def apply(
    states: Views, count: int, blocks: Array, masks: Array, angles: Array, matrix: Array
) -> None:
    """Applies the blocks to the states in place. `matrix` is scratch space for 16 numbers."""
    for block in blocks:
        first, end, high, low = block[0], block[1], block[2], block[3]
        if high:
            _set_diagonal(matrix, 1.0)
            for row in range(first, end):
                _rotate(matrix, matrix, 4, masks[row], angles[row])
            _multiply(states, high * count, low * count, matrix)
        else:
            for row in range(first, end):
                _rotate(states[0], states[1], count, masks[row], angles[row])


@kernel
def sweep_back(
    made: Views,
    wanted: Views,
    count: int,
    blocks: Array,
    masks: Array,
    angles: Array,
    matrices: Array,
    slopes: Array,
) -> None:
    """Undoes the rotations on both sets of states, and notes Im <wanted|string|made> at each.

    For a block, that is the trace of the string times the environment, which is |made><wanted|
    traced over all other bits. So the sweep goes on with two 4x4 `matrices` in place of the states.
    """
    environment, inverse = matrices[0], matrices[1]
    for index in range(len(blocks) - 1, -1, -1):
        block = blocks[index]
        first, end, high, low = block[0], block[1], block[2] * count, block[3] * count
        if high:
            _set_environment(environment, made[0], wanted[0], high, low)
            _set_diagonal(inverse, 1.0)
            for row in range(end - 1, first - 1, -1):
                slopes[row] = _overlap(inverse, environment, 4, masks[row]).imag
                _rotate(environment, environment, 4, masks[row], -angles[row])
                _rotate(inverse, inverse, 4, masks[row], -angles[row])
            _multiply(made, high, low, inverse)
            _multiply(wanted, high, low, inverse)
        else:
            for row in range(end - 1, first - 1, -1):
                slopes[row] = _overlap(wanted[0], made[0], count, masks[row]).imag
                _rotate(made[0], made[1], count, masks[row], -angles[row])
                _rotate(wanted[0], wanted[1], count, masks[row], -angles[row])


@kernel
def add_image(total: Array, states: Array, count: int, masks: Array, weights: Array) -> None:
    """Adds Σ weight·string·states to `total`. Neighbours with equal flips share one pass."""
    first = 0
    while first < len(masks):
        flips, end = masks[first, 0], first
        bits = flips
        while end < len(masks) and masks[end, 0] == flips:
            bits |= masks[end, 1]
            end += 1
        step = bits & -bits
        for i in range(0, len(states) // count, step):
            j, factor = i ^ flips, 0j
            for row in range(first, end):
                factor += weights[row] * _sign(j & masks[row, 1]) * _POWERS_OF_I[masks[row, 2]]
            if factor:
                _add(total[i * count : (i + step) * count], states[j * count :], factor)
        first = end


@helper
def _sign(bits: int) -> int:
    bits ^= bits >> 16
    bits ^= bits >> 8
    bits ^= bits >> 4
    return 1 - 2 * (0x6996 >> (bits & 15) & 1)


@helper
def _set_diagonal(matrix: Array, value: float) -> None:
    for k in range(16):
        matrix[k] = 0.0 if k % 5 else value


@vectorized
def _add(total: Array, run: Array, factor: complex) -> None:
    for k in range(len(total)):
        total[k] += factor * run[k]


@vectorized
def _dot(left: Array, right: Array) -> complex:
    total = 0j
    for k in range(len(left)):
        total += left[k].conjugate() * right[k]
    return total


@vectorized
def _rotate(states: Array, same: Array, count: int, mask: Array, angle: float) -> None:
    """Applies exp(-i·angle·string) in place. `same` is another view of the states."""
    flips, signs = mask[0], mask[1]
    cos, sin = math.cos(angle), -1j * math.sin(angle) * _POWERS_OF_I[mask[2]]
    step = (flips | signs) & -(flips | signs)
    for i in range(0, len(states) // count, step):
        j = i ^ flips
        from_j, from_i = sin * _sign(j & signs), sin * _sign(i & signs)
        run, other = states[i * count : (i + step) * count], same[j * count :]
        if j == i:
            for k in range(len(run)):
                run[k] *= cos + from_i
        elif j > i:
            for k in range(len(run)):
                a, b = run[k], other[k]
                run[k], other[k] = cos * a + from_j * b, cos * b + from_i * a


@vectorized
def _overlap(wanted: Array, made: Array, count: int, mask: Array) -> complex:
    """<wanted|string|made>."""
    flips, signs, total = mask[0], mask[1], 0j
    step = (flips | signs) & -(flips | signs)
    for i in range(0, len(made) // count, step):
        j = i ^ flips
        total += _sign(j & signs) * _dot(wanted[i * count : (i + step) * count], made[j * count :])
    return complex(total * _POWERS_OF_I[mask[2]])


@vectorized
def _multiply(states: Views, high: int, low: int, matrix: Array) -> None:
    m00, m01, m02, m03 = matrix[0], matrix[1], matrix[2], matrix[3]
    m10, m11, m12, m13 = matrix[4], matrix[5], matrix[6], matrix[7]
    m20, m21, m22, m23 = matrix[8], matrix[9], matrix[10], matrix[11]
    m30, m31, m32, m33 = matrix[12], matrix[13], matrix[14], matrix[15]
    for outer in range(0, len(states[0]), 2 * high):
        for at in range(outer, outer + high, 2 * low):
            s0, s1 = states[0][at:], states[1][at + low :]
            s2, s3 = states[2][at + high :], states[3][at + high + low :]
            for k in range(low):
                a, b, c, d = s0[k], s1[k], s2[k], s3[k]
                s0[k] = m00 * a + m01 * b + m02 * c + m03 * d
                s1[k] = m10 * a + m11 * b + m12 * c + m13 * d
                s2[k] = m20 * a + m21 * b + m22 * c + m23 * d
                s3[k] = m30 * a + m31 * b + m32 * c + m33 * d


@vectorized
def _set_environment(matrix: Array, made: Array, wanted: Array, high: int, low: int) -> None:
    _set_diagonal(matrix, 0.0)
    for outer in range(0, len(made), 2 * high):
        for at in range(outer, outer + high, 2 * low):
            s0, s1 = made[at:], made[at + low :]
            s2, s3 = made[at + high :], made[at + high + low :]
            for column in range(4):
                run = wanted[at + column // 2 * high + column % 2 * low :]
                a = b = c = d = 0j
                for k in range(low):
                    own = run[k].conjugate()
                    a += own * s0[k]
                    b += own * s1[k]
                    c += own * s2[k]
                    d += own * s3[k]
                matrix[column] += a
                matrix[column + 4] += b
                matrix[column + 8] += c
                matrix[column + 12] += d
