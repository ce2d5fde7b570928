"""Stacks of two-qubit circuits that share one number of entanglers."""

from __future__ import annotations

import attrs
import numpy as np

from cirq_zxz._core.circuit.gate_list import Batch, GateList, repeated
from cirq_zxz._core.circuit.kinds import LOCAL, entangler_matrices
from cirq_zxz._core.linalg.paulis import ID, X, Y, Z
from cirq_zxz._core.linalg.stacks import Array, dagger, kron_pairs, times_2x2
from cirq_zxz._core.two_qubit.kak import kak


def pair(first: Array, second: Array) -> Array:
    """One-qubit gates for the two wires, as a (..., 2, 2, 2) array."""
    return np.stack(np.broadcast_arrays(first, second), axis=-3)


NOTHING = pair(ID, ID)


@attrs.frozen(eq=False)
class Sandwich:
    """k entanglers between k + 1 layers of one-qubit gates, in time order."""

    kind: int
    layers: Array  # (N, k + 1, 2, 2, 2)
    angles: Array  # (N, k)

    @staticmethod
    def of(kind: int, count: int, *layers: Array) -> Sandwich:
        full = np.stack([np.broadcast_to(layer, (count, 2, 2, 2)) for layer in layers], axis=1)
        return Sandwich(kind, full, np.zeros((count, len(layers) - 1)))

    def unitaries(self) -> Array:
        product = kron_pairs(self.layers[:, 0])
        for k in range(self.angles.shape[1]):
            entangler = entangler_matrices(self.kind, self.angles[:, k])
            product = kron_pairs(self.layers[:, k + 1]) @ entangler @ product
        return product

    def between(self, before: Array, after: Array) -> Sandwich:
        layers = self.layers.copy()
        layers[:, 0] = times_2x2(layers[:, 0], before)
        layers[:, -1] = times_2x2(after, layers[:, -1])
        return attrs.evolve(self, layers=layers)

    def then(self, later: Sandwich) -> Sandwich:
        seam = times_2x2(later.layers[:, :1], self.layers[:, -1:])
        layers = np.concatenate([self.layers[:, :-1], seam, later.layers[:, 1:]], axis=1)
        return Sandwich(self.kind, layers, np.concatenate([self.angles, later.angles], axis=1))

    def aligned_with(self, unitaries: Array) -> Sandwich:
        """Adds the outer one-qubit gates that turn these circuits into equivalent unitaries."""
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
        layer = GateList.of_locals(NOTHING, [0, 1])
        template = GateList.join([layer, *[GateList.of_entanglers(self.kind, (0, 1)), layer] * k])
        batch = repeated(template, count)
        is_local = batch.gates.kinds == LOCAL
        batch.gates.matrices[is_local] = self.layers.reshape(-1, 2, 2)
        batch.gates.angles[~is_local] = self.angles.ravel()
        return batch
