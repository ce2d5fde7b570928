"""Moves one-qubit gates on through the entanglers that let them pass, so that fewer are left."""

import heapq

import attrs
import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.circuit.kinds import entangler_matrices
from cirq_zxz._core.circuit.layers import Layers
from cirq_zxz._core.linalg.paulis import ID
from cirq_zxz._core.linalg.stacks import Array, dagger, kron_pairs, times_2x2, unkron_pairs


def swept(layers: Layers, frame: Array | None = None) -> Layers:
    """The same circuit. With a `frame`, for entanglers that stand between that pair of gates."""
    count = len(layers.kinds)
    tolerance = tolerances.negligible_angle(len(layers.slots)) / 4
    if frame is not None:
        layers = layers.dressed(frame, frame)
    slots = layers.slots.copy()
    before = slots[: 2 * count].reshape(-1, 2, 2, 2)
    waiting = np.flatnonzero(_may_pass(before, frame, tolerance).any(axis=1)).tolist()
    while waiting:
        k = heapq.heappop(waiting)
        first, second = _may_pass(before[k], frame, tolerance)
        if not (first or second):
            continue
        gate = entangler_matrices(layers.kinds[k], np.asarray(layers.angles[k]))
        if frame is not None:
            gate = kron_pairs(frame) @ gate @ kron_pairs(frame)
        sides = np.array([[first, second], [first, False], [False, second]])
        images = gate @ kron_pairs(np.where(sides[..., None, None], before[k], ID)) @ dagger(gate)
        passed = unkron_pairs(images)
        is_local = np.abs(kron_pairs(passed) - images).max(axis=(1, 2)) <= tolerance
        options = np.flatnonzero(is_local & sides.any(axis=1))
        if not len(options):
            continue
        before[k, sides[options[0]]] = ID
        following = layers.following[k]
        slots[following] = slots[following] @ passed[options[0]]
        for slot in following[following < 2 * count].tolist():
            heapq.heappush(waiting, slot // 2)
    return attrs.evolve(layers, slots=slots)


def _may_pass(pairs: Array, frame: Array | None, tolerance: float) -> Array:
    """Only gates that map Z to ±Z can, and the identity need not."""
    if frame is not None:
        pairs = times_2x2(frame, times_2x2(pairs, frame))
    top, corner = pairs[..., 0, 0], pairs[..., 0, 1]
    turns = (np.abs(corner) <= tolerance) & (np.abs(top - pairs[..., 1, 1]) > tolerance)
    return turns | (np.abs(top) <= tolerance)
