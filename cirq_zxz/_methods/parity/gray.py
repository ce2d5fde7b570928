"""Parity networks of any size by a Gray code, with distant wires feeding through nearer ones."""

import itertools
from collections.abc import Collection

from cirq_zxz._core.graph.coupling import Coupling
from cirq_zxz._core.linalg.walsh import wire_bit
from cirq_zxz._core.two_qubit.entangler import Entangler
from cirq_zxz._methods.parity.moves import Move, MoveKind, Moves, price


def gray_tour(
    coupling: Coupling,
    target: int,
    parities: Collection[int],
    entangler: Entangler,
    *,
    closed: bool,
) -> Moves:
    """Moves that put each parity on a wire in turn. Every parity must include `target`.

    The other wires end as they began and, if `closed`, so does the target.

    The target may first swap its way to a wire with more neighbours.
    """
    hubs = [target] if coupling.is_complete else range(coupling.size)
    tours = (_tour_from(coupling, target, hub, parities, closed) for hub in hubs)
    return min(tours, key=lambda moves: price(moves, entangler))


def _tour_from(
    coupling: Coupling, target: int, hub: int, parities: Collection[int], closed: bool
) -> Moves:
    held = [wire_bit(wire, coupling.size) for wire in range(coupling.size)]
    way = coupling.path(target, hub)
    swaps = [Move(MoveKind.SWAP, a, b) for a, b in itertools.pairwise(way)]
    for _, a, b in swaps:
        held[a], held[b] = held[b], held[a]

    # A ladder along a wire's path adds the parity of the whole path to the hub. These parities
    # are a basis, and the Gray code runs in it, changing the shortest paths most often.
    paths = list(coupling.tree(hub).values())
    steps = [_ladder(path) for path in paths]
    sums = [sum(held[wire] for wire in path[:-1]) for path in paths]

    def code(parity: int) -> int:
        bits = 0
        for i in reversed(range(len(paths))):
            if parity & held[paths[i][0]]:
                parity ^= sums[i]
                bits |= 1 << i
        return bits

    moves: list[Move] = []
    here = 0
    stops = sorted(map(code, parities), key=_gray_rank)
    for stop in [*stops, 0] if closed else stops:
        changes = [i for i in range(len(paths)) if (here ^ stop) >> i & 1]
        # Undoing first puts each undo next to the step that it undoes, where the two merge.
        for i in sorted(changes, key=lambda i: (stop >> i & 1, -i)):
            for move in steps[i]:
                if moves and moves[-1] == move:
                    moves.pop()
                    if move.b == hub:
                        moves.append(move._replace(op=MoveKind.ZZ_ROTATION))
                else:
                    moves.append(move)
        here = stop
    return (*swaps, *moves, *reversed(swaps))


def _ladder(path: list[int]) -> list[Move]:
    up = [Move(MoveKind.CNOT, a, b) for a, b in itertools.pairwise(path)]
    return up + up[-2::-1]


def _gray_rank(code: int) -> int:
    rank = 0
    while code:
        rank ^= code
        code >>= 1
    return rank
