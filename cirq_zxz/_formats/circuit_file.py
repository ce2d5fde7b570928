"""A program as a file holds it."""

from collections.abc import Mapping
from typing import NamedTuple

import cirq


class CircuitFile(NamedTuple):
    """A circuit, with what OpenQASM declares and a circuit cannot hold."""

    circuit: cirq.AbstractCircuit
    qubits: tuple[cirq.Qid, ...]  # In the file's order, idle ones included.
    registers: Mapping[str, list[str]] = {}  # The keys of each classical one, in the file's order.
    notes: tuple[str, ...] = ()  # Comments for the head of the file.
    is_clifford_t: bool = False  # Whether H, S, T and the Paulis are to be written by their names.
