"""A batch of circuits of two-qubit blocks, as a function of their parameters."""

from __future__ import annotations

import itertools
from collections.abc import Sequence

import attrs
import numpy as np

from cirq_zxz._core.circuit.op import MatrixOp
from cirq_zxz._core.kernel import Arrays
from cirq_zxz._core.linalg.paulis import ID, XYZ
from cirq_zxz._core.linalg.stacks import Array, kron_pairs
from cirq_zxz._core.two_qubit.entangler import Entangler
from cirq_zxz._core.two_qubit.kak import interaction, kak
from cirq_zxz._methods.fitting import kernels
from cirq_zxz._methods.fitting.goal import Goal
from cirq_zxz._methods.fitting.shapes import ABSENT, FREE, NATIVE, PAULI_PAIRS, Shapes

_CACHED_ENTRIES = 2**15


@attrs.frozen(eq=False)
class Model:
    """B circuits: a one-qubit gate on each wire, then K cores with one on either wire after it."""

    table: Shapes
    pairs: Array  # (B, K, 2): the wires of each block.
    shapes: Array  # (B, K)
    coordinates: Array  # (B, K, 3): the KAK coordinates of each core that is not free.
    cores: Array  # (B, K, 4, 4)
    slots: Array  # (B, n + 2K, 2, 2): the one-qubit gates.

    @staticmethod
    def random(entangler: Entangler, pairs: Array, n: int, rng: np.random.Generator) -> Model:
        """Random starts with a native gate on each of a (B, K, 2) array of wire pairs."""
        (size, count, _), pairs = pairs.shape, np.array(pairs, int, order="C")
        points = np.tile(np.array(entangler.point, float), (size, count, 1))
        slots = haar_gates(rng, size, n + 2 * count)
        shapes = np.full((size, count), NATIVE)
        return Model(Shapes.of(entangler), pairs, shapes, points, interaction(points), slots)

    @staticmethod
    def of(entangler: Entangler, circuits: Sequence[Sequence[MatrixOp]], n: int) -> Model:
        """The model of circuits with equally many two-qubit ops, each of which is a free block."""
        size, count = len(circuits), sum(len(op.wires) == 2 for op in circuits[0])
        blocks, pairs = np.empty((size, count, 4, 4), complex), np.empty((size, count, 2), int)
        slots = np.tile(ID, (size, n + 2 * count, 1, 1))
        for row, ops in enumerate(circuits):
            last, k = list(range(n)), 0
            for op in ops:
                if len(op.wires) == 1:
                    slots[row, last[op.wires[0]]] = op.matrix @ slots[row, last[op.wires[0]]]
                else:
                    blocks[row, k], pairs[row, k] = op.matrix, op.wires
                    last[op.wires[0]], last[op.wires[1]], k = n + 2 * k, n + 2 * k + 1, k + 1
        shapes, points = np.full((size, count), FREE), np.zeros((size, count, 3))
        return Model(Shapes.of(entangler), pairs, shapes, points, blocks, slots)

    def snapped(self, snap: float) -> Model:
        """Gives each block of a model in canonical form the cheapest shape within `snap`."""
        model = self[np.zeros(1, int)]
        points = model.coordinates[0]
        prices = self.table.entangler.counts(points, snap)
        for price in set(prices.tolist()) & {0, 1, 2}:
            rows = np.flatnonzero(prices == price)
            model.shapes[0, rows], near = self.table.nearest(points[rows], price)
            # Two gates may reach more than their planes. Such a block moves parallel to one.
            is_close = np.abs(near - points[rows]).max(axis=1, keepdims=True) <= 3 * snap
            points[rows] = np.where(is_close, near, points[rows])
        return attrs.evolve(model, cores=interaction(model.coordinates))

    @property
    def num_wires(self) -> int:
        return int(self.slots.shape[1] - 2 * self.pairs.shape[1])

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

    def unitaries(self, goal: Goal) -> Array:
        """(B, d, d): each circuit's unitary, times the goal's basis."""
        (size, count), d, progress = self.shapes.shape, len(goal.columns), self._start(goal)
        nothing = np.empty((size, count + (self.num_wires + 1) // 2, 0), complex)
        kernels.sweep(self._flat(), progress, 0, nothing, nothing[..., None])
        return progress[1].reshape(size, d, d).mT

    def write_generators(self, goal: Goal, offsets: Array, rows: Array) -> None:
        """Fills (B, P, k, d) with each parameter's generator, moved to the input and transposed.

        For a square goal the generators are Hermitian, and are given `as_real` for half the work.
        """
        (size, _, k, d), ends, real = rows.shape, offsets.tolist(), rows.real.dtype
        rows[:, : ends[0]] = goal.input_paulis
        circuits, progress, stop = self._flat(), self._start(goal), 0
        for width, run in itertools.groupby(b - a for a, b in itertools.pairwise(ends)):
            # A few blocks at a time, so that what they need stays in the processor's cache.
            stride = max(_CACHED_ENTRIES // (size * d * (d + width * k)), 1)
            last = stop + len(list(run))
            while stop < last:
                start, stop = stop, min(stop + stride, last)
                partial = np.empty((size, stop - start, d * d), complex)
                turned = np.zeros((size, stop - start, width, k * d), complex)
                kernels.sweep(circuits, progress, start, partial, turned)
                left, right = (
                    v.view(float).astype(real, copy=False).reshape(size, stop - start, -1, 2 * d)
                    for v in (turned, partial)
                )
                if not goal.is_square:
                    left, right = left.view(rows.dtype), right.view(rows.dtype).conj()
                moved = rows[:, ends[start] : ends[stop]].reshape(size, stop - start, width * k, d)
                np.matmul(left, right.mT, moved)

    def stepped(self, steps: Array, offsets: Array) -> Model:
        """The circuits with their parameters moved by `steps`, along the generators."""
        points, cores, slots = self.coordinates.copy(), self.cores.copy(), self.slots.copy()
        moved = Model(self.table, self.pairs, self.shapes, points, cores, slots)
        tables = offsets, self.table.directions, PAULI_PAIRS.reshape(-1, 16)
        kernels.move(moved._flat(), points, steps, tables, (np.empty(15), np.empty(32, complex)))
        return moved

    def _start(self, goal: Goal) -> Arrays:
        """The progress of a sweep that has applied no gate yet."""
        size, n = len(self), self.num_wires
        states = goal.inputs.reshape(1, -1).repeat(size, axis=0)
        pending = self.slots[:, :n].copy().reshape(size, n, 4)
        return self.table.generators[goal.is_square], states, pending, np.empty(16, complex)

    def _flat(self) -> Arrays:
        cores = self.cores.reshape(*self.shapes.shape, 16)
        return self.pairs, self.shapes, cores, self.slots.reshape(len(self), -1, 4)


def haar_gates(rng: np.random.Generator, *shape: int) -> Array:
    """One-qubit gates from the Haar measure."""
    vectors = rng.normal(size=(*shape, 3)) / rng.normal(size=(*shape, 1))
    norms = np.sqrt(1 + (vectors**2).sum(axis=-1))[..., None, None]
    return np.asarray((ID + 1j * np.tensordot(vectors, XYZ, 1)) / norms)
