"""From ops to a table of rotations, and from any table with the same strings back to ops."""

import functools
import itertools
import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
import sympy

from cirq_zxz._core.accuracy import require_accuracy
from cirq_zxz._core.circuit.op import MatrixOp, Op, PauliRotation, is_pair, is_single
from cirq_zxz._core.linalg.entries import IDENTITY, Entries, entries_of, product
from cirq_zxz._core.linalg.paulis import ID, PAULIS, X_AXIS, Z_AXIS
from cirq_zxz._core.linalg.stacks import Array, dagger
from cirq_zxz._core.pauli.pairs import PRODUCTS, PairForm, pair_forms
from cirq_zxz._core.pauli.singles import euler_rotations
from cirq_zxz._core.pauli.table import CLIFFORD, KIND, NUMBER, OTHER_PAULI, SYMBOL, TAG, WALL
from cirq_zxz._core.pauli.tableau import phase_of, strings_of
from cirq_zxz._core.pauli.tidying import tidied

# How many rotations one looks back for its equal, so that the time stays linear.
_REACH = 512


class PauliForm:
    """Ops as rotations, in which those about one string have merged wherever they can meet.

    `table` is for searches, which ignore signs and phases. `ops` works those out again.
    """

    def __init__(self, ops: Sequence[Op]) -> None:
        self.wires = sorted({wire for op in ops for wire in op.wires})  # For those of the table.
        writer, size = _Writer(self.wires), len(self.wires)
        forms = iter(pair_forms([op.matrix for op in ops if is_pair(op)]))
        for op in ops:
            if is_single(op):
                writer.add_gate(op.wires[0], entries_of(op.matrix))
            elif is_pair(op):
                writer.add_pair(op.wires, next(forms))
            else:
                writer.add_other(op)
        writer.add_other(Op(tuple(self.wires)))
        self._size, self._phase, self._others = size, writer.phase, writer.others
        self._table = np.array(writer.rows, np.int32).reshape(-1, 6)
        self._turns = np.array(writer.turns, float)

        merges = strings_of(self._table, self._turns, size, _REACH).merges
        self._exponents = _summed(writer.exponents, merges)
        for row, exponent in self._exponents.items():
            if exponent.is_number:  # Its symbols have cancelled.
                self._turns[row] += 2 * float(exponent)
                self._exponents[row] = 0
        self._is_clifford = self._table[:, KIND] == CLIFFORD
        self.table = tidied(self._table[~self._is_clifford | (self._turns % 2 == 1)])

    def ops(self, table: Array) -> list[Op]:
        """From a table that has no one-qubit Cliffords. It is checked to do what the ops did."""
        directions = _directions(table) if self._exponents else np.ones(len(table))
        signs = self._signs(table, directions)
        rows, ops, closing = table.tolist(), list[Op](), []
        angles = np.where(
            table[:, KIND] == CLIFFORD, directions, signs * self._turns[table[:, TAG]]
        )
        end, wires = len(rows) - 2 * self._size, self.wires
        for index, turns in enumerate(angles.tolist()):
            a, b, p, q, kind, tag = rows[index]
            if kind != WALL:
                ops += [rotation_op(wires[a], wires[b], p, q, turns)] if turns else []
                if kind == SYMBOL and (exponent := self._exponents[tag]) != 0:
                    ops.append(PauliRotation((wires[a],), (p,), exponent * int(signs[index])))
            elif op := self._others.get(tag):
                # The wall's rows tell which one-qubit Cliffords give it the frame that it had.
                own = range(index, index + 2 * len(op.wires), 2)
                keys = [(rows[i][2], signs[i], rows[i + 1][2], signs[i + 1]) for i in own]
                frames = [(w, *_frames()[key]) for w, key in zip(op.wires, keys, strict=True)]
                ops += [MatrixOp((w,), gate) for w, turn, gate in frames if turn]
                if index < end:
                    ops += op, *[MatrixOp((w,), dagger(gate)) for w, turn, gate in frames if turn]
                else:
                    closing = [(w, w, p, 0, 0, 0) for w, own in enumerate(frames) for p in own[1]]
        is_clifford = table[:, KIND] == CLIFFORD
        cliffords = np.vstack([table[is_clifford], np.array(closing, np.int32).reshape(-1, 6)])
        phase = self._lost_phase(cliffords, np.append(directions[is_clifford], [1] * len(closing)))
        return [*ops, MatrixOp((wires[0],), phase * ID, (Z_AXIS,))]

    def _signs(self, table: Array, directions: Array) -> Array:
        """Whether each row's rotation is the one that it stands for, or its inverse."""
        old = strings_of(self._table, self._turns, self._size)
        new = strings_of(table, directions, self._size)
        order = np.argsort(table[new.rows, TAG])
        is_same = np.array_equal(table[new.rows[order], TAG], old.rows)
        is_same = is_same and np.array_equal(new.paulis[order], old.paulis)
        is_same = is_same and not table[table[:, KIND] == SYMBOL, OTHER_PAULI].any()
        require_accuracy(not is_same, 0, "a network of Pauli rotations")
        signs = np.ones(len(table), int)
        signs[new.rows[order]] = 1 - (new.powers[order] - old.powers & 2)
        return signs

    def _lost_phase(self, cliffords: Array, directions: Array) -> complex:
        own = self._is_clifford & (self._turns != 0)
        table = np.vstack([cliffords, self._table[own][::-1]])
        turns = np.concatenate([directions, -self._turns[own][::-1]])
        return self._phase / abs(self._phase) / phase_of(table, turns, self._size)


