"""A Pauli network in the making: the strings that are left to do, and the rows so far."""

from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components

from cirq_zxz._core.graph.coupling import Coupling
from cirq_zxz._core.kernel import kernel
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._methods.pauli.beam import MOVES, BeamOptions, searched
from cirq_zxz._methods.pauli.costs import costs_on
from cirq_zxz._methods.pauli.table import CLIFFORD, KIND, NUMBER, TAG
from cirq_zxz._methods.pauli.tableau import Strings

# A rotation that waits for a chain of this many others is left out of a long look-ahead.
_MAX_LAYERS = 32
# The quarter turns that take the Paulis (p, q) to X and Z.
_TO_XZ = {(1, 2): (), (1, 3): (1,), (3, 2): (2,), (2, 1): (3,), (2, 3): (3, 1), (3, 1): (2, 1)}


class Lookahead(NamedTuple):
    """The next rotations, which a search takes into account."""

    strings: Array
    precedes: Array  # [i, j]: whether j waits for i.
    layers: Array  # The length of the longest chain that each waits for.


class PartialNetwork:
    """The rotations' strings and the tableau's X, Z and Y of each wire, after the moves so far."""

    def __init__(self, table: Array, strings: Strings, coupling: Coupling) -> None:
        self.coupling, self.rows, size = coupling, strings.rows, coupling.size
        self.count = 0  # The moves so far.
        self.wires = list(range(size))  # The wires that moves may still act on.
        self.left = np.arange(rotations := len(strings.rows))  # The rotations not yet made.
        self._paulis = np.empty((size, rotations + 3 * size), np.int32)
        self._paulis[:, :rotations] = strings.paulis.T
        x, z = strings.tableau[::2].T, strings.tableau[1::2].T
        for offset, paulis in enumerate((x, z, x ^ z)):
            self._paulis[:, rotations + offset :: 3] = paulis
        self._old, self._pieces = table, list[Array]()

    def lookahead(self, most: int) -> Lookahead:
        own = self.left[:most]
        precedes, layers = np.zeros((len(own),) * 2, np.int32), np.zeros(len(own), int)
        _order(self._paulis.take(own, axis=1), precedes, layers)
        if len(own) > 2 * _MAX_LAYERS and not (is_near := layers < _MAX_LAYERS).all():
            return Lookahead(own[is_near], precedes[is_near].compress(is_near, 1), layers[is_near])
        return Lookahead(own, precedes, layers)

    def free_coupling(self) -> Coupling:
        is_whole = self.wires == list(range(self.coupling.size))
        return self.coupling if is_whole else self.coupling.restricted(self.wires)

    def tableau_costs(self) -> Array:
        """[wire, Pauli]: the gates that each of its strings needs alone to get home."""
        costs, homes = costs_on(self.free_coupling()), np.arange(len(self.wires)).repeat(3)
        is_on = self._strings(self.left[:0]) > 0
        is_away = ~is_on[homes, np.arange(len(homes))]
        keys = costs.units.astype(float).dot(is_on).astype(int)
        keys += is_away * (costs.units[homes] + costs.absence)
        return np.asarray(costs.by_key[keys].reshape(-1, 3))

    def may_finish_in(self, gates: int) -> bool:
        """False if the Clifford surely takes more, as it takes n - 1 gates to connect n wires."""
        if gates >= (size := len(self.wires)) - 1:
            return True
        spreads_to = self._strings(self.left[:0]).reshape(size, size, 3).any(axis=2)
        return bool(size - connected_components(spreads_to, directed=False)[0] <= gates)

    def search(
        self, ahead: Lookahead, weights: Array, options: BeamOptions, limit: int, homed: int
    ) -> tuple[Array, bool]:
        """Moves that make those rotations and bring the tableau's first `homed` strings home.

        Also returns whether they get that far. The tableau counts only if `weights` covers it too.
        """
        paulis = self._strings(ahead.strings, len(weights) > len(ahead.strings))
        costs = costs_on(self.free_coupling())
        moves, is_complete = searched(paulis, weights, ahead.precedes, homed, costs, options, limit)
        moves[:, :2] = np.take(self.wires, moves[:, :2])
        return moves, is_complete

    def make(self, moves: Array, ahead: Lookahead) -> None:
        """Appends the moves, and the rotations that they allow."""
        own, waits = ahead.strings, ahead.precedes.sum(axis=0)
        rows = np.empty((len(moves) + len(own), 6), np.int32)
        first = int(self.left[0]) if len(self.left) else len(self.rows)
        rows = rows[: _make(self._paulis, first, moves, own, ahead.precedes, waits, rows)]
        made = np.flatnonzero(rows[:, KIND])
        rows[made, KIND:] = self._old[self.rows[rows[made, TAG]], KIND:]
        self._pieces.append(rows)
        self.left = np.delete(self.left, self.left.searchsorted(own[waits < 0]))
        self.count += len(moves)

    def table(self) -> Array:
        """The finished network. Only one-qubit Cliffords may be left to make."""
        wires = np.arange(self.coupling.size)
        x, z = (self._paulis[wires, len(self.rows) + 3 * wires + offset] for offset in (0, 1))
        pairs = enumerate(zip(x.tolist(), z.tolist(), strict=True))
        turns = [(wire, wire, p, 0, CLIFFORD, 0) for wire, own in pairs for p in _TO_XZ[own]]
        return np.concatenate([*self._pieces, np.array(turns, np.int32).reshape(-1, 6)])

    def _strings(self, rotations: Array, with_tableau: bool = True) -> Array:
        wires = np.array(self.wires)
        tableau = len(self.rows) + 3 * wires[: len(wires) * with_tableau, None] + np.arange(3)
        return self._paulis.take(np.concatenate([rotations, tableau.ravel()]), 1).take(wires, 0)


