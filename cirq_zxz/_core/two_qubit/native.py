"""Any two-qubit unitary in the fewest gates of a given entangler."""

import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.circuit.gate_list import Batch
from cirq_zxz._core.errors import require_accuracy
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._core.two_qubit.entangler import Entangler
from cirq_zxz._core.two_qubit.kak import kak
from cirq_zxz._core.two_qubit.sandwich import NOTHING, Sandwich


def native_circuits(unitaries: Array, entangler: Entangler, tolerance: float) -> Batch:
    """A checked circuit on wires 0 and 1 for each unitary of a stack, phase included."""
    parts = kak(unitaries)
    counts = entangler.counts(parts.coordinates, tolerance)
    batches = []
    for count in np.unique(counts).tolist():
        rows = np.flatnonzero(counts == count)
        group = parts[rows]
        if count:
            core = entangler.circuits(group.coordinates, count)
        else:
            core = Sandwich.of(entangler.kind, len(rows), NOTHING)
        circuits = core.between(group.before, group.after)
        have, want = circuits.unitaries(), unitaries[rows]
        require_accuracy(have - want, tolerances.BREAKDOWN + 3 * tolerance, "a two-qubit circuit")
        # Equal blocks have equal rounding, and its scalar part would add up over the circuit.
        drift = np.einsum("nij,nij->n", have.conj(), want - have) / 4
        circuits.layers[:, 0, 0] *= 1 + drift[:, None, None]
        batches.append(circuits.batch().renumbered(rows))
    return Batch.join(batches)
