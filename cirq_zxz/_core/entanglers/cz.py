"""exp(i(x·XX + y·YY + z·ZZ)) in the fewest CZ gates."""

import numpy as np

from cirq_zxz._core.circuit.kinds import CZ_KIND
from cirq_zxz._core.linalg.paulis import ID, H, S, X, Z, exp_i
from cirq_zxz._core.linalg.stacks import Array, dagger
from cirq_zxz._core.two_qubit.entangler import Entangler
from cirq_zxz._core.two_qubit.sandwich import Sandwich, pair

_QUARTER = H @ exp_i(np.pi / 4, Z)
_AROUND_ONE = pair(H, H), pair(_QUARTER * np.exp(-1j * np.pi / 4), _QUARTER)
# CZ turns X rotations into XZ and ZX, and this frame turns those into XX and YY.
_FRAME = pair(exp_i(np.pi / 4, X), _QUARTER)


def _counts(coordinates: Array, tolerance: float) -> Array:
    x, y, z = np.abs(coordinates).T
    is_cz = (np.pi / 4 - x <= tolerance) & (y <= tolerance)
    return np.asarray((x > tolerance) * (2 - is_cz + (z > tolerance)))


def _circuits(coordinates: Array, count: int) -> Sandwich:
    if count == 1:
        layers = [*_AROUND_ONE]
    elif count == 2:
        layers = [dagger(_FRAME), exp_i(coordinates[:, :2], X), _FRAME]
    else:
        x, y, z = coordinates.T
        # CNOT turns XX, YY and ZZ into XI, -XZ and IZ. One CZ around XZ merges with that CNOT.
        layers = [
            pair(ID, H @ dagger(S)),
            pair(exp_i(-y, X) @ S, S @ H),
            pair(exp_i(x, X), H @ exp_i(z, Z)),
            pair(ID, H),
        ]
    return Sandwich.of(CZ_KIND, len(coordinates), *layers)


CZ = Entangler(CZ_KIND, (np.pi / 4, 0, 0), _counts, _circuits, ("YI", "ZI", "IY", "IZ"))
