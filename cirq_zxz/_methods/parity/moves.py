"""The moves of a parity network, and their price in each entangler.

Every wire holds a parity: the XOR of some input bits, written as a bit mask. A Z rotation on the
wire then acts on that parity. A network is a sequence of moves that brings the wanted ones up.
"""

import enum
import functools
from typing import NamedTuple

import numpy as np

from cirq_zxz._core.entanglers.sycamore import SYC_PHASE
from cirq_zxz._core.two_qubit.entangler import Entangler


class MoveKind(enum.Enum):
    """The CNOTs of a move on wires (a, b): 0 is a CNOT from a to b, 1 from b to a."""

    CNOT = (0,)
    ZZ_ROTATION = (0, 0)  # A ZZ rotation: CNOT, a Z rotation on b, CNOT.
    DOUBLE_CNOT = (0, 1)  # Leaves b's parity on a, and that of both on b.
    SWAP = (0, 1, 0)
    # A SWAP with the ZZ rotation that makes it a single SYC. Another rotation makes up for it.
    SYC_SWAP = (1, 0, 1)


class Move(NamedTuple):
    op: MoveKind
    a: int
    b: int

    def cnots(self) -> list[tuple[int, int]]:
        return [(self.b, self.a) if back else (self.a, self.b) for back in self.op.value]


Moves = tuple[Move, ...]


@functools.cache
def prices(entangler: Entangler) -> dict[MoveKind, int]:
    """The native gates of each move that is worth making, from its KAK coordinates."""
    quarter = np.pi / 4
    table = {
        MoveKind.CNOT: entangler.cnot_cost,
        MoveKind.ZZ_ROTATION: entangler.count_at(quarter / 2, 0, 0),
        MoveKind.DOUBLE_CNOT: entangler.count_at(quarter, quarter, 0),
        MoveKind.SWAP: entangler.count_at(quarter, quarter, quarter),
    }
    if entangler.count_at(quarter, quarter, quarter - SYC_PHASE) == 1:
        table[MoveKind.SYC_SWAP] = 1
    return table


def price(moves: Moves, entangler: Entangler) -> int:
    table = prices(entangler)
    return sum(table[move.op] for move in moves)
