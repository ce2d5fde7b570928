"""Cancels pairs of equal two-qubit Cliffords in a table, and counts its gates.

Each Clifford looks back along both of its wires, past rows that have the same Pauli there and so
commute with it. If both walks reach the same equal gate, the two cancel. Signs are ignored.
"""

import numpy as np

from cirq_zxz._core.kernel import kernel
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._methods.pauli.table import (
    CLIFFORD,
    KIND,
    OTHER_PAULI,
    OTHER_WIRE,
    PAULI,
    SYMBOL,
    WALL,
    WIRE,
)

# How many rows a gate looks back along a wire, so that the time stays linear.
_REACH = 256


def tidied(table: Array) -> Array:
    """The table without its one-qubit Cliffords, and without the gates that cancel.

    A second pass joins a rotation with two equal gates around it, as CNOT·Rz·CNOT becomes one ZZ
    rotation. Every Clifford must be one quarter turn, and the last rows a wall on all wires.
    """
    size = table[:, :PAULI].max(initial=0) + 1
    unchanged = np.arange(4 * size).reshape(size, 4) % 4
    for joins in (False, True):
        table, kept = table.copy(), np.ones(len(table), np.bool_)
        links, names = np.empty((2 * len(table), 2), np.int32), unchanged.copy()
        _tidy(table, kept, links, names, np.full(size, -1), joins)
        table = table[kept]
    return table


def gate_counts(table: Array) -> Array:
    """An estimate of the CZs that each row adds. A run of rows on one pair takes three at most."""
    counts = np.zeros(len(table), int)
    _count(table, counts, np.full((table[:, :PAULI].max(initial=0) + 1, 3), -1))
    return counts


@kernel
def _count(table: Array, counts: Array, runs: Array) -> None:
    """`runs[w]` holds wire w's last two-wire row, the gates of that run, and w's last row."""
    for row in range(len(table)):
        a, b = table[row, WIRE], table[row, OTHER_WIRE]
        if a != b:
            last, own = runs[a, 0], 1 + (table[row, KIND] != CLIFFORD)
            before = runs[a, 1] * ((last >= 0) & (last == runs[b, 0]))
            # Two rotations that commute, such as XX and YY, take no more gates than one does.
            side = np.int64(table[last, WIRE] != a)
            differs = table[last, PAULI + side] != table[row, PAULI]
            differs &= table[last, OTHER_PAULI - side] != table[row, OTHER_PAULI]
            is_next = (runs[a, 2] == last) & (runs[b, 2] == last) & (counts[last] == before)
            runs[a, 1] = runs[b, 1] = min(before + own, 3 - (differs & is_next))
            counts[row], runs[a, 0], runs[b, 0] = runs[a, 1] - before, row, row
        elif table[row, KIND] == WALL:
            runs[a, 0] = -1
        runs[a, 2] = runs[b, 2] = row


@kernel
def _tidy(table: Array, kept: Array, links: Array, names: Array, last: Array, joins: bool) -> None:
    """Clears `kept` for the rows that go. An entry, 2·row + side, is a row on one of its wires.

    `links[entry]` holds the entry before it on that wire, and its Pauli, or 0 once it is gone. A
    one-qubit Clifford is moved to the end by renaming the later Paulis on its wire, in `names`.
    """
    for row in range(len(table)):
        a, b, p, q = table[row, 0], table[row, 1], table[row, PAULI], table[row, OTHER_PAULI]
        if table[row, KIND] == CLIFFORD and not q:
            one, other = p % 3 + 1, (p + 1) % 3 + 1
            names[a, one], names[a, other] = names[a, other], names[a, one]
            kept[row] = False
            continue
        table[row, PAULI], table[row, OTHER_PAULI] = names[a, p], names[b, q]
        twin = between = -1
        for side in range(2 * (table[row, KIND] == CLIFFORD)):
            entry, pauli, found = last[table[row, WIRE + side]], table[row, PAULI + side], -1
            for _ in range(_REACH):
                if entry < 0:
                    break
                earlier, own = entry // 2, links[entry, 1]
                if own and table[earlier, KIND] == WALL:
                    break
                if own and own != pauli:
                    if (
                        not joins
                        or between >= 0
                        or table[earlier, OTHER_PAULI]
                        or table[earlier, KIND] == SYMBOL
                    ):
                        break
                    between = entry
                elif own and kept[earlier] and table[earlier, KIND] == CLIFFORD:
                    here, there = 1 - side, 1 - entry % 2
                    is_same_pair = table[earlier, WIRE + there] == table[row, WIRE + here]
                    if is_same_pair and table[earlier, PAULI + there] == table[row, PAULI + here]:
                        found = earlier
                        break
                entry = links[entry, 0]
            twin = found if not side or found == twin else -1
            if twin < 0:
                break
        if twin < 0:
            for side in range(2 if q else 1):
                wire, entry = table[row, WIRE + side], 2 * row + side
                links[entry, 0], links[entry, 1] = last[wire], table[row, PAULI + side]
                last[wire] = entry
            continue
        kept[row] = kept[twin] = False
        for side in range(2):
            wire, pauli = table[twin, WIRE + side], table[twin, PAULI + side]
            if between >= 0 and table[between // 2, WIRE] != wire:
                # The rotation spreads to this wire, and takes over the twin's entry there.
                table[between // 2, OTHER_WIRE], table[between // 2, OTHER_PAULI] = wire, pauli
                continue
            if between >= 0:
                table[between // 2, PAULI] ^= pauli
                links[between, 1] ^= pauli
            links[2 * twin + side, 1] = 0
            while last[wire] >= 0 and not links[last[wire], 1]:
                last[wire] = links[last[wire], 0]
