"""The steps of a program: the form in which circuits are shortened and routed."""

from __future__ import annotations

import itertools
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple, Self, TypeGuard

import attrs
import numpy as np

from cirq_zxz._core.circuit.gate_list import GateList
from cirq_zxz._core.circuit.kinds import LOCAL, entangler_matrices
from cirq_zxz._core.circuit.product import multiplied
from cirq_zxz._core.linalg.paulis import X_AXIS, Z_AXIS
from cirq_zxz._core.linalg.stacks import Array, dagger, direct_sum

MAX_OPERATIONS = 10_000_000  # Of a program, once it is unrolled.
CNOT = np.eye(4, dtype=complex)[[0, 1, 3, 2]]
CZ_MATRIX = np.diag([1, 1, 1, -1]).astype(complex)
SWAP = np.eye(4, dtype=complex)[[0, 2, 1, 3]]


@attrs.define(eq=False, slots=False)
class Op:
    """One operation on some wires. Ops are shared, so a pass makes new ones and edits none."""

    wires: tuple[int, ...]

    @property
    def axes(self) -> tuple[int, ...]:
        """For each wire a Pauli that it commutes with, or 0. An empty tuple means 0 on all.

        Two ops may pass each other if they have the same axis on each wire that they share, and
        share no key. `DependencyGraph` rests on that rule.
        """
        return ()

    @property
    def keys(self) -> frozenset[Hashable]:
        """The measurement results that it writes or reads."""
        return frozenset()

    @property
    def meetings(self) -> list[tuple[int, ...]]:
        """The groups of its wires that routing must bring onto connected qubits."""
        return [self.wires] if len(self.wires) > 1 else []

    @property
    def is_unital(self) -> bool:
        """Whether it is known to preserve the maximally mixed state. A reset does not."""
        return True

    def on(self, wires: Sequence[int]) -> Self:
        """The same op with wire i renamed to `wires[i]`."""
        return self.at(tuple([wires[wire] for wire in self.wires]))

    def at(self, wires: tuple[int, ...]) -> Self:
        """The same op on exactly these wires."""
        op = object.__new__(type(self))
        op.__dict__ = {**self.__dict__, "wires": wires}
        return op


@attrs.define(eq=False, slots=False)
class MatrixOp(Op):
    """A unitary that is given as its matrix."""

    matrix: Array
    known_axes: tuple[int, ...] = ()
    repair: float = 0.0  # As `Unitary.repair`: a structured matrix this near counts as equal.
    parts: Sequence[MatrixOp] = ()  # The gates that a pair was fused from, on the wires 0 and 1.
    point: Sequence[float] = ()  # A pair's KAK coordinates, once they have been asked for.

    @property
    def axes(self) -> tuple[int, ...]:
        return self.known_axes

    @property
    def is_diagonal(self) -> bool:
        return self.known_axes.count(Z_AXIS) == len(self.wires)


@attrs.define(eq=False, slots=False)
class Toffoli(MatrixOp):
    """X on the last wire where the two others are 1."""

    matrix: Array = np.eye(8, dtype=complex)[[0, 1, 2, 3, 4, 5, 7, 6]]
    # Whether signs on inputs with the target in |1> do no harm, so that 3 CZ do instead of 6.
    may_add_signs: bool = False


class Step(NamedTuple):
    """A rotation of a multiplexor's target wire. It is a T gate if `turns` is no whole number."""

    axis: int
    turns: float  # Quarter turns.
    is_controlled: bool = False  # Whether it turns the other way where the control is 1.


@attrs.define(eq=False, slots=False)
class Multiplexor(Op):
    """A gate of determinant 1 on the last wire, or two of them that a first wire chooses between.

    On a Clifford+T target, each becomes one sequence of T gates.
    """

    branches: Array
    steps: list[Step] | None = None  # The sequence, once the branches are what it makes.

    @property
    def matrix(self) -> Array:
        return direct_sum(self.branches)


@attrs.define(eq=False, slots=False)
class Unstructured(Op):
    """A unitary or isometry for a Clifford+T target, whose cost follows from its shape alone."""

    columns: Array  # As in `Preparation`.


@attrs.define(eq=False, slots=False)
class PauliRotation(Op):
    """exp(-iπ·exponent·P/2), for the string P that has one of `paulis` on each wire.

    The exponent is a SymPy expression or a number. Floats hold multiples of 1/4 exactly, so a T
    gate stays one. After `expand_rotations`, only those with symbols are left, each on one wire.
    """

    paulis: tuple[int, ...]
    exponent: Any

    @property
    def axes(self) -> tuple[int, ...]:
        return self.paulis

    @property
    def meetings(self) -> list[tuple[int, ...]]:
        return [*itertools.pairwise(self.wires)]

    @property
    def is_symbolic(self) -> bool:
        return not isinstance(self.exponent, int | float)


