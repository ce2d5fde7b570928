"""Sequences of wire pairs for a fit to fill in."""

import networkx as nx
import numpy as np

from cirq_zxz._core.layout.coupling import Coupling
from cirq_zxz._core.linalg.stacks import Array


def round_robin(coupling: Coupling, count: int, rng: np.random.Generator) -> Array:
    """`count` pairs in layers of disjoint ones, the longest unused first, ties broken at random."""
    edges = coupling.edges
    ends = [wire for wire, others in enumerate(coupling.neighbours) if len(others) == 1]
    if ends:
        # A wire that hangs off a cycle would get too small a share of the gates to converge.
        edges = tuple(nx.dfs_edges(coupling.graph, ends[0]))
    queue = [edges[i] for i in rng.permutation(len(edges))]
    pairs: list[tuple[int, int]] = []
    latest: dict[int, tuple[int, int]] = {}
    while len(pairs) < count:
        layer: list[tuple[int, int]] = []
        for edge in queue:
            # Two gates in a row on one pair have more parameters than a two-qubit unitary can use.
            repeats = all(latest.get(wire) == edge for wire in edge)
            if not repeats and not any(set(edge) & set(other) for other in layer):
                layer.append(edge)
                latest.update(dict.fromkeys(edge, edge))
        queue = [edge for edge in queue if edge not in layer] + layer
        pairs += layer
    return np.array(pairs[:count])


def shuffled(coupling: Coupling, count: int, rng: np.random.Generator) -> Array:
    """`count` random pairs. Structured matrices need repeats, but seldom many."""
    edges = len(coupling.edges)
    moves = np.where(rng.random(count) < rng.uniform(0, 0.5), 0, rng.integers(1, edges, count))
    return np.array(coupling.edges)[(rng.integers(edges) + moves.cumsum()) % edges]


def mutated(template: Array, coupling: Coupling, rng: np.random.Generator) -> Array:
    """The template with one pair moved elsewhere, and half of the time replaced as well."""
    old, new = rng.integers(len(template), size=2)
    pair = template[old] if rng.random() < 0.5 else rng.choice(coupling.edges)
    return np.insert(np.delete(template, old, axis=0), new, pair, axis=0)
