"""exp(i(x·XX + y·YY + z·ZZ)) in the fewest iSWAP gates.

An iSWAP is a CZ and a SWAP, up to phases. So a CZ circuit carries over with its wires exchanged
after every gate, and an odd number of gates must make the point times SWAP.
"""

import numpy as np

from cirq_zxz._core.circuit.kinds import new_kind
from cirq_zxz._core.entanglers.cz import CZ
from cirq_zxz._core.linalg.paulis import S
from cirq_zxz._core.linalg.stacks import Array, dagger
from cirq_zxz._core.two_qubit.entangler import Entangler
from cirq_zxz._core.two_qubit.kak import interaction
from cirq_zxz._core.two_qubit.sandwich import Sandwich

_KIND = new_kind([[1, 0, 0, 0], [0, 0, 1j, 0], [0, 1j, 0, 0], [0, 0, 0, 1]])
_GATE = np.pi / 4, np.pi / 4, 0.0


def _counts(coordinates: Array, tolerance: float) -> Array:
    x, _, z = np.abs(coordinates).T
    is_gate = np.abs(coordinates - _GATE).max(axis=1) <= tolerance
    return np.select([x <= tolerance, is_gate, z <= tolerance], [0, 1, 2], 3)


def _circuits(coordinates: Array, count: int) -> Sandwich:
    layers = CZ.circuits(coordinates - np.pi / 4 * (count % 2), count).layers
    layers[:, 1::2] = layers[:, 1::2, ::-1].copy()
    layers[:, 1:] = layers[:, 1:] @ dagger(S)
    core = Sandwich(_KIND, layers, np.zeros((len(layers), count)))
    return core.aligned_with(interaction(coordinates))


ISWAP = Entangler(_KIND, _GATE, _counts, _circuits, ("XI", "YI", "IX", "IY"))
