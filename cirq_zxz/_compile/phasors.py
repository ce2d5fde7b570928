"""Rotations about Pauli strings, as a rotation on one wire between two ladders."""

from collections.abc import Sequence

import cirq

from cirq_zxz._core.circuit.op import MatrixOp
from cirq_zxz._core.linalg.paulis import FOLLOWING
from cirq_zxz._core.pauli.form import rotation_op


def paulis_of(gate: cirq.Gate | None) -> list[int]:
    """Those of a phasor that acts on all its qubits. Any other gate has none."""
    if type(gate) is not cirq.PauliStringPhasorGate or gate.dense_pauli_string.coefficient != 1:
        return []
    paulis = [(0, 1, 3, 2)[index] for index in gate.dense_pauli_string.pauli_mask.tolist()]
    return paulis if all(paulis) else []


def ladders(paulis: Sequence[int], first: int) -> tuple[list[MatrixOp], int, list[MatrixOp]]:
    """Gates that leave one Pauli on the string's last wire, that Pauli, and their inverse."""
    steps, held = [], paulis[0]
    for wire, pauli in enumerate(paulis[1:], first):
        # A quarter turn about Z⊗X takes Z⊗Y to Z on the second wire, and so on in a cycle.
        steps.append((wire, wire + 1, held, FOLLOWING[FOLLOWING[pauli]]))
        held = FOLLOWING[pauli]
    return [rotation_op(*s, 1) for s in steps], held, [rotation_op(*s, -1) for s in steps[::-1]]
