"""AQT's gates: MS along X, Z, and pulses whose angle and phase are from 0 to one half turn.

The schema allows phases up to two half turns, but Cirq would send those as negative ones.
"""

import cmath
import math

import cirq

from cirq_zxz._core.linalg.euler import zxz_exponents
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._devices.gates.pulses import Pulse, equatorial
from cirq_zxz._devices.gates.rotations import phased_x_gates


class Aqt:
    def aim(self, xy: complex, z: float, tolerance: float) -> Pulse | None:
        if abs(z) <= tolerance:
            if abs(turn := -cmath.phase(xy)) <= tolerance:
                return None
            spinor = cmath.rect(1, -turn / 2), 0
            return Pulse(cirq.ZPowGate(exponent=turn / math.pi), spinor, -turn / math.tau)
        if z > 0:
            angle, direction = _onto_x(xy, z)
        else:
            # No pulse in range takes the lower half to X. This one lays the axis flat for a Z.
            angle, direction = math.atan2(-z, -xy.real), math.pi / 2
        gate = cirq.PhasedXPowGate(phase_exponent=direction / math.pi, exponent=angle / math.pi)
        return Pulse(gate, equatorial(angle, direction), -angle / math.tau)

    def entangler(self, angle: float, azimuths: list[float]) -> cirq.Gate:
        return cirq.ms(angle)

    def last_gates(self, matrix: Array, tolerance: float) -> tuple[list[cirq.Gate], float]:
        a, b, c, phase = map(float, zxz_exponents(matrix))
        tolerance /= math.pi
        direction = (tolerance - a) % 2 - tolerance
        is_turned = direction > 1 + tolerance and b > tolerance
        a = -min(max(direction - is_turned, 0), 1) if b > tolerance else a
        return [cirq.Z] * is_turned + phased_x_gates(a, min(b, 1), c, tolerance), phase


def _onto_x(xy: complex, z: float) -> tuple[float, float]:
    """The angle and direction of the one pulse that takes an axis of the upper half to X."""
    # The pulse's axis is as far from X as from this one, so it is normal to the chord between them.
    behind = (xy.imag**2 + z**2) / (1 + xy.real) if xy.real > 0 else 1 - xy.real
    direction = math.atan2(behind, xy.imag)
    along = (xy * cmath.rect(1, math.pi / 2 - direction)).real
    return math.atan2(z, along), direction
