"""Moves wires along shortest paths. It takes more swaps than the beam search, but never fails."""

import itertools
from collections.abc import Sequence

import networkx as nx

from cirq_zxz._core.graph.coupling import Coupling


class Positions:
    """`place_of[w]` is the place of wire w, and `swaps` has the numbers of the swapped edges."""

    def __init__(self, coupling: Coupling, start: Sequence[int]) -> None:
        self.coupling = coupling
        self.place_of = list(start)
        self.wire_at = sorted(range(len(start)), key=self.place_of.__getitem__)
        self.swaps: list[int] = []

    def swap(self, edge: int) -> None:
        a, b = self.coupling.edges[edge]
        self.swaps.append(edge)
        self.wire_at[a], self.wire_at[b] = self.wire_at[b], self.wire_at[a]
        self.place_of[self.wire_at[a]], self.place_of[self.wire_at[b]] = a, b

    def walk(self, path: Sequence[int]) -> None:
        """Swaps the wire at the first place of `path` along to the last."""
        for a, b in itertools.pairwise(path):
            self.swap(self.coupling.edges.index((min(a, b), max(a, b))))

    def gather(self, wires: Sequence[int]) -> None:
        """Makes the places of `wires` connected, by moving the others to their largest group."""
        while not self.coupling.connects(places := {self.place_of[wire] for wire in wires}):
            groups = nx.connected_components(self.coupling.graph.subgraph(places))
            group = max(groups, key=lambda found: (len(found), -min(found)))
            pairs = itertools.product(sorted(places - group), sorted(group))
            start, end = min(pairs, key=lambda pair: self.coupling.distances[pair])
            self.walk(self.coupling.path(start, end)[:-1])

    def restore(self, homes: Sequence[int]) -> None:
        """Brings every wire w to place `homes[w]`."""
        graph = self.coupling.graph.copy()
        owner = {home: wire for wire, home in enumerate(homes)}
        while self.place_of != list(homes):
            # A place that is settled leaves the graph, so it must not hold the rest together.
            free = sorted(set(graph) - set(nx.articulation_points(graph)))
            paths = (nx.shortest_path(graph, self.place_of[owner[home]], home) for home in free)
            path = min(paths, key=len)
            self.walk(path)
            graph.remove_node(path[-1])
