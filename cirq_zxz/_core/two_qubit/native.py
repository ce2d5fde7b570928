"""Any two-qubit unitary in the fewest gates of a given entangler."""

import itertools
from collections.abc import Sequence

import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.accuracy import require_accuracy
from cirq_zxz._core.circuit.gate_list import Batch, GateList
from cirq_zxz._core.circuit.op import SWAP, MatrixOp, Op, Subcircuit, is_pair
from cirq_zxz._core.linalg.stacks import Array, distinct
from cirq_zxz._core.two_qubit.entangler import Entangler
from cirq_zxz._core.two_qubit.kak import kak, kak_coordinates
from cirq_zxz._core.two_qubit.sandwich import NOTHING, Sandwich


def native_circuits(unitaries: Array, entangler: Entangler, tolerance: float) -> Batch:
    """A checked circuit on wires 0 and 1 for each unitary of a stack, phase included."""
    parts = kak(unitaries)
    counts = entangler.counts(parts.coordinates, tolerance)
    batches = []
    for count in sorted(set(counts.tolist())):
        rows = (counts == count).nonzero()[0]
        if count:
            core = entangler.circuits(parts.coordinates[rows], count)
        else:
            core = Sandwich.of(entangler.kind, len(rows), NOTHING)
        circuits = core.between(parts.before[rows], parts.after[rows])
        have, want = circuits.unitaries(), unitaries[rows]
        require_accuracy(have - want, tolerances.BREAKDOWN + 3 * tolerance, "a two-qubit circuit")
        # Equal blocks have equal rounding, and its scalar part would add up over the circuit.
        drift = np.einsum("nij,nij->n", have.conj(), want - have) / 4
        drift[np.abs(drift) > tolerances.BREAKDOWN] = 0  # That much is no rounding.
        circuits.layers[:, 0, 0] *= 1 + drift[:, None, None]
        batches.append(circuits.batch().renumbered(rows))
    return Batch.join(batches)


def kak_points(pairs: Sequence[MatrixOp]) -> Array:
    """The KAK coordinates of each two-qubit op. The op keeps them for the next call."""
    if new := [op for op in pairs if not op.point]:
        stack, rows = distinct([op.matrix for op in new])
        points = kak_coordinates(stack).tolist()
        for op, row in zip(new, rows, strict=True):
            op.point = points[row]
    return np.array([value for op in pairs for value in op.point]).reshape(-1, 3)


def native_counts(ops: Sequence[Op], entangler: Entangler) -> Array:
    """The native gates that each op takes, if it is a two-qubit unitary; zero for the others."""
    counts = np.zeros(len(ops), int)
    if pairs := {row: op for row, op in enumerate(ops) if is_pair(op)}:
        tolerance = tolerances.negligible_angle(3 * len(pairs))
        counts[[*pairs]] = entangler.counts(kak_points([*pairs.values()]), tolerance)
    return counts


def group_counts(groups: Sequence[Sequence[Op]], entangler: Entangler) -> list[int]:
    """The native gates that each group of ops takes. One call for all is far quicker."""
    counts = iter(native_counts([op for group in groups for op in group], entangler).tolist())
    return [sum(itertools.islice(counts, len(group))) for group in groups]


def swap_surcharges(pairs: Sequence[MatrixOp], entangler: Entangler) -> Array:
    """How many more native gates each op takes with a swap after it. That may be negative."""
    swapped = [MatrixOp(op.wires, SWAP.dot(op.matrix)) for op in pairs]
    return np.asarray(native_counts(swapped, entangler) - native_counts(pairs, entangler))


def native_count(ops: Sequence[Op], entangler: Entangler) -> int:
    return int(native_counts(ops, entangler).sum())


def gates_of(
    ops: Sequence[MatrixOp | Subcircuit], entangler: Entangler, total: int = 0
) -> GateList:
    """Native gates for the ops. In a larger program, its `total` pairs share the tolerance."""
    batches = []
    singles: dict[int, MatrixOp] = {}
    pairs: dict[int, MatrixOp] = {}
    for row, op in enumerate(ops):
        if isinstance(op, MatrixOp):
            (singles if len(op.wires) == 1 else pairs)[row] = op
        else:
            batches.append(Batch(op.gates.on(op.wires), np.full(len(op.gates), row)))
    matrices = [op.matrix for op in singles.values()]
    wires = [op.wires[0] for op in singles.values()]
    batches.append(Batch(GateList.of_locals(matrices, wires), np.array([*singles], int)))
    if pairs:
        stack, rows = distinct([op.matrix for op in pairs.values()])
        tolerance = tolerances.negligible_angle(3 * max(len(pairs), total))
        new = native_circuits(stack, entangler, tolerance).chosen(np.array(rows))
        places = np.array([op.wires for op in pairs.values()], np.int16)
        batches.append(new.on(places).renumbered(np.array([*pairs])))
    return Batch.join(batches).in_order()
