"""Which pairs of wires may share an entangler."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Iterable, Sequence

import attrs
import networkx as nx
import numpy as np

from cirq_zxz._core.linalg.stacks import Array


@attrs.frozen(slots=False, cache_hash=True)
class Coupling:
    """An undirected graph on wires 0 to size - 1. It is hashable, so layouts can be cached."""

    size: int
    # None for all pairs, which would fill the memory if a wide program listed them.
    _pairs: tuple[tuple[int, int], ...] | None

    @staticmethod
    def of(size: int, pairs: Iterable[Sequence[int]]) -> Coupling:
        edges = tuple(sorted({(min(pair), max(pair)) for pair in pairs}))
        return Coupling(size, None if 2 * len(edges) == size * (size - 1) else edges)

    @staticmethod
    @functools.cache
    def complete(size: int) -> Coupling:
        return Coupling(size, None)

    @staticmethod
    @functools.cache
    def line(size: int) -> Coupling:
        return Coupling.of(size, itertools.pairwise(range(size)))

    @property
    def is_complete(self) -> bool:
        return self._pairs is None

    @functools.cached_property
    def edges(self) -> tuple[tuple[int, int], ...]:
        if self._pairs is None:
            return tuple(itertools.combinations(range(self.size), 2))
        return self._pairs

    @functools.cached_property
    def graph(self) -> nx.Graph:
        graph = nx.empty_graph(self.size)
        graph.add_edges_from(self.edges)
        return graph

    @functools.cached_property
    def is_bipartite(self) -> bool:
        return bool(nx.is_bipartite(self.graph))

    @functools.cached_property
    def neighbours(self) -> list[list[int]]:
        result: list[list[int]] = [[] for _ in range(self.size)]
        for a, b in self.edges:  # They are sorted, so each list is too.
            result[a].append(b)
            result[b].append(a)
        return result

    @functools.cached_property
    def distances(self) -> Array:
        """The hops between any two wires, by Floyd-Warshall. Infinite where no path joins them."""
        table = np.full((self.size, self.size), 1 if self.is_complete else np.inf, np.float32)
        np.fill_diagonal(table, 0)
        if self._pairs:
            a, b = np.array(self._pairs).T
            table[a, b] = table[b, a] = 1
            for row in table:
                np.minimum(table, row[:, None] + row, out=table)
        return table.astype(float)

    def restricted(self, wires: Sequence[int]) -> Coupling:
        """The couplings among `wires`, with `wires[i]` renamed to i."""
        if self.is_complete:
            return Coupling.complete(len(wires))
        index = {wire: i for i, wire in enumerate(wires)}
        pairs = ((i, index[b]) for a, i in index.items() for b in self.neighbours[a] if b in index)
        return Coupling.of(len(index), pairs)

    def connects(self, wires: Iterable[int]) -> bool:
        """Whether the couplings among these wires connect them all."""
        unseen = set(wires)
        queue = [unseen.pop()] if unseen and not self.is_complete else []
        for wire in queue:
            queue += (reached := unseen.intersection(self.neighbours[wire]))
            unseen -= reached
        return self.is_complete or not unseen

    def path(self, start: int, end: int) -> list[int]:
        return list(nx.shortest_path(self.graph, start, end))

    def tree(self, root: int, within: Iterable[int] | None = None) -> dict[int, list[int]]:
        """A shortest path to `root` from every other wire, nearest wires first."""
        unseen = set(range(self.size) if within is None else within) - {root}
        paths, queue = {root: [root]}, [root]
        for wire in queue:
            for other in self.neighbours[wire]:
                if other in unseen:
                    unseen.remove(other)
                    paths[other] = [other, *paths[wire]]
                    queue.append(other)
        del paths[root]
        return paths
