"""A beam search for short parity networks on a few wires."""

from collections import defaultdict
from collections.abc import Callable, Collection

import numpy as np

from cirq_zxz._core.graph.coupling import Coupling
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._core.linalg.walsh import wire_bit
from cirq_zxz._core.two_qubit.entangler import Entangler
from cirq_zxz._methods.parity.moves import Move, MoveKind, Moves, prices

# Beyond this the beam strands on the last few parities, and the Gray code wins.
MAX_WIRES = 5
_BEAM = 300
_HASH = np.random.default_rng(0).integers(2**61, size=MAX_WIRES + 1)


def search(
    coupling: Coupling,
    parities: Collection[int],
    entangler: Entangler,
    disorder: Callable[[Array], Array],
    bound: int,
) -> Moves | None:
    """A network cheaper than `bound` that shows all `parities`, if the beam finds one.

    `disorder` maps rows of wire contents to a guess of the moves needed to put them in an
    acceptable final state: zero exactly where they are in one.
    """
    n = coupling.size
    moves = [
        Move(op, a, b)
        for op in prices(entangler)
        for edge in coupling.edges
        for a, b in ((edge, edge[::-1]) if op in (MoveKind.CNOT, MoveKind.DOUBLE_CNOT) else (edge,))
    ]
    wanted = sum(1 << parity for parity in parities)
    bits = [wire_bit(wire, n) for wire in range(n)]
    # A state is the wires' contents, the set of parities not yet shown, its parent and its move.
    start = np.array([[*bits, wanted & ~sum(1 << bit for bit in bits), -1, -1]])
    waiting = defaultdict(list, {0: [start]})
    history = start[:0]
    for cost in range(bound):
        states = np.concatenate([start[:0], *waiting.pop(cost, [])])
        if not len(states):
            continue
        states = states[np.unique(states[:, : n + 1] @ _HASH[: n + 1], return_index=True)[1]]
        score = 2 * np.bitwise_count(states[:, n]).astype(int) + disorder(states[:, :n])
        states = states[np.argsort(score, kind="stable")[:_BEAM]]
        history = np.concatenate([history, states])
        if score.min() == 0:
            return _trace(history, len(history) - len(states), moves)
        states[:, n + 1] = np.arange(len(history) - len(states), len(history))
        for number, move in enumerate(moves):
            states[:, n + 2] = number
            waiting[cost + prices(entangler)[move.op]].append(_moved(states, move, n, wanted))
    return None


def _moved(states: Array, move: Move, n: int, wanted: int) -> Array:
    states = states.copy()
    both = 1 << (states[:, move.a] ^ states[:, move.b])
    for control, target in move.cnots():
        states[:, target] ^= states[:, control]
    if move.op is MoveKind.SYC_SWAP:
        # Its rotation can be paid back only on a parity that gets one of its own.
        return states[both & wanted != 0]
    states[:, n] &= ~both
    return states


def _trace(history: Array, state: int, moves: list[Move]) -> Moves:
    path = []
    while state:
        state, move = history[state, -2:]
        path.append(moves[move])
    return tuple(reversed(path))
