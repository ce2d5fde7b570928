"""A unitary or an isometry that has been checked, and repaired if it was only nearly one."""

from __future__ import annotations

import math
from collections.abc import Sequence

import attrs
import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.linalg.stacks import (
    Array,
    dagger,
    direct_sum,
    frobenius,
    nearest_unitary,
    qubit_count,
)


@attrs.frozen(eq=False)
class Unitary:
    given: Array
    matrix: Array  # The nearest unitary, which is `given` itself if that needed no repair.
    defect: float  # The largest entry of U†U - I for the given matrix.
    repair: float  # The Frobenius size of the repair, capped. Structure is sought this near.

    @staticmethod
    def of(given: Array, atol: float = np.inf) -> Unitary:
        """Takes over `given`, a finite complex matrix, and makes it read-only."""
        with np.errstate(all="ignore"):
            gap = dagger(given) @ given - np.eye(given.shape[1])
            defect = min(np.inf, float(np.abs(gap).max()))  # In this order, NaN becomes infinite.
            is_exact = frobenius(gap) <= tolerances.ROUNDING * len(given)
        if not is_exact and (defect > atol or defect == np.inf):
            raise ValueError(_refusal(given, f"{defect:.3g}, above atol={atol:g}"))
        matrix = given if is_exact else nearest_unitary(given)
        given.flags.writeable = matrix.flags.writeable = False
        repair = 0.0 if is_exact else float(frobenius(matrix - given))
        return Unitary(given, matrix, defect, min(repair, tolerances.MAX_REPAIR_SLACK))

    @staticmethod
    def direct_sum(blocks: Sequence[Unitary]) -> Unitary:
        """The block-diagonal matrix, which needs no check of its own."""
        matrix = given = direct_sum([block.given for block in blocks])
        if repair := math.hypot(*(block.repair for block in blocks)):
            matrix = direct_sum([block.matrix for block in blocks])
        defect = max(block.defect for block in blocks)
        return Unitary(given, matrix, defect, min(repair, tolerances.MAX_REPAIR_SLACK))

    @property
    def repaired_defect(self) -> float:
        """The defect, or 0 if it was only noise and needed no repair."""
        return self.defect if self.repair else 0.0

    @property
    def num_qubits(self) -> int:
        return qubit_count(self.matrix)


def _refusal(given: Array, defect: str) -> str:
    if given.shape[1] < len(given):
        return (
            f"The columns are not orthonormal: the largest entry of V†V - I is {defect}. Supply "
            "more digits, or orthonormalise them with scipy.linalg.polar(V)[0]."
        )
    refusal = (
        f"The matrix is not unitary: the largest entry of U†U - I is {defect}. Check its "
        "normalisation and supply more digits, or raise atol to have it replaced by the nearest "
        "unitary. A matrix that is not meant to be unitary goes to block_encode."
    )
    with np.errstate(all="ignore"):
        asymmetry = np.abs(given - dagger(given)).max() / np.abs(given).max()
    if asymmetry <= tolerances.DEFAULT_ATOL:
        refusal += (
            " This one is Hermitian: for exp(-iHt), compile evolution(H, t) of a cirq.PauliSum, "
            "or EvolutionGate(H, t) of a matrix."
        )
    return refusal
