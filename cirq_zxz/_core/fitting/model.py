"""A batch of circuits with fixed entanglers, as a function of their one-qubit gates."""

from __future__ import annotations

import functools

import attrs
import numpy as np

from cirq_zxz._core.circuit.gate_list import GateList
from cirq_zxz._core.circuit.kinds import entangler_matrices
from cirq_zxz._core.circuit.layers import Layers
from cirq_zxz._core.entanglers.sqrt_iswap import SQRT_ISWAP
from cirq_zxz._core.entanglers.zz import ZZ
from cirq_zxz._core.linalg.paulis import ID, XYZ, ZZ_SIGNS
from cirq_zxz._core.linalg.stacks import Array, apply_gate, dagger, frobenius, kron_pairs, times_2x2
from cirq_zxz._core.two_qubit.entangler import Entangler

# Z rotations pass through a CZ or a SYC, so X and Y on both wires are all the freedom after one.
# The other entanglers add a diagonal direction: Z on one wire, or the gate's own angle.
_FIFTH_DIRECTION = {SQRT_ISWAP: np.array([1, 1, -1, -1]), ZZ: -ZZ_SIGNS}


@attrs.frozen(eq=False)
class Model:
    """B circuits of K entanglers each. The fields are those of Layers, with a batch axis."""

    kind: Entangler
    pairs: Array
    angles: Array
    slots: Array
    following: Array
    first: Array  # (B, n): the slot that starts each wire.

    @staticmethod
    def random(
        kind: Entangler, templates: Array, num_wires: int, rng: np.random.Generator
    ) -> Model:
        """Random starts on a (B, K, 2) array of wire pairs."""
        size, count, _ = templates.shape
        rows = np.arange(size)[:, None]
        upcoming = np.tile(2 * count + np.arange(num_wires), (size, 1))
        following = np.empty((size, count, 2), int)
        for k in reversed(range(count)):
            following[:, k] = upcoming[rows, templates[:, k]]
            upcoming[rows, templates[:, k]] = [2 * k, 2 * k + 1]
        quaternions = rng.normal(size=(size, 2 * count + num_wires, 4))
        angles = np.full((size, count), np.pi / 6 if kind == ZZ else 0.0)
        slots = _su2(quaternions[..., 0], quaternions[..., 1:])
        return Model(kind, templates, angles, slots, following, upcoming)

    def __getitem__(self, rows: Array) -> Model:
        fields = self.pairs, self.angles, self.slots, self.following, self.first
        return Model(self.kind, *(field[rows] for field in fields))

    def where(self, chosen: Array, other: Model) -> Model:
        """This model's parameters in the chosen circuits, and `other`'s in the rest."""
        angles = np.where(chosen[:, None], self.angles, other.angles)
        slots = np.where(chosen[:, None, None, None], self.slots, other.slots)
        return attrs.evolve(self, angles=angles, slots=slots)

    def gate_list(self, row: int) -> GateList:
        kinds = np.full(self.pairs.shape[1], self.kind.kind)
        fields = self.pairs, self.angles, self.slots, self.following
        return Layers(kinds, *(field[row] for field in fields)).gate_list()

    def products(self) -> tuple[Array, Array]:
        """The unitary up to each entangler, (K, B, d, d), and the whole one, (B, d, d)."""
        size, count, _ = self.pairs.shape
        n = self.first.shape[1]
        before = kron_pairs(self.slots[:, : 2 * count].reshape(size, count, 2, 2, 2))
        blocks = np.zeros((count, size, 17), complex)
        gates = entangler_matrices(self.kind.kind, self.angles) @ before
        blocks[..., :16] = gates.swapaxes(0, 1).reshape(count, size, 16)
        entries = _tables(n).entries[self.pairs[..., 0].T, self.pairs[..., 1].T]
        partial = blocks.ravel()[entries + 17 * np.arange(count * size).reshape(-1, size, 1, 1)]
        for k in range(1, count):
            partial[k] = partial[k] @ partial[k - 1]
        last = self.slots[:, 2 * count]
        for wire in range(1, n):
            last = last[:, :, None, :, None] * self.slots[:, 2 * count + wire, None, :, None, :]
            last = last.reshape(size, 2 << wire, 2 << wire)
        return partial, last @ partial[-1]

    def jacobian(self, partial: Array, dtype: type[np.floating]) -> Array:
        """(B, parameters, d²): row j is the generator of parameter j, moved to the input."""
        count, size, d, _ = partial.shape
        tables = _tables(self.first.shape[1])
        fifth = _FIFTH_DIRECTION.get(self.kind)
        rows = np.empty((size, self.num_parameters, d, d), dtype)
        rows[:, -len(tables.paulis) :] = tables.paulis
        partial = partial.astype(np.result_type(dtype, np.complex64), copy=False)
        circuit, position = np.arange(size)[:, None, None], np.arange(count)[:, None]

        # With the rows of P split by a wire's bit, P†·X·P and P†·Y·P both come from P0†·P1.
        halves = tables.halves[self.pairs]
        zero, one = (
            partial[position[..., None], circuit[..., None], halves[..., bit, :]] for bit in (0, 1)
        )
        cross = (dagger(zero) @ one).reshape(size, 2 * count, d, d)
        plus, minus = cross.real + cross.imag, cross.real - cross.imag
        np.add(plus, minus.swapaxes(2, 3), out=rows[:, : 2 * count])
        np.subtract(plus.swapaxes(2, 3), minus, out=rows[:, 2 * count : 4 * count])
        if fifth is not None:
            signs = fifth[tables.states[self.pairs[..., 0], self.pairs[..., 1]]].astype(dtype)
            stack = partial.swapaxes(0, 1)
            rows[:, 4 * count : 5 * count] = as_real(dagger(stack) @ (signs[..., None] * stack))
        return rows.reshape(size, -1, d * d)

    @property
    def num_parameters(self) -> int:
        return int(self.kind.parameters * self.pairs.shape[1] + 3 * self.first.shape[1])

    def stepped(self, step: Array) -> Model:
        """Moves along the Jacobian's rows. Each rotation joins the next one-qubit gate."""
        size, count, _ = self.pairs.shape
        rows = np.arange(size)[:, None]
        following = self.following.reshape(size, -1)
        vectors = np.zeros((*self.slots.shape[:2], 3))
        vectors[rows, following, 0] = step[:, : 2 * count]
        vectors[rows, following, 1] = step[:, 2 * count : 4 * count]
        vectors[rows, self.first] = step[:, -3 * self.first.shape[1] :].reshape(size, -1, 3)
        angles = self.angles
        if self.kind == SQRT_ISWAP:
            vectors[rows, following[:, ::2], 2] = step[:, 4 * count : 5 * count]
        elif self.kind == ZZ:
            angles = angles + step[:, 4 * count : 5 * count]
        # 1 + i·v·σ, normalised, is exp(i·v·σ) to second order.
        slots = times_2x2(self.slots, _su2(np.ones(vectors.shape[:2]), vectors))
        # Without this the norms drift, and their drift would be the floor of the error.
        slots *= (np.sqrt(2) / frobenius(slots))[..., None, None]
        return attrs.evolve(self, angles=angles, slots=slots)


