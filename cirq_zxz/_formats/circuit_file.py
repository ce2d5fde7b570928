"""A program as a file holds it."""

import itertools
from collections.abc import Collection, Mapping
from typing import NamedTuple

import cirq


class CircuitFile(NamedTuple):
    """A circuit, with what OpenQASM declares and a circuit cannot hold."""

    circuit: cirq.AbstractCircuit
    qubits: tuple[cirq.Qid, ...]  # In the file's order, idle ones included.
    registers: Mapping[str, list[str]] = {}  # The keys of each classical register, in order.
    notes: tuple[str, ...] = ()  # Comments for the head of the file.
    is_clifford_t: bool = False  # Whether H, S, T and the Paulis are to be written by their names.


def unused(name: str, taken: Collection[str]) -> str:
    """The name, with a number at its end if it is taken."""
    names = (f"{name}{number or ''}" for number in itertools.count())
    return next(one for one in names if one not in taken)
