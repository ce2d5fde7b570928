"""Changes of the order of the modes, which decides where the Jordan-Wigner strings run.

To exchange two neighbouring modes is a CZ and a swap. Together with any hopping between the two,
that fermionic swap is one matchgate.
"""

import functools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cirq_zxz._core.circuit.op import MatrixOp, cnot, diagonal_op
from cirq_zxz._core.linalg.paulis import Z

CZ = np.diag([1, 1, 1, -1 + 0j])
Hops = frozenset[frozenset[int]]  # The pairs of modes that must meet.
# So many orders are tried for the start of a sweep, but at most this work over its hops squared.
_TRIES, _WORK = 300, 200_000


class Meeting(NamedTuple):
    place: int  # The modes at this place of the line and the next meet.
    is_hop: bool
    is_swap: bool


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
        # The CNOTs cost 2. A ladder of them goes on to its end, which spares a distant CZ.
        if gains[control, target] < (1 if before and before[-1].wires[1] == control else 2):
            pairs = np.argwhere(np.triu(links)).tolist()
            return [*before, *(diagonal_op((a, b), CZ) for a, b in pairs), *after[::-1]]
        before.append(cnot(control, target))
        after += [diagonal_op((control,), Z)] * int(links[control, target]) + before[-1:]
        links[control] ^= links[target]
        links[control, control] = False
        links[:, control] = links[control]


@functools.lru_cache(maxsize=16)  # Both spins usually have the same lattice.
def shortest_sweep(
    size: int, hops: Hops, start: tuple[int, ...]
) -> tuple[list[int], list[Meeting]]:
    """An order of the modes, and few meetings after which each pair has hopped once."""
    rng, best = np.random.default_rng(0), ([*start], _sweep(start, hops))
    line, length = best[0], len(best[1])
    for _ in range(min(_TRIES, _WORK // max(len(hops), 1) ** 2)):
        if len(best[1]) == len(hops):
            break
        place = int(rng.integers(size - 1))
        other = [*line[:place], line[place + 1], line[place], *line[place + 2 :]]
        # Now and then the walk takes a slightly longer sweep, to get out of a local minimum.
        if len(found := _sweep(other, hops)) <= length + (rng.random() < 0.1):
            line, length = other, len(found)
            best = min(best, (other, found), key=lambda own: len(own[1]))
    return best


def _sweep(start: Sequence[int], hops: Hops) -> list[Meeting]:
    """Greedy: neighbours hop, and those swaps are made that bring the other pairs nearer."""
    line, left, found = [*start], {*hops}, list[Meeting]()

    def meet(place: int, is_swap: bool) -> None:
        pair = frozenset(line[place : place + 2])
        found.append(Meeting(place, pair in left, is_swap))
        left.discard(pair)
        if is_swap:
            line[place], line[place + 1] = line[place + 1], line[place]

    while left:
        spans = sorted(sorted(map(line.index, pair)) for pair in left)
        gains = np.zeros(len(line))  # By how much a swap at each place shortens the distant pairs.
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
    return found
