"""Pauli networks: a sequence of rotations and a last Clifford, in few two-qubit gates.

Each two-qubit Clifford that is added, called a move, conjugates all strings that remain. A rotation
is made as soon as its string is on one wire, and no move is undone until the Clifford at the end.
This is the method of Rustiq (arXiv:2404.03280), here with a beam search and on any coupling graph.
For the Clifford, compare arXiv:2503.14660. The numbers were tuned on Hamiltonians and Cliffords.
"""

import math

import networkx as nx
import numpy as np

from cirq_zxz._core.graph.coupling import Coupling
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._methods.pauli.beam import BeamOptions
from cirq_zxz._methods.pauli.costs import MAX_GRAPH_WIRES
from cirq_zxz._methods.pauli.partial import PartialNetwork
from cirq_zxz._methods.pauli.tableau import strings_of
from cirq_zxz._methods.pauli.tidying import gate_counts

# A short table gets one search for its rotations and its Clifford together, if the beam is wide.
_SHORT_GATES, _SHORT_WIRES, _WIDE = 24, 7, 8
# Longer tables go in steps: search _MOVES moves for the next _LOOKAHEAD rotations, and keep _KEPT.
_MOVES, _LOOKAHEAD, _KEPT = 40, 256, 25
# On more wires than this, the beam gets narrower.
_FULL_WIDTH_WIRES = 16
# A rotation's weight falls by this factor for each layer before it. In these dictionaries, the key
# is whether all pairs are coupled.
_DECAY = {True: 0.8, False: 0.85}
_BONUS = {True: 2.0, False: 0.5}
# The weight of a string of the tableau, relative to that of the last rotation.
_TABLEAU_WEIGHT = 0.5
# The search gives up once it has used this many times the gates that the table had by that point.
_LAG = 1.15
# On more wires than this, a search for a whole Clifford at once stalls.
_CLIFFORD_WIRES = {True: 24, False: 12}


def network(table: Array, coupling: Coupling, width: int, limit: int) -> Array | None:
    """A table that does the same in at most `limit` gates, if a beam of that width finds one."""
    if not coupling.is_complete and coupling.size > MAX_GRAPH_WIRES:
        return None
    partial = PartialNetwork(table, strings_of(table, np.ones(len(table)), coupling.size), coupling)
    if limit < _SHORT_GATES and coupling.size <= _SHORT_WIRES and width >= _WIDE:
        return partial.table() if _make_all(partial, width, limit) else None
    spent = np.cumsum(gate_counts(table))[partial.rows]
    # A network spends gates early to make later rotations cheap. So where the costly rotations come
    # late, it is held only to the table's mean pace.
    spent = np.maximum(spent, np.linspace(0, spent.max(initial=0), len(spent)))
    width = min(width, math.ceil(width * _FULL_WIDTH_WIRES / coupling.size))
    if _make_rotations(partial, width, limit, spent) and _make_clifford(partial, 2 * width, limit):
        return partial.table()
    return None


def clifford_network(tableau: Array, width: int) -> Array | None:
    """A table for the Clifford with that `Strings.tableau`, if all pairs are coupled."""
    table, size = np.empty((0, 6), np.int32), tableau.shape[1]
    strings = strings_of(table, np.ones(0), size)._replace(tableau=tableau)
    partial = PartialNetwork(table, strings, Coupling.complete(size))
    return partial.table() if _make_clifford(partial, width, 12 * size**2) else None


def _make_all(partial: PartialNetwork, width: int, limit: int) -> bool:
    ahead, tableau = partial.lookahead(_LOOKAHEAD), np.full(3 * len(partial.wires), _TABLEAU_WEIGHT)
    options = BeamOptions(width, power=0.3, bonus=1.0, is_guided=False, patience=6)
    weights = np.concatenate([0.9**ahead.layers, tableau])
    moves, is_complete = partial.search(ahead, weights, options, limit, len(tableau))
    if is_complete := is_complete and len(ahead.strings) == len(partial.left):
        partial.make(moves, ahead)
    return is_complete


def _make_rotations(partial: PartialNetwork, width: int, limit: int, spent: Array) -> bool:
    """Makes all rotations, or gives up. `spent` is the pace to keep, in gates before each."""
    size, is_full = len(partial.wires), partial.coupling.is_complete
    options = BeamOptions(width, power=0.3, bonus=_BONUS[is_full], is_guided=True, patience=_MOVES)
    while left := len(partial.left):
        ahead = partial.lookahead(_LOOKAHEAD)
        weights, is_last = _DECAY[is_full] ** ahead.layers, len(ahead.strings) == left
        tableau = np.full(3 * size * is_last, _TABLEAU_WEIGHT * weights.min())
        moves, is_complete = partial.search(
            ahead, np.concatenate([weights, tableau]), options, _MOVES, 0
        )
        partial.make(moves if is_complete and is_last else moves[:_KEPT], ahead)
        old_count = spent[max(len(spent) - len(partial.left) - 1, 0)]
        is_stuck = not len(moves) and len(partial.left) == left
        if is_stuck or partial.count > min(limit, _LAG * old_count + size / 4 + 12):
            return False
    return True


def _make_clifford(partial: PartialNetwork, width: int, limit: int) -> bool:
    """Searches for the whole Clifford. While that fails, it frees one wire and tries the others."""
    ahead = partial.lookahead(0)
    if not partial.may_finish_in(limit - partial.count):
        return False
    while True:
        costs, size, room = partial.tableau_costs(), len(partial.wires), limit - partial.count
        if not costs.any() or costs.max() - 1 > room:
            return not costs.any() and room >= 0
        if size <= _CLIFFORD_WIRES[partial.coupling.is_complete]:
            options = BeamOptions(width, power=-0.2, bonus=0.0, is_guided=False, patience=12)
            # A search stalls some moves before its limit, so it gets a margin beyond the room.
            margin = min(size, 16)
            most = min(room + margin, 2 * size**2)
            moves, is_complete = partial.search(ahead, np.ones(3 * size), options, most, 3 * size)
            if is_complete:
                partial.make(moves, ahead)
                return len(moves) <= room
            if len(moves) > most - margin:
                return False  # It ran out of gates, and to free the wires one by one takes more.
        count = partial.count
        # The easiest wires come first, so the others are unlikely to take much less.
        if not _free_wire(partial, costs, width, room) or (partial.count - count) * size > 5 * room:
            return False


def _free_wire(partial: PartialNetwork, costs: Array, width: int, limit: int) -> bool:
    """Brings the strings of one wire home, so that no later move needs it.

    It takes the cheapest wire whose removal leaves the others connected.
    """
    totals, coupling = costs.sum(axis=1, dtype=float), partial.free_coupling()
    if not coupling.is_complete:
        totals[list(nx.articulation_points(coupling.graph))] = np.inf
    partial.wires.insert(0, partial.wires.pop(int(totals.argmin())))
    ahead, size = partial.lookahead(0), coupling.size
    options = BeamOptions(width, power=0.5, bonus=0.0, is_guided=True, patience=12)
    # The other strings count a little, to make their turn cheaper. If that fails, they count less.
    for focus in (4.0, 32.0, 256.0):
        weights = np.repeat([focus, 1.0], [3, 3 * size - 3])
        moves, is_complete = partial.search(ahead, weights, options, min(limit, 12 * size), 3)
        if is_complete:
            partial.make(moves, ahead)
            partial.wires.pop(0)
            break
    return is_complete
