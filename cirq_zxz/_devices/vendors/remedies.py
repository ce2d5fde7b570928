"""What a user must still do to a circuit before a vendor's own software takes it."""

import cirq

from cirq_zxz._devices.target import validates


def remedies(circuit: cirq.Circuit, vendor: str) -> list[str]:
    gates = (op.without_classical_controls().gate for op in circuit.all_operations())
    if vendor == "aqt" and any(isinstance(gate, cirq.MeasurementGate) for gate in gates):
        return [
            "AQT's samplers fail on a measurement. Take the measurements out, and read their "
            "ions from the key m."
        ]
    if vendor == "ionq" and any(type(gate).__name__ == "ZZGate" for gate in gates):
        return [
            "cirq-ionq writes the angle of a zz gate as 'phase', and IonQ's API calls it 'angle'. "
            "Rename it in the serialized job."
        ]
    if vendor == "google" and not all(map(_is_sendable, filter(cirq.is_parameterized, gates))):
        return [
            "Google's serializer does not take some angles, which are not linear in their "
            "symbols. Resolve the circuit first, or use cirq.flatten_with_sweep."
        ]
    return []


def _is_sendable(gate: cirq.Gate | None) -> bool:
    from cirq_google.serialization.arg_func_langs import arg_to_proto

    angles = "exponent", "phase_exponent", "x_exponent", "z_exponent", "axis_phase_exponent"
    return all(validates(arg_to_proto, getattr(gate, name, None)) for name in angles)
