"""Where wires may end anywhere, a swap only renames them."""

import numpy as np

from cirq_zxz._core.circuit.op import SWAP, Op
from cirq_zxz._core.two_qubit.entangler import Entangler
from cirq_zxz._core.two_qubit.native import pair_counts


def without_swaps(ops: list[Op], size: int, entangler: Entangler) -> tuple[list[Op], list[int]]:
    """Takes a swap out of each gate that is cheaper without. Wire w ends on `labels[w]`."""
    mirrored = [Op(op.wires, SWAP @ op.unitary) if _may_swap(op) else None for op in ops]
    rows = [row for row, op in enumerate(mirrored) if op]
    both = [*(ops[row] for row in rows), *filter(None, mirrored)]
    own, other = np.split(pair_counts(both, entangler), 2)
    chosen = set(np.compress(other < own, rows).tolist())
    labels, result = list(range(size)), []
    if not chosen:
        return ops, labels
    for row, (op, mirror) in enumerate(zip(ops, mirrored, strict=True)):
        if mirror and row in chosen:
            result.append(mirror.on(labels))
            a, b = op.wires
            labels[a], labels[b] = labels[b], labels[a]
        else:
            result.append(op.on(labels))
    return result, labels


def _may_swap(op: Op) -> bool:
    return op.is_pair and not op.is_diagonal
