"""Words for a rotation about Z, by the method of Ross and Selinger (arXiv:1403.2975).

Only the diagonal entry u of the matrix must be near the target's. So it is taken from a lattice of
rank 4, and the other entry is any solution t of |u|² + |t|² = 1. The time is polynomial in the
number of digits, and a word has about 3·log2(1/distance) T gates.
"""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._methods.t_sequences import norm_equation
from cirq_zxz._methods.t_sequences.lattice import BALL, Ball, Cap
from cirq_zxz._methods.t_sequences.norm_equation import OMEGA, Element
from cirq_zxz._methods.t_sequences.words import SQRT2, Word, norm, word_at

# 1, ω, ω² and ω³, each over √2, as `words.BASIS` writes the real and the imaginary part.
_BASIS = np.array([[0, 0, 1, 0], [1, 1, 0, 0], [0, 0, 0, 1], [-1, 1, 0, 0]])
# For an angle near a special one, the points come in dense planes. These numbers bound the work
# at one level: the points tried along each direction, and the candidates for u.
_MAX_ALONG, _MAX_CANDIDATES = 8, 24
_ENOUGH_WORDS = 8


def rotation_words(target: Array, distance: float) -> Iterator[tuple[int, list[Word]]]:
    """Levels in rising order, each with words that are within the distance of the quaternion."""
    cos, sin = target[0], target[2]
    cap, bits = Cap(_BASIS, np.array([[cos, sin], [-sin, cos]]), distance), -math.log2(distance)
    # Words of the levels that are left out are rare, and are found as multiples of √2.
    for level in (0, 1, *range(max(int(3 * bits) - 8, 2), int(5 * bits) + 40)):
        candidates, words = _candidates(cap.ball(level), level, complex(cos, sin), distance), []
        for u, rest in itertools.islice(candidates, _MAX_CANDIDATES):
            if (t := norm_equation.solution(*rest)) is None:
                continue
            for _ in range(4):  # Any phase of t will do, and each gives other ends to pair by.
                t = norm_equation.times(t, OMEGA)
                # The two entries hold the parts 0 and 2 of the quaternion, and 1 and 3.
                halves = (np.array([u, t], object) @ _BASIS).T.ravel().tolist()
                if word := word_at(halves, level):
                    words.append(word)
            if len(words) >= _ENOUGH_WORDS:
                break
        yield level, words


def _candidates(
    ball: Ball, level: int, target: complex, distance: float
) -> Iterator[tuple[Element, tuple[int, int]]]:
    """The entries u that are near enough, each with the |t|² that it leaves. Both are times √2."""
    turn, triangle = np.linalg.qr(ball.vectors[:-1].T)
    a, b = norm(level)
    scale = 2 * (a + b * SQRT2)
    for steps in _steps(triangle.tolist(), (ball.vectors[-1] @ turn).tolist(), BALL):
        u = tuple(ball.points[-1] + np.array(steps, object) @ ball.points[:-1])
        used = norm_equation.squared_modulus(u)
        whole, roots = 2 * a - used[0], 2 * b - used[1]
        if whole < 0 or (product := whole**2 - 2 * roots**2) < 0:
            continue  # |t|² would be negative, with √2 as it is or as -√2.
        # The two terms of |t|² nearly cancel, so it is found from its product with its conjugate.
        rest = product and product / (whole - roots * SQRT2)
        entry = complex(u[0] + (u[1] - u[3]) / SQRT2, u[2] + (u[1] + u[3]) / SQRT2)
        if abs(entry / math.sqrt(scale) - target) ** 2 + rest / scale <= distance**2:
            yield u, (whole, roots)


def _steps(triangle: list[list[float]], offset: list[float], room: float) -> Iterator[list[int]]:
    """Integer vectors z with |triangle·z + offset|² within the room. Long runs are sampled."""
    if not offset:
        yield []
        return
    last = len(offset) - 1
    pivot = triangle[last][last]
    centre, reach = -offset[last] / pivot, math.sqrt(max(room, 0)) / abs(pivot)
    stride = math.ceil(2 * reach / _MAX_ALONG) or 1
    first = math.ceil(centre - reach) + stride // 2
    for step in range(first, math.floor(centre + reach) + 1, stride):
        moved = [offset[row] + step * triangle[row][last] for row in range(last + 1)]
        for others in _steps(triangle, moved[:last], room - moved[last] ** 2):
            yield [*others, step]
