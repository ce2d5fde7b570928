"""What synthesis needs to know of a gate set or a device."""

from __future__ import annotations

import functools
from collections.abc import Iterable, Sequence
from typing import Any

import attrs
import cirq
import numpy as np
import sympy

from cirq_zxz._core.circuit.gate_list import GateList
from cirq_zxz._core.circuit.layers import Layers
from cirq_zxz._core.graph.coupling import Coupling
from cirq_zxz._core.graph.hardware import Hardware
from cirq_zxz._core.linalg.paulis import XYZ, basis_of
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._devices.chip import Chip, Pair, t_count
from cirq_zxz._devices.gates.families import FAMILIES, GateFamily
from cirq_zxz._devices.gates.native_gates import PARTIAL_CZ, NativeGate
from cirq_zxz._devices.gates.sequence import paused_collector
from cirq_zxz._devices.limits import Limits
from cirq_zxz._devices.moments.alternation import alternating
from cirq_zxz._devices.moments.moments import NON_GATES, circuit_of, packed
from cirq_zxz._devices.moments.record import record_of
from cirq_zxz._devices.moments.spacing import Spacing
from cirq_zxz._devices.vendors.adapters import VENDORS, Vendor, validates
from cirq_zxz._devices.warning import warn
from cirq_zxz._input.qubits import checked_qubits
from cirq_zxz._input.quoting import quoted, shortened
from cirq_zxz._passes.program.objective import Objective


class NoRoomError(ValueError):
    """The device lacks the qubits or the couplings that are asked of it."""


