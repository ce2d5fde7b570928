"""Trapped-ion circuits with few pulses before each two-qubit gate.

Such a gate acts along one axis of each ion. So it is enough to bring that axis to where the
hardware needs it, and to carry the rest of the rotation on, to be paid at the end of the wire.
"""

import cmath
import math
from typing import NamedTuple, Protocol

import cirq
import numpy as np

from cirq_zxz._core.circuit.layers import Layers
from cirq_zxz._core.linalg.euler import phase_factor, special
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._devices.gates.sequence import GateSequence, pair_places

# The first column of an SU(2) matrix.
Spinor = tuple[complex, complex]


class Pulse(NamedTuple):
    gate: cirq.Gate
    rotation: Spinor  # The gate times exp(iπ·phase).
    phase: float


class IonGateSet(Protocol):
    """A vendor's gates. An axis is given as x + iy and z."""

    def aim(self, xy: complex, z: float, tolerance: float) -> Pulse | None:
        """The next of the two gates that take the axis to where the entangler acts, or None."""

    def entangler(self, angle: float, azimuths: list[float]) -> cirq.Gate: ...

    def last_gates(self, matrix: Array, tolerance: float) -> tuple[list[cirq.Gate], float]:
        """Gates for a whole rotation, and the phase that they lack, in half turns."""


def pulse_sequence(layers: Layers, trap: IonGateSet) -> GateSequence:
    n, count = layers.num_wires, len(layers.kinds)
    tolerance = layers.tolerance
    alphas, betas, slot_phases = special(layers.slots)
    pairs, angles = pair_places(layers.pairs, n), layers.angles.tolist()
    gates: list[cirq.Gate] = []
    places: list[int] = []
    phases: list[float] = slot_phases.tolist()
    owed: list[Spinor] = [(1, 0)] * n
    azimuths = [0.0, 0.0]
    columns = alphas.tolist(), betas.tolist(), layers.slot_wires.tolist()
    for slot, (alpha, beta, wire) in enumerate(zip(*columns, strict=True)):
        owed[wire] = _product((alpha, beta), owed[wire])
        if slot >= 2 * count:
            continue
        # Rounding in one pulse may take an axis just beyond the tolerance, so the next has more.
        room = tolerance
        while pulse := trap.aim(*_axis(owed[wire]), room):
            room *= 2
            owed[wire] = _product(owed[wire], (pulse.rotation[0].conjugate(), -pulse.rotation[1]))
            gates.append(pulse.gate)
            places.append(wire)
            phases.append(pulse.phase)
        azimuths[slot & 1] = cmath.phase(_axis(owed[wire])[0])
        if slot & 1:
            gates.append(trap.entangler(angles[slot // 2], azimuths))
            places.append(pairs[slot // 2])

    for wire, (alpha, beta) in enumerate(owed):
        matrix = np.array([[alpha, -beta.conjugate()], [beta, alpha.conjugate()]], complex)
        run, phase = trap.last_gates(matrix, tolerance)
        gates += run
        places += [wire] * len(run)
        phases.append(phase)
    return GateSequence(gates, places, phase_factor(phases))


def equatorial(angle: float, direction: float) -> Spinor:
    """The rotation by an angle about the axis of the equator in that direction."""
    return math.cos(angle / 2), -1j * cmath.rect(math.sin(angle / 2), direction)


def _product(left: Spinor, right: Spinor) -> Spinor:
    alpha = left[0] * right[0] - left[1].conjugate() * right[1]
    beta = left[1] * right[0] + left[0].conjugate() * right[1]
    norm = math.hypot(abs(alpha), abs(beta))
    return alpha / norm, beta / norm


def _axis(owed: Spinor) -> tuple[complex, float]:
    """x + iy and z of the physical axis that the owed rotation takes to Z."""
    return -2 * owed[0] * owed[1], abs(owed[0]) ** 2 - abs(owed[1]) ** 2
