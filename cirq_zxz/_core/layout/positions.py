"""Where each wire stands while SWAPs move it about a coupling graph."""

import itertools
from collections.abc import Callable, Sequence

import networkx as nx

from cirq_zxz._core.layout.coupling import Coupling


class Positions:
    """`spot[w]` is the place of wire w. Every SWAP that is made is passed to `on_swap`."""

    def __init__(self, coupling: Coupling, on_swap: Callable[[int, int], None]) -> None:
        self.coupling = coupling
        self.spot = list(range(coupling.size))
        self._on_swap = on_swap

    def of(self, wires: Sequence[int]) -> list[int]:
        return [self.spot[wire] for wire in wires]

    def exchange(self, a: int, b: int) -> None:
        """Notes that the wires at places a and b have changed places."""
        self.spot = [b if at == a else a if at == b else at for at in self.spot]

    def walk(self, path: Sequence[int]) -> None:
        """Swaps the wire at the first place of `path` along to the last."""
        for a, b in itertools.pairwise(path):
            self._on_swap(a, b)
            self.exchange(a, b)

    def gather(self, wires: Sequence[int]) -> None:
        """Makes the places of `wires` connected, by moving strays to their largest group."""
        graph = self.coupling.graph
        while len(groups := list(nx.connected_components(graph.subgraph(self.of(wires))))) > 1:
            group = max(groups, key=lambda places: (len(places), -min(places)))
            self.approach(set(self.of(wires)) - group, group)

    def approach(self, strays: set[int], group: set[int]) -> None:
        """Brings the nearest of the places `strays` next to `group`, which stays as it is."""
        pairs = ((a, b) for a in sorted(strays) for b in sorted(group))
        start, end = min(pairs, key=lambda pair: self.coupling.distances[pair])
        self.walk(self.coupling.path(start, end)[:-1])

    def restore(self) -> None:
        """Brings every wire w back to place w."""
        graph = self.coupling.graph.copy()
        while graph:
            # A place that is settled leaves the graph, so it must not hold the rest together.
            free = sorted(set(graph) - set(nx.articulation_points(graph)))
            paths = (nx.shortest_path(graph, self.spot[wire], wire) for wire in free)
            path = min(paths, key=len)
            self.walk(path)
            graph.remove_node(path[-1])
