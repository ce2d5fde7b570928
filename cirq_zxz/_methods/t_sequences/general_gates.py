"""Words for any one-qubit gate, by listing lattice points (Morisaki, Sano and Akibue).

See arXiv:2510.05816. A word has about 3·log2(1/distance) T gates, a third of what three rotations
take, but the time grows as 1/√distance. The ball holds many more points than words once the level
is above 2.5·log2(1/distance). So beyond that, each prefix of a word is tried in turn. The words
with one prefix lie in a sublattice, which has a quarter of the points for each letter.
"""

import math
from collections.abc import Iterator

import numpy as np

from cirq_zxz._core.kernel import helper, kernel
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._methods.t_sequences.cliffords import UNITS, quaternion_of
from cirq_zxz._methods.t_sequences.lattice import BALL, CAP_BASE, Cap, reduce_basis
from cirq_zxz._methods.t_sequences.words import BASIS, Word, divisors, word_at

_MAX_FOUND = 24
# Work is counted in points, and the reduction of one sublattice takes as long as this many.
_REDUCTION_WORK = 100
# A point whose conjugate is this near to its sphere is checked in integers.
_SPHERE_TOLERANCE = 1e-8
# [i, j]: the product of the units i and j.
_PRODUCTS = quaternion_of(UNITS[:, None] @ UNITS)


def general_words(target: Array, distance: float) -> Iterator[tuple[int, list[Word]]]:
    """Levels in rising order, each with words that are within the distance of the quaternion.

    Near a short word there is a gap, in which words need up to 4·log2(1/distance) T gates. So the
    work at each level is bounded, and the levels beyond the usual ones are only sampled.
    """
    cap, bits = Cap(BASIS, np.tensordot(target, _PRODUCTS, 1), distance), -math.log2(distance)
    # A shorter word is found at one of the first two levels, as a multiple of √2.
    usual = range(max(int(2 * bits) - 2, 0), int(3 * bits) + 6)
    work = int(2 ** max(bits / 2 + 6.5, 16))  # Enough for a few words of a gate without structure.
    for level in (*usual, *range(usual.stop, int(4 * bits) + 24, 3)):
        ball, depth = cap.ball(level), max(level - int(2.5 * bits + 2.5), 0)
        # For each length of prefix: a basis and a point. Columns 0 to 7 of `points` hold their
        # coordinates, and columns 8 to 15 the same with the prefix divided out.
        vectors, points = np.empty((depth + 1, 9, 8)), np.empty((depth + 1, 9, 16), int)
        vectors[0], points[0] = ball.vectors, np.tile(ball.points, 2)
        found, scratch = np.empty((_MAX_FOUND, 8), int), np.empty((3, 9, 9))
        axes = np.zeros(depth + 2, int)
        count = _search(vectors, points, divisors(), level, work, found, axes, scratch)
        words = (word_at(halves, level) for halves in (found[:count] @ BASIS).tolist())
        yield level, [word for word in words if word]


@kernel
def _search(
    vectors: Array, points: Array, divisors: Array, level: int, work: int, found: Array,
    axes: Array, scratch: Array,
) -> int:  # fmt: skip
    """Goes through the prefixes depth first, and returns how many points it has put in `found`."""
    depth = count = 0
    while work > 0 and count < len(found):
        reduce_basis(vectors[depth], points[depth], scratch[0], scratch[1])
        work -= _REDUCTION_WORK
        if depth == len(vectors) - 1:
            count, work = _enumerate_ball(
                vectors[depth], points[depth], scratch, found, count, work
            )
        else:
            depth += 1
            axes[depth] = 0
        while depth:
            axes[depth] += 1 + (axes[depth] + 1 == axes[depth - 1])
            if axes[depth] <= 3:
                break
            depth -= 1
        if not depth:
            break
        _narrow(vectors, points, depth, divisors[(level - depth + 1) % 2, axes[depth]])
    return count


@helper
def _narrow(vectors: Array, points: Array, depth: int, divisor: Array) -> None:
    """The sublattice at that depth: the points of the one above that the divisor makes even."""
    own, integers, above = vectors[depth], points[depth], points[depth - 1]
    for row in range(9):
        for j in range(8):
            own[row, j], integers[row, j] = vectors[depth - 1, row, j], above[row, j]
            total = 0
            for i in range(8):
                total += above[row, 8 + i] * divisor[i, j]
            integers[row, 8 + j] = total
    # Elimination modulo 2: the first odd row is added to all odd rows, last of all to itself.
    for column in range(8, 16):
        first = 0
        while first < 9 and not integers[first, column] & 1:
            first += 1
        for row in range(8, first - 1, -1):
            if integers[row, column] & 1:
                for k in range(16):
                    integers[row, k] += integers[first, k]
                for k in range(8):
                    own[row, k] += own[first, k]
    for row in range(9):
        for column in range(8, 16):
            integers[row, column] >>= 1


@helper
def _enumerate_ball(
    vectors: Array, points: Array, scratch: Array, found: Array, count: int, work: int
) -> tuple[int, int]:
    """Fincke and Pohst's enumeration. It keeps the points that are within the cap and may be words.

    Each row has a range of steps, given the steps of the later rows. Returns the count and the
    work that is left.
    """
    overlaps, state = scratch[0], scratch[2]
    steps, centres, ends, used = state[0], state[1], state[2], state[3]
    row, is_new, steps[8], used[8] = 7, True, 1, 0
    while row < 8 and work > 0 and count < len(found):
        work -= 1
        if is_new:
            centres[row] = 0
            for later in range(row + 1, 9):
                centres[row] -= steps[later] * overlaps[later, row]
            reach = math.sqrt(max(BALL - used[row + 1], 0) / overlaps[row, row])
            steps[row], ends[row] = np.ceil(centres[row] - reach) - 1, centres[row] + reach
        steps[row] += 1
        is_new = row > 0 and steps[row] <= ends[row]
        if is_new:
            used[row] = used[row + 1] + (steps[row] - centres[row]) ** 2 * overlaps[row, row]
            row -= 1
        elif steps[row] > ends[row]:
            row += 1
        else:
            conjugate = depth = 0.0
            for k in range(4, 8):
                value = 0.0
                for i in range(9):
                    value += steps[i] * vectors[i, k]
                conjugate += value * value
            if abs(conjugate - 1) < _SPHERE_TOLERANCE:
                for i in range(9):
                    depth -= steps[i] * vectors[i, 0]
                for k in range(8):
                    found[count, k] = 0
                    for i in range(9):
                        found[count, k] += np.int64(steps[i]) * points[i, k]
                count += depth <= CAP_BASE
    return count, work
