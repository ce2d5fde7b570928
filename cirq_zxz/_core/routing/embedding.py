"""Places wires that interact unevenly, so that the busiest pairs are close."""

import numpy as np

from cirq_zxz._core.graph.hardware import Hardware
from cirq_zxz._core.linalg.stacks import Array

# The beam is narrower for many wires, which routing moves far from their start anyway.
_BEAM, _WORK = 240, 3600
# Shifted copies of one shape tie in distance, and would otherwise fill the beam.
_TIE_SHARE = 1 / 6
# What an error rate counts beside a step of detour: enough to break ties, and no more.
_ERROR_SHARE = 1e-6


def embeddings(weights: Array, hardware: Hardware, count: int) -> list[tuple[int, ...]]:
    """Up to `count` connected placements of different shape, the most promising first.

    `weights[i, j]` is how many gates wires i and j share. Entry i of a placement is the hardware
    wire of wire i.
    """
    size = len(weights)
    distances = np.minimum(hardware.coupling.distances, hardware.coupling.size)
    adjacent = distances == 1
    typical = hardware.pair_errors[adjacent].mean() if adjacent.any() else 0.0
    errors = np.where(adjacent, hardware.pair_errors, typical)
    room = np.isfinite(hardware.coupling.distances).sum(axis=1) >= size

    costs = (distances - 1 + _ERROR_SHARE * errors).ravel()
    readout = _ERROR_SHARE * hardware.readout_errors
    width = max(min(_BEAM, _WORK // size), 12)

    order, pull = [int(weights.sum(axis=1).argmax())], np.zeros(size)
    placed = np.zeros((room.sum(), size), int)
    spots = placed[:, order[0]] = np.flatnonzero(room)
    # For each place: 0 if it is out of reach, 1 if it is free and beside a taken one, else 2.
    marks = (adjacent + 2 * np.eye(len(room))).astype(np.int8)
    cost, states = readout[spots], marks[spots]
    while len(order) < size:
        pull += weights[order[-1]]
        pull[order[-1]] = -np.inf
        wire = int(pull.argmax())
        partners = np.flatnonzero((weights[wire] > 0) & np.isinf(pull))
        rows, spots = np.divmod(np.flatnonzero(states == 1), len(room))
        cells = placed[:, partners].take(rows, axis=0) + len(room) * spots[:, None]
        cost = cost[rows] + costs.take(cells) @ weights[wire, partners] + readout[spots]
        ranked = cost.argsort(kind="stable")
        detours = cost[ranked].round(2)
        rank_in_tie = np.arange(len(ranked)) - np.searchsorted(detours, detours)
        keep = ranked[rank_in_tie < _TIE_SHARE * width][:width]
        rows, spots, cost = rows[keep], spots[keep], cost[keep]
        placed, states = placed[rows], np.maximum(states[rows], marks[spots])
        placed[:, wire] = spots
        order.append(wire)

    shapes: dict[bytes, tuple[int, ...]] = {}
    for wires in placed[cost.argsort(kind="stable")]:
        shapes.setdefault(adjacent[wires[:, None], wires].tobytes(), tuple(wires.tolist()))
        if len(shapes) == count:
            break
    return list(shapes.values())
