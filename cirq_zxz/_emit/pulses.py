"""Trapped-ion circuits with at most one pulse before each Mølmer-Sørensen gate.

An MS gate acts along one axis of each ion. So it is enough to bring that axis to where the
hardware needs it, and to carry the rest of the rotation on, to be paid at the end of the wire.
"""

import cmath
import itertools
import math

import cirq
import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.circuit.euler import phase_factor, special, zxz_exponents
from cirq_zxz._core.circuit.layers import Layers
from cirq_zxz._core.linalg.paulis import ID
from cirq_zxz._core.linalg.stacks import Array, frobenius
from cirq_zxz._emit.sequence import GateSequence, pair_places

# The first column of an SU(2) matrix.
Spinor = tuple[complex, complex]


def pulse_sequence(layers: Layers, *, has_phases: bool) -> GateSequence:
    """IonQ's gates if the MS gate has phases; otherwise cirq.ms, PhasedX and a last Z."""
    if has_phases:
        import cirq_ionq  # An optional extra.

    n, count = layers.num_wires, len(layers.kinds)
    tolerance = tolerances.negligible_angle(len(layers.slots))
    alphas, betas, slot_phases = special(layers.slots)
    pairs, angles = pair_places(layers.pairs, n), layers.angles.tolist()
    gates: list[cirq.Gate] = []
    places: list[int] = []
    phases: list[float] = slot_phases.tolist()
    owed: list[Spinor] = [(1, 0)] * n
    axes = [0.0, 0.0]
    columns = alphas.tolist(), betas.tolist(), layers.slot_wires.tolist()
    for slot, (alpha, beta, wire) in enumerate(zip(*columns, strict=True)):
        owed[wire] = _product((alpha, beta), owed[wire])
        if slot >= 2 * count:
            continue
        pulse = (_onto_equator if has_phases else _onto_x)(*_axis(owed[wire]), tolerance)
        if pulse:
            angle, direction = pulse
            undo = math.cos(angle / 2), 1j * cmath.rect(math.sin(angle / 2), direction)
            owed[wire] = _product(owed[wire], undo)
            if has_phases:
                gates.append(cirq_ionq.GPI2Gate(phi=_turns(direction)))
            else:
                exponent, phase = angle / math.pi, direction / math.pi
                gates.append(cirq.PhasedXPowGate(phase_exponent=phase, exponent=exponent))
                phases.append(-exponent / 2)
            places.append(wire)
        axes[slot & 1] = _turns(cmath.phase(_axis(owed[wire])[0]))
        if slot & 1:
            angle = angles[slot // 2]
            if has_phases:
                gates.append(cirq_ionq.MSGate(phi0=axes[0], phi1=axes[1], theta=angle / math.pi))
            else:
                gates.append(cirq.ms(angle))
            places.append(pairs[slot // 2])

    for wire, (alpha, beta) in enumerate(owed):
        matrix = np.array([[alpha, -beta.conjugate()], [beta, alpha.conjugate()]], complex)
        a, b, c, phase = map(float, zxz_exponents(matrix))
        if has_phases:
            run, phase = _gpi_gates(matrix, math.pi * a, math.pi * b, math.pi * c, tolerance)
        else:
            run = phased_x_gates(a, b, c, tolerance / math.pi)
        gates += run
        places += [wire] * len(run)
        phases.append(phase)
    return GateSequence(gates, places, phase_factor(phases))


def phased_x_gates(a: float, b: float, c: float, tolerance: float) -> list[cirq.Gate]:
    """Z^c·X^b·Z^a as one pulse and one Z, either left out if it does nothing."""
    z = math.remainder(a + c, 2)
    pulse = [cirq.PhasedXPowGate(phase_exponent=-a, exponent=b)] * (b > tolerance)
    return [*pulse, *[cirq.ZPowGate(exponent=z)] * (abs(z) > tolerance)]


def _product(left: Spinor, right: Spinor) -> Spinor:
    alpha = left[0] * right[0] - left[1].conjugate() * right[1]
    beta = left[1] * right[0] + left[0].conjugate() * right[1]
    norm = math.hypot(abs(alpha), abs(beta))
    return alpha / norm, beta / norm


def _axis(owed: Spinor) -> tuple[complex, float]:
    """x + iy and z of the physical axis that the owed rotation takes to Z."""
    return -2 * owed[0] * owed[1], abs(owed[0]) ** 2 - abs(owed[1]) ** 2


def _onto_equator(xy: complex, z: float, tolerance: float) -> tuple[float, float] | None:
    """A quarter turn about an axis's own shadow lays it flat."""
    return (math.pi / 2, cmath.phase(xy)) if abs(z) > tolerance else None


def _onto_x(xy: complex, z: float, tolerance: float) -> tuple[float, float] | None:
    """The angle and direction of the one equatorial rotation that takes an axis to X."""
    off = xy.imag**2 + z**2
    if xy.real > 0 and off <= tolerance**2:
        return None
    chord = complex(-off / (1 + xy.real) if xy.real > 0 else xy.real - 1, xy.imag)
    chord /= abs(chord)
    along = (xy * chord.conjugate()).real
    angle = math.remainder(-math.pi / 2 - math.atan2(along, z), math.tau)
    return abs(angle), cmath.phase(math.copysign(1, angle) * 1j * chord)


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
