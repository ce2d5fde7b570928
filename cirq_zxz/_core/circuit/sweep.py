"""Moves one-qubit gates through the entanglers that let them pass, so that fewer are left."""

import functools
import heapq
import itertools

import attrs
import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.circuit.kinds import entangler_matrices
from cirq_zxz._core.circuit.layers import Layers
from cirq_zxz._core.linalg.entries import IDENTITY, Entries, entries_of, product
from cirq_zxz._core.linalg.paulis import ID, X
from cirq_zxz._core.linalg.stacks import Array, dagger, kron, local_factors, times_2x2

Pair = tuple[Entries, Entries]

# Given which of the two gates before an entangler may pass it: which to move, in the order tried.
_CHOICES = {
    (True, True): [(True, True), (True, False), (False, True)],
    (True, False): [(True, False)],
    (False, True): [(False, True)],
    (False, False): [],
}


def swept(layers: Layers, frame: Array | None = None) -> Layers:
    """Sweeps both ways. With a `frame`, each entangler stands between that pair of gates."""
    if frame is not None:
        layers = layers.dressed(frame, frame)
    # A gate that would end up alone on its wire may merge with an earlier one.
    return swept_forward(swept_forward(layers.transposed(), frame).transposed(), frame)


def swept_forward(layers: Layers, frame: Array | None = None) -> Layers:
    count, tolerance = len(layers.kinds), layers.tolerance / 4
    before = layers.before if frame is None else times_2x2(frame, times_2x2(layers.before, frame))
    sizes = np.abs(before[..., 0, :])
    is_turn = np.abs(before[..., 0, 0] - before[..., 1, 1]) > tolerance
    may_pass = (sizes[..., 0] <= tolerance) | ((sizes[..., 1] <= tolerance) & is_turn)
    waiting = may_pass.any(axis=1).nonzero()[0].tolist()
    if not waiting:
        return layers
    flat, changed = layers.slots.reshape(-1, 4), dict[int, Entries]()
    sides = [] if frame is None else [entries_of(gate) for gate in frame]

    def turned(gate: Entries, side: int) -> Entries:
        return product(sides[side], product(gate, sides[side]))

    done = -1
    while waiting:
        if (k := heapq.heappop(waiting)) == done:
            continue
        done = k
        first = changed.get(2 * k) or flat[2 * k].tolist()
        second = changed.get(2 * k + 1) or flat[2 * k + 1].tolist()
        if sides:
            first, second = turned(first, 0), turned(second, 1)
        for moves in _CHOICES[_may_pass(first, tolerance), _may_pass(second, tolerance)]:
            moved = first if moves[0] else IDENTITY, second if moves[1] else IDENTITY
            if passed := _passed(layers.kinds.item(k), layers.angles.item(k), moved, tolerance):
                for side, gate in enumerate(passed):
                    if moves[side]:
                        changed[2 * k + side] = IDENTITY
                    if gate is not IDENTITY:
                        index = layers.following.item(k, side)
                        later = changed.get(index) or flat[index].tolist()
                        changed[index] = product(later, turned(gate, side) if sides else gate)
                        if index < 2 * count:
                            heapq.heappush(waiting, index // 2)
                break
    slots = layers.slots.copy()
    entries = itertools.chain.from_iterable(changed.values())
    slots[[*changed]] = np.fromiter(entries, complex).reshape(-1, 2, 2)
    return attrs.evolve(layers, slots=slots)


def _may_pass(gate: Entries, tolerance: float) -> bool:
    """Whether to try moving a gate past an entangler: it maps Z to ±Z, and is no identity."""
    top, corner, _, bottom = gate
    return abs(top) <= tolerance or (abs(corner) <= tolerance < abs(top - bottom))


def _passed(kind: int, angle: float, pair: Pair, tolerance: float) -> Pair | None:
    """The gates after the entangler that do what these do before it, if there are such."""
    a, b = pair
    flips = abs(a[0]) < 0.5, abs(b[0]) < 0.5
    images, stays, swaps = _behaviour(kind, angle, flips)
    if not images:
        return None
    # Each gate is a diagonal, and then maybe an X.
    if a is not IDENTITY:
        a = (a[2], 0, 0, a[1]) if flips[0] else (a[0], 0, 0, a[3])
    if b is not IDENTITY:
        b = (b[2], 0, 0, b[1]) if flips[1] else (b[0], 0, 0, b[3])
    if not (stays or swaps or abs(a[0] * b[3] - a[3] * b[0]) <= tolerance):
        return None
    if swaps:
        a, b = b, a
    return (product(images[0], a), product(images[1], b)) if True in flips else (a, b)


@functools.lru_cache(maxsize=2**10)
def _behaviour(
    kind: int, angle: float, flips: tuple[bool, bool]
) -> tuple[list[Entries], bool, bool]:
    """What the entangler makes of X on the flipped wires, and whether Z stays or changes wire.

    Every entangler keeps the number of ones, so equal Z rotations on both wires pass any.
    """
    gate, images = entangler_matrices(kind, np.asarray(angle)), [IDENTITY] * 2
    if any(flips):
        factors = local_factors(gate @ kron([X if flip else ID for flip in flips]) @ dagger(gate))
        images = [entries_of(factor) for factor in factors or ()]
    return images, abs(gate[1, 2]) <= tolerances.NOISE, abs(gate[1, 1]) <= tolerances.NOISE
