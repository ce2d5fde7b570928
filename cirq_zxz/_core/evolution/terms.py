"""Pauli strings with one angle each, which serve as a Hamiltonian and as a product formula."""

from collections.abc import Iterable
from typing import NamedTuple

import attrs
import numpy as np

from cirq_zxz._core.circuit.op import Op, PauliRotation
from cirq_zxz._core.linalg.stacks import Array


class String(NamedTuple):
    wires: tuple[int, ...]  # Rising, and at least one.
    paulis: tuple[int, ...]  # X_AXIS, Y_AXIS or Z_AXIS for each.


@attrs.frozen(eq=False)
class Terms:
    """As a Hamiltonian, the sum of angle·string, in which the time is a factor of the angles.

    As a formula, the product of exp(-i·angle·string), in time order.
    """

    size: int  # The number of wires.
    strings: list[String]
    angles: Array

    @staticmethod
    def of(size: int, pairs: Iterable[tuple[String, float]]) -> "Terms":
        pairs = [*pairs]
        return Terms(size, [string for string, _ in pairs], np.array([a for _, a in pairs], float))

    def __len__(self) -> int:
        return len(self.strings)

    def pairs(self) -> list[tuple[String, float]]:
        return [*zip(self.strings, self.angles.tolist(), strict=True)]

    def with_angles(self, angles: Array) -> "Terms":
        return Terms(self.size, self.strings, angles)

    def rotations(self) -> list[Op]:
        """The formula as ops, with its phase."""
        return [
            PauliRotation(*string, 2 * angle / np.pi) for string, angle in self.pairs() if angle
        ]
