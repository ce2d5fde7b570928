"""Turns ops into a table of Pauli rotations, and any equivalent table back into ops.

Two tables are equivalent if their rotations have the same strings, those that anticommute come in
the same order, and their Cliffords have the same product. The walls at the end show that product.
A search may ignore signs and the global phase, since the way back works both out again.
"""

import functools
import itertools
import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
import sympy

from cirq_zxz._core.accuracy import require_accuracy
from cirq_zxz._core.circuit.op import MatrixOp, Op, PauliRotation, inverted
from cirq_zxz._core.linalg.paulis import ID, PAULIS, Z_AXIS
from cirq_zxz._core.linalg.stacks import Array, dagger
from cirq_zxz._methods.pauli.pairs import PRODUCTS
from cirq_zxz._methods.pauli.table import (
    CLIFFORD,
    KIND,
    OTHER_PAULI,
    OTHER_WIRE,
    PAULI,
    SYMBOL,
    TAG,
    WALL,
    WIRE,
)
from cirq_zxz._methods.pauli.tableau import phase_of, strings_of
from cirq_zxz._methods.pauli.tidying import tidied
from cirq_zxz._methods.pauli.writer import Writer

# How far back a rotation looks for one to merge with, so that the time stays linear.
_REACH = 512
# A wall's rows keep these columns. Only their Paulis may change.
_WALL_COLUMNS = [WIRE, OTHER_WIRE, OTHER_PAULI, TAG]


class PauliForm:
    """Ops as a `table`, in which rotations have merged and Cliffords cancelled where they can.

    Wire i of the table is `wires[i]` of the ops.
    """

    def __init__(self, ops: Sequence[Op], keeps_t: bool = False) -> None:
        writer = Writer(ops, keeps_t)
        self.wires, self._phase, self._walls = writer.wires, writer.phase, writer.walls
        table, turns, size = writer.table, writer.turns, len(self.wires)
        merges = strings_of(table, turns, size, _REACH).merges
        self._exponents = _summed(writer.exponents, merges)
        for row, exponent in self._exponents.items():
            if exponent.is_number:  # Its symbols have cancelled.
                turns[row] += 2 * float(exponent)
                self._exponents[row] = 0
        self._table, self._turns = table, turns
        self._strings = strings_of(table, turns, size)
        # An even number of quarter turns is a Pauli gate, which only changes signs.
        self.table = tidied(table[(table[:, KIND] != CLIFFORD) | (turns % 2 == 1)])

    def ops(self, table: Array) -> list[Op]:
        """Ops for a table that is equivalent to `self.table`. Raises ArithmeticError if not."""
        directions = _directions(table) if self._exponents else np.ones(len(table))
        self._check_walls(table)
        signs, is_clifford = self._checked_signs(table, directions), table[:, KIND] == CLIFFORD
        angles = np.where(is_clifford, directions, signs * self._turns[table[:, TAG]]).tolist()
        rows, sign_of, wires = table.tolist(), signs.tolist(), self.wires
        ops, last_turns = list[Op](), list[int]()
        for index, (a, b, p, q, kind, tag) in enumerate(rows):
            if kind != WALL:
                if turns := angles[index]:
                    ops.append(rotation_op(wires[a], wires[b], p, q, turns))
                if kind == SYMBOL and (exponent := self._exponents[tag]) != 0:
                    ops.append(PauliRotation((wires[a],), (p,), exponent * sign_of[index]))
            elif op := self._walls.get(tag):
                # On each wire, the op needs a Clifford that turns the wall's rows back to X and Z.
                changes, is_last = [], index + 2 * len(op.wires) == len(rows)
                for x, wire in zip(itertools.count(index, 2), op.wires):
                    key = rows[x][PAULI], sign_of[x], rows[x + 1][PAULI], sign_of[x + 1]
                    axes, gate = _basis_changes()[key]
                    changes += [MatrixOp((wire,), gate)] if axes else []
                    for axis in axes if is_last else ():
                        last_turns += rows[x][WIRE], rows[x][WIRE], axis, 0, CLIFFORD, 0
                ops += changes if is_last else [*changes, op, *inverted(changes)[::-1]]
        last = np.array(last_turns, np.int32).reshape(-1, 6)
        phase = self._lost_phase(
            np.concatenate([table[is_clifford], last]),
            np.concatenate([directions[is_clifford], np.ones(len(last))]),
        )
        return [*ops, phase_op(wires[0], phase)]

    def _check_walls(self, table: Array) -> None:
        """Checks that each wall's rows still stand together, and the last wall at the end.

        Even walls on different wires keep their order, because they may share a measurement key.
        """
        rows = (table[:, KIND] == WALL).nonzero()[0]
        old, new = self._table[self._table[:, KIND] == WALL], table[rows]
        is_same = np.array_equal(old[:, _WALL_COLUMNS], new[:, _WALL_COLUMNS])
        if is_same := is_same and rows[-1] == len(table) - 1:
            after_gaps = new[1:, TAG][rows[1:] > rows[:-1] + 1]
            is_same = self._walls.keys() >= set(after_gaps.tolist())
        if not is_same:
            require_accuracy(1, 0, "the walls of a network of Pauli rotations")

    def _checked_signs(self, table: Array, directions: Array) -> Array:
        """Checks the strings and their order, and gives -1 for rows that have changed sign."""
        old, new = self._strings, strings_of(table, directions, len(self.wires))
        order = table[new.rows, TAG].argsort()
        rows = new.rows[order]
        own = table[rows]
        if not (
            np.array_equal(own[:, KIND:], self._table[old.rows, KIND:])
            and np.array_equal(new.paulis[order], old.paulis)
            and np.array_equal(new.order_hashes[order], old.order_hashes)
            and not (self._exponents and own[own[:, KIND] == SYMBOL, OTHER_PAULI].any())
        ):
            require_accuracy(1, 0, "a network of Pauli rotations")
        signs = np.ones(len(table), int)
        signs[rows] = 1 - (new.powers[order] - old.powers & 2)
        return signs

    def _lost_phase(self, cliffords: Array, directions: Array) -> complex:
        """The phase that the new ops lack. Their Cliffords equal the old ones but for a phase."""
        old = ((self._table[:, KIND] == CLIFFORD) & (self._turns != 0)).nonzero()[0][::-1]
        table = np.concatenate([cliffords, self._table[old]])
        turns = np.concatenate([directions, -self._turns[old]])
        return self._phase / phase_of(table, turns, len(self.wires))


