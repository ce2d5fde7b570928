"""A CZ circuit in the gates that `cirq.decompose` stops at: CZ and powers of X, Y and Z.

Powers with an explicit phase stay exact under control, where Cirq drops the small phases of rz.
"""

import math

import cirq
import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.circuit.layers import Layers
from cirq_zxz._core.circuit.sweep import swept_forward
from cirq_zxz._core.linalg.euler import fewest_rotations, phase_factor, zxz_exponents
from cirq_zxz._devices.gates.sequence import GateSequence, pair_places, paused_collector

POWER_GATES = cirq.XPowGate, cirq.YPowGate, cirq.ZPowGate


def rotation_sequence(layers: Layers) -> GateSequence:
    """At most two rotations before each CZ: the last Z of each run moves on through the CZ."""
    layers = swept_forward(layers)
    n = layers.num_wires
    tolerance = tolerances.negligible_angle(len(layers.slots)) / np.pi
    a, b, c, phases = (values.ravel() for values in zxz_exponents(layers.before))
    # A Z before a small X rotation passes it with an error that is smaller by the sine.
    slack = tolerance / np.maximum(np.sin(np.pi / 2 * b), tolerance)
    ends = np.zeros(len(a), int)
    ends[1::2] = pair_places(layers.pairs, n)
    columns = a, b, c, slack, layers.pairs.ravel(), ends

    gates: list[cirq.Gate] = []
    places: list[int] = []
    carried = [0.0] * n
    extra = []
    x_power, y_power, z_power = POWER_GATES
    with paused_collector():
        for before, tilt, after, room, wire, end in zip(
            *(v.tolist() for v in columns), strict=True
        ):
            before = math.remainder(before + carried[wire], 2)
            if tilt <= tolerance:
                extra.append(tilt / 2)
                after += before
            elif tilt >= 1 - tolerance:
                gates.append(cirq.X)
                places.append(wire)
                extra.append(before + (tilt - 1) / 2)
                after -= before
            elif abs(math.remainder(before, 0.5)) <= room:
                # Quarter turns of Z make X^b into a power of Y, of -X or of -Y.
                quarters = round(2 * before) % 4
                if quarters in (1, 2):
                    extra.append(tilt)
                    tilt = -tilt
                gates.append(y_power(exponent=tilt) if quarters & 1 else x_power(exponent=tilt))
                places.append(wire)
                after += before
            else:
                gates += z_power(exponent=before), x_power(exponent=tilt)
                places += wire, wire
            carried[wire] = after
            if end:
                gates.append(cirq.CZ)
                places.append(end)

    for wire, last in enumerate(layers.last):
        run, phase = fewest_rotations(last * [1, np.exp(1j * np.pi * carried[wire])], tolerance)
        gates += [POWER_GATES[axis](exponent=exponent) for axis, exponent in run]
        places += [wire] * len(run)
        extra.append(phase)
    return GateSequence(gates, places, phase_factor(np.concatenate([phases, extra])))


def phased_x_gates(a: float, b: float, c: float, tolerance: float) -> list[cirq.Gate]:
    """Z^c·X^b·Z^a as one pulse and one Z, either left out if it does nothing."""
    z = math.remainder(a + c, 2)
    pulse = [cirq.PhasedXPowGate(phase_exponent=-a, exponent=b)] * (b > tolerance)
    return [*pulse, *[cirq.ZPowGate(exponent=z)] * (abs(z) > tolerance)]
