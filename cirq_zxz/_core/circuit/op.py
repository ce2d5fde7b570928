"""A step of a program: the form in which circuits are shortened and routed."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any

import attrs
import numpy as np

from cirq_zxz._core.circuit.gate_list import GateList
from cirq_zxz._core.circuit.kinds import LOCAL, entangler_matrices
from cirq_zxz._core.linalg.stacks import Array, apply_gate, dagger

CNOT = np.eye(4, dtype=complex)[[0, 1, 3, 2]]
SWAP = np.eye(4, dtype=complex)[[0, 2, 1, 3]]


@attrs.define(eq=False)
class Op:
    """A unitary or, without a matrix, something that no pass looks into. It is never changed."""

    wires: tuple[int, ...]
    matrix: Array | None = None
    is_diagonal: bool = False  # Set where it is known, so that the op may pass its like.
    repair: float = 0.0  # How far from the matrix structure may be recognised.
    payload: Any = None
    keys: frozenset[Hashable] = frozenset()  # Ops that share a key keep their order.
    # Positions in `wires` that must stand on connected places. By default, all together.
    groups: tuple[tuple[int, ...], ...] | None = None

    def on(self, wires: Sequence[int]) -> Op:
        """The same op with wire i renamed to `wires[i]`."""
        return self.at(tuple([wires[wire] for wire in self.wires]))

    def at(self, wires: tuple[int, ...]) -> Op:
        fields = self.is_diagonal, self.repair, self.payload, self.keys, self.groups
        return Op(wires, self.matrix, *fields)

    @property
    def unitary(self) -> Array:
        """The matrix, for an op that is known to have one."""
        assert self.matrix is not None
        return self.matrix

    @property
    def is_pair(self) -> bool:
        """Whether it is an exact two-qubit unitary, which has a closed form."""
        return len(self.wires) == 2 and self.matrix is not None and not self.repair

    @property
    def needs_coupling(self) -> bool:
        return len(self.wires) > 1 and self.groups != ()

    @property
    def meetings(self) -> list[tuple[int, ...]]:
        """The sets of wires that must be connected."""
        if self.groups is None:
            return [self.wires] if len(self.wires) > 1 else []
        return [tuple(self.wires[i] for i in group) for group in self.groups]


def ops_of(gates: GateList) -> list[Op]:
    is_local = gates.kinds == LOCAL
    matrices = entangler_matrices(gates.kinds[~is_local], gates.angles[~is_local])
    pairs = zip(matrices, (matrices[:, 1, 2] == 0).tolist(), strict=True)
    flat = (gates.matrices[:, 0, 1] == 0).tolist()
    return [
        Op((a,), gates.matrices[row], flat[row]) if a == b else Op((a, b), *next(pairs))
        for row, (a, b) in enumerate(gates.wires.tolist())
    ]


def inverted(ops: Sequence[Op]) -> list[Op]:
    return [Op(op.wires, dagger(op.unitary), op.is_diagonal, op.repair) for op in reversed(ops)]


def applied(ops: Sequence[Op], columns: Array) -> Array:
    """The product of unitary ops, times `columns`."""
    for op in ops:
        columns = apply_gate(op.unitary, op.wires, columns)
    return columns
