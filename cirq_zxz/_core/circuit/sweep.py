"""Moves one-qubit gates through the entanglers that let them pass, so that fewer are left."""

import functools
import heapq

import attrs
import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.circuit.kinds import entangler_matrices
from cirq_zxz._core.circuit.layers import Layers
from cirq_zxz._core.linalg.entries import IDENTITY, Entries, entries_of, product
from cirq_zxz._core.linalg.paulis import ID, X
from cirq_zxz._core.linalg.stacks import Array, dagger, kron, local_factors, times_2x2

Pair = tuple[Entries, Entries]


def swept(layers: Layers, frame: Array | None = None) -> Layers:
    """The same circuit. With a `frame`, for entanglers that stand between that pair of gates."""
    if frame is not None:
        layers = layers.dressed(frame, frame)
    # A gate that would end up alone on its wire may merge with an earlier one.
    return swept_forward(swept_forward(layers.transposed(), frame).transposed(), frame)


def swept_forward(layers: Layers, frame: Array | None = None) -> Layers:
    count, tolerance = len(layers.kinds), layers.tolerance / 4
    before = layers.before if frame is None else times_2x2(frame, times_2x2(layers.before, frame))
    may_pass = np.abs(before[..., 0, :]).min(axis=2) <= tolerance
    waiting, changed = np.flatnonzero(may_pass.any(axis=1)).tolist(), dict[int, Entries]()
    sides = [IDENTITY] * 2 if frame is None else [entries_of(gate) for gate in frame]

    def slot(index: int) -> Entries:
        return changed.get(index) or entries_of(layers.slots[index])

    def turned(gate: Entries, side: int) -> Entries:
        return gate if frame is None else product(sides[side], product(gate, sides[side]))

    done = -1
    while waiting:
        if (k := heapq.heappop(waiting)) == done:
            continue
        done, pair = k, (turned(slot(2 * k), 0), turned(slot(2 * k + 1), 1))
        first, second = (_may_pass(gate, tolerance) for gate in pair)
        for chosen in [(0, 1)] * (first and second) + [(0,)] * first + [(1,)] * second:
            moved = [pair[side] if side in chosen else IDENTITY for side in (0, 1)]
            if passed := _passed(layers.kinds.item(k), layers.angles.item(k), moved, tolerance):
                changed |= {2 * k + side: IDENTITY for side in chosen}
                for side, index in enumerate(layers.following[k].tolist()):
                    changed[index] = product(slot(index), turned(passed[side], side))
                    if index < 2 * count:
                        heapq.heappush(waiting, index // 2)
                break
    slots = layers.slots.copy()
    slots[[*changed]] = np.array([*changed.values()]).reshape(-1, 2, 2)
    return attrs.evolve(layers, slots=slots)


def _may_pass(gate: Entries, tolerance: float) -> bool:
    """Only gates that map Z to ±Z can, and the identity need not."""
    top, corner, _, bottom = gate
    return abs(top) <= tolerance or (abs(corner) <= tolerance < abs(top - bottom))


def _passed(kind: int, angle: float, pair: list[Entries], tolerance: float) -> Pair | None:
    """The gates after the entangler that do what these do before it, if there are such."""
    flips = abs(pair[0][0]) < 0.5, abs(pair[1][0]) < 0.5
    images, stays, swaps = _behaviour(kind, angle, flips)
    # Each gate is a diagonal, and then maybe an X.
    a, b = [
        (g[2], 0, 0, g[1]) if flip else (g[0], 0, 0, g[3])
        for g, flip in zip(pair, flips, strict=True)
    ]
    if not images or not (stays or swaps or abs(a[0] * b[3] - a[3] * b[0]) <= tolerance):
        return None
    return product(images[0], b if swaps else a), product(images[1], a if swaps else b)


@functools.lru_cache(maxsize=2**10)
def _behaviour(
    kind: int, angle: float, flips: tuple[bool, bool]
) -> tuple[list[Entries], bool, bool]:
    """What X on those wires becomes, and whether a Z rotation stays on its wire or changes it.

    Every entangler keeps the number of ones, so equal Z rotations on both wires pass any.
    """
    gate, images = entangler_matrices(kind, np.asarray(angle)), [IDENTITY] * 2
    if any(flips):
        factors = local_factors(gate @ kron([X if flip else ID for flip in flips]) @ dagger(gate))
        images = [entries_of(factor) for factor in factors or ()]
    return images, abs(gate[1, 2]) <= tolerances.NOISE, abs(gate[1, 1]) <= tolerances.NOISE
