"""Lays out a formula for a lattice: a Hamiltonian whose strings have at most two wires.

The pairs of wires are coloured so that no two of one colour share a wire. A layer has the terms of
one colour. The layers run through the colours forth and back, as in a second-order formula, and
every one-qubit rotation stands between them, since those cost no two-qubit gate.
"""

import math
from collections import Counter

import networkx as nx

from cirq_zxz._core.evolution.terms import String, Terms
from cirq_zxz._core.linalg.paulis import X_AXIS, Y_AXIS, Z_AXIS
from cirq_zxz._synthesis.evolution.task import MAX_ROTATIONS, estimated_gates

Colours = dict[tuple[int, ...], int]  # For each pair of rising wires, a colour from 0 on.


def is_lattice(hamiltonian: Terms) -> bool:
    """Whether the longest string has two wires."""
    return max((len(string.wires) for string in hamiltonian.strings), default=0) == 2


def colours(hamiltonian: Terms) -> Colours:
    """Colours the coupled pairs with the fewest colours that any of four greedy methods needs."""
    graph = nx.Graph(sorted(wires for wires, _ in hamiltonian.strings if len(wires) == 2))
    conflicts = nx.line_graph(graph)
    strategies = "largest_first", "connected_sequential_bfs", "DSATUR", "independent_set"
    found = (nx.greedy_color(conflicts, strategy) for strategy in strategies)
    best = min(found, key=lambda colouring: max(colouring.values()))
    return {tuple(sorted(pair)): colour for pair, colour in best.items()}


def period(colours: Colours) -> int:
    """The number of layers from one of colour 0 to the next: four in 0 1 2 1 0."""
    return max(2 * max(colours.values()), 1)


def useless_depth(hamiltonian: Terms, colours: Colours, gates: float, slices: int = 1) -> int:
    """About the depth from which that many slices have `gates` gates, or too many rotations."""
    step = layered(hamiltonian, period(colours), colours)
    steps = min(MAX_ROTATIONS // slices // len(step) - 1, gates / slices / estimated_gates(step))
    return math.ceil(steps * period(colours)) + 1


def layered(hamiltonian: Terms, depth: int, colours: Colours) -> Terms:
    """A formula of `depth` layers, which must be enough to reach every colour.

    Rotations about X, Y and Z on each wire come before every layer and after the last. Those with
    an angle of 0 are kept, for a fit to move. The formula is of second order if it ends on colour 0
    and terms on the same wires commute.
    """
    cycle, last = period(colours), max(colours.values())
    order = [min(layer % cycle, -layer % cycle) for layer in range(depth)]
    if depth <= last:
        raise ValueError(f"{depth} layers cannot hold {last + 1} colours.")
    # Where the order turns round, one layer serves the way there and the way back.
    shares = [1 + (own in (0, last) and 0 < at < depth - 1) for at, own in enumerate(order)]
    totals = Counter[int]()
    for colour, share in zip(order, shares, strict=True):
        totals[colour] += share

    axes = X_AXIS, Y_AXIS, Z_AXIS
    fields = {String((wire,), (axis,)): 0.0 for wire in range(hamiltonian.size) for axis in axes}
    couplings: dict[int, list[tuple[String, float]]] = {colour: [] for colour in order}
    for string, angle in sorted(hamiltonian.pairs()):
        if len(string.wires) == 1:
            fields[string] += angle
        else:
            couplings[colours[string.wires]].append((string, angle))

    rotations = [(string, angle / depth / 2) for string, angle in fields.items()]
    for layer, (colour, share) in enumerate(zip(order, shares, strict=True), 1):
        rotations += [(s, angle * share / totals[colour]) for s, angle in couplings[colour]]
        parts = 2 * depth if layer == depth else depth
        rotations += [(string, angle / parts) for string, angle in fields.items()]
    return hamiltonian.retimed(Terms.of(hamiltonian.size, rotations))
