"""A tree along which one wire reaches many in few layers."""

import functools
from typing import NamedTuple

import numpy as np

from cirq_zxz._core.graph.hardware import Hardware

# Prices of one layer of delay, in typical errors of a gate. A tree is grown with each.
_DELAY_PRICES = 100, 1, 0.3, 0


class Tree(NamedTuple):
    wires: tuple[int, ...]  # The hardware's wires that it spans, sorted.
    pairs: tuple[tuple[int, int], ...]  # Parent and child in time order, as indices of `wires`.


@functools.lru_cache(maxsize=256)
def broadcast(hardware: Hardware, size: int, root: int | None = None) -> Tree:
    """The tree on any `size` > 1 wires that errs least. Ties go to the shallowest."""
    if hardware.is_uniform and not root:  # The wires that it has reached double in each layer.
        branches = ((wire - (1 << wire.bit_length() - 1), wire) for wire in range(1, size))
        return Tree(tuple(range(size)), tuple(branches))
    coupling = hardware.coupling
    errors = hardware.pair_errors + hardware.readout_errors + hardware.idle_errors
    typical = np.median([hardware.pair_errors[edge] for edge in coupling.edges])
    rows = (errors / (typical or 1)).tolist()
    has_room = np.isfinite(coupling.distances).sum(axis=1) >= size
    roots = np.flatnonzero(has_room).tolist()
    trees = (
        _grown(coupling.neighbours, rows, first, size, delay_price)
        for delay_price in _DELAY_PRICES[: None if typical else 1]
        for first in (roots if root is None else [root])
    )
    pairs = min(
        trees, key=lambda pairs: hardware.errors_and_depth(np.array(pairs), np.unique(pairs))
    )
    wires = sorted({wire for pair in pairs for wire in pair})
    return Tree(tuple(wires), tuple((wires.index(a), wires.index(b)) for a, b in pairs))


def _grown(
    neighbours: list[list[int]], errors: list[list[float]], root: int, size: int, delay_price: float
) -> list[tuple[int, int]]:
    """Prim's algorithm, with a price on waiting for a parent. Ties go to wires with most room."""
    clocks, children = {root: 0}, {root: list[int]()}
    room = [*map(len, neighbours)]
    newest = root
    while len(clocks) < size:
        for other in neighbours[newest]:
            room[other] -= 1
        *_, parent, newest = min(
            (errors[a][b] + delay_price * clock, room[a], -room[b], a, b)
            for a, clock in clocks.items()
            for b in neighbours[a]
            if b not in clocks
        )
        clocks[parent] = clocks[newest] = clocks[parent] + 1
        children[parent].append(newest)
        children[newest] = []
    # The child with the most still to do goes first.
    needs: dict[int, int] = {}
    for wire, own in reversed(children.items()):
        own.sort(key=needs.__getitem__, reverse=True)
        needs[wire] = max((turn + needs[child] for turn, child in enumerate(own, 1)), default=0)
    return [(wire, child) for wire, own in children.items() for child in own]
