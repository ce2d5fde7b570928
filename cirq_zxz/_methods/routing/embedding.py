"""Places the wires so that the pairs with most gates are close together.

A beam search adds one wire at a time, next to a place that is taken. The next wire is the one that
shares most gates with those placed. A placement costs the sum of each gate's distance beyond 1.
"""

import functools

import networkx as nx
import numpy as np

from cirq_zxz._core.graph.hardware import Hardware
from cirq_zxz._core.linalg.stacks import Array

# The beam's width is at most _BEAM, and at most _WORK over the number of wires. With many wires the
# start matters less, as routing moves them far from it.
_BEAM, _WORK = 240, 3600
# Placements of equal cost get at most this share of the beam, or shifted copies would fill it.
_TIE_SHARE = 1 / 6
# The weight of error rates against distances. It is small, so they only break ties.
_ERROR_SHARE = 1e-6
# A placement marks the places that it has taken, and the free ones beside them.
_BORDER, _TAKEN = 1, 2


def embeddings(weights: Array, hardware: Hardware, count: int) -> list[tuple[int, ...]]:
    """Up to `count` connected placements of different shape, the most promising first.

    `weights[i, j]` is how many gates wires i and j share. Entry i of a placement is the hardware
    wire of wire i.
    """
    size, places = len(weights), hardware.coupling.size
    costs, marks, reachable = _tables(hardware)
    readout = _ERROR_SHARE * hardware.readout_errors
    width = max(min(_BEAM, _WORK // size), 12)

    wire, shared = int(weights.sum(axis=1).argmax()), np.zeros(size)
    spots = np.flatnonzero(reachable >= size)
    placed = np.zeros((len(spots), size), int)
    placed[:, wire], cost, states = spots, readout[spots], marks[spots]
    for _ in range(size - 1):
        shared += weights[wire]
        shared[wire] = -np.inf
        wire = int(shared.argmax())
        partners = ((weights[wire] > 0) & np.isinf(shared)).nonzero()[0]
        cells = (states.ravel() == _BORDER).nonzero()[0]
        rows = cells // places
        spots = cells - places * rows
        pairs = placed[:, partners].take(rows, axis=0) + places * spots[:, None]
        cost = cost[rows] + costs.take(pairs) @ weights[wire, partners] + readout[spots]
        ranked = cost.argsort(kind="stable")
        detours = cost[ranked].round(2)
        rank_in_tie = np.arange(len(ranked)) - detours.searchsorted(detours)
        keep = ranked[rank_in_tie < _TIE_SHARE * width][:width]
        rows, spots, cost = rows[keep], spots[keep], cost[keep]
        placed = placed.take(rows, 0)
        states = np.maximum(states.take(rows, 0), marks.take(spots, 0))
        placed[:, wire] = spots

    shapes: dict[bytes, Array] = {}
    for wires in placed[cost.argsort(kind="stable")]:
        shapes.setdefault(marks.take(wires, 0).take(wires, 1).tobytes(), wires)
        if len(shapes) == count:
            break
    return [tuple(wires.tolist()) for wires in shapes.values()]


@functools.lru_cache(maxsize=8)
def rings(hardware: Hardware) -> list[tuple[int, ...]]:
    """The shortest cycle through each coupling, and of each length only that with least error."""
    graph, found = hardware.coupling.graph, dict[int, tuple[float, tuple[int, ...]]]()
    for a, b in set(map(frozenset, graph.edges)) - set(map(frozenset, nx.bridges(graph))):
        ring = tuple(nx.shortest_path(nx.restricted_view(graph, [], [(a, b)]), a, b))
        own = float(hardware.pair_errors[ring, np.roll(ring, 1)].sum()), ring
        found[len(ring)] = min(found.get(len(ring), own), own)
    return [ring for _, (_, ring) in sorted(found.items())]


@functools.lru_cache(maxsize=8)
def _tables(hardware: Hardware) -> tuple[Array, Array, Array]:
    """The cost of a gate on each pair, the marks that each place sets, and its component's size."""
    distances = np.minimum(hardware.coupling.distances, hardware.coupling.size)
    adjacent = distances == 1
    typical = hardware.pair_errors[adjacent].mean() if adjacent.any() else 0.0
    costs = distances - 1 + _ERROR_SHARE * np.where(adjacent, hardware.pair_errors, typical)
    marks = _BORDER * adjacent + _TAKEN * np.eye(len(adjacent))
    reachable = np.isfinite(hardware.coupling.distances).sum(axis=1)
    return costs.ravel(), marks.astype(np.int8), reachable
