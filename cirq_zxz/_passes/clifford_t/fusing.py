"""Passes that multiply gates with many angles into a matrix, which has only so many parameters."""

import numpy as np

from cirq_zxz._core.circuit.fusion import fused
from cirq_zxz._core.circuit.op import MatrixOp, Op, Preparation, applied, is_pair, is_single
from cirq_zxz._core.linalg.stacks import polished
from cirq_zxz._methods.fitting.multiplexors import fewest_multiplexors
from cirq_zxz._passes.program.program import Program
from cirq_zxz._passes.program.settings import Settings
from cirq_zxz._passes.program.t_cost import TCost

# A program on more wires is not multiplied out.
_MAX_MATRIX_WIRES = 6
# A run on a pair with fewer T gates is left to merging.
_MANY_T_GATES = 4


def fuse_pairs(program: Program, settings: Settings) -> Program | None:
    """Makes one matrix of each run of gates on a pair and the one-qubit gates around it."""
    has_many_angles = program.t_cost.sequences > fewest_multiplexors(4, 4)
    if not has_many_angles and program.t_cost.exact < _MANY_T_GATES:
        return None
    ops = fused(program.ops)
    pairs = filter(is_pair, ops)
    chosen = (op for op in pairs if (has_many_angles and not any(op.axes)) or _has_many_t_gates(op))
    if not (runs := {op: [op] for op in chosen}):
        return None
    for is_after in (True, False):
        beside: dict[int, list[MatrixOp] | None] = {}  # The run that each wire has just passed.
        rest: list[Op] = []
        for op in ops if is_after else reversed(ops):
            if is_single(op) and (run := beside.get(op.wires[0])):
                run.insert(len(run) * is_after, op)
            else:
                beside.update(dict.fromkeys(op.wires, runs.get(op) if is_pair(op) else None))
                rest.append(op)
        ops = rest if is_after else rest[::-1]
    return program.with_ops(
        [_whole(op, runs[op]) if is_pair(op) and op in runs else op for op in ops]
    )


def _has_many_t_gates(pair: MatrixOp) -> bool:
    return len(pair.parts) >= _MANY_T_GATES and TCost.of(pair.parts).exact >= _MANY_T_GATES


def _whole(pair: MatrixOp, run: list[MatrixOp]) -> MatrixOp:
    own = [op.at(tuple(map(pair.wires.index, op.wires))) for op in run]
    parts = [part for op in own for part in op.parts or [op]]
    return MatrixOp(pair.wires, polished(applied(own, np.eye(4, dtype=complex))), parts=parts)


def as_one_matrix(program: Program, settings: Settings) -> Program | None:
    """Makes one matrix of a small program that has more angles than the matrix has parameters."""
    gates, rows = [op for op in program.ops if isinstance(op, MatrixOp)], 2**program.size
    if program.size > _MAX_MATRIX_WIRES or not program.size or len(gates) < len(program.ops):
        return None
    columns = 2 ** (program.size - len(program.contract.zeros))
    angles = program.t_cost.sequences + sum(
        len(op.matrix) ** 2 for op in gates if len(op.wires) > 2
    )
    if len(gates) < 2 or not program.ledger.budget or angles <= fewest_multiplexors(rows, columns):
        return None
    zeros, wires = sorted(program.contract.zeros), range(program.size)
    order = (*zeros, *(wire for wire in wires if wire not in zeros))
    gates = [gate.on(np.argsort(order).tolist()) for gate in gates]
    matrix = polished(applied(gates, np.eye(rows, columns, dtype=complex)))
    return program.with_ops([Preparation(order, matrix) if zeros else MatrixOp(order, matrix)])
