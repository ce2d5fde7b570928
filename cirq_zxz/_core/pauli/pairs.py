"""Two-qubit unitaries as rotations about Paulis."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.linalg.entries import IDENTITY, Entries, entries_of
from cirq_zxz._core.linalg.paulis import PAULIS
from cirq_zxz._core.linalg.stacks import Array, distinct, kron
from cirq_zxz._core.pauli.singles import snapped
from cirq_zxz._core.two_qubit.kak import kak

# The product of the Paulis p and q is number 4·p + q.
PRODUCTS = np.array([kron([p, q]) for p in PAULIS for q in PAULIS])
# The sets of three products that commute, those with two on single wires first.
_SETS = np.array(
    [(0, 4 * p, q, 4 * p + q) for p in (2, 1, 3) for q in (2, 1, 3)]
    + [(0, 4 + p, 8 + q, 12 + r) for p, q, r in itertools.permutations((1, 2, 3))]
)
_XX_YY_ZZ = [5, 15, 10]
_IS_OUTSIDE = (np.arange(16)[:, None, None] != _SETS).all(axis=2)


def _eigenvalues(members: Array) -> Array:
    """[member, eigenvector]. The last member is the product of the two before, up to a sign."""
    sign = np.trace(np.linalg.multi_dot(PRODUCTS[members[1:]])).real / 4
    first, second = np.array([[1, 1, -1, -1], [1, -1, 1, -1]])
    return np.array([np.ones(4), first, second, sign * first * second])


_SIGNS = np.array([_eigenvalues(members) for members in _SETS])


class PairForm(NamedTuple):
    before: Sequence[Entries]  # On each wire.
    rotations: list[tuple[int, int, float]]  # Two Paulis, of which one may be 0, and the turns.
    after: Sequence[Entries]
    phase: complex


def pair_forms(matrices: Sequence[Array]) -> list[PairForm]:
    """Most gates are rotations that commute. Those keep their axes, which KAK would not."""
    if not matrices:
        return []
    stack, rows = distinct(matrices)
    shares = stack.reshape(-1, 16) @ PRODUCTS.reshape(16, 16).conj().T / 4
    fits = ~((np.abs(shares) > tolerances.NOISE / 2) @ _IS_OUTSIDE)
    sets = fits.argmax(axis=1)
    own, signs = np.take_along_axis(shares, _SETS[sets], axis=1), _SIGNS[sets]
    angles = (signs @ np.angle(own[:, None] @ signs).swapaxes(1, 2))[..., 0] / 4
    plain = [IDENTITY] * 2
    forms = [
        PairForm(plain, _rotations(members[1:], halves[1:]), plain, np.exp(1j * halves[0]).item())
        for members, halves in zip(_SETS[sets].tolist(), angles.tolist(), strict=True)
    ]
    if len(others := np.flatnonzero(~fits.any(axis=1))):
        parts = kak(stack[others])
        for index, point in enumerate(parts.coordinates.tolist()):
            before, after = (
                [*map(entries_of, side[index])] for side in (parts.before, parts.after)
            )
            forms[others[index]] = PairForm(before, _rotations(_XX_YY_ZZ, point), after, 1)
    return [forms[row] for row in rows]


def _rotations(products: list[int], angles: list[float]) -> list[tuple[int, int, float]]:
    """From exp(i·angle·product)."""
    pairs = zip(products, [snapped(-4 / np.pi * angle) for angle in angles], strict=True)
    return [(product // 4, product % 4, turns) for product, turns in pairs if turns]
