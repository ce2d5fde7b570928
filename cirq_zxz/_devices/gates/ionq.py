"""IonQ's gates, in turns: GPI, GPI2, and ZZ or an MS with a phase for each ion."""

import cmath
import functools
import itertools
import math
from typing import Any

import attrs
import cirq
import numpy as np

from cirq_zxz._core.linalg.euler import zxz_exponents
from cirq_zxz._core.linalg.paulis import ID
from cirq_zxz._core.linalg.stacks import Array, frobenius
from cirq_zxz._devices.gates.native_gates import NativeGate
from cirq_zxz._devices.gates.pulses import Pulse, equatorial


@attrs.frozen
class IonQ:
    native: NativeGate

    def aim(self, xy: complex, z: float, tolerance: float) -> Pulse | None:
        gpi, gpi2, _ = ionq_gates(self.native)
        is_flat, direction = abs(z) <= tolerance, cmath.phase(xy)
        if self.native.name == "ms":
            if is_flat:
                return None
        elif abs(xy) <= tolerance:
            return None if z > 0 else Pulse(gpi(phi=0), equatorial(math.pi, 0), -0.5)
        elif is_flat:
            direction -= math.pi / 2
        # GPI2 along the axis's azimuth takes it to the equator. One across it takes it on to Z.
        return Pulse(gpi2(phi=_turns(direction)), equatorial(math.pi / 2, direction), 0)

    def entangler(self, angle: float, azimuths: list[float]) -> cirq.Gate:
        return ionq_entangler(self.native, angle, *azimuths)

    def last_gates(self, matrix: Array, tolerance: float) -> tuple[list[cirq.Gate], float]:
        a, b, c, _ = (math.pi * float(exponent) for exponent in zxz_exponents(matrix))
        return _gpi_gates(matrix, a, b, c, tolerance)


@functools.cache
def ionq_gates(native: NativeGate) -> tuple[Any, Any, Any]:
    import cirq_ionq  # An optional extra.

    entangler = cirq_ionq.MSGate if native.name == "ms" else cirq_ionq.ZZGate
    return cirq_ionq.GPIGate, cirq_ionq.GPI2Gate, entangler


def ionq_entangler(native: NativeGate, angle: float, a: float = 0, b: float = 0) -> cirq.Gate:
    phases = {"phi0": _turns(a), "phi1": _turns(b)} if native.name == "ms" else {}
    return ionq_gates(native)[2](theta=angle / math.pi, **phases)


def _turns(radians: float) -> float:
    return radians / math.tau % 1


def _gpi_gates(
    matrix: Array, a: float, b: float, c: float, tolerance: float
) -> tuple[list[cirq.Gate], float]:
    """The fewest GPI and GPI2 pulses for Rz(c)·Rx(b)·Rz(a), and the phase that they leave."""
    from cirq_ionq import GPI2Gate, GPIGate

    quarter = math.pi / 2
    sides = itertools.product((-quarter, quarter), repeat=2)
    options: list[list[tuple[type[GPIGate] | type[GPI2Gate], float]]] = [
        [],
        [(GPIGate, (c - a) / 2)],
        [(GPI2Gate, -a)],
        [(GPIGate, 0), (GPIGate, (a + c) / 2)],
        [(GPI2Gate, math.pi - a), (GPIGate, (c - a) / 2)],
        *([(GPI2Gate, first - a), (GPI2Gate, c + second)] for first, second in sides),
        [(GPI2Gate, -a - quarter), (GPIGate, (c - a - b) / 2 - quarter), (GPI2Gate, c - quarter)],
    ]
    for option in options:
        gates: list[cirq.Gate] = [kind(phi=_turns(direction)) for kind, direction in option]
        product = ID
        for gate in gates:
            product = cirq.unitary(gate) @ product
        phase = cmath.phase(np.vdot(product, matrix))
        if frobenius(cmath.rect(1, phase) * product - matrix) <= tolerance:
            break
    return gates, phase / math.pi
