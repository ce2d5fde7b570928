"""Pauli networks: rotations and a Clifford in few two-qubit gates, on any coupling graph.

One move at a time conjugates all that remains, and a rotation is made once it is on one wire.
Nothing is undone until the end. Relatives are Rustiq (arXiv:2404.03280) and, for the Clifford that
is left, arXiv:2503.14660. The numbers here were tuned on Hamiltonians and random Cliffords.
"""

import networkx as nx
import numpy as np

from cirq_zxz._core.graph.coupling import Coupling
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._core.pauli.beam import BeamOptions
from cirq_zxz._core.pauli.costs import MAX_GRAPH_WIRES
from cirq_zxz._core.pauli.remainder import Remainder
from cirq_zxz._core.pauli.tableau import strings_of
from cirq_zxz._core.pauli.tidying import gate_counts

# A table of up to so many gates and wires gets one search over all its moves.
_SHORT_GATES, _SHORT_WIRES = 24, 7
# A longer one goes in steps: search _MOVES moves on the next _LOOKAHEAD rotations, and keep _KEPT.
_MOVES, _LOOKAHEAD, _KEPT = 40, 256, 25
# On more wires than this, the beam gets narrower.
_FULL_WIDTH_WIRES = 16
# A rotation's weight falls by this factor for each layer before it. The key is "all-to-all".
_DECAY = {True: 0.8, False: 0.85}
_BONUS = {True: 2.0, False: 0.5}
# What a string of the tableau counts beside the last rotation.
_TABLEAU_WEIGHT = 0.5
# A network that has taken this many times the table's gates for the same rotations is given up.
_LAG = 1.15
# On more wires than this, all-to-all and on a graph, a search for a whole Clifford stalls.
_CLIFFORD_WIRES = {True: 24, False: 12}
# But not if none of its strings costs more than this.
_SPARSE = 10


def network(table: Array, coupling: Coupling, width: int, limit: int) -> Array | None:
    """A table that does the same in at most `limit` gates, if a beam of that width finds one."""
    if not coupling.is_complete and coupling.size > MAX_GRAPH_WIRES:
        return None
    rest = Remainder(table, strings_of(table, np.ones(len(table)), coupling.size), coupling)
    if limit < _SHORT_GATES and coupling.size <= _SHORT_WIRES:
        is_done = _make_all(rest, width, limit)
    else:
        spent = np.cumsum(gate_counts(table))[rest.rows]
        width = max(min(width, width * _FULL_WIDTH_WIRES // coupling.size), 1)
        is_done = _make_rotations(rest, width, limit, spent) and _make_clifford(
            rest, 2 * width, limit
        )
    return rest.table() if is_done else None


def clifford_network(tableau: Array, width: int) -> Array | None:
    """A table for the Clifford with that tableau, as `Strings` has it, on all pairs."""
    table, size = np.empty((0, 6), np.int32), tableau.shape[1]
    strings = strings_of(table, np.ones(0), size)._replace(tableau=tableau)
    rest = Remainder(table, strings, Coupling.complete(size))
    return rest.table() if _make_clifford(rest, width, 12 * size**2) else None


def _make_all(rest: Remainder, width: int, limit: int) -> bool:
    front, tableau = rest.front(_LOOKAHEAD), np.full(3 * len(rest.wires), _TABLEAU_WEIGHT)
    beam_options = BeamOptions(width, power=0.3, bonus=1.0, is_guided=False, patience=6)
    weights = np.concatenate([0.9**front.layers, tableau])
    moves, is_complete = rest.search(front, weights, beam_options, limit, len(tableau))
    if is_complete := is_complete and len(front.strings) == len(rest.left):
        rest.make(moves, front)
    return is_complete


def _make_rotations(rest: Remainder, width: int, limit: int, spent: Array) -> bool:
    """`spent` is what the old table had taken by each rotation."""
    size, is_full = len(rest.wires), rest.coupling.is_complete
    beam_options = BeamOptions(
        width, power=0.3, bonus=_BONUS[is_full], is_guided=True, patience=_MOVES
    )
    while left := len(rest.left):
        front = rest.front(_LOOKAHEAD)
        weights, is_last = _DECAY[is_full] ** front.layers, len(front.strings) == left
        tableau = np.full(3 * size * is_last, _TABLEAU_WEIGHT * weights.min())
        moves, is_complete = rest.search(
            front, np.concatenate([weights, tableau]), beam_options, _MOVES, 0
        )
        rest.make(moves if is_complete and is_last else moves[:_KEPT], front)
        old_count = spent[max(len(spent) - len(rest.left) - 1, 0)]
        is_stuck = not len(moves) and len(rest.left) == left
        if is_stuck or rest.count > min(limit, _LAG * old_count + size + 12):
            return False
    return True


def _make_clifford(rest: Remainder, width: int, limit: int) -> bool:
    """All at once if that works. If not, one wire is freed, and the others are tried again."""
    front, may_guide = rest.front(0), True
    while True:
        costs, size, room = rest.tableau_costs(), len(rest.wires), limit - rest.count
        if not costs.any() or costs.max() - 1 > room:
            return not costs.any() and room >= 0
        is_small = size <= _CLIFFORD_WIRES[rest.coupling.is_complete]
        if is_small or (may_guide and costs.max() <= _SPARSE):
            beam_options = BeamOptions(
                width, power=-0.2, bonus=0.0, is_guided=not is_small, patience=12
            )
            most, may_guide = min(room, 2 * size**2), False
            moves, is_complete = rest.search(front, np.ones(3 * size), beam_options, most, 3 * size)
            if is_complete:
                rest.make(moves, front)
                return True
            if len(moves) > most - min(size, 16):
                return False  # It ran out of gates, and to free the wires one by one takes more.
        count = rest.count
        # The easiest wires come first, so the others are unlikely to take much less.
        if not _free_wire(rest, costs, width, room) or (rest.count - count) * size > 4 * room:
            return False


def _free_wire(rest: Remainder, costs: Array, width: int, limit: int) -> bool:
    """The one that is nearest to being free, of those that do not hold the others together."""
    totals, coupling = costs.sum(axis=1, dtype=float), rest.free_coupling()
    if not coupling.is_complete:
        totals[list(nx.articulation_points(coupling.graph))] = np.inf
    rest.wires.insert(0, rest.wires.pop(int(totals.argmin())))
    front, size = rest.front(0), coupling.size
    beam_options = BeamOptions(width, power=0.5, bonus=0.0, is_guided=True, patience=12)
    for focus in (4.0, 32.0, 256.0):
        weights = np.repeat([focus, 1.0], [3, 3 * size - 3])
        moves, is_complete = rest.search(front, weights, beam_options, min(limit, 12 * size), 3)
        if is_complete:
            rest.make(moves, front)
            rest.wires.pop(0)
            break
    return is_complete
