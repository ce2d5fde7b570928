"""Cancels gates that undo each other, and merges diagonal ones across what commutes with them.

This is for Toffolis and larger matrices, whose parts would not cancel once they are expanded. Each
wire has a stack of runs. A new gate is multiplied with one on the same wires at the top of their
stacks. If the product does not entangle, both go, which uncovers the gates below for the next.
"""

import attrs
import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.circuit.op import MatrixOp, Op, diagonal_op, is_single
from cirq_zxz._core.linalg.paulis import ID
from cirq_zxz._core.linalg.stacks import Array, kron, local_factors, reorder_qubits
from cirq_zxz._passes.program.program import Program
from cirq_zxz._passes.program.settings import Settings


@attrs.define(eq=False)
class _Run:
    """Diagonal ops that follow one another on a wire, or one op of any other kind."""

    is_diagonal: bool
    row: int  # The output's row for the one-qubit gate before the run.
    members: dict[frozenset[int], list[int]] = attrs.Factory(dict)  # Rows, by their ops' wires.


def cancel(program: Program, settings: Settings) -> Program | None:
    """Leaves at most one one-qubit gate between the runs of a wire."""
    entangling = (op for op in program.ops if len(op.wires) != 1)
    if all(len(op.wires) == 2 and all(op.axes or [0]) for op in entangling):
        return None  # Rotations cancel in their table, and more quickly.
    stacks = _Stacks(program.size)
    for op in program.ops:
        stacks.add(op)
    return program.with_ops(stacks.finished())


class _Stacks:
    def __init__(self, size: int) -> None:
        self._rows: list[Op | None] = []
        self._runs: list[list[_Run]] = [[] for _ in range(size)]
        self._pending: list[Array] = [ID] * size  # The one-qubit gate after each wire's last run.

    def add(self, op: Op) -> None:
        if is_single(op):
            self._pending[op.wires[0]] = op.matrix @ self._pending[op.wires[0]]
        elif isinstance(op, MatrixOp) and op.is_diagonal:
            self._add_diagonal(op)
        elif not self._cancel_with_last(op):
            for wire in op.wires:
                self._open(wire, is_diagonal=False)
            self._append(op)

    def finished(self) -> list[Op]:
        last = [
            MatrixOp((wire,), gate) for wire, gate in enumerate(self._pending) if gate is not ID
        ]
        return [op for op in self._rows if op is not None] + last

    def _add_diagonal(self, op: MatrixOp) -> None:
        entries = op.matrix.diagonal().reshape((2,) * len(op.wires))
        for axis, wire in enumerate(op.wires):
            (top, corner), _ = self._pending[wire].tolist()
            runs = self._runs[wire]
            blocks = min(abs(top), abs(corner)) > tolerances.NOISE  # The pending gate turns Z.
            if blocks or not runs or not runs[-1].is_diagonal:
                self._open(wire, is_diagonal=True)
            elif abs(top) <= tolerances.NOISE:
                entries = np.flip(entries, axis)  # The pending X stays behind this gate.
        row = self._shared_row(op)
        if row is None or not isinstance(earlier := self._rows[row], MatrixOp):
            self._append(diagonal_op(op.wires, np.diag(entries.ravel()), op.repair))
            return
        entries = entries.transpose([op.wires.index(wire) for wire in earlier.wires])
        product = entries.ravel()[:, None] * earlier.matrix
        self._rows[row] = diagonal_op(earlier.wires, product, op.repair + earlier.repair)
        self._drop_if_local(row, product, [self._pending[wire] for wire in earlier.wires])

    def _cancel_with_last(self, op: Op) -> bool:
        """Cancels the op with the last one on its wires, if their product does not entangle."""
        if not isinstance(op, MatrixOp) or (row := self._shared_row(op)) is None:
            return False
        if not isinstance(earlier := self._rows[row], MatrixOp):
            return False
        order = [op.wires.index(wire) for wire in earlier.wires]
        between = kron([self._pending[wire] for wire in earlier.wires])
        later = reorder_qubits(op.matrix, order, order)
        # One column rules out most pairs of large blocks, and spares their product.
        column = (later @ (between @ earlier.matrix[:, 0])).reshape(2, -1)
        if abs(np.linalg.det(column @ column.conj().T)) > tolerances.PREFILTER:
            return False
        product = later @ between @ earlier.matrix
        return self._drop_if_local(row, product, [ID] * len(op.wires))

    def _shared_row(self, op: Op) -> int | None:
        """The row of an op on the same wires that is in the last run of them all."""
        key = frozenset(op.wires)
        lasts = (runs[-1].members.get(key) if (runs := self._runs[w]) else None for w in op.wires)
        rows = {own[-1] if own else None for own in lasts}
        return rows.pop() if len(rows) == 1 else None

    def _drop_if_local(self, row: int, product: Array, after: list[Array]) -> bool:
        """Replaces an op by `product` and then `after`, if the product does not entangle."""
        op = self._rows[row]
        if op is None or (factors := local_factors(product)) is None:
            return False
        self._rows[row] = None
        for wire, factor, gate in zip(op.wires, factors, after, strict=True):
            self._pending[wire] = gate @ factor
            run = self._runs[wire][-1]
            run.members[key := frozenset(op.wires)].pop()
            if not run.members[key]:
                del run.members[key]
            if not run.members:
                self._runs[wire].pop()
                if isinstance(before := self._rows[run.row], MatrixOp):
                    self._pending[wire] = self._pending[wire] @ before.matrix
                    self._rows[run.row] = None
        return True

    def _open(self, wire: int, *, is_diagonal: bool) -> None:
        gate, self._pending[wire] = self._pending[wire], ID
        self._runs[wire].append(_Run(is_diagonal, len(self._rows)))
        self._rows.append(None if gate is ID else MatrixOp((wire,), gate))

    def _append(self, op: Op) -> None:
        key = frozenset(op.wires)
        for wire in op.wires:
            self._runs[wire][-1].members.setdefault(key, []).append(len(self._rows))
        self._rows.append(op)
