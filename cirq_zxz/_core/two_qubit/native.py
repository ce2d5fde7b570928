"""Any two-qubit unitary in the fewest gates of a given entangler."""

from collections.abc import Sequence

import attrs
import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.circuit.gate_list import Batch, GateList
from cirq_zxz._core.circuit.op import Op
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
        drift[np.abs(drift) > tolerances.BREAKDOWN] = 0  # That much is no rounding.
        circuits.layers[:, 0, 0] *= 1 + drift[:, None, None]
        batches.append(circuits.batch().renumbered(rows))
    return Batch.join(batches)


def pair_counts(ops: Sequence[Op], entangler: Entangler) -> Array:
    """The native gates that each op takes, if it is a two-qubit unitary; zero for the others."""
    counts = np.zeros(len(ops), int)
    if rows := [row for row, op in enumerate(ops) if op.is_pair]:
        points = kak(np.array([ops[row].unitary for row in rows])).coordinates
        counts[rows] = entangler.counts(points, tolerances.negligible_angle(3 * len(rows)))
    return counts


def pair_count(ops: Sequence[Op], entangler: Entangler) -> int:
    return int(pair_counts(ops, entangler).sum())


def gates_of(ops: Sequence[Op], entangler: Entangler) -> GateList:
    """Native gates for one- and two-qubit unitaries, and for ops whose payload is their gates."""
    batches = [Batch(GateList.join([]), np.zeros(0, int))]
    singles: list[int] = []
    pairs: list[int] = []
    for row, op in enumerate(ops):
        if op.matrix is None:
            batches.append(Batch(op.payload.on(op.wires), np.full(len(op.payload), row)))
        else:
            (singles if len(op.wires) == 1 else pairs).append(row)
    locals_ = GateList.of_locals([ops[r].unitary for r in singles], [ops[r].wires for r in singles])
    batches.append(Batch(locals_, np.array(singles, int)))
    if pairs:
        stack = np.array([ops[row].unitary for row in pairs])
        new = native_circuits(stack, entangler, tolerances.negligible_angle(3 * len(pairs)))
        wires = np.array([ops[row].wires for row in pairs], np.int16)
        placed = attrs.evolve(new.gates, wires=wires[new.owners[:, None], new.gates.wires])
        batches.append(Batch(placed, np.array(pairs)[new.owners]))
    return Batch.join(batches).in_order()
