"""Turns of one qubit by an angle with symbols."""

from typing import Any

import numpy as np

from cirq_zxz._compile.symbols.generators import Linear
from cirq_zxz._core import tolerances
from cirq_zxz._core.circuit.op import MatrixOp, Op, PauliRotation
from cirq_zxz._core.linalg.paulis import X_AXIS, XYZ, Y_AXIS, Z_AXIS, basis_of
from cirq_zxz._core.linalg.stacks import Array, dagger


def turn_by(wire: int, axis: int, angle: Any) -> list[Op]:
    """exp(i·angle·σ), from the angle over π and the place of σ in X, Y, Z."""
    pauli = (X_AXIS, Y_AXIS, Z_AXIS)[axis]
    return [PauliRotation((wire,), (pauli,), -2 * angle)] if angle != 0 else []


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
    return [MatrixOp((wire,), dagger(basis)), *turn, MatrixOp((wire,), basis)] if turn else []