def _summed(exponents: dict[int, Any], merges: Array) -> dict[int, Any]:
    """The symbolic exponent of each row after the merges. SymPy is slow to add terms one by one."""
    if not exponents:
        return {}
    ends: dict[int, tuple[int, int]] = {}  # The row in which each ends up, and its sign there.
    for row in np.flatnonzero(merges[:, 1])[::-1].tolist():
        later, sign = merges[row].tolist()
        end, later_sign = ends.get(later, (later, 1))
        ends[row] = end, sign * later_sign
    terms = defaultdict(list)
    for row, exponent in exponents.items():
        end, sign = ends.get(row, (row, 1))
        terms[end].append(sign * exponent)
    return {row: sympy.Add(*own) for row, own in terms.items()}


def _directions(table: Array) -> Array:
    """The quarter turns of each Clifford: 1, or -1 where it repeats the last gate on its pair.

    Two such gates around a symbolic rotation are then inverses, as in CNOT·Rz·CNOT. Later passes
    see the three as one rotation, which commutes with its neighbours.
    """
    directions, latest = np.ones(len(table)), dict[int, list[int]]()
    for index, row in enumerate(table[:, : KIND + 1].tolist()):
        a, b, _, q, kind = row
        if q:
            is_repeat = kind == CLIFFORD and latest.get(a) == row == latest.get(b)
            directions[index] -= 2 * is_repeat
            latest[a] = latest[b] = [] if is_repeat else row
    return directions


def phase_op(wire: int, phase: complex) -> MatrixOp:
    return MatrixOp((wire,), phase * ID, (Z_AXIS,))


def rotation_op(a: int, b: int, p: int, q: int, turns: float) -> MatrixOp:
    """A rotation about the Pauli p on wire a, times q on wire b unless q is 0."""
    matrix, point = _rotation(p, q, turns)
    return MatrixOp((a, b), matrix, (p, q), 0.0, (), point) if q else MatrixOp((a,), matrix, (p,))


@functools.lru_cache(maxsize=2**12)
def _rotation(p: int, q: int, turns: float) -> tuple[Array, tuple[float, float, float]]:
    """A rotation's matrix, and its KAK coordinates if it is on two wires."""
    half = turns * math.pi / 4
    point = abs(math.remainder(turns, 2)) * math.pi / 4, 0.0, 0.0
    return _terms(p, q).dot((math.cos(half), math.sin(half))), point


@functools.cache
def _terms(p: int, q: int) -> Array:
    one, pauli = (PRODUCTS[0], PRODUCTS[4 * p + q]) if q else (ID, PAULIS[p])
    return np.stack([one, -1j * pauli], axis=-1)


@functools.cache
def _basis_changes() -> dict[tuple[int, ...], tuple[tuple[int, ...], Array]]:
    """The 24 one-qubit Cliffords, each as the axes of its quarter turns and as a matrix.

    The key (p, s, q, t) finds the one that takes the signed Paulis s·p to X and t·q to Z.
    """
    changes: dict[tuple[int, ...], tuple[tuple[int, ...], Array]] = {}
    for axes in itertools.chain(*(itertools.product((2, 1, 3), repeat=n) for n in range(5))):
        gate = functools.reduce(lambda done, p: _rotation(p, 0, 1)[0] @ done, axes, ID)
        shares = np.einsum("kij,pji->kp", dagger(gate) @ PAULIS[1:3] @ gate, PAULIS).real / 2
        key = [value for own in shares.round() for p in own.nonzero()[0] for value in (p, own[p])]
        changes.setdefault(tuple(map(int, key)), (axes, gate))
    return changes
