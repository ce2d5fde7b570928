"""Recognises rotations about Pauli strings."""

import cirq


def paulis_of(gate: cirq.Gate | None) -> list[int]:
    """Those of a phasor that acts on all its qubits. Any other gate has none."""
    if type(gate) is not cirq.PauliStringPhasorGate or gate.dense_pauli_string.coefficient != 1:
        return []
    paulis = [(0, 1, 3, 2)[index] for index in gate.dense_pauli_string.pauli_mask.tolist()]
    return paulis if all(paulis) else []
