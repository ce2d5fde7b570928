"""Writes two-qubit unitaries as Pauli rotations.

Most gates, such as CNOT, CZ and exp(it·ZZ), are sums of Pauli products that commute. The angles of
their eigenvalues give rotations about those same products. Any other gate takes the KAK
decomposition, whose one-qubit gates would hide those axes.
"""

import cmath
import functools
import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.linalg.entries import IDENTITY, Entries, entries_of
from cirq_zxz._core.linalg.paulis import PAULIS
from cirq_zxz._core.linalg.stacks import Array, distinct, kron
from cirq_zxz._core.two_qubit.kak import kak
from cirq_zxz._methods.pauli.singles import snapped

# The product of the Paulis p and q is number 4·p + q.
PRODUCTS = np.array([kron([p, q]) for p in PAULIS for q in PAULIS])
# The largest groups of products that commute. The nine groups {II, PI, IQ, PQ} come first.
_GROUPS = [(0, 4 * p, q, 4 * p + q) for p in (2, 1, 3) for q in (2, 1, 3)]
_GROUPS += [(0, 4 + p, 8 + q, 12 + r) for p, q, r in itertools.permutations((1, 2, 3))]
_XX_YY_ZZ = 5, 15, 10
# Takes a flattened matrix to its coefficient of each product.
_TO_COEFFICIENTS = PRODUCTS.reshape(16, 16).conj().T / 4
_BITS = 1 << np.arange(16)


class PairForm(NamedTuple):
    """A gate on each wire, rotations on both, a gate on each wire again, and a global phase."""

    before: Sequence[Entries]
    rotations: list[tuple[int, int, float]]  # The Pauli on each wire, and the quarter turns.
    after: Sequence[Entries]
    phase: complex


def pair_forms(matrices: Sequence[Array]) -> list[PairForm]:
    if not matrices:
        return []
    stack, rows = distinct(matrices)
    coefficients = stack.reshape(-1, 16).dot(_TO_COEFFICIENTS)
    supports = (abs(coefficients) > tolerances.NOISE / 2).dot(_BITS).tolist()
    forms = {
        index: _commuting_form(own, *group)
        for index, own in enumerate(coefficients.tolist())
        if (group := _group_with(supports[index]))
    }
    if others := [index for index in range(len(stack)) if index not in forms]:
        parts = kak(stack[others])
        befores, afters = (side.reshape(-1, 2, 4).tolist() for side in (parts.before, parts.after))
        for row, point in enumerate(parts.coordinates.tolist()):
            before, after = [*map(tuple, befores[row])], [*map(tuple, afters[row])]
            forms[others[row]] = PairForm(before, _rotations(_XX_YY_ZZ, point), after, 1)
    return [forms[row] for row in rows]


@functools.lru_cache(maxsize=2**10)
def _group_with(support: int) -> tuple[tuple[int, ...], int] | None:
    """The first group that has all products whose bits are set in `support`, and a sign.

    The group's last member is that sign times the product of the two before it.
    """
    for group in _GROUPS:
        if not support & ~sum(1 << member for member in group):
            return group, round(np.trace(np.linalg.multi_dot(PRODUCTS[[*group[1:]]])).real / 4)
    return None


def _commuting_form(coefficients: list[complex], group: tuple[int, ...], sign: int) -> PairForm:
    i, p, q, r = [coefficients[member] for member in group]
    r *= sign
    # A Walsh transform gives the eigenvalues, and another takes their angles to the rotations'.
    a, b, c, d = map(cmath.phase, (i + p + q + r, i + p - q - r, i - p + q - r, i - p - q + r))
    angles = (a + b - c - d) / 4, (a - b + c - d) / 4, sign * (a - b - c + d) / 4
    before, rotations = [IDENTITY, IDENTITY], []
    for first, second, turns in _rotations(group[1:], angles):
        if first and second:
            rotations.append((first, second, turns))
        else:
            before[not first] = _single_rotation(first or second, turns)
    return PairForm(before, rotations, (IDENTITY, IDENTITY), cmath.exp(0.25j * (a + b + c + d)))


def _rotations(products: Sequence[int], angles: Sequence[float]) -> list[tuple[int, int, float]]:
    """Each exp(i·angle·product) as two Paulis and its quarter turns, unless those are 0."""
    return [
        (product // 4, product % 4, turns)
        for product, angle in zip(products, angles, strict=True)
        if (turns := snapped(-4 / math.pi * angle))
    ]


@functools.lru_cache(maxsize=2**10)
def _single_rotation(pauli: int, turns: float) -> Entries:
    half = turns * math.pi / 4
    return entries_of(math.cos(half) * PAULIS[0] - 1j * math.sin(half) * PAULIS[pauli])