@kernel
def _order(paulis: Array, precedes: Array, layers: Array) -> None:
    """Fills the fields of a `Lookahead`. A rotation waits for earlier ones that anticommute."""
    for first in range(len(layers)):
        for wire in range(len(paulis)):
            own = paulis[wire, first]
            for later in range(first + 1, len(layers) if own else 0):
                precedes[first, later] ^= (paulis[wire, later] != 0) & (paulis[wire, later] != own)
        for later in range(first + 1, len(layers)):
            layers[later] = max(layers[later], precedes[first, later] * (layers[first] + 1))


@kernel
def _make(
    paulis: Array, first: int, moves: Array, own: Array, precedes: Array, waits: Array, rows: Array
) -> int:
    """Fills `rows` with the moves and the rotations that they allow, and returns how many."""
    end = 0
    for step in range(len(moves) + 1):
        for index in range(len(own)):
            weight = at = 0
            for wire in range(0 if waits[index] else len(paulis)):
                if paulis[wire, own[index]]:
                    weight, at = weight + 1, wire
            if weight == 1:
                rows[end, 0], rows[end, 1], rows[end, 2] = at, at, paulis[at, own[index]]
                rows[end, 3], rows[end, KIND], rows[end, TAG] = 0, NUMBER, own[index]
                end, waits[index] = end + 1, -1
                for later in range(index + 1, len(own)):
                    waits[later] -= precedes[index, later]
        if step < len(moves):
            a, b, move = moves[step, 0], moves[step, 1], moves[step, 2]
            rows[end, 0], rows[end, 1] = a, b
            rows[end, 2], rows[end, 3] = move // 3 + 1, move % 3 + 1
            rows[end, KIND], rows[end, TAG] = CLIFFORD, 0
            end += 1
            for string in range(first, paulis.shape[1]):
                after = MOVES[move, paulis[a, string] + 4 * paulis[b, string]]
                paulis[a, string], paulis[b, string] = after & 3, after >> 2
    return end
