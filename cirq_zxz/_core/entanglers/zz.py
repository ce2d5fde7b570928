"""exp(i(x·XX + y·YY + z·ZZ)) in partial ZZ or Mølmer-Sørensen gates, one for each coordinate."""

import numpy as np

from cirq_zxz._core.circuit.kinds import new_kind
from cirq_zxz._core.linalg.paulis import XYZ, basis_of
from cirq_zxz._core.linalg.stacks import Array, dagger
from cirq_zxz._core.two_qubit.entangler import Entangler
from cirq_zxz._core.two_qubit.sandwich import NOTHING, Sandwich, pair

_KIND = new_kind(np.eye(4))  # exp(-i·angle·ZZ), with an angle in (0, π/4].


def _counts(coordinates: Array, tolerance: float) -> Array:
    return (np.abs(coordinates) > tolerance).sum(axis=1)


def _circuits(coordinates: Array, count: int) -> Sandwich:
    size = len(coordinates)
    result = Sandwich.of(_KIND, size, NOTHING)
    for coordinate, pauli in zip(coordinates.T[:count], XYZ, strict=False):
        # The gate's angle must be positive, so the sign goes into one wire's axis.
        second = np.where(coordinate[:, None, None] > 0, basis_of(-pauli), basis_of(pauli))
        frame = pair(basis_of(pauli), second)
        step = Sandwich.of(_KIND, size, dagger(frame), frame)
        step.angles[:, 0] = np.minimum(np.abs(coordinate), np.pi / 4)
        result = result.then(step)
    return result


ZZ = Entangler(
    _KIND, (np.pi / 6, 0, 0), _counts, _circuits, ("YI", "ZI", "IY", "IZ"), is_tunable=True
)