@attrs.define(eq=False, slots=False)
class SymbolicCZ(Op):
    """A power of CZ that the target takes as one gate. The exponent is a SymPy expression."""

    exponent: Any

    @property
    def axes(self) -> tuple[int, ...]:
        return Z_AXIS, Z_AXIS


@attrs.define(eq=False, slots=False)
class Preparation(Op):
    """A state or an isometry. With 2^m columns, all but the last m wires start in |0>."""

    columns: Array
    rounding: float = 0.0  # The infidelity that the rounding of its numbers hides.

    @property
    def is_unital(self) -> bool:
        return False


@attrs.define(eq=False, slots=False)
class Subcircuit(Op):
    """A synthesised circuit that stays one op, since it is too long for the passes to gain on."""

    gates: GateList

    @property
    def meetings(self) -> list[tuple[int, ...]]:
        pairs = np.unique(self.gates.pairs, axis=0).tolist()
        return [(self.wires[a], self.wires[b]) for a, b in pairs]


@attrs.define(eq=False, slots=False)
class Kept(Op):
    """An operation of the user's that reaches the circuit as it is, such as a wait or noise."""

    operation: Any  # Cirq's object, which no pass looks into.
    touched_keys: frozenset[Hashable] = frozenset()
    needs_coupling: bool = False
    known_unital: bool = False
    is_barrier: bool = False

    @property
    def keys(self) -> frozenset[Hashable]:
        return self.touched_keys

    @property
    def meetings(self) -> list[tuple[int, ...]]:
        return super().meetings if self.needs_coupling else []

    @property
    def is_unital(self) -> bool:
        return self.known_unital


@attrs.define(eq=False, slots=False)
class Measure(Kept):
    """A Z measurement. On an ion trap it may hold extra wires, to keep later gates off them."""

    known_unital: bool = True


@attrs.define(eq=False, slots=False)
class Reset(Kept):
    """A reset of one wire to |0>."""


@attrs.define(eq=False, slots=False)
class Conditional(Op):
    """An op under classical controls."""

    op: Op  # On wires from 0.
    conditions: tuple[Any, ...]  # Cirq's objects.
    read_keys: frozenset[Hashable]

    @property
    def keys(self) -> frozenset[Hashable]:
        return self.read_keys | self.op.keys

    @property
    def meetings(self) -> list[tuple[int, ...]]:
        return self.op.at(self.wires).meetings

    @property
    def is_unital(self) -> bool:
        return False


def is_single(op: Op) -> TypeGuard[MatrixOp]:
    return len(op.wires) == 1 and isinstance(op, MatrixOp)


def is_pair(op: Op) -> TypeGuard[MatrixOp]:
    """Whether it is an exact two-qubit unitary, which has a closed form."""
    return len(op.wires) == 2 and isinstance(op, MatrixOp) and not op.repair


def cnot(control: int, target: int) -> MatrixOp:
    return MatrixOp((control, target), CNOT, (Z_AXIS, X_AXIS), point=(np.pi / 4, 0, 0))


def diagonal_op(wires: tuple[int, ...], matrix: Array, repair: float = 0.0) -> MatrixOp:
    return MatrixOp(wires, matrix, (Z_AXIS,) * len(wires), repair)


def ops_of(gates: GateList) -> list[MatrixOp]:
    is_local = gates.kinds == LOCAL
    matrices = entangler_matrices(gates.kinds[~is_local], gates.angles[~is_local])
    axes = [(Z_AXIS,) * 2 * is_diagonal for is_diagonal in (matrices[:, 1, 2] == 0).tolist()]
    pairs, diagonal = zip(matrices, axes, strict=True), (gates.matrices[:, 0, 1] == 0).tolist()
    return [
        MatrixOp((a,), gates.matrices[row], (Z_AXIS,) * diagonal[row])
        if a == b
        else MatrixOp((a, b), *next(pairs))
        for row, (a, b) in enumerate(gates.wires.tolist())
    ]


def inverted(ops: Sequence[MatrixOp]) -> list[MatrixOp]:
    return [MatrixOp(op.wires, dagger(op.matrix), op.axes, op.repair) for op in reversed(ops)]


def applied(ops: Sequence[MatrixOp | Multiplexor], columns: Array) -> Array:
    """The product of the ops, times `columns`."""
    return multiplied([(op.matrix, op.wires) for op in ops], columns)
