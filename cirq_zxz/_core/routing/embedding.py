"""Places wires that interact unevenly, so that the busiest pairs are close."""

import numpy as np

from cirq_zxz._core.graph.hardware import Hardware
from cirq_zxz._core.linalg.stacks import Array

_BEAM = 240
# Shifted copies of one shape tie in distance, and would otherwise fill the beam.
_TIES = 40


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

    order = [int(weights.sum(axis=1).argmax())]
    placed = np.flatnonzero(room)[:, None]
    detour, error = np.zeros(len(placed)), hardware.readout_errors[room]
    while len(order) < size:
        pull = weights[:, order].sum(axis=1).astype(float)
        pull[order] = -1
        wire = int(pull.argmax())
        nearest = distances[placed].min(axis=1)
        rows, spots = np.nonzero(nearest == 1)
        others = placed[rows], spots[:, None]
        detour = detour[rows] + (distances[others] - 1) @ weights[wire, order]
        error = error[rows] + errors[others] @ weights[wire, order] + hardware.readout_errors[spots]
        ranked = np.lexsort((error, detour))
        rank_in_tie = np.arange(len(ranked)) - np.searchsorted(detour[ranked], detour[ranked])
        keep = ranked[rank_in_tie < _TIES][:_BEAM]
        placed = np.column_stack([placed[rows[keep]], spots[keep]])
        detour, error = detour[keep], error[keep]
        order.append(wire)

    shapes: dict[bytes, tuple[int, ...]] = {}
    for wires in placed[np.lexsort((error, detour))][:, np.argsort(order)]:
        shapes.setdefault(adjacent[wires[:, None], wires].tobytes(), tuple(wires.tolist()))
    return list(shapes.values())[:count]
