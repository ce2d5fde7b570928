"""Targets from any `cirq.Device`, whose gates are found by asking it."""

import cirq
import networkx as nx

from cirq_zxz._emit.native_gates import NATIVE_GATES
from cirq_zxz._targets.target import Chip, Target, is_valid

_ONE_QUBIT_SAMPLES: dict[str, list[cirq.Gate]] = {
    "phased_xz": [cirq.PhasedXZGate(x_exponent=0.3, z_exponent=0.2, axis_phase_exponent=0.1)],
    "phased_x": [cirq.PhasedXPowGate(exponent=0.3, phase_exponent=0.1), cirq.Z**0.3],
    "rotations": [cirq.X**0.3, cirq.Y**0.3, cirq.Z**0.3],
}


def device_targets(device: cirq.Device, name: str) -> list[Target]:
    """One target for each entangler that the device accepts, the preferred one first."""
    if device.metadata is None or not device.metadata.qubit_set:
        raise ValueError(
            f"{name} has no metadata with qubits and a coupling graph. Describe it in a device "
            'file, or use a gate set such as "cz".'
        )
    qubits = sorted(qubit for qubit in device.metadata.qubit_set if qubit.dimension == 2)
    pairs = sorted(nx.Graph(device.metadata.nx_graph).subgraph(qubits).edges)
    families = [
        family
        for family, gates in _ONE_QUBIT_SAMPLES.items()
        if qubits and all(is_valid(device, gate.on(qubits[0])) for gate in gates)
    ]
    entanglers = [
        entangler
        for entangler in NATIVE_GATES.values()
        if all(
            is_valid(device, entangler.gate(0.3).on(*pair))
            for edge in pairs[:1]
            for pair in (edge, edge[::-1])
        )
    ]
    if not families or not entanglers:
        raise ValueError(
            f"{name} has no gate set that is supported. It must accept one of the entanglers "
            f"{', '.join(NATIVE_GATES)} in both directions, and PhasedXZ, PhasedX with Z, or powers "
            "of X, Y and Z. If it is a DeviceSpecification, use one that lists valid_gates."
        )
    # A specification gives no time to a gate that the device accepts but is not tuned for.
    durations = getattr(device.metadata, "gate_durations", None) or {}
    untimed = [family for family, duration in durations.items() if not duration]
    entanglers.sort(key=lambda entangler: any(entangler.gate(0.3) in family for family in untimed))
    chip = Chip.of(qubits, dict.fromkeys(pairs, 0.0))
    return [Target(name, entangler, families[0], chip, device) for entangler in entanglers]
