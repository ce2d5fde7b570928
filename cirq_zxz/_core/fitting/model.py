"""A batch of circuits of two-qubit blocks, as a function of their parameters."""

from __future__ import annotations

import itertools
from collections.abc import Sequence

import attrs
import numpy as np

from cirq_zxz._core.circuit.op import MatrixOp
from cirq_zxz._core.fitting import kernels
from cirq_zxz._core.fitting.goal import Goal
from cirq_zxz._core.fitting.shapes import ABSENT, FREE, NATIVE, PAULIS, Shapes
from cirq_zxz._core.linalg.paulis import ID, XYZ
from cirq_zxz._core.linalg.stacks import Array, kron_pairs
from cirq_zxz._core.two_qubit.entangler import Entangler
from cirq_zxz._core.two_qubit.kak import interaction, kak

_CACHED_ENTRIES = 2**15


@attrs.frozen(eq=False)
class Model:
    """B circuits: a one-qubit gate on each wire, then K cores with one on either wire after it."""

    table: Shapes
    pairs: Array  # (B, K, 2): the wires of each block.
    shapes: Array  # (B, K)
    coordinates: Array  # (B, K, 3): of each core that is not free.
    cores: Array  # (B, K, 4, 4)
    slots: Array  # (B, n + 2K, 2, 2): the one-qubit gates.

    @staticmethod
    def random(entangler: Entangler, pairs: Array, n: int, rng: np.random.Generator) -> Model:
        """Random starts with a native gate on each of a (B, K, 2) array of wire pairs."""
        size, count, _ = pairs.shape
        points = np.tile(np.array(entangler.point, float), (size, count, 1))
        slots = random_spins(rng, size, n + 2 * count)
        shapes = np.full((size, count), NATIVE)
        table = Shapes.of(entangler)
        return Model(
            table, np.array(pairs, int, order="C"), shapes, points, interaction(points), slots
        )

    @staticmethod
    def of(entangler: Entangler, circuits: Sequence[Sequence[MatrixOp]], n: int) -> Model:
        """With every block free. The circuits must have equally many."""
        size, count = len(circuits), sum(len(op.wires) == 2 for op in circuits[0])
        blocks = np.tile(np.eye(4, dtype=complex), (size, count, 1, 1))
        pairs = np.tile([0, 1], (size, count, 1))
        for row, ops in enumerate(circuits):
            for k, op in enumerate(op for op in ops if len(op.wires) == 2):
                blocks[row, k], pairs[row, k] = op.matrix, op.wires
        slots = np.tile(ID, (size, n + 2 * count, 1, 1))
        for row, ops in enumerate(circuits):
            last, k = list(range(n)), n
            for op in ops:
                if len(op.wires) == 1:
                    slots[row, last[op.wires[0]]] = op.matrix @ slots[row, last[op.wires[0]]]
                else:
                    last[op.wires[0]], last[op.wires[1]], k = k, k + 1, k + 2
        shapes, points = np.full((size, count), FREE), np.zeros((size, count, 3))
        return Model(Shapes.of(entangler), pairs, shapes, points, blocks, slots)

    def snapped(self, snap: float) -> Model:
        """The first circuit alone, each block in the cheapest shape within `snap`."""
        model = self.in_canonical_form()
        points = model.coordinates[0]
        prices = self.table.entangler.counts(points, snap)
        for price in range(3):
            rows = np.flatnonzero(prices == price)
            model.shapes[0, rows], near = self.table.nearest(points[rows], price)
            # Two gates may reach more than their planes. Such a block moves parallel to one.
            is_close = np.abs(near - points[rows]).max(axis=1, keepdims=True) <= 3 * snap
            points[rows] = np.where(is_close, near, points[rows])
        return attrs.evolve(model, cores=interaction(model.coordinates))

    @property
    def num_wires(self) -> int:
        return int(self.slots.shape[1] - 2 * self.shapes.shape[1])

    def __len__(self) -> int:
        return len(self.shapes)

    def __getitem__(self, rows: Array) -> Model:
        fields = self.pairs, self.shapes, self.coordinates, self.cores, self.slots
        return Model(self.table, *(field.take(rows, axis=0) for field in fields))

    def put(self, rows: Array, other: Model, source: Array | slice) -> None:
        """Overwrites the parameters of those circuits with the ones at `source` in the other."""
        self.coordinates[rows] = other.coordinates[source]
        self.cores[rows], self.slots[rows] = other.cores[source], other.slots[source]

    def in_canonical_form(self) -> Model:
        """The first circuit alone, with each free core written by its coordinates too."""
        model, n = self[np.zeros(1, int)], self.num_wires
        free = np.flatnonzero(model.shapes[0] == FREE)
        if len(free):
            parts = kak(model.cores[0, free])
            model.coordinates[0, free] = parts.coordinates
            model.cores[0, free] = interaction(parts.coordinates)
            rows = dict(zip(free.tolist(), range(len(free)), strict=True))
            slots, last = model.slots[0], list(range(n))
            for k, pair in enumerate(model.pairs[0].tolist()):
                for side, wire in enumerate(pair):
                    before, last[wire] = last[wire], n + 2 * k + side
                    if k in rows:
                        slots[before] = parts.before[rows[k], side] @ slots[before]
                        slots[last[wire]] = slots[last[wire]] @ parts.after[rows[k], side]
        return model

    def ops(self, row: int) -> list[MatrixOp]:
        n = self.num_wires
        ops = [MatrixOp((wire,), gate) for wire, gate in enumerate(self.slots[row, :n])]
        after = self.slots[row, n:].reshape(-1, 2, 2, 2)
        blocks = kron_pairs(after) @ self.cores[row]
        for k, (a, b) in enumerate(self.pairs[row].tolist()):
            if self.shapes[row, k] == ABSENT:
                ops += MatrixOp((a,), after[k, 0]), MatrixOp((b,), after[k, 1])
            else:
                ops.append(MatrixOp((a, b), blocks[k]))
        return ops

    def offsets(self) -> Array:
        """Where each block's parameters start, and the last one's end. The wires' come first."""
        return np.cumsum([3 * self.num_wires, *self.table.widths[self.shapes].max(axis=0)])

    def unitaries(self, basis: Array | None) -> Array:
        """(B, d, d): each circuit's unitary, times the basis."""
        (size, count), n = self.shapes.shape, self.num_wires
        stop, progress = count + (n + 1) // 2, self._start(basis)
        self._sweep(0, stop, progress, np.empty((size, stop, 0), complex))
        return progress[0].reshape(size, 2**n, 2**n).swapaxes(1, 2)

    def generators(self, goal: Goal, offsets: Array, dtype: type[np.floating]) -> Array:
        """(B, P, k, d): each parameter's generator, moved to the input and transposed.

        For a square goal they are Hermitian, and are given `as_real` for half the work.
        """
        size, (d, k), ends = len(self), goal.columns.shape, offsets.tolist()
        kind = dtype if goal.is_square else np.result_type(dtype, np.complex64)
        rows = np.empty((size, ends[-1], k, d), kind)
        rows[:, : ends[0]] = goal.input_paulis
        table, progress, stop = self.table.generators[goal.is_square], self._start(goal.basis), 0
        for width, run in itertools.groupby(b - a for a, b in itertools.pairwise(ends)):
            # A few blocks at a time, so that what they need stays in the processor's cache.
            stride = max(_CACHED_ENTRIES // (size * d * (d + width * k)), 1)
            last = stop + len(list(run))
            while stop < last:
                start, stop = stop, min(stop + stride, last)
                partial = np.empty((size, stop - start, d * d), complex)
                turned = np.zeros((size, stop - start, width, k * d), complex)
                self._sweep(start, stop, progress, partial)
                kernels.turn(table, self.shapes, start, partial, turned)
                left, right = (
                    v.view(float).astype(dtype, copy=False).reshape(size, stop - start, -1, 2 * d)
                    for v in (turned, partial)
                )
                if not goal.is_square:
                    left, right = left.view(kind), right.view(kind).conj()
                moved = rows[:, ends[start] : ends[stop]].reshape(size, stop - start, width * k, d)
                np.matmul(left, right.swapaxes(2, 3), moved)
        return rows

    def stepped(self, steps: Array, offsets: Array) -> Model:
        """Moves along the generators."""
        fields = self.coordinates.copy(), self.cores.copy(), self.slots.copy()
        moved = Model(self.table, self.pairs, self.shapes, *fields)
        tables = offsets, self.table.directions, PAULIS.reshape(-1, 16), self.shapes
        work = np.empty(len(PAULIS)), np.empty(32, complex)
        kernels.move(steps, *tables, moved.coordinates, *moved._flat(), *work)
        return moved

    def _start(self, basis: Array | None) -> tuple[Array, Array]:
        """The transposed unitaries before any gate, and the one-qubit gates that are pending."""
        size, n = len(self), self.num_wires
        states = np.empty((size, 4**n), complex)
        states[:] = (np.eye(2**n) if basis is None else basis.T).ravel()
        return states, self.slots[:, :n].copy().reshape(size, n, 4)

    def _sweep(self, start: int, stop: int, progress: tuple[Array, Array], partial: Array) -> None:
        work = np.empty(16, complex)
        kernels.sweep(self.pairs, self.shapes, *self._flat(), start, stop, *progress, partial, work)

    def _flat(self) -> tuple[Array, Array]:
        return self.cores.reshape(*self.shapes.shape, 16), self.slots.reshape(len(self), -1, 4)


def random_spins(rng: np.random.Generator, *shape: int) -> Array:
    """One-qubit gates from the Haar measure."""
    vectors = rng.normal(size=(*shape, 3)) / rng.normal(size=(*shape, 1))
    norms = np.sqrt(1 + (vectors**2).sum(axis=-1))[..., None, None]
    return np.asarray((ID + 1j * np.tensordot(vectors, XYZ, 1)) / norms)
