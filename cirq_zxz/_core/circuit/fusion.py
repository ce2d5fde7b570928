"""Joins the gates of a run on one pair of wires into one op."""

import numpy as np

from cirq_zxz._core.circuit.op import SWAP, Op
from cirq_zxz._core.linalg.paulis import ID
from cirq_zxz._core.linalg.stacks import Array, kron, polished

_EXCHANGED = np.ix_([0, 2, 1, 3], [0, 2, 1, 3])


def fused(ops: list[Op], *, with_swaps: bool = True) -> list[Op]:
    """Multiplies gates on one pair that have only one-qubit gates between them."""
    rows: list[Op | None] = []
    last: dict[int, int] = {}  # The row of each wire's last op that is no one-qubit gate.
    since: dict[int, list[int]] = {}  # The rows of the one-qubit gates after it.
    grown = set()

    def taken(wire: int) -> Array:
        product = ID
        for row in since.pop(wire, ()):
            if single := rows[row]:
                product, rows[row] = single.unitary @ product, None
        return product

    for op in ops:
        if op.matrix is not None and len(op.wires) == 1:
            since.setdefault(op.wires[0], []).append(len(rows))
        elif (
            op.is_pair
            and (row := last.get(op.wires[0], -1)) == last.get(op.wires[1])
            and (earlier := rows[row])
            and earlier.is_pair
            and (with_swaps or op.matrix is not SWAP)
        ):
            later = op.unitary if op.wires == earlier.wires else op.unitary[_EXCHANGED]
            between = kron([taken(wire) for wire in earlier.wires])
            rows[row] = Op(earlier.wires, later @ between @ earlier.unitary)
            grown.add(row)
            continue
        else:
            for wire in op.wires:
                last[wire], since[wire] = len(rows), []
        rows.append(op)
    return [
        Op(op.wires, polished(op.unitary)) if row in grown else op
        for row, op in enumerate(rows)
        if op
    ]
