"""Stacks of two-qubit circuits that share one number of entanglers."""

from __future__ import annotations

import attrs
import numpy as np

from cirq_zxz._core.circuit.gate_list import Batch, GateList
from cirq_zxz._core.circuit.kinds import LOCAL, entangler_matrices
from cirq_zxz._core.linalg.paulis import ID, X, Y, Z
from cirq_zxz._core.linalg.stacks import Array, dagger, kron_pairs, times_2x2
from cirq_zxz._core.two_qubit.kak import kak


def pair(first: Array, second: Array) -> Array:
    """One-qubit gates for the two wires, as a (..., 2, 2, 2) array."""
    both = np.empty((*np.broadcast(first, second).shape[:-2], 2, 2, 2), complex)
    both[..., 0, :, :], both[..., 1, :, :] = first, second
    return both


NOTHING = pair(ID, ID)


@attrs.frozen(eq=False)
class Sandwich:
    """k entanglers between k + 1 layers of one-qubit gates, in time order."""

    kind: int
    layers: Array  # (N, k + 1, 2, 2, 2)
    angles: Array  # (N, k)

    @staticmethod
    def of(kind: int, count: int, *layers: Array) -> Sandwich:
        full = np.empty((count, len(layers), 2, 2, 2), complex)
        for k, layer in enumerate(layers):
            full[:, k] = layer
        return Sandwich(kind, full, np.zeros((count, len(layers) - 1)))

    def unitaries(self) -> Array:
        layers = kron_pairs(self.layers)
        steps = layers[:, 1:] @ entangler_matrices(self.kind, self.angles)
        product = layers[:, 0]
        for step in steps.swapaxes(0, 1):
            product = step @ product
        return product

    def between(self, before: Array, after: Array) -> Sandwich:
        layers = self.layers.copy()
        layers[:, 0] = times_2x2(layers[:, 0], before)
        layers[:, -1] = times_2x2(after, layers[:, -1])
        return Sandwich(self.kind, layers, self.angles)

    def then(self, later: Sandwich) -> Sandwich:
        seam = times_2x2(later.layers[:, :1], self.layers[:, -1:])
        layers = np.concatenate([self.layers[:, :-1], seam, later.layers[:, 1:]], axis=1)
        return Sandwich(self.kind, layers, np.concatenate([self.angles, later.angles], axis=1))

    def aligned_with(self, unitaries: Array) -> Sandwich:
        """Adds the outer one-qubit gates that make `unitaries`, of the same KAK coordinates."""
        have, want = kak(self.unitaries()), kak(unitaries)
        # On the face x = π/4, (x, y, z) and (π/2 - x, y, -z) are the same gate.
        mirror = have.coordinates * [-1, 1, -1] + [np.pi / 2, 0, 0]
        straight, mirrored = (
            np.abs(point - want.coordinates).sum(axis=1) for point in (have.coordinates, mirror)
        )
        flip = (mirrored < straight)[:, None, None, None]
        before = np.where(flip, pair(Y, ID), NOTHING)
        after = np.where(flip, pair(-Z, X), NOTHING)
        return self.between(dagger(have.before) @ before @ want.before, NOTHING).between(
            NOTHING, want.after @ after @ dagger(have.after)
        )

    def batch(self) -> Batch:
        """The gates on wires 0 and 1, owned by their row of the stack."""
        count, k = self.angles.shape
        # Each layer and the entangler after it take three rows. The last layer has no entangler.
        size = 3 * k + 2
        kinds, wires = np.full((count, size), LOCAL, np.int8), np.zeros((count, size, 2), np.int16)
        matrices, angles = np.zeros((count, size, 2, 2), complex), np.zeros((count, size))
        matrices[:, 0::3] = self.layers[:, :, 0]
        matrices[:, 1::3], wires[:, 1::3] = self.layers[:, :, 1], 1
        kinds[:, 2::3], wires[:, 2::3, 1], angles[:, 2::3] = self.kind, 1, self.angles
        gates = GateList(
            kinds.ravel(), wires.reshape(-1, 2), matrices.reshape(-1, 2, 2), angles.ravel()
        )
        return Batch(gates, np.arange(count).repeat(size))
