"""The two-qubit gates that a Pauli string needs on its own, to end up on one wire.

If all pairs are coupled, that is its weight less one. On a graph it follows from the Steiner tree:
the smallest connected set of wires that has all of the string's.
"""

import functools
from typing import NamedTuple

import numpy as np

from cirq_zxz._core.graph.coupling import Coupling
from cirq_zxz._core.kernel import kernel
from cirq_zxz._core.linalg.stacks import Array

# On a graph the costs are a table with an entry for every set of wires.
MAX_GRAPH_WIRES = 20
# The extra cost of a string that must end on a given wire, and does not act on it yet.
_ABSENCE = 2


class Costs(NamedTuple):
    """A string's key is the sum of the `units` of its wires, and its cost is `by_key[key]`.

    If a string must end on a given wire, its key always includes that wire's unit. It also
    includes `absence` while the string does not act there.
    """

    units: Array
    absence: int
    by_key: Array
    adjacent: Array


@functools.lru_cache(maxsize=256)
def _small_costs(coupling: Coupling) -> Costs:
    return _costs(coupling)


# Large tables take megabytes, so few of them are kept.
@functools.lru_cache(maxsize=8)
def _costs(coupling: Coupling) -> Costs:
    size = coupling.size
    if coupling.is_complete:
        by_weight = np.maximum(np.arange(size + _ABSENCE + 2) - 1, 0).astype(np.int16)
        return Costs(np.ones(size, np.int32), _ABSENCE, by_weight, ~np.eye(size, dtype=bool))
    adjacent, units = np.zeros((size, size), bool), 1 << np.arange(size, dtype=np.int32)
    for a, b in coupling.edges:
        adjacent[a, b] = adjacent[b, a] = True
    trees = np.full(2**size, 99, np.int16)
    _fill_tree_sizes(trees, adjacent @ units)
    # It takes a gate to clear each wire of the tree but one, and another to fill each empty wire.
    costs = np.maximum(2 * trees - np.bitwise_count(np.arange(2**size, dtype=np.int32)) - 1, 0)
    return Costs(units, 2**size, np.concatenate([costs, costs + _ABSENCE]), adjacent)


def costs_on(coupling: Coupling) -> Costs:
    return (_small_costs if coupling.size <= 12 else _costs)(coupling)


@kernel
def _fill_tree_sizes(trees: Array, neighbours: Array) -> None:
    """For each set of wires as a bit mask, the number of wires in its smallest Steiner tree.

    Connected sets are grown first. Every other set then takes the least of its supersets.
    """
    size = len(neighbours)
    trees[0] = 0
    for wires in range(len(trees)):
        for wire in range(size if trees[wires] < 99 else 0):
            if not wires >> wire & 1 and (neighbours[wire] & wires or not wires):
                trees[wires | 1 << wire] = trees[wires] + 1
    for wire in range(size):
        for wires in range(len(trees)):
            trees[wires] = min(trees[wires], trees[wires | 1 << wire])
