"""A batch of circuits of two-qubit blocks, as a function of their parameters."""

from __future__ import annotations

from collections.abc import Sequence

import attrs
import numpy as np

from cirq_zxz._core.circuit.op import MatrixOp
from cirq_zxz._core.fitting.goal import Goal
from cirq_zxz._core.fitting.shapes import (
    ABSENT,
    CORE_PART,
    FREE,
    NATIVE,
    PAULIS,
    SPIN_PART,
    TWO_BODY_PART,
    Shapes,
    real_form,
)
from cirq_zxz._core.fitting.wiring import Wiring
from cirq_zxz._core.linalg.paulis import ID, XYZ
from cirq_zxz._core.linalg.stacks import Array, dagger, kron_pairs, polished, times_2x2
from cirq_zxz._core.two_qubit.entangler import Entangler
from cirq_zxz._core.two_qubit.kak import interaction, kak

_CACHED_ENTRIES = 2**15


@attrs.frozen(eq=False)
class Model:
    """B circuits: a one-qubit gate on each wire, then K cores with one on either wire after it."""

    table: Shapes
    wiring: Wiring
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
        return Model(table, Wiring(pairs, n), shapes, points, interaction(points), slots)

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
        return Model(Shapes.of(entangler), Wiring(pairs, n), shapes, points, blocks, slots)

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

    def __len__(self) -> int:
        return len(self.shapes)

    def __getitem__(self, rows: Array) -> Model:
        wiring = Wiring(self.wiring.pairs[rows], self.wiring.num_wires)
        fields = self.shapes, self.coordinates, self.cores, self.slots
        return Model(self.table, wiring, *(field[rows] for field in fields))

    def where(self, chosen: Array, other: Model) -> Model:
        """This model's parameters in the chosen circuits, and `other`'s in the rest."""
        rows = chosen[:, None, None, None]
        return attrs.evolve(
            self,
            coordinates=np.where(rows[..., 0], self.coordinates, other.coordinates),
            cores=np.where(rows, self.cores, other.cores),
            slots=np.where(rows, self.slots, other.slots),
        )

    def in_canonical_form(self) -> Model:
        """The first circuit alone, with each free core written by its coordinates too."""
        model, n = self[np.zeros(1, int)], self.wiring.num_wires
        free = np.flatnonzero(model.shapes[0] == FREE)
        if len(free):
            parts = kak(model.cores[0, free])
            model.coordinates[0, free] = parts.coordinates
            model.cores[0, free] = interaction(parts.coordinates)
            rows = dict(zip(free.tolist(), range(len(free)), strict=True))
            slots, last = model.slots[0], list(range(n))
            for k, pair in enumerate(model.wiring.pairs[0].tolist()):
                for side, wire in enumerate(pair):
                    before, last[wire] = last[wire], n + 2 * k + side
                    if k in rows:
                        slots[before] = parts.before[rows[k], side] @ slots[before]
                        slots[last[wire]] = slots[last[wire]] @ parts.after[rows[k], side]
        return model

    def ops(self, row: int) -> list[MatrixOp]:
        n = self.wiring.num_wires
        ops = [MatrixOp((wire,), gate) for wire, gate in enumerate(self.slots[row, :n])]
        after = self.slots[row, n:].reshape(-1, 2, 2, 2)
        blocks = kron_pairs(after) @ self.cores[row]
        for k, (a, b) in enumerate(self.wiring.pairs[row].tolist()):
            if self.shapes[row, k] == ABSENT:
                ops += MatrixOp((a,), after[k, 0]), MatrixOp((b,), after[k, 1])
            else:
                ops.append(MatrixOp((a, b), blocks[k]))
        return ops

    def products(self, basis: Array | None) -> tuple[Array, Array]:
        """The transposed unitary up to each block, in its wiring's order, and the whole one."""
        (size, count), n = self.shapes.shape, self.wiring.num_wires
        d, gathers = 2**n, self.wiring.gathers
        state = self.slots[:, 0]
        for wire in range(1, n):
            state = state[:, :, None, :, None] * self.slots[:, wire, None, :, None, :]
            state = state.reshape(size, 2 << wire, 2 << wire)
        state = (state if basis is None else state @ basis).swapaxes(1, 2).ravel()
        blocks = real_form((self._after() @ self.cores).swapaxes(0, 1))
        partial = np.empty((count, size * d * d), complex)
        real = partial.view(float).reshape(count, size, d * d // 4, 8)
        for k in range(count):
            np.matmul(state.take(gathers[k]).view(float).reshape(size, -1, 8), blocks[k], real[k])
            state = partial[k]
        whole = state.take(gathers[-1]).reshape(size, d, d).swapaxes(1, 2)
        return partial.reshape(count, size, d, d), whole

    def generators(self, partial: Array, goal: Goal, dtype: type[np.floating]) -> Array:
        """(B, P, k, d): each parameter's generator, moved to the input and transposed.

        For a square goal they are Hermitian, and are given `as_real` for half the work.
        """
        count, size, d, _ = partial.shape
        k, width, n = goal.width, self._width, self.wiring.num_wires
        kind = np.result_type(dtype, np.complex64)
        # A free block is varied at its input, and any other between its core and its spins.
        undo, is_free = self._after(), self.shapes == FREE
        undo[is_free] = undo[is_free] @ self.cores[is_free]
        flat = partial.view(float).reshape(count, size, d * d // 4, 8).swapaxes(0, 1)
        undo = real_form(dagger(undo)).astype(dtype)
        table = self.table.generators[goal.is_square][:, :width].astype(dtype)
        rows = np.empty((size, count * width + 3 * n, k, d), dtype if goal.is_square else kind)
        rows[:, -3 * n :] = goal.input_paulis
        moved = rows[:, : -3 * n].reshape(size, count, width * k, d)
        # A few gates at a time, so that what they need stays in the processor's cache.
        stride = max(_CACHED_ENTRIES // (size * d * (d + width * k)), 1)
        for at in (np.s_[:, start : start + stride] for start in range(0, count, stride)):
            states = flat[at].astype(dtype, copy=False) @ undo[at]
            turned = states[:, :, None, : k * d // 4] @ table[self.shapes[at]]
            turned, states = (v.reshape(*v.shape[:2], -1, 2 * d) for v in (turned, states))
            if not goal.is_square:
                turned, states = turned.view(kind), states.view(kind).conj()
            np.matmul(turned, states.swapaxes(2, 3), moved[at])
        return rows

    def stepped(self, step: Array) -> Model:
        """Moves along the generators."""
        (size, count), n, width = self.shapes.shape, self.wiring.num_wires, self._width
        own = step[:, : -3 * n].reshape(size, count, 1, width)
        moves = (own @ self.table.directions[self.shapes, :width])[:, :, 0]
        vectors = np.hstack([step[:, -3 * n :], moves[..., SPIN_PART].reshape(size, -1)])
        slots = times_2x2(self.slots, spins(vectors.reshape(size, -1, 3)))
        # Without this the norms drift, and their drift would be the floor of the error.
        flat = slots.view(float).reshape(size, -1, 8)
        flat *= np.sqrt(2 / np.einsum("bsi,bsi->bs", flat, flat))[..., None]
        points, cores, is_free = self.coordinates, self.cores, self.shapes == FREE
        if moves[~is_free][:, CORE_PART].any():
            points = points + moves[..., CORE_PART]
            cores = interaction(points)
        if is_free.any():
            half = 0.5j * np.tensordot(moves[is_free][:, TWO_BODY_PART], PAULIS[TWO_BODY_PART], 1)
            cores = cores.copy()
            turn = np.linalg.solve(np.eye(4) - half, np.eye(4) + half)
            cores[is_free] = polished(self.cores[is_free] @ turn)
        return Model(self.table, self.wiring, self.shapes, points, cores, slots)

    @property
    def _width(self) -> int:
        return int(self.table.widths[self.shapes].max(initial=0))

    def _after(self) -> Array:
        after = self.slots[:, self.wiring.num_wires :]
        return kron_pairs(after.reshape(*self.shapes.shape, 2, 2, 2))


def spins(vectors: Array) -> Array:
    """1 + i·v·σ, normalised, which is exp(i·v·σ) to second order."""
    norms = np.sqrt(1 + np.einsum("...i,...i", vectors, vectors))[..., None, None]
    spin = (vectors.reshape(-1, 3) @ (1j * XYZ.reshape(3, 4))).reshape(*vectors.shape[:-1], 2, 2)
    return np.asarray((ID + spin) / norms)


def random_spins(rng: np.random.Generator, *shape: int) -> Array:
    """One-qubit gates from the Haar measure."""
    return spins(rng.normal(size=(*shape, 3)) / rng.normal(size=(*shape, 1)))
