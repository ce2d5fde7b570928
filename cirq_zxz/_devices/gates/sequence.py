"""Cirq gates on numbered wires, which become operations once the qubits are known."""

import contextlib
import gc
from collections.abc import Iterator, Sequence

import attrs
import cirq

from cirq_zxz._core.forking import undone_by
from cirq_zxz._core.linalg.stacks import Array


@attrs.frozen(eq=False)
class GateSequence:
    """The gates' unitary times `phase` is the one that was asked for."""

    gates: list[cirq.Gate]
    places: list[int]  # Wire w, or n + n·a + b for the pair (a, b).
    phase: complex

    def on(self, qubits: Sequence[cirq.Qid]) -> list[cirq.Operation]:
        n = len(qubits)
        tuples = {
            place: (qubits[place],) if place < n else (qubits[place // n - 1], qubits[place % n])
            for place in set(self.places)
        }
        cz, make = cirq.CZ, cirq.GateOperation
        # The gates are ours and the qubits have been checked, so Cirq need not check each again.
        with cirq.with_debug(False), paused_collector():
            shared = {place: make(cz, pair) for place, pair in tuples.items() if place >= n}
            return [
                shared[place] if gate is cz else make(gate, tuples[place])
                for gate, place in zip(self.gates, self.places, strict=True)
            ]


def pair_places(pairs: Array, num_wires: int) -> list[int]:
    return list((pairs.astype(int) @ [num_wires, 1] + num_wires).tolist())


@contextlib.contextmanager
def paused_collector() -> Iterator[None]:
    """Spares the cycle collector from walking a million new objects, none of which is garbage."""
    if not gc.isenabled():
        yield
        return
    with undone_by(gc.enable):
        gc.disable()
        yield
