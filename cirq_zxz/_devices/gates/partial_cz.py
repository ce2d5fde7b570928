"""ZZ gates as powers of CZ, which differ from them by a Z rotation on each wire."""

import math

import attrs
import numpy as np

from cirq_zxz._core.circuit.layers import Layers
from cirq_zxz._core.linalg.entries import IDENTITY, entries_of, product


def for_partial_cz(layers: Layers) -> Layers:
    """Rewrites a circuit of ZZ gates so that an angle θ, of either sign, stands for CZ^(-4θ/π)."""
    # A gate that would end up alone on its wire may merge with an earlier one.
    layers = _swept(_swept(layers.transposed()).transposed())
    turns = np.exp(1j * np.multiply.outer(layers.angles, [-0.5, 1.5]))
    slots = layers.slots.copy()
    slots[layers.following] *= turns[:, None, None, :]
    # The turns are diagonal, so they pass the next entanglers and leave their angles alone.
    return _swept(attrs.evolve(layers, slots=slots))


def _swept(layers: Layers) -> Layers:
    """A gate that maps Z to ±Z moves on through any entangler, and gives the angle that sign."""
    tolerance, angles = layers.tolerance / 4, layers.angles.tolist()
    slots = [entries_of(slot) for slot in layers.slots]
    for k, following in enumerate(layers.following.tolist()):
        for slot, later in enumerate(following, 2 * k):
            if min(abs((gate := slots[slot])[0]), abs(gate[1])) <= tolerance:
                slots[slot], slots[later] = IDENTITY, product(slots[later], gate)
                angles[k] *= -1 if abs(gate[0]) <= tolerance else 1
        if math.pi / 4 - abs(angles[k]) <= tolerance:
            angles[k] = math.copysign(math.pi / 4, angles[k])
    stack = np.array(slots, complex).reshape(-1, 2, 2)
    return attrs.evolve(layers, slots=stack, angles=np.array(angles))
