"""Targets from any `cirq.Device` or `cirq.Gateset`, whose gates are found by asking it."""

from collections.abc import Sequence

import attrs
import cirq
import networkx as nx

from cirq_zxz._devices.chip import Chip, Durations, Pair
from cirq_zxz._devices.gates.families import FAMILIES
from cirq_zxz._devices.gates.native_gates import NATIVE_GATES, PARTIAL_CZ
from cirq_zxz._devices.limits import Limits
from cirq_zxz._devices.moments.moments import NON_GATES
from cirq_zxz._devices.target import Target, is_valid
from cirq_zxz._devices.vendors.adapters import VENDORS, validates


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
    """The vendor whose package defines the source's class, or a class that it extends."""
    packages = {kind.__module__.split(".")[0] for kind in type(source).__mro__}
    return next((name for name in VENDORS if f"cirq_{name}" in packages), "none")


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
    # A device with only Clifford+T gates would need routing, which that family lacks.
    samples = {own: own.samples() for name, own in FAMILIES.items() if name != "clifford_t"}
    families = (
        family
        for family, gates in samples.items()
        if qubits and gates and all(is_valid(device, gate.on(qubits[0])) for gate in gates)
    )
    ranked = []
    if family := next(families, None):
        for entangler in map(NATIVE_GATES.__getitem__, family.entanglers):
            gate = family.sample_entangler(entangler)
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
    if not family or not ranked:
        raise ValueError(
            f"{name} has no gate set that is supported. It must accept one of the entanglers "
            f"{', '.join(NATIVE_GATES)}, and PhasedXZ, PhasedX, or powers of X, Y and Z. "
            "If it is a DeviceSpecification, use one that lists valid_gates."
        )
    measured = cirq.Circuit(cirq.measure(qubits[0]))
    followed = measured + cirq.Moment(samples[family][0].on(qubits[0]))
    is_last = [validates(device.validate_circuit, c) for c in (measured, followed)] == [True, False]
    own = VENDORS["ionq" if family is FAMILIES["gpi"] else vendor]
    return [
        attrs.evolve(target, device=device, vendor=own, limits=own.limits, measures_last=is_last)
        for _, target in sorted(ranked, key=lambda entry: entry[0])
    ]


def _chip(device: cirq.Device, qubits: Sequence[cirq.Qid], ways: set[Pair], two: float) -> Chip:
    one = _nanoseconds(device, FAMILIES["phased_xz"].samples()[0]) or 0
    return Chip.of(qubits, dict.fromkeys(ways, 0.0), durations=Durations(one, two))


def _nanoseconds(device: cirq.Device, gate: cirq.Gate) -> float | None:
    durations = getattr(device.metadata, "gate_durations", None) or {}
    times = [time.total_nanos() for kind, time in durations.items() if gate in kind]
    return min(filter(None, times), default=0.0) if times else None