@attrs.frozen(eq=False)
class Target:
    name: str
    entangler: NativeGate
    family: GateFamily = FAMILIES["phased_xz"]  # Of its one-qubit gates.
    chip: Chip | None = None  # A gate set has none: any qubits do, all coupled.
    device: cirq.Device | None = None  # The vendor's validator, if there is one.
    vendor: Vendor = VENDORS["none"]
    limits: Limits = attrs.Factory(Limits)
    is_custom: bool = False  # The device is the user's object, and may have rules of its own.
    measures_last: bool = False  # It takes no gate after a measurement.
    reversed_pairs: frozenset[Pair] = frozenset()  # Couplings that take their gate only in reverse.
    healthy: Chip | None = None  # The chip without the couplings that its calibration rules out.
    is_loop_body: bool = False  # Limits and AQT's rules then apply to the whole job instead.

    @property
    def measures_once(self) -> bool:
        """Whether it is read out only at the end, as AQT's and IonQ's ion traps are."""
        return self.measures_last or self.vendor.measures_once or self.family.measures_once

    @functools.cached_property
    def objective(self) -> Objective:
        # On one-way couplings CZ**t is not native, since no pass can reverse it.
        is_partial = self.entangler is PARTIAL_CZ and not self.reversed_pairs
        takes_cz = is_partial and self.takes(cirq.CZ(*cirq.LineQubit.range(2)) ** sympy.Symbol("t"))
        return self.family.objective(self.entangler.core, takes_cz)

    def t_count(self, circuit: cirq.Circuit) -> int | None:
        """The circuit's T count on a Clifford+T target, and None on any other."""
        return t_count(circuit) if self.family is FAMILIES["clifford_t"] else None

    def symbolic(self, axis: int, exponent: Any) -> tuple[cirq.Gate, Array | None]:
        """A rotation with symbols, as `GateFamily.symbolic` gives it."""
        if axis < 2 and self.vendor.limits_pulses and self.family is not FAMILIES["phased_xz"]:
            return cirq.Z**exponent, basis_of(XYZ[axis])
        return self.family.symbolic(axis, exponent)

    def chip_for(self, count: int, qubits: Iterable[cirq.Qid] | None) -> Chip:
        """The chip of the given qubits, in their order, or without any the chip to choose from."""
        if self.chip is None:
            listed = cirq.LineQubit.range(count) if qubits is None else qubits
            return Chip(checked_qubits(listed, count), Hardware.ideal(Coupling.complete(count)))
        if count > self.chip.room:
            raise NoRoomError(
                f"{count} qubits are needed, but {self.name} has only {self.chip.room} connected "
                "qubits. Choose a larger device."
            )
        if qubits is None:
            return self.healthy if self.healthy and count <= self.healthy.room else self.chip
        wires = self.wires_of(listed := checked_qubits(qubits, count))
        if wires and not self.chip.hardware.coupling.connects(wires):
            raise ValueError(
                f"The qubits {shortened(', '.join(map(str, listed)))} are not connected on "
                f"{self.name}. Pick neighbours, or leave qubits out to have the best patch chosen."
            )
        return self.chip.restricted(wires)

    def wires_of(self, qubits: Sequence[cirq.Qid]) -> list[int]:
        assert self.chip
        wires = {qubit: wire for wire, qubit in enumerate(self.chip.qubits)}
        if missing := [qubit for qubit in qubits if qubit not in wires]:
            raise NoRoomError(
                f"{quoted(missing[0])} is not on {self.name}, whose qubits are like "
                f"{self.chip.qubits[0]!r}. Pick qubits of the device, or have them chosen."
            )
        return [wires[qubit] for qubit in qubits]

    def accepts(self, op: cirq.Operation) -> bool:
        """Whether the target takes this operation as it is, on coupled qubits of its own."""
        is_readout = isinstance(op.gate, cirq.MeasurementGate) and self.measures_once
        if is_readout and any(getattr(op.gate, "invert_mask", ())):
            return False  # A trap's service returns the bits as they are.
        if self.device is not None:
            return is_valid(self.device, op)
        if self.family.measures_once:
            is_plain_readout = is_readout and not getattr(op.gate, "confusion_map", None)
            return is_plain_readout or self.family.has(op.gate, self.entangler)
        gate = op.without_classical_controls().gate
        return isinstance(gate, NON_GATES) or self.family.has(gate, self.entangler)

    def takes_conditions(self, conditions: Sequence[cirq.Condition]) -> bool:
        sample = self.family.samples()[0].on(cirq.LineQubit(0))
        return self.takes(sample.with_classical_controls(*conditions))

    def takes(self, op: cirq.Operation) -> bool:
        """Whether the target would accept this operation on suitable qubits of its chip."""
        chip = self.chip
        if chip is None:
            return self.accepts(op)
        if len(op.qubits) > len(chip.qubits):
            return False
        wires = [*(chip.hardware.coupling.edges[:1] or [(0,)])[0]]
        wires += [wire for wire in range(len(chip.qubits)) if wire not in wires]
        places = dict(zip(op.qubits, (chip.qubits[wire] for wire in wires), strict=False))
        return self.accepts(op.transform_qubits(places))

    def operations(
        self, gates: GateList, patch: Chip, total: int = 0
    ) -> tuple[list[cirq.Operation], complex]:
        """The gates as native operations on the patch, and the global phase that those lack.

        If they are part of a program, its `total` of ops shares the tolerance for tiny angles.
        """
        # A wide program has many small parts, so the work must not grow with the idle qubits.
        used = np.bincount(gates.wires.ravel()).nonzero()[0]
        qubits = [patch.qubits[wire] for wire in used.tolist()]
        gates = gates.at(used.searchsorted(gates.wires).astype(np.int16))
        if self.reversed_pairs:
            is_wrong = np.array([[(a, b) in self.reversed_pairs for b in qubits] for a in qubits])
            turned = is_wrong[gates.wires[:, :1], gates.wires[:, 1:]]
            gates = gates.at(np.where(turned, gates.wires[:, ::-1], gates.wires))
        layers = Layers.of(gates, len(qubits), total)
        with paused_collector():
            sequence = self.family.sequence(layers, self.entangler)
        return sequence.on(qubits), sequence.phase

    def finished(
        self,
        body: list[cirq.Operation],
        readout: list[cirq.Operation] | None,
        patch: Chip,
        spacing: Spacing | None = None,
        keeps_record: bool = False,
    ) -> cirq.Circuit:
        """The circuit as the device takes it. Without a `readout`, nothing touches any key."""
        body, is_job = [*body], self.chip and not self.is_loop_body
        problems = self.vendor.prepared(body, patch.qubits) if is_job else []
        separates, record = self.vendor.separates, record_of(body) if keeps_record else {}
        if spacing:
            circuit = spacing.circuit(body, record, separates=separates)
        else:
            arranged = alternating if separates else packed
            circuit = arranged(body, record, has_keys=readout is not None)
        if self.is_custom and self.device and not all(map(self._takes_moment, circuit)):
            circuit = packed(body, record, has_keys=True, accepts=self._takes_moment)
        if readout:
            # Packed from the end, so that each is as late as it can be.
            last = readout[::-1]
            backwards = packed(last, record_of(last) if keeps_record else {}, has_keys=True)
            circuit += circuit_of(moment.operations[::-1] for moment in reversed(backwards))
        if self.is_custom and self.device:
            # Its gates were inferred from samples, so it has the last word.
            self.device.validate_circuit(circuit)
        if not self.is_loop_body and (excess := self.limits.excess(circuit, patch)):
            problems.append(
                f"The circuit is too long for {self.name}: it {' and '.join(excess)}. Trade "
                "accuracy for gates with max_infidelity, or split the work."
            )
        if problems:
            warn(" ".join(problems))
        return circuit

    def _takes_moment(self, moment: cirq.Moment) -> bool:
        assert self.device
        return validates(self.device.validate_moment, moment)


def is_valid(device: cirq.Device, op: cirq.Operation) -> bool:
    # A device may state its gates and leave validation at Cirq's default, which accepts all.
    gateset = getattr(device.metadata, "gateset", None)
    return validates(device.validate_operation, op) and (gateset is None or op in gateset)
