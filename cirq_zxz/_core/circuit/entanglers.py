"""The kinds of gate that a circuit holds."""

import enum

import numpy as np

from cirq_zxz._core.linalg.paulis import ZZ_SIGNS
from cirq_zxz._core.linalg.stacks import Array


class Kind(enum.IntEnum):
    """A one-qubit gate, or one of the entanglers. All are symmetric in their two wires."""

    LOCAL = 0
    CZ = 1
    SQRT_ISWAP = 2
    SYC = 3
    ZZ = 4  # exp(-i·angle·ZZ): a Mølmer-Sørensen gate in another basis.


# SYC is SWAP·exp(i·SYC_PHASE·ZZ) up to one-qubit gates.
SYC_PHASE = 5 * np.pi / 24

_ROOT = np.sqrt(0.5)
_MATRICES = np.array(
    [
        np.eye(4),
        np.diag([1, 1, 1, -1]),
        [[1, 0, 0, 0], [0, _ROOT, 1j * _ROOT, 0], [0, 1j * _ROOT, _ROOT, 0], [0, 0, 0, 1]],
        [[1, 0, 0, 0], [0, 0, -1j, 0], [0, -1j, 0, 0], [0, 0, 0, np.exp(-1j * np.pi / 6)]],
        np.eye(4),
    ],
    dtype=complex,
)


def entangler_matrices(kinds: Array | Kind, angles: Array) -> Array:
    """The 4x4 matrix of each gate. The angle is zero for all kinds but ZZ."""
    return _MATRICES[kinds] * np.exp(-1j * angles[..., None, None] * ZZ_SIGNS)


def cnot_cost(entangler: Kind) -> int:
    """How many of these entanglers make one CNOT."""
    return 2 if entangler in (Kind.SQRT_ISWAP, Kind.SYC) else 1


def parameters_per_gate(entangler: Kind) -> int:
    """What an entangler and the one-qubit gates after it add to the freedom of a circuit."""
    return 4 if entangler in (Kind.CZ, Kind.SYC) else 5
