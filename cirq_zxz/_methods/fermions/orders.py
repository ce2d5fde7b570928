"""Changes of the order of the modes, which decides where the Jordan-Wigner strings run.

To exchange two neighbouring modes is a CZ and a swap. Together with any hopping between the two,
that fermionic swap is one matchgate. Two neighbours on the line "meet" in such a gate, whether they
hop, swap or do both. A sweep is a list of meetings in which each coupled pair of modes hops once.
"""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import networkx as nx
import numpy as np

from cirq_zxz._core.circuit.op import CZ_MATRIX, MatrixOp, cnot, diagonal_op
from cirq_zxz._core.linalg.paulis import Z


class Meeting(NamedTuple):
    place: int  # The modes at this place of the line and the next meet.
    hop: frozenset[int]  # Those two modes if they hop, and otherwise none.
    is_swap: bool


class Sweep(NamedTuple):
    order: list[int]  # The modes on the line at its start.
    meetings: list[Meeting]

    @property
    def length(self) -> tuple[int, int]:
        """Its meetings, and how many of those are swaps. A chain's shortest sweep has no swap."""
        return len(self.meetings), sum(own.is_swap for own in self.meetings)

    def mirrored(self) -> "Sweep":
        last = len(self.order) - 2
        return Sweep(self.order[::-1], [m._replace(place=last - m.place) for m in self.meetings])


def reordering(order: Sequence[int]) -> list[MatrixOp]:
    """The signs that take the strings from rising wires to that order of them, or back.

    That is a CZ for each pair that is out of order. Where two wires have nearly the same partners,
    a CNOT before and after lets them share those gates.
    """
    places = np.argsort(order)
    links = np.triu(places[:, None] > places)
    links, before = links | links.T, list[MatrixOp]()
    after = list[MatrixOp]()
    while True:
        # At [control, target]: the CZs that go, less those that come.
        gains = 2 * (links.astype(int) @ links) - links.sum(axis=1) + links
        np.fill_diagonal(gains, 0)
        control, target = map(int, np.unravel_index(gains.argmax(), gains.shape))
        # The two CNOTs must save two CZ. A CNOT that continues a ladder need save only one,
        # since the last CZ of a ladder would be between distant wires.
        if gains[control, target] < (1 if before and before[-1].wires[1] == control else 2):
            pairs = np.argwhere(np.triu(links)).tolist()
            return [*before, *(diagonal_op((a, b), CZ_MATRIX) for a, b in pairs), *after[::-1]]
        before.append(cnot(control, target))
        after += [diagonal_op((control,), Z)] * int(links[control, target]) + before[-1:]
        links[control] ^= links[target]
        links[control, control] = False
        links[:, control] = links[control]


def shortest_sweep(graph: nx.Graph) -> Sweep:
    """Few meetings after which each pair of a connected graph has hopped once."""
    sweeps = list[Sweep]()
    for start in [*nx.utils.cuthill_mckee_ordering(graph)], sorted(graph):
        even, odd = _woven(graph, start, 0), _woven(graph, start, 1)
        sweeps += (
            _greedy_sweep(graph, start, start),
            _greedy_sweep(graph, even, odd),
            _greedy_sweep(graph, odd, even),
        )
    least = min(own.length for own in sweeps)
    shortest = [own for own in sweeps if own.length == least]
    # Of those, the one is taken whose order is nearest to that of the modes' numbers.
    return min(
        *shortest,
        *map(Sweep.mirrored, shortest),
        key=lambda own: len(reordering(np.argsort(own.order).argsort().tolist())),
    )


def _woven(graph: nx.Graph, start: list[int], parity: int) -> list[int]:
    """The modes by their distance from the first, with each two distances interleaved.

    Parity 0 interleaves the distances 0 and 1, 2 and 3, and so on. Parity 1 interleaves 1 and 2,
    3 and 4, and so on. On a square grid, the modes of each hop are neighbours in one of the two
    orders (arXiv:2001.08324).
    """
    distances = nx.single_source_shortest_path_length(graph, start[0])
    ranks = {mode: rank for rank, mode in enumerate(start)}

    def key(mode: int) -> tuple[int, float]:
        distance, band = distances[mode], (distances[mode] + parity) // 2
        nearer = [ranks[own] for own in graph[mode] if distances[own] < distance]
        if distance % 2 == parity or not nearer:
            return band, ranks[mode]
        # A mode stands amid its nearer neighbours. At the edge it has one, and stands outside it.
        is_first = distances[start[ranks[mode] - 1]] < distance
        return band, sum(nearer) / len(nearer) + (-0.1 if is_first else 0.1)

    return sorted(start, key=key)


def _greedy_sweep(graph: nx.Graph, start: list[int], goal: list[int]) -> Sweep:
    """Sorts the modes towards the goal, and then makes the swaps that bring the pairs nearer."""
    line, left, found = [*start], {*map(frozenset, graph.edges)}, list[Meeting]()

    def meet(place: int, is_swap: bool) -> None:
        pair = frozenset(line[place : place + 2])
        found.append(Meeting(place, pair if pair in left else frozenset(), is_swap))
        left.discard(pair)
        if is_swap:
            line[place], line[place + 1] = line[place + 1], line[place]

    ranks = {mode: rank for rank, mode in enumerate(goal)}
    while left and line != goal:
        is_inverted = [ranks[a] > ranks[b] for a, b in itertools.pairwise(line)]
        # A pair that is out of order hops when it swaps, which is free.
        for place in sorted(range(len(line) - 1), key=lambda own: own % 2):
            if not is_inverted[place] and frozenset(line[place : place + 2]) in left:
                meet(place, False)
        swapped = -2
        for place in range(len(line) - 1):
            if left and is_inverted[place] and place > swapped + 1:
                meet(swapped := place, True)
    while left:
        spans = sorted(sorted(map(line.index, pair)) for pair in left)
        # By how much a swap at each place shortens the distant pairs. The last entry is a spare
        # one, for the places before the line's start and after its end.
        gains = np.zeros(len(line))
        for first, last in (span for span in spans if span[1] > span[0] + 1):
            gains[[first, last - 1]] += 1
            gains[[first - 1, last]] -= 1
        near = [first for first, last in spans if last == first + 1]
        # A swap is free beside a hop, so hops that gain from one wait until the others are done.
        if plain := [place for place in near if gains[place] <= 0]:
            for place in sorted(plain, key=lambda own: own % 2):
                meet(place, False)
        elif near:
            meet(max(near, key=gains.__getitem__), True)
        elif gains[:-1].max() > 0:
            meet(int(gains[:-1].argmax()), True)
        else:
            for place in range(spans[0][0], spans[0][1] - 1):
                meet(place, True)
            meet(spans[0][1] - 1, False)
    return Sweep(start, found)
