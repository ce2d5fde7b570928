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

_LOCAL_WORDS = ["XI", "YI", "ZI", "IX", "IY", "IZ"]
_WORDS = [*_LOCAL_WORDS, "XX", "YY", "ZZ", *map("".join, itertools.permutations("XYZ", 2))]
PAULI_PAIRS = np.array([kron([[ID, *XYZ]["IXYZ".index(letter)] for letter in w]) for w in _WORDS])
_LOCAL_PART, _CORE_PART, TWO_BODY_PART = slice(6), slice(6, 9), slice(6, 15)


@attrs.frozen(eq=False)
class Shapes:
    entangler: Entangler
    directions: Array  # [shape, parameter]: a unit vector over PAULI_PAIRS, or zero past the last.
    widths: Array  # The number of parameters of each shape.
    # The directions as flat matrices, for the complex and for the real Jacobian.
    generators: tuple[Array, Array]

    @staticmethod
    @functools.cache
    def of(entangler: Entangler) -> Shapes:
        unit = np.eye(len(PAULI_PAIRS))
        native = [_WORDS.index(word) for word in entangler.spins + ("XX",) * entangler.is_tunable]
        # A free block needs no spins: those before it pass through, and the rest makes up for it.
        rows = [unit[:0], unit[TWO_BODY_PART], unit[native]]
        for plane in entangler.two_gate_planes:
            spans = np.linalg.qr(np.transpose(plane))[0].T
            rows.append(np.vstack([unit[_LOCAL_PART], spans @ unit[_CORE_PART]]))
        directions = np.array([np.pad(row, ((0, 9 - len(row)), (0, 0))) for row in rows])
        matrices = directions @ PAULI_PAIRS.reshape(-1, 16)
        generators = matrices, (1 - 1j) * matrices
        return Shapes(entangler, directions, np.array([len(row) for row in rows]), generators)

    def nearest(self, coordinates: Array, price: int) -> tuple[Array, Array]:
        """For each row of KAK coordinates, the shape of that price and its closest point."""
        planes, points = self.entangler.nearest(coordinates, price)
        return (ABSENT, NATIVE, PLANE)[price] + planes, points
