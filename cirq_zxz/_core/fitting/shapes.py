"""The shapes that a block may have while it is fitted. Each shape has its price in native gates."""

from __future__ import annotations

import functools
import itertools

import attrs
import numpy as np

from cirq_zxz._core.linalg.paulis import ID, XYZ
from cirq_zxz._core.linalg.stacks import Array, kron
from cirq_zxz._core.two_qubit.entangler import Entangler

# No gate, any two-qubit unitary, one native gate, and the first of the planes that two reach.
ABSENT, FREE, NATIVE, PLANE = range(4)

_SPINS = ["XI", "YI", "ZI", "IX", "IY", "IZ"]
_WORDS = [*_SPINS, "XX", "YY", "ZZ", *map("".join, itertools.permutations("XYZ", 2))]
PAULIS = np.array([kron([[ID, *XYZ]["IXYZ".index(letter)] for letter in w]) for w in _WORDS])
SPIN_PART, CORE_PART, TWO_BODY_PART = slice(6), slice(6, 9), slice(6, 15)


@attrs.frozen(eq=False)
class Shapes:
    entangler: Entangler
    directions: Array  # [shape, parameter]: a unit vector over PAULIS, or zero past the last.
    widths: Array  # The number of parameters of each shape.
    # The directions as `real_form`, for the complex and for the real Jacobian.
    generators: tuple[Array, Array]

    @staticmethod
    @functools.cache
    def of(entangler: Entangler) -> Shapes:
        unit = np.eye(len(PAULIS))
        native = [_WORDS.index(word) for word in entangler.spins + ("XX",) * entangler.is_tunable]
        # A free block needs no spins: those before it pass through, and the rest makes up for it.
        rows = [unit[:0], unit[TWO_BODY_PART], unit[native]]
        for plane in entangler.two_gate_planes:
            spans = np.linalg.qr(np.transpose(plane))[0].T
            rows.append(np.vstack([unit[SPIN_PART], spans @ unit[CORE_PART]]))
        directions = np.array([np.pad(row, ((0, 9 - len(row)), (0, 0))) for row in rows])
        matrices = np.tensordot(directions, PAULIS, 1)
        generators = real_form(matrices), real_form((1 - 1j) * matrices)
        return Shapes(entangler, directions, np.array([len(row) for row in rows]), generators)

    def nearest(self, coordinates: Array, price: int) -> tuple[Array, Array]:
        """For each row of KAK coordinates, the shape of that price and its closest point."""
        planes, points = self.entangler.nearest(coordinates, price)
        return (ABSENT, NATIVE, PLANE)[price] + planes, points


def real_form(gates: Array) -> Array:
    """(..., 8, 8): applies each 4x4 gate from the right to rows of four complex numbers."""
    transposed = gates.swapaxes(-1, -2)
    rows = np.empty((*gates.shape[:-2], 4, 2, 4), complex)
    rows[..., 0, :], rows[..., 1, :] = transposed, 1j * transposed
    return rows.view(float).reshape(*gates.shape[:-2], 8, 8)
