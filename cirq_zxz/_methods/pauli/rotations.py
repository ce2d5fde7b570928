"""Ops as a plain list of rotations, for a target on which T gates must stay as they are."""

from collections.abc import Iterator
from typing import NamedTuple

import attrs

from cirq_zxz._core.circuit.op import MatrixOp, Op
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._methods.pauli.form import phase_op, rotation_op
from cirq_zxz._methods.pauli.table import WALL
from cirq_zxz._methods.pauli.writer import Writer
from cirq_zxz._methods.t_sequences.cliffords import is_inexact


class Rotation(NamedTuple):
    """A rotation about the Pauli p on wire a, times q on wire b unless q is 0."""

    a: int
    b: int
    p: int
    q: int
    turns: float  # Quarter turns.

    @property
    def op(self) -> MatrixOp:
        return rotation_op(*self)


@attrs.frozen(eq=False)
class Rotations:
    """Ops as a table, in which nothing has merged or moved."""

    wires: list[int]  # Wire i of the table is `wires[i]`.
    table: Array
    turns: Array
    walls: dict[int, Op]  # The ops that are no rotations, by their first rows.
    phase: complex  # The global phase that the rows lack.

    @staticmethod
    def of(ops: list[Op]) -> "Rotations":
        own = Writer(ops, keeps_t=True)
        end = len(own.table) - 2 * len(own.wires)
        walls = {row: op for row, op in own.walls.items() if row < end}
        return Rotations(own.wires, own.table[:end], own.turns[:end], walls, own.phase)

    @property
    def is_inexact(self) -> Array:
        return is_inexact(self.turns)

    def items(self) -> Iterator[tuple[int, Rotation | Op]]:
        """Each rotation and each other op in order, with its row."""
        wires, rows = self.wires, zip(self.table.tolist(), self.turns.tolist(), strict=True)
        for row, ((a, b, p, q, kind, _), turns) in enumerate(rows):
            if row in self.walls:
                yield row, self.walls[row]
            elif kind != WALL and turns:
                yield row, Rotation(wires[a], wires[b], p, q, turns)

    def ops(self) -> list[Op]:
        return self.with_phase([op_of(item) for _, item in self.items()])

    def with_phase(self, ops: list[Op]) -> list[Op]:
        """Ops that were made from the rows, followed by the global phase that the rows lack."""
        return [*ops, *(phase_op(wire, self.phase) for wire in self.wires[:1])]


def op_of(item: Rotation | Op) -> Op:
    return item.op if isinstance(item, Rotation) else item
