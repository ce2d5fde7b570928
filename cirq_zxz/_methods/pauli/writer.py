"""Writes ops as the rows of a table."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.circuit.op import MatrixOp, Op, PauliRotation, is_pair
from cirq_zxz._core.linalg.entries import IDENTITY, Entries, entries_of, product
from cirq_zxz._core.linalg.paulis import X_AXIS, Z_AXIS
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._methods.pauli.pairs import PairForm, pair_forms
from cirq_zxz._methods.pauli.singles import euler_rotations
from cirq_zxz._methods.pauli.table import CLIFFORD, KIND, NUMBER, SYMBOL, TAG, WALL


class Writer:
    """Ops as a `table` that ends in a wall on all wires, and the quarter `turns` of each row.

    Wire i of the table is `wires[i]`, and `phase` is the global phase that the rows lack. A wire's
    one-qubit gates are multiplied until its next other op comes. With `keeps_t` they are not,
    since in a product T gates would be lost among angles that are no multiples of theirs.
    """

    def __init__(self, ops: Sequence[Op], keeps_t: bool, wires: Sequence[int] = ()) -> None:
        self.wires = [*wires] or sorted({wire for op in ops for wire in op.wires})
        self.phase: complex = 1
        self.walls: dict[int, Op] = {}  # By their first row.
        self.exponents: dict[int, Any] = {}  # By their row.
        self._keeps_t = keeps_t
        self._rows: list[int] = []  # All columns but the tag, row after row.
        self._turns: list[float] = []
        self._names = {wire: name for name, wire in enumerate(self.wires)}
        self._pending = [IDENTITY] * len(self.wires)
        self._axes = [Z_AXIS] * len(self.wires)  # Of the last row before the pending gate.
        self.table, self.turns = self._written([*ops, Op(tuple(self.wires))])
        self.phase /= abs(self.phase)

    def _written(self, ops: Sequence[Op]) -> tuple[Array, Array]:
        names = self._names
        forms = iter(pair_forms([op.matrix for op in ops if len(op.wires) == 2 and is_pair(op)]))
        for op in ops:
            if len(op.wires) == 1 and isinstance(op, MatrixOp):
                self._add(names[op.wires[0]], entries_of(op.matrix))
            elif is_pair(op):
                self._write_pair(names[op.wires[0]], names[op.wires[1]], next(forms))
            else:
                self._write_other(op)
        table, turns = np.empty((len(self._turns), 6), np.int32), np.array(self._turns, float)
        table[:, :TAG] = np.fromiter(self._rows, np.int32).reshape(-1, TAG)
        table[:, TAG] = np.arange(len(table))
        if self._keeps_t:
            halves = np.round(2 * turns) / 2
            turns = np.where(abs(turns - halves) <= 2 * tolerances.NOISE, halves, turns)
        table[turns % 1 != 0, KIND] = NUMBER
        return table, turns

    def _write_pair(self, a: int, b: int, form: PairForm) -> None:
        before, rotations, after, phase = form
        self.phase *= phase
        self._add(a, before[0])
        self._add(b, before[1])
        for p, q, turns in rotations:
            self._flush(a, p)
            self._flush(b, q)
            self._rows += a, b, p, q, CLIFFORD
            self._turns.append(turns)
        self._add(a, after[0])
        self._add(b, after[1])

    def _add(self, wire: int, gate: Entries) -> None:
        if gate is IDENTITY:
            return
        if self._keeps_t:
            self._flush(wire, Z_AXIS)
        pending = self._pending[wire]
        self._pending[wire] = gate if pending is IDENTITY else product(gate, pending)

    def _write_other(self, op: Op) -> None:
        wires = [self._names[wire] for wire in op.wires]
        for wire in wires:
            self._flush(wire, op.paulis[0] if isinstance(op, PauliRotation) else Z_AXIS)
        if isinstance(op, PauliRotation):
            self.exponents[len(self._turns)] = op.exponent
            self._rows += wires[0], wires[0], op.paulis[0], 0, SYMBOL
            self._turns.append(0)
            return
        self.walls[len(self._turns)] = op
        for wire in wires:
            self._rows += wire, wire, X_AXIS, 0, WALL, wire, wire, Z_AXIS, 0, WALL
            self._turns += 0, 0

    def _flush(self, wire: int, axis: int) -> None:
        """Writes the wire's pending gate, before a row that has `axis` on that wire."""
        if (gate := self._pending[wire]) is not IDENTITY:
            rotations, phase = euler_rotations(gate, self._axes[wire], axis)
            self.phase *= phase
            self._pending[wire] = IDENTITY
            for pauli, turns in rotations:
                self._rows += wire, wire, pauli, 0, CLIFFORD
                self._turns.append(turns)
        self._axes[wire] = axis
