"""What each vendor's machines and software ask of a circuit, beyond its gates."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import cirq

from cirq_zxz._devices.limits import Limits


class Vendor:
    """No vendor in particular. The others override what differs."""

    name, limits = "none", Limits()
    measures_once = False  # It reads each qubit only at the end, and returns the bits as they are.
    separates = False  # Each moment holds one kind of operation.
    limits_pulses = False  # A pulse has a range of angles, which a symbol might leave.

    def prepared(self, body: list[cirq.Operation], qubits: Sequence[cirq.Qid]) -> list[str]:
        """Adds what the vendor needs to `body`, in place, and returns any warnings."""
        return []

    def remedies(self, gates: Iterable[Any]) -> list[str]:
        """What a user must still do before the vendor's own software takes these gates."""
        return []


class _Google(Vendor):
    name, limits, separates = "google", Limits(microseconds=40), True  # The limit is approximate.

    def remedies(self, gates: Iterable[Any]) -> list[str]:
        if all(map(_is_sendable, filter(cirq.is_parameterized, gates))):
            return []
        return [
            "Google's serializer does not take some angles, which are not linear in their "
            "symbols. Resolve the circuit first, or use cirq.flatten_with_sweep."
        ]


class _Aqt(Vendor):
    name, limits = "aqt", Limits(operations=2000)  # Its schema enforces the limit.
    measures_once = limits_pulses = True

    def prepared(self, body: list[cirq.Operation], qubits: Sequence[cirq.Qid]) -> list[str]:
        # Its samplers know of an ion only through a gate, and number the ions from 0.
        gated = {qubit for op in body for qubit in op.qubits}
        body[:0] = (cirq.Z(qubit) ** 0 for qubit in qubits if qubit not in gated)
        if sorted(qubits) == cirq.LineQubit.range(len(qubits)):
            return []
        return [
            "AQT's samplers need the ions 0 to n - 1 without a gap. Pass those as qubits=, or add "
            "cirq.Z(ion) ** 0 on each ion that is missing."
        ]

    def remedies(self, gates: Iterable[Any]) -> list[str]:
        if not any(isinstance(gate, cirq.MeasurementGate) for gate in gates):
            return []
        return [
            "AQT's samplers fail on a measurement. Take the measurements out, and read their "
            "ions from the key m."
        ]


class _IonQ(Vendor):
    name = "ionq"

    def remedies(self, gates: Iterable[Any]) -> list[str]:
        if not any(type(gate).__name__ == "ZZGate" for gate in gates):
            return []
        return [
            "cirq-ionq writes the angle of a zz gate as 'phase', and IonQ's API calls it 'angle'. "
            "Rename it in the serialized job."
        ]


VENDORS = {vendor.name: vendor for vendor in (Vendor(), _Google(), _Aqt(), _IonQ())}


def validates(validate: Callable[[Any], object], value: object) -> bool:
    try:
        validate(value)
    except (ValueError, NotImplementedError):
        return False
    return True


def _is_sendable(gate: cirq.Gate | None) -> bool:
    from cirq_google.serialization.arg_func_langs import arg_to_proto

    angles = "exponent", "phase_exponent", "x_exponent", "z_exponent", "axis_phase_exponent"
    return all(validates(arg_to_proto, getattr(gate, name, None)) for name in angles)
