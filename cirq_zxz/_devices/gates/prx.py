"""Circuits for a machine without a Z gate, such as IQM's, whose one pulse is PhasedX (PRX).

A one-qubit gate is a pulse and then a Z rotation. That rotation moves on through the entanglers
that let it pass. Where it must stop, the gate takes a second pulse instead.
"""

import math

import cirq
import numpy as np

from cirq_zxz._core.circuit.layers import Layers
from cirq_zxz._core.linalg.paulis import ID, Z
from cirq_zxz._devices.gates.native_gates import NativeGate


def move_z_on(layers: Layers, entangler: NativeGate, exponents: list[list[float]]) -> None:
    """Changes the exponents of each slot, Z^c·X^b·Z^a, so that a + c is 0 wherever it can be."""
    a, b, c = exponents
    exits, half_turn = _z_exits(entangler), 1 - layers.tolerance / math.pi
    for k, following in enumerate(layers.following.tolist()):
        for side, exit_side in exits:
            slot, later = 2 * k + side, following[exit_side]
            if b[slot] < half_turn:  # A half turn takes up any Z in its phase.
                a[later] = math.remainder(a[later] + a[slot] + c[slot], 2)
                c[slot] = -a[slot]


def _z_exits(entangler: NativeGate) -> list[tuple[int, int]]:
    """The sides on which a Z can enter and leave. It stays on its own in CZ, and swaps in iSWAP."""
    gate, zs = cirq.unitary(entangler.gate(0.3)), [np.kron(Z, ID), np.kron(ID, Z)]
    return [(i, j) for i, j in np.ndindex(2, 2) if np.allclose(gate @ zs[i], zs[j] @ gate)]


def prx_gates(a: float, b: float, c: float, tolerance: float) -> tuple[list[cirq.Gate], float]:
    """At most two pulses for Z^c·X^b·Z^a, and the phase that they lack, in half turns."""
    if abs(math.remainder(a + c, 2)) <= tolerance:
        return [cirq.PhasedXPowGate(phase_exponent=-a, exponent=b)] * (b > tolerance), 0
    # X^b is X·X^(b-1), and Z^c·X·Z^a is a half turn about another axis.
    rest = [cirq.PhasedXPowGate(phase_exponent=1 - a, exponent=1 - b)] * (1 - b > tolerance)
    return [*rest, cirq.PhasedXPowGate(phase_exponent=(c - a) / 2)], (a + c) / 2 + b - 1
