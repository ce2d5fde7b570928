"""The moves of a parity network, and their price in each entangler.

Every wire holds a parity: the XOR of some input bits, written as a bit mask. A Z rotation on the
wire then acts on that parity. A network is a sequence of moves that brings the wanted ones up.
"""

import enum
from typing import NamedTuple

from cirq_zxz._core.circuit.entanglers import Kind


class Op(enum.Enum):
    """The CNOTs of a move on wires (a, b): 0 is a CNOT from a to b, 1 from b to a."""

    CNOT = (0,)
    PEEK = (0, 0)  # Shows the parity of both wires and restores them.
    WALK = (0, 1)  # Leaves b's parity on a, and that of both on b.
    SWAP = (0, 1, 0)
    # A SWAP with the ZZ rotation that makes it a single SYC. The rotation is owed back elsewhere.
    SYC_SWAP = (1, 0, 1)


class Move(NamedTuple):
    op: Op
    a: int
    b: int

    def cnots(self) -> list[tuple[int, int]]:
        return [(self.b, self.a) if back else (self.a, self.b) for back in self.op.value]


Moves = tuple[Move, ...]

PRICES = {
    Kind.CZ: {Op.CNOT: 1, Op.PEEK: 2, Op.WALK: 2, Op.SWAP: 3},
    Kind.ZZ: {Op.CNOT: 1, Op.PEEK: 1, Op.WALK: 2, Op.SWAP: 3},
    Kind.SQRT_ISWAP: {Op.CNOT: 2, Op.PEEK: 2, Op.WALK: 2, Op.SWAP: 3},
    Kind.SYC: {Op.CNOT: 2, Op.PEEK: 2, Op.WALK: 3, Op.SWAP: 3, Op.SYC_SWAP: 1},
}


def price(moves: Moves, entangler: Kind) -> int:
    return sum(PRICES[entangler][move.op] for move in moves)
