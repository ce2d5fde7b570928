"""Gates as the simulation of a chain needs them: on pairs of wires that are near in one order."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import TypeGuard

import networkx as nx
import numpy as np

from cirq_zxz._core.circuit.op import SWAP, MatrixOp, Op, PauliRotation
from cirq_zxz._core.linalg.paulis import ID, PAULIS, exp_i
from cirq_zxz._core.linalg.stacks import Array, kron

# A cut through a ring crosses two couplings, and one through a ladder three. A grid has more.
_MAX_CROSSINGS = 3


def is_small_gate(op: Op) -> TypeGuard[MatrixOp | PauliRotation]:
    """Whether it is a known unitary on one or two wires."""
    is_rotation = isinstance(op, PauliRotation) and not op.is_symbolic
    return (is_rotation or isinstance(op, MatrixOp)) and 0 < len(op.wires) <= 2


def chain_order(pairs: Iterable[Sequence[int]]) -> list[int] | None:
    """The wires of those pairs in an order whose every cut crosses few of them, if one is found."""
    graph = nx.Graph(sorted({(min(pair), max(pair)) for pair in pairs}))

    def crossings(order: list[int]) -> tuple[int, int]:
        """The most pairs that one cut crosses, and the sum over all cuts."""
        places = {wire: place for place, wire in enumerate(order)}
        spans = np.sort([[places[a], places[b]] for a, b in graph.edges]).T
        starts, ends = (np.bincount(own, minlength=len(order)) for own in spans)
        counts = (starts - ends).cumsum()
        return counts.max(), counts.sum()

    best = min(sorted(graph), [*nx.utils.cuthill_mckee_ordering(graph)], key=crossings)
    return best if crossings(best)[0] <= _MAX_CROSSINGS else None


def as_pairs(ops: Iterable[Op], order: Sequence[int]) -> list[MatrixOp]:
    """The same unitary as gates on rising pairs of places in `order`, layer by layer.

    All ops are small gates. Those on one wire, and those in a row on one pair, are multiplied.
    """
    places = {wire: place for place, wire in enumerate(order)}
    pairs, last, pending = list[MatrixOp](), dict[int, MatrixOp](), dict[int, Array]()
    for op in ops:
        matrix, own = _matrix(op), [places[wire] for wire in op.wires]
        if len(own) == 1:
            pending[own[0]] = matrix @ pending.get(own[0], ID)
            continue
        a, b = sorted(own)
        matrix = matrix if a == own[0] else SWAP @ matrix @ SWAP
        if a in pending or b in pending:
            matrix = matrix @ kron([pending.pop(a, ID), pending.pop(b, ID)])
        if a in last and last[a] is last.get(b):
            last[a].matrix = matrix @ last[a].matrix
        else:
            pairs.append(pair := MatrixOp((a, b), matrix))
            last[a] = last[b] = pair
    for place, matrix in pending.items():
        if place not in last:
            first = min(place, len(order) - 2)
            pairs.append(pair := MatrixOp((first, first + 1), np.eye(4, dtype=complex)))
            last[place] = pair
        pair = last[place]
        pair.matrix = kron([matrix if own == place else ID for own in pair.wires]) @ pair.matrix
    clocks, times = Counter[int](), dict[MatrixOp, tuple[int, ...]]()
    for pair in pairs:
        a, b = pair.wires
        clocks[a] = clocks[b] = max(clocks[a], clocks[b]) + 1
        times[pair] = clocks[a], a
    return sorted(pairs, key=times.__getitem__)


def _matrix(op: Op) -> Array:
    assert is_small_gate(op)
    if isinstance(op, MatrixOp):
        return op.matrix
    return exp_i(-np.pi / 2 * op.exponent, kron([PAULIS[pauli] for pauli in op.paulis]))
