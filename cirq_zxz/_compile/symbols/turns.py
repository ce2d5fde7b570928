"""Turns of one qubit by an angle with symbols."""

from typing import Any, NamedTuple

import numpy as np

from cirq_zxz._compile.symbols.generators import Linear
from cirq_zxz._core import tolerances
from cirq_zxz._core.circuit.op import Op
from cirq_zxz._core.linalg.paulis import XYZ, basis_of
from cirq_zxz._core.linalg.stacks import Array, dagger


class Turn(NamedTuple):
    """The payload of a power of X, Y or Z, up to its phase."""

    axis: int
    exponent: Any


def turn_by(wire: int, axis: int, angle: Any) -> list[Op]:
    """exp(i·angle·σ), from the angle over π."""
    return [Op((wire,), payload=Turn(axis, -2 * angle))] if angle != 0 else []


def pauli_parts(generators: Array, paulis: Array) -> Array:
    """[parameter, pauli], over π."""
    return np.asarray(np.einsum("sij,pji->sp", generators, paulis).real / paulis.shape[-1] / np.pi)


def one_wire_ops(form: Linear, wire: int, vectors: Array) -> list[Op]:
    """Commuting generators of one qubit share their axis."""
    axis = np.linalg.svd(vectors)[2][0]
    if np.abs(axis).max() >= 1 - tolerances.NOISE and np.sort(np.abs(axis))[1] <= tolerances.NOISE:
        index = int(np.abs(axis).argmax())
        return turn_by(wire, index, form.angle(vectors[:, index]))
    basis, turn = basis_of(np.tensordot(axis, XYZ, 1)), turn_by(wire, 2, form.angle(vectors @ axis))
    return [Op((wire,), dagger(basis)), *turn, Op((wire,), basis)] if turn else []