def as_real(hermitian: Array) -> Array:
    """Hermitian matrices as real ones, with lengths and angles kept."""
    return hermitian.real + hermitian.imag


def _su2(scalars: Array, vectors: Array) -> Array:
    norms = np.sqrt(scalars**2 + (vectors**2).sum(axis=-1))[..., None, None]
    spin = (vectors.reshape(-1, 3) @ (1j * XYZ.reshape(3, 4))).reshape(*scalars.shape, 2, 2)
    return (scalars[..., None, None] * ID + spin) / norms


@attrs.frozen(eq=False)
class _Tables:
    states: Array  # [a, b, x]: the two bits of state x on wires a and b.
    entries: Array  # [a, b]: which entry of a 4x4 gate is where in the full matrix; 16 for zero.
    halves: Array  # [wire, bit]: the states with that bit on that wire.
    paulis: Array  # X, Y and Z on each wire, as real matrices.


@functools.cache
def _tables(n: int) -> _Tables:
    x = np.arange(2**n)
    masks = 1 << np.arange(n)[::-1, None]
    bits = (x & masks) // masks
    states = 2 * bits[:, None] + bits[None, :]
    rest = x & ~(masks[:, None] | masks[None, :])
    same_rest = rest[..., :, None] == rest[..., None, :]
    entries = np.where(same_rest, 4 * states[..., :, None] + states[..., None, :], 16)
    halves = np.argsort(bits, axis=1, kind="stable").reshape(n, 2, -1)
    paulis = [apply_gate(pauli, [wire], np.eye(2**n)) for wire in range(n) for pauli in XYZ]
    return _Tables(states, entries, halves, as_real(np.array(paulis)))
