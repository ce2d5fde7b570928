"""A program as rotations about Pauli strings, and the passes that make angles exact.

An angle is exact if it is a multiple of a T gate's.
"""

from collections.abc import Iterator
from typing import NamedTuple

import attrs
import numpy as np

from cirq_zxz._core.circuit.op import MatrixOp, Op
from cirq_zxz._core.linalg.paulis import ID, Z_AXIS
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._core.pauli.form import rotation_op
from cirq_zxz._core.pauli.table import KIND, WALL
from cirq_zxz._core.pauli.tableau import strings_of
from cirq_zxz._core.pauli.writer import Writer
from cirq_zxz._core.program.program import Program
from cirq_zxz._core.program.settings import Settings
from cirq_zxz._core.program.simplify import stretches


class Rotation(NamedTuple):
    """About the Pauli p on wire a, times q on wire b unless q is 0."""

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
    phase: complex  # What the rows lack.

    @staticmethod
    def of(ops: list[Op]) -> "Rotations":
        wires = sorted({wire for op in ops for wire in op.wires})
        writer = Writer(wires, keeps_t=True)
        table, turns = writer.written([*ops, Op(tuple(wires))])
        end = len(table) - 2 * len(wires)
        walls = {row: op for row, op in writer.walls.items() if row < end}
        return Rotations(wires, table[:end], turns[:end], walls, writer.phase / abs(writer.phase))

    @property
    def is_inexact(self) -> Array:
        return np.asarray(self.turns % 0.5 != 0)

    def items(self) -> Iterator[tuple[int, Rotation | Op]]:
        """Each rotation and each other op in order, with its row."""
        wires, rows = self.wires, zip(self.table.tolist(), self.turns.tolist(), strict=True)
        for row, ((a, b, p, q, kind, _), turns) in enumerate(rows):
            if row in self.walls:
                yield row, self.walls[row]
            elif kind != WALL and turns:
                yield row, Rotation(wires[a], wires[b], p, q, turns)

    def ops(self) -> list[Op]:
        ops = [item.op if isinstance(item, Rotation) else item for _, item in self.items()]
        return [*ops, *(phase_op(wire, self.phase) for wire in self.wires[:1])]


def phase_op(wire: int, phase: complex) -> MatrixOp:
    return MatrixOp((wire,), phase * ID, (Z_AXIS,))


def round_angles(program: Program, settings: Settings) -> Program | None:
    """Makes each angle exact for which that takes no more than its share of the budget."""
    rotations = Rotations.of(program.ops)
    rows, turns = np.flatnonzero(rotations.is_inexact), rotations.turns.copy()
    errors = np.pi / 4 * np.abs(turns[rows] - np.round(2 * turns[rows]) / 2)
    order = errors.argsort(kind="stable")
    spent = np.concatenate([[0], np.cumsum(errors[order])])
    shares = (program.distance_left - spent[:-1]) / (
        program.t_cost.sequences - np.arange(len(rows))
    )
    if not (count := int(np.cumprod(errors[order] < shares).sum())):
        return None
    rows = rows[order[:count]]
    turns[rows] = np.round(2 * turns[rows]) / 2
    ops = attrs.evolve(rotations, turns=turns).ops()
    return program.with_ops(ops, angle=program.angle + spent[count])


def drop_phases_of_zeros(program: Program, settings: Settings) -> Program | None:
    """A rotation about a string of Z on qubits that are still in |0> is only a global phase."""
    if not program.contract.zeros or not program.ops:
        return None
    first = stretches(program.ops)[0]
    rotations = Rotations.of(first)
    strings = strings_of(rotations.table, rotations.turns, len(rotations.wires))
    is_zero = np.isin(rotations.wires, [*program.contract.zeros])
    turns, phase = rotations.turns.copy(), rotations.phase
    for row, paulis, power in zip(strings.rows, strings.paulis, strings.powers, strict=True):
        if (
            rotations.table[row, KIND] != WALL
            and (paulis[paulis != 0] == Z_AXIS).all()
            and is_zero[paulis != 0].all()
        ):
            phase *= np.exp(-0.25j * np.pi * turns[row] * (1 - (power & 2)))
            turns[row] = 0
        is_zero &= paulis & 1 == 0
    if np.array_equal(turns, rotations.turns):
        return None
    ops = attrs.evolve(rotations, turns=turns, phase=phase).ops()
    return program.with_ops(ops + program.ops[len(first) :])
