"""ZZ gates as powers of CZ, which differ from them by a Z rotation on each wire."""

import cmath
import math

import attrs
import numpy as np

from cirq_zxz._core.circuit.layers import Layers
from cirq_zxz._core.linalg.entries import IDENTITY, entries_of, product


def for_partial_cz(layers: Layers) -> Layers:
    """The same circuit, where the angle θ stands for CZ^(-4θ/π) and may be negative.

    A gate that maps Z to ±Z moves on through the entangler, and gives the angle that sign.
    """
    tolerance, angles = layers.tolerance / 4, layers.angles.tolist()
    slots = [entries_of(slot) for slot in layers.slots]
    for k, following in enumerate(layers.following.tolist()):
        moved = [IDENTITY, IDENTITY]
        for side, gate in enumerate(slots[2 * k : 2 * k + 2]):
            if min(abs(gate[0]), abs(gate[1])) <= tolerance:
                moved[side], slots[2 * k + side] = gate, IDENTITY
                angles[k] *= -1 if abs(gate[0]) <= tolerance else 1
        if math.pi / 4 - abs(angles[k]) <= tolerance:
            angles[k] = math.copysign(math.pi / 4, angles[k])
        turn = cmath.rect(1, -angles[k] / 2), 0, 0, cmath.rect(1, 1.5 * angles[k])
        for gate, index in zip(moved, following, strict=True):
            slots[index] = product(slots[index], product(gate, turn))
    stack = np.array(slots, complex).reshape(-1, 2, 2)
    return attrs.evolve(layers, slots=stack, angles=np.array(angles))
