"""What synthesis needs to know of a gate set or a device."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

import attrs
import cirq
import networkx as nx
import numpy as np

from cirq_zxz._core.layout.coupling import Coupling
from cirq_zxz._core.layout.hardware import Hardware
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._emit.native import ONE_QUBIT_GATES, is_pulsed
from cirq_zxz._emit.native_gates import NativeGate
from cirq_zxz._input.qubits import checked_qubits

# Z rotations are done in software, and readout and idling are no part of the estimate.
_FREE = cirq.ZPowGate, cirq.MeasurementGate, cirq.ResetChannel, cirq.WaitGate


@attrs.frozen(eq=False)
class Chip:
    """The qubits of a device. Wire i of `hardware` is `qubits[i]`."""

    qubits: tuple[cirq.Qid, ...]
    hardware: Hardware
    gate_errors: Array | None = None  # (n, n), one-qubit gates on the diagonal; None if unknown.

    @staticmethod
    def of(
        qubits: Sequence[cirq.Qid],
        pairs: Mapping[tuple[cirq.Qid, cirq.Qid], float],
        gate_errors: Sequence[float] | None = None,
        readout_errors: Sequence[float] | None = None,
    ) -> Chip:
        """From the coupled pairs with their error rates."""
        wires = {qubit: wire for wire, qubit in enumerate(qubits)}
        errors = np.zeros((len(qubits), len(qubits)))
        for (a, b), error in pairs.items():
            errors[wires[a], wires[b]] = errors[wires[b], wires[a]] = error
        coupling = Coupling.of(len(qubits), ((wires[a], wires[b]) for a, b in pairs))
        own, readout = (np.array(e or [0.0] * len(qubits)) for e in (gate_errors, readout_errors))
        hardware = Hardware(coupling, errors + np.add.outer(own, own), readout)
        return Chip(tuple(qubits), hardware, None if gate_errors is None else errors + np.diag(own))

    def restricted(self, wires: Sequence[int]) -> Chip:
        errors = None if self.gate_errors is None else self.gate_errors[np.ix_(wires, wires)]
        return Chip(tuple(self.qubits[w] for w in wires), self.hardware.restricted(wires), errors)

    def fidelity(self, circuit: cirq.Circuit) -> float | None:
        """The chance that no gate fails, if there is a calibration."""
        if self.gate_errors is None:
            return None
        wires = {qubit: wire for wire, qubit in enumerate(self.qubits)}
        gates = (op.qubits for op in circuit.all_operations() if not isinstance(op.gate, _FREE))
        return float(np.prod([1 - self.gate_errors[wires[on[0]], wires[on[-1]]] for on in gates]))


def is_entangling(op: cirq.Operation) -> bool:
    return len(op.qubits) == 2 and not isinstance(op.gate, _FREE)


@attrs.frozen(eq=False)
class Target:
    name: str
    entangler: NativeGate
    one_qubit_gates: str
    chip: Chip | None = None  # A gate set has none: any qubits do, all coupled.
    device: cirq.Device | None = None  # The vendor's validator, if there is one.
    is_foreign: bool = False  # The device is the user's object, and may have rules of its own.

    @property
    def measures_once(self) -> bool:
        """Whether it is an ion trap in its vendor's pulses, which is read out only at the end."""
        return is_pulsed(self.entangler, self.one_qubit_gates)

    def can_keep(self, qubits: Sequence[cirq.Qid]) -> bool:
        """Whether a program on these qubits can stay on them."""
        if self.chip is None or not qubits:
            return True
        if not set(qubits) <= set(self.chip.qubits):
            return False
        # A GridQubit says where on a chip it is. A LineQubit is most often just a name.
        is_placed = self.chip.hardware.is_uniform or not isinstance(qubits[0], cirq.LineQubit)
        return is_placed and self.chip.hardware.coupling.connects(
            map(self.chip.qubits.index, qubits)
        )

    def validate(self, circuit: cirq.Circuit) -> None:
        """Lets a foreign device object, whose gates were inferred from samples, have its say."""
        if self.is_foreign and self.device is not None:
            self.device.validate_circuit(circuit)

    def chip_for(self, count: int, qubits: Iterable[cirq.Qid] | None) -> Chip:
        """The given qubits in their order; without any, all that `count` may be chosen from."""
        if self.chip is None:
            listed = checked_qubits(
                cirq.LineQubit.range(count) if qubits is None else qubits, count
            )
            return Chip(listed, Hardware.ideal(Coupling.complete(count)))
        coupling = self.chip.hardware.coupling
        room = max(map(len, nx.connected_components(coupling.graph)))
        if count > room:
            raise ValueError(
                f"{count} qubits are needed, but {self.name} has only {room} connected qubits. "
                "Choose a larger device."
            )
        if qubits is None:
            return self.chip
        listed = checked_qubits(qubits, count)
        for qubit in listed:
            if qubit not in self.chip.qubits:
                raise ValueError(
                    f"{qubit!r} is not on {self.name}, whose qubits are like "
                    f"{self.chip.qubits[0]!r}. Pick qubits of the device, or leave qubits out."
                )
        wires = [self.chip.qubits.index(qubit) for qubit in listed]
        if wires and not coupling.connects(wires):
            raise ValueError(
                f"The qubits {', '.join(map(str, listed))} are not connected on {self.name}. Pick "
                "neighbours, or leave qubits out to have the best patch chosen."
            )
        return self.chip.restricted(wires)

    def accepts(self, op: cirq.Operation) -> bool:
        """Whether the target takes this operation as it is, on coupled qubits of its own."""
        if self.device is not None:
            return is_valid(self.device, op)
        if self.one_qubit_gates == "gpi":
            return _is_ionq_native(op.gate)
        gate = op.without_classical_controls().gate
        families = ONE_QUBIT_GATES[self.one_qubit_gates]
        if isinstance(gate, (cirq.MeasurementGate, cirq.ResetChannel, cirq.WaitGate, *families)):
            return True
        if self.entangler.name == "ms":
            return isinstance(gate, cirq.XXPowGate)
        return bool(gate == self.entangler.gate(0))


def is_valid(device: cirq.Device, op: cirq.Operation) -> bool:
    try:
        device.validate_operation(op)
    except ValueError:
        return False
    # A device may state its gates and leave validation at Cirq's default, which accepts all.
    gateset = getattr(device.metadata, "gateset", None)
    return gateset is None or op in gateset


def _is_ionq_native(gate: cirq.Gate | None) -> bool:
    import cirq_ionq  # An optional extra.

    if isinstance(gate, cirq.MeasurementGate):
        return not any(gate.invert_mask) and not gate.confusion_map
    return isinstance(gate, cirq_ionq.GPIGate | cirq_ionq.GPI2Gate | cirq_ionq.MSGate)
