"""A circuit in a target's own one-qubit gates and entangler."""

import math

import cirq
import numpy as np

from cirq_zxz._core.circuit.layers import Layers
from cirq_zxz._core.circuit.sweep import swept
from cirq_zxz._core.linalg.euler import fewest_rotations, phase_factor, snapped_exponents
from cirq_zxz._devices.gates.aqt import Aqt
from cirq_zxz._devices.gates.ionq import IonQ
from cirq_zxz._devices.gates.native_gates import PARTIAL_CZ, NativeGate
from cirq_zxz._devices.gates.partial_cz import for_partial_cz
from cirq_zxz._devices.gates.prx import move_z_on, prx_gates
from cirq_zxz._devices.gates.pulses import pulse_sequence
from cirq_zxz._devices.gates.rotations import POWER_GATES, phased_x_gates
from cirq_zxz._devices.gates.sequence import GateSequence, pair_places, paused_collector

# The one-qubit gates that a target can name, with the classes that make them up.
ONE_QUBIT_GATES: dict[str, tuple[type[cirq.Gate], ...]] = {
    "phased_xz": (cirq.PhasedXZGate, cirq.PhasedXPowGate, *POWER_GATES),
    "phased_x": (cirq.PhasedXPowGate, cirq.ZPowGate),
    "prx": (cirq.PhasedXPowGate,),
    "rotations": POWER_GATES,
    "gpi": (),
    "clifford_t": (),
}


def native_sequence(layers: Layers, entangler: NativeGate, one_qubit_gates: str) -> GateSequence:
    with paused_collector():
        if one_qubit_gates == "gpi":
            return pulse_sequence(layers, IonQ(entangler))
        if (entangler.name, one_qubit_gates) == ("ms", "phased_x"):
            return pulse_sequence(layers, Aqt())  # Its few pulses suit any device with these gates.
        ready = (
            for_partial_cz(layers) if entangler is PARTIAL_CZ else swept(layers, entangler.frame)
        )
        return _slot_by_slot(ready, entangler, one_qubit_gates)


def _slot_by_slot(layers: Layers, entangler: NativeGate, family: str) -> GateSequence:
    n, count = layers.num_wires, len(layers.kinds)
    tolerance = layers.tolerance / np.pi
    *arrays, phases = snapped_exponents(layers.slots, tolerance)
    exponents = [array.tolist() for array in arrays]
    if family == "prx":
        move_z_on(layers, entangler, exponents)
    pairs, angles = pair_places(layers.pairs, n), layers.angles.tolist()
    wires = layers.slot_wires.tolist()
    gates: list[cirq.Gate] = []
    places: list[int] = []
    for slot, (a, b, c) in enumerate(zip(*exponents, strict=True)):
        run: list[cirq.Gate] = []
        if family == "rotations":
            matrix = cirq.unitary(_phased_xz(a, b, c))
            rotations, phase = fewest_rotations(matrix, tolerance)
            run = [POWER_GATES[axis](exponent=exponent) for axis, exponent in rotations]
            phases[slot] += phase
        elif family == "phased_x":
            run = phased_x_gates(a, b, c, tolerance)
        elif family == "prx":
            run, phase = prx_gates(a, b, c, tolerance)
            phases[slot] += phase
        elif b > tolerance or abs(math.remainder(a + c, 2)) > tolerance:
            run = [_phased_xz(a, b, c) if b > tolerance else _phased_xz(0, 0, a + c)]
        gates += run
        places += [wires[slot]] * len(run)
        if slot < 2 * count and slot & 1:
            gates.append(entangler.gate(angles[slot // 2]))
            places.append(pairs[slot // 2])
    return GateSequence(gates, places, phase_factor(phases))


def _phased_xz(a: float, b: float, c: float) -> cirq.Gate:
    """Z^c·X^b·Z^a."""
    return cirq.PhasedXZGate(
        x_exponent=b,
        z_exponent=math.remainder(a + c, 2),
        axis_phase_exponent=math.remainder(-a, 2),
    )
