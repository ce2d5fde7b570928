"""Exact circuits for free fermions, with their global phase."""

from collections.abc import Sequence

import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.accuracy import require_accuracy
from cirq_zxz._core.circuit.op import MatrixOp
from cirq_zxz._core.linalg.paulis import ID
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._methods.fermions.givens import (
    Matchgate,
    as_op,
    as_turns,
    flip_gates,
    rotation_gates,
    state_gates,
)
from cirq_zxz._methods.fermions.turns import Turn, covariance_of, return_phase, rotation_of, undone

MAX_WIRES = 300  # The time for the phase grows as the gates times the square of the wires.


def matchgates(rotation: Array, bits: Array | None) -> list[Matchgate]:
    """Gates for the rotation, or with `bits` only for what it makes of that basis state."""
    if bits is None:
        return rotation_gates(rotation, tolerances.NOISE)
    start, gates = state_gates(covariance_of(rotation, bits), tolerances.RANK_RESIDUAL)
    return [*flip_gates(start != bits), *gates]


def bits_along(frames: Sequence[MatrixOp], spins: Array | None) -> Array | None:
    """The basis state that a gate for each wire takes to that product state, if there is one."""
    if spins is None:
        return None
    return bits_of(
        np.array([spin @ op.matrix.conj() for op, spin in zip(frames, spins, strict=True)])
    )


def bits_of(spins: Array) -> Array | None:
    """The bits of a product state, if it is a basis state."""
    sizes = abs(spins)
    return np.asarray(sizes.argmax(axis=1)) if sizes.min(axis=1).max() <= tolerances.NOISE else None


def cz_count(gates: Sequence[Matchgate]) -> int:
    return sum(2 for _, rotation in gates if rotation[:2, 2:].any())


def checked_ops(
    gates: list[Matchgate], wanted: Sequence[Turn], size: int, bits: Array | None
) -> list[MatrixOp]:
    """Ops for the `matchgates` of the wanted turns, with the phase that makes them the same."""
    return [
        *map(as_op, gates),
        MatrixOp((0,), lacking_phase(as_turns(gates), wanted, size, bits) * ID),
    ]


def lacking_phase(
    made: Sequence[Turn], wanted: Sequence[Turn], size: int, bits: Array | None
) -> complex:
    """The factor between turns that should be the same, on any input or on a basis state."""
    loop = [*wanted, *undone(made)]
    rotation, start = rotation_of(loop, size), np.eye(2 * size)
    if bits is not None:
        rotation, start = covariance_of(rotation, bits), covariance_of(start, bits)
    limit = tolerances.window_slack(len(loop)) * size
    require_accuracy(np.linalg.norm(rotation - start), limit, "a circuit of free fermions")
    return return_phase(loop, np.zeros(size, int) if bits is None else bits)