def _summed(exponents: dict[int, Any], merges: Array) -> dict[int, Any]:
    """The exponent of each row that has taken in others. SymPy is slow to add terms one by one."""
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
    """The quarter turns of each Clifford: -1 where it repeats the last pair gate on its wires.

    Around a rotation with symbols the two then undo each other, so that the whole can commute.
    """
    directions, latest = np.ones(len(table)), dict[int, list[int]]()
    for index, row in enumerate(table[:, : KIND + 1].tolist()):
        a, b, _, q, kind = row
        if q:
            is_repeat = kind == CLIFFORD and latest.get(a) == row == latest.get(b)
            directions[index] -= 2 * is_repeat
            latest[a] = latest[b] = [] if is_repeat else row
    return directions


def rotation_op(a: int, b: int, p: int, q: int, turns: float) -> MatrixOp:
    """About the Pauli p on wire a and, unless it is 0, q on wire b."""
    matrix, point = _rotation(p, q, turns)
    return MatrixOp((a, b), matrix, (p, q), 0.0, (), point) if q else MatrixOp((a,), matrix, (p,))


@functools.lru_cache(maxsize=2**12)
def _rotation(p: int, q: int, turns: float) -> tuple[Array, tuple[float, float, float]]:
    one, pauli = (PRODUCTS[0], PRODUCTS[4 * p + q]) if q else (ID, PAULIS[p])
    half = turns * math.pi / 4
    point = abs(math.remainder(turns, 2)) * math.pi / 4, 0.0, 0.0
    return math.cos(half) * one - 1j * math.sin(half) * pauli, point


@functools.cache
def _frames() -> dict[tuple[int, ...], tuple[tuple[int, ...], Array]]:
    """By the signed Paulis that it takes to X and Z: a Clifford's quarter turns, and its matrix."""
    frames: dict[tuple[int, ...], tuple[tuple[int, ...], Array]] = {}
    for turn in itertools.chain(*(itertools.product((2, 1, 3), repeat=n) for n in range(5))):
        gate = functools.reduce(lambda done, p: _rotation(p, 0, 1)[0] @ done, turn, ID)
        shares = np.einsum("kij,pji->kp", dagger(gate) @ PAULIS[1:3] @ gate, PAULIS).real / 2
        key = [value for own in shares.round() for p in own.nonzero()[0] for value in (p, own[p])]
        frames.setdefault(tuple(map(int, key)), (turn, gate))
    return frames


class _Writer:
    """Multiplies a wire's one-qubit gates, and writes their rows once its next op is known."""

    def __init__(self, wires: list[int]) -> None:
        self.rows: list[int] = []
        self.turns: list[float] = []
        self.phase: complex = 1
        self.others: dict[int, Op] = {}  # By their first row.
        self.exponents: dict[int, Any] = {}
        self._gates = dict.fromkeys(wires, IDENTITY)
        self._axes = dict.fromkeys(wires, Z_AXIS)
        self._names = {wire: name for name, wire in enumerate(wires)}

    def add_gate(self, wire: int, gate: Entries) -> None:
        if gate is not IDENTITY:
            self._gates[wire] = product(gate, self._gates[wire])

    def add_pair(self, wires: tuple[int, ...], form: PairForm) -> None:
        a, b = wires
        self.phase *= form.phase
        self.add_gate(a, form.before[0])
        self.add_gate(b, form.before[1])
        for p, q, turns in form.rotations:
            if p and q:
                self._flush(a, p)
                self._flush(b, q)
                self._write(a, b, p, q, turns)
            else:
                self.add_gate(a if p else b, _entries(p or q, turns))
        self.add_gate(a, form.after[0])
        self.add_gate(b, form.after[1])

    def add_other(self, op: Op) -> None:
        for wire in op.wires:
            self._flush(wire, op.paulis[0] if isinstance(op, PauliRotation) else Z_AXIS)
        if isinstance(op, PauliRotation):
            self.exponents[len(self.turns)] = op.exponent
            self._write(op.wires[0], op.wires[0], op.paulis[0], 0, 0, SYMBOL)
            return
        self.others[len(self.turns)] = op
        for wire, pauli in itertools.product(op.wires, (X_AXIS, Z_AXIS)):
            self._write(wire, wire, pauli, 0, 0, WALL)

    def _flush(self, wire: int, axis: int) -> None:
        if self._gates[wire] is not IDENTITY:
            rotations, phase = euler_rotations(self._gates[wire], self._axes[wire], axis)
            self.phase *= phase
            for pauli, turns in rotations:
                self._write(wire, wire, pauli, 0, turns)
        self._gates[wire], self._axes[wire] = IDENTITY, axis

    def _write(self, a: int, b: int, p: int, q: int, turns: float, kind: int = CLIFFORD) -> None:
        kind = kind or NUMBER * (turns % 1 != 0)
        self.rows += self._names[a], self._names[b], p, q, kind, len(self.turns)
        self.turns.append(turns)


@functools.lru_cache(maxsize=2**10)
def _entries(pauli: int, turns: float) -> Entries:
    return entries_of(_rotation(pauli, 0, turns)[0])
