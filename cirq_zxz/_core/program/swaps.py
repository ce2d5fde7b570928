"""Where wires may end anywhere, a swap only renames them."""

import itertools

import attrs

from cirq_zxz._core.circuit.op import SWAP, MatrixOp, Op, is_pair
from cirq_zxz._core.program.program import Program
from cirq_zxz._core.program.settings import Settings
from cirq_zxz._core.two_qubit.native import swap_surcharges


def drop_swaps(program: Program, settings: Settings) -> Program | None:
    """Takes a swap out of each gate that is cheaper without."""
    pairs = [op for op in program.ops if is_pair(op) and not any(op.axes)]
    if not pairs or not (is_cheaper := swap_surcharges(pairs, settings.entangler) < 0).any():
        return None
    chosen: dict[Op, Op] = {
        op: MatrixOp(op.wires, SWAP.dot(op.matrix)) for op in itertools.compress(pairs, is_cheaper)
    }
    labels, ops = list(range(program.size)), []
    for op in program.ops:
        ops.append(chosen.get(op, op).on(labels))
        if op in chosen:
            a, b = op.wires
            labels[a], labels[b] = labels[b], labels[a]
    return attrs.evolve(program, ops=ops, end=[labels[wire] for wire in program.end])
