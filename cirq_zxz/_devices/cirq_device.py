"""Targets from any `cirq.Device` or `cirq.Gateset`, whose gates are found by asking it."""

import sys
from collections.abc import Sequence

import attrs
import cirq
import networkx as nx

from cirq_zxz._devices.chip import Chip, Durations, Pair
from cirq_zxz._devices.gates.ionq import ionq_entangler
from cirq_zxz._devices.gates.native_gates import NATIVE_GATES, PARTIAL_CZ
from cirq_zxz._devices.limits import VENDOR_LIMITS, Limits
from cirq_zxz._devices.moments.moments import NON_GATES
from cirq_zxz._devices.target import Target, is_valid, validates

# In order of preference.
_ONE_QUBIT_SAMPLES: dict[str, list[cirq.Gate]] = {
    "phased_xz": [cirq.PhasedXZGate(x_exponent=0.3, z_exponent=0.2, axis_phase_exponent=0.1)],
    "phased_x": [cirq.PhasedXPowGate(exponent=0.3, phase_exponent=0.1), cirq.Z**0.3],
    "rotations": [cirq.X**0.3, cirq.Y**0.3, cirq.Z**0.3],
    "prx": [cirq.PhasedXPowGate(exponent=0.3, phase_exponent=0.1)],
}


def device_targets(device: cirq.Device, name: str) -> list[Target]:
    """One target for each entangler that the device accepts, the preferred one first."""
    if device.metadata is None or not device.metadata.qubit_set:
        raise ValueError(
            f"{name} has no metadata with qubits and a coupling graph. Describe it in a device "
            'file, or use a gate set such as "cz".'
        )
    qubits = sorted(qubit for qubit in device.metadata.qubit_set if qubit.dimension == 2)
    ways = sorted(nx.DiGraph(device.metadata.nx_graph).subgraph(qubits).edges)
    return _probed(device, name, _vendor_of(device), qubits, [(a, b) for a, b in ways if a != b])


def gateset_targets(gateset: cirq.Gateset) -> list[Target]:
    a, b = qubits = cirq.LineQubit.range(2)
    name, vendor = type(gateset).__name__, _vendor_of(gateset)
    targets = _probed(_AnyQubits(gateset), name, vendor, qubits, [(a, b), (b, a)])
    return [attrs.evolve(target, chip=None, limits=Limits()) for target in targets]


def _vendor_of(source: cirq.Device | cirq.Gateset) -> str:
    """By the package that its class, or one that it extends, comes from."""
    packages = {kind.__module__.split(".")[0] for kind in type(source).__mro__}
    return next((v for v in ("google", "aqt", "ionq") if f"cirq_{v}" in packages), "none")


class _AnyQubits(cirq.Device):
    def __init__(self, gateset: cirq.Gateset) -> None:
        self._gateset = gateset

    def validate_operation(self, operation: cirq.Operation) -> None:
        # A gate set speaks of gates, and leaves what is no gate to the machine.
        op = operation.without_classical_controls()
        if op not in self._gateset and not isinstance(op.gate, NON_GATES):
            raise ValueError("The operation is not in the gate set.")


def _probed(
    device: cirq.Device, name: str, vendor: str, qubits: Sequence[cirq.Qid], ways: list[Pair]
) -> list[Target]:
    samples = dict(_ONE_QUBIT_SAMPLES)
    # Without that package loaded, nothing can name its gates.
    if ionq := sys.modules.get("cirq_ionq"):
        samples["gpi"] = [ionq.GPIGate(phi=0.1), ionq.GPI2Gate(phi=0.1)]
    families = (
        family
        for family, gates in samples.items()
        if qubits and all(is_valid(device, gate.on(qubits[0])) for gate in gates)
    )
    ranked = []
    if family := next(families, None):
        for entangler in NATIVE_GATES.values():
            if family == "gpi" and entangler.name not in ("ms", "zz"):
                continue
            gate = ionq_entangler(entangler, 0.3) if family == "gpi" else entangler.gate(0.3)
            taken = {pair for pair in ways if is_valid(device, gate.on(*pair))}
            if taken or not ways:
                time = _nanoseconds(device, gate)
                if not time and entangler is PARTIAL_CZ:
                    time = _nanoseconds(device, cirq.CZ)
                chip = _chip(device, qubits, taken, time or 0)
                # A specification gives no time to a gate that it accepts but is not tuned for.
                rank = -len(chip.hardware.coupling.edges), time == 0
                wrong = frozenset((b, a) for a, b in taken) - taken
                ranked.append((rank, Target(name, entangler, family, chip, reversed_pairs=wrong)))
    if not ranked:
        raise ValueError(
            f"{name} has no gate set that is supported. It must accept one of the entanglers "
            f"{', '.join(NATIVE_GATES)}, and PhasedXZ, PhasedX, or powers of X, Y and Z. "
            "If it is a DeviceSpecification, use one that lists valid_gates."
        )
    measured = cirq.Circuit(cirq.measure(qubits[0]))
    followed = measured + cirq.Moment(samples[str(family)][0].on(qubits[0]))
    is_last = [validates(device.validate_circuit, c) for c in (measured, followed)] == [True, False]
    vendor = "ionq" if family == "gpi" else vendor
    limits = VENDOR_LIMITS.get(vendor, Limits())
    return [
        attrs.evolve(target, device=device, vendor=vendor, limits=limits, measures_last=is_last)
        for _, target in sorted(ranked, key=lambda entry: entry[0])
    ]


def _chip(device: cirq.Device, qubits: Sequence[cirq.Qid], ways: set[Pair], two: float) -> Chip:
    one = _nanoseconds(device, _ONE_QUBIT_SAMPLES["phased_xz"][0]) or 0
    return Chip.of(qubits, dict.fromkeys(ways, 0.0), durations=Durations(one, two))


def _nanoseconds(device: cirq.Device, gate: cirq.Gate) -> float | None:
    durations = getattr(device.metadata, "gate_durations", None) or {}
    times = [time.total_nanos() for kind, time in durations.items() if gate in kind]
    return min(filter(None, times), default=0.0) if times else None
