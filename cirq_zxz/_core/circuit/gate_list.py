"""A circuit as arrays, which is what the engine returns. Programs use `Op`s instead."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import attrs
import numpy as np
from numpy.typing import ArrayLike

from cirq_zxz._core.circuit.kinds import CZ_KIND, LOCAL
from cirq_zxz._core.linalg.paulis import ID, H
from cirq_zxz._core.linalg.stacks import Array, dagger


@attrs.frozen(eq=False)
class GateList:
    """Gates in time order, one row each. The global phase lives in the one-qubit matrices."""

    kinds: Array  # (N,) LOCAL, or the kind of an entangler.
    wires: Array  # (N, 2). A one-qubit gate names its wire twice.
    matrices: Array  # (N, 2, 2), read for one-qubit gates only.
    angles: Array  # (N,), zero for all but tunable gates.

    @staticmethod
    def of_locals(matrices: ArrayLike, wires: ArrayLike) -> GateList:
        column = np.asarray(wires, np.int16).reshape(-1, 1)
        count = len(column)
        stack = np.asarray(matrices, complex).reshape(count, 2, 2)
        return GateList(np.zeros(count, np.int8), column.repeat(2, axis=1), stack, np.zeros(count))

    @staticmethod
    def of_entanglers(kinds: ArrayLike, pairs: ArrayLike, angles: ArrayLike = 0.0) -> GateList:
        wires = np.asarray(pairs, np.int16).reshape(-1, 2)
        count = len(wires)
        unread = np.zeros((count, 2, 2), complex)
        return GateList(np.full(count, kinds, np.int8), wires, unread, np.full(count, angles))

    @staticmethod
    def join(parts: Iterable[GateList]) -> GateList:
        """The parts one after the other."""
        lists = list(parts) or [GateList.of_locals([], [])]
        return GateList(
            np.concatenate([part.kinds for part in lists]),
            np.concatenate([part.wires for part in lists]),
            np.concatenate([part.matrices for part in lists]),
            np.concatenate([part.angles for part in lists]),
        )

    @property
    def pairs(self) -> Array:
        """(K, 2): the wires of each entangler."""
        return self.wires[self.kinds != LOCAL]

    @property
    def two_qubit_count(self) -> int:
        return int(np.count_nonzero(self.kinds))

    def __len__(self) -> int:
        return len(self.kinds)

    def __getitem__(self, rows: Array | slice) -> GateList:
        fields = self.kinds, self.wires, self.matrices, self.angles
        if isinstance(rows, slice) or rows.dtype == bool:
            return GateList(*[field[rows] for field in fields])
        # Several times faster than indexing, which copies such short rows entry by entry.
        return GateList(*[field.take(rows, axis=0) for field in fields])

    def on(self, wires: Sequence[int]) -> GateList:
        """The same gates with wire i renamed to `wires[i]`."""
        return self.at(np.asarray(wires, np.int16)[self.wires])

    def at(self, wires: Array) -> GateList:
        """The same gates, each on its row of the (N, 2) `wires`."""
        return GateList(self.kinds, wires, self.matrices, self.angles)

    def times(self, phase: complex) -> GateList:
        return GateList.join([self, GateList.of_locals(phase * ID, 0)])

    def inverse(self) -> GateList:
        """The inverse of a list whose entanglers are all CZ."""
        return attrs.evolve(self, matrices=dagger(self.matrices))[::-1]


@attrs.frozen(eq=False)
class Batch:
    """The gates of many small circuits, with the number of the circuit that owns each gate."""

    gates: GateList
    owners: Array

    @staticmethod
    def join(parts: Sequence[Batch]) -> Batch:
        if len(parts) == 1:
            return parts[0]
        gates = GateList.join(part.gates for part in parts)
        return Batch(gates, np.concatenate([part.owners for part in parts]))

    def renumbered(self, numbers: Array) -> Batch:
        return Batch(self.gates, numbers[self.owners])

    def on(self, places: Array) -> Batch:
        """The same batch with wire w of circuit i renamed to `places[i, w]`."""
        return Batch(self.gates.at(places[self.owners[:, None], self.gates.wires]), self.owners)

    def chosen(self, numbers: Array) -> Batch:
        """A batch whose circuit i is this one's `numbers[i]`."""
        sizes = np.bincount(self.owners)
        lengths = sizes[numbers]
        owners = np.arange(len(numbers)).repeat(lengths)
        shifts = sizes.cumsum()[numbers] - lengths.cumsum()
        rows = self.owners.argsort(kind="stable")[np.arange(len(owners)) + shifts[owners]]
        return Batch(self.gates[rows], owners)

    def in_order(self) -> GateList:
        """The circuits one after the other, by rising number."""
        return self.gates[self.owners.argsort(kind="stable")]


def repeated(template: GateList, count: int) -> Batch:
    """`count` copies of a circuit, in fresh arrays that the caller fills in."""
    rows = np.arange(len(template))[None].repeat(count, axis=0).ravel()
    return Batch(template[rows], np.arange(count).repeat(len(template)))


def cnots(pairs: Iterable[Sequence[int]]) -> GateList:
    """CNOTs from (control, target) pairs, each as a CZ between Hadamards on its second wire."""
    wires = np.array(list(pairs), np.int16).reshape(-1, 2)
    hadamard = GateList.of_locals(H, 1)
    cnot = GateList.join([hadamard, GateList.of_entanglers(CZ_KIND, (0, 1)), hadamard])
    return repeated(cnot, len(wires)).on(wires).gates


def swap(a: int, b: int) -> GateList:
    return cnots([(a, b), (b, a), (a, b)])
