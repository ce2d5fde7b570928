"""Moves the Cliffords of a table to its end, which turns its other rotations into Pauli strings.

A string is a Pauli for each wire, and a power k of i: it stands for i^k·X^x·Z^z, where x and z are
the two bits of those Paulis.
"""

from typing import NamedTuple

import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.kernel import helper, kernel
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._core.pauli.table import (
    CLIFFORD,
    KIND,
    NUMBER,
    OTHER_PAULI,
    PAULI,
    SYMBOL,
    WALL,
    WIRE,
)

_NOISE = tolerances.NOISE


class Strings(NamedTuple):
    """The rotations that are no Cliffords, as they act on the circuit's input."""

    rows: Array
    paulis: Array  # [string, wire]
    powers: Array
    tableau: Array  # [2·wire, and the next]: what X and Z at the output are at the input.
    merges: Array  # [row]: the later row that took its angle, and that angle's sign there, or 0.


def strings_of(table: Array, turns: Array, size: int, reach: int = 0) -> Strings:
    """With a `reach`, a rotation takes in an equal one among so many before it, if it can pass
    those between. That changes `table` and `turns`, and leaves their product as it is.
    """
    count = len(table) + 1 - np.count_nonzero(table[:, KIND] == CLIFFORD)
    paulis, powers = np.zeros((2 * size + count, size), np.uint8), np.zeros(2 * size + count, int)
    rows, merges = np.empty(len(powers), int), np.zeros((len(table), 2), int)
    end = _pull_back(table, turns, paulis, powers, rows, merges, reach)
    own = slice(2 * size, end)
    return Strings(rows[own], paulis[own], powers[own], paulis[: 2 * size], merges)


@kernel
def _pull_back(
    table: Array, turns: Array, paulis: Array, powers: Array, rows: Array, merges: Array, reach: int
) -> int:
    """The tableau comes first in `paulis`, and the strings follow. Gives their end."""
    size = paulis.shape[1]
    for generator in range(2 * size):
        paulis[generator, generator // 2] = 1 + generator % 2
    end = 2 * size
    for row in range(len(table)):
        for wire in range(size):
            paulis[end, wire] = 0
        powers[end] = (table[row, PAULI] == 3) + (table[row, OTHER_PAULI] == 3)
        for part in range(4):
            if table[row, PAULI + part // 2] >> part % 2 & 1:
                _multiply(paulis, powers, end, 2 * table[row, WIRE + part // 2] + part % 2)
        if CLIFFORD < table[row, KIND] < WALL:
            # On many wires most strings are short, so they are compared where this one acts.
            low, high = size, 0
            for wire in range(size if reach else 0):
                if paulis[end, wire]:
                    low, high = min(low, wire), wire + 1
            for earlier in range(end - 1, max(end - reach, 2 * size) - 1, -1):
                if rows[earlier] < 0:
                    continue
                odd = differs = np.uint8(0)
                for wire in range(max(low, 0), high):
                    a, b = paulis[end, wire], paulis[earlier, wire]
                    odd ^= np.uint8(a >> 1 & b ^ b >> 1 & a)
                    differs |= np.uint8(a ^ b)
                for wire in range(0 if differs else size):
                    differs |= np.uint8(paulis[end, wire] ^ paulis[earlier, wire])
                source = rows[earlier]
                # A symbol can only be made on one wire.
                most = NUMBER if table[row, OTHER_PAULI] else SYMBOL
                if odd or (not differs and table[source, KIND] > most):
                    break
                if not differs:
                    sign = 1 - (powers[end] - powers[earlier] & 2)
                    turns[row] += sign * turns[source]
                    table[row, KIND] = max(table[row, KIND], table[source, KIND])
                    merges[source, 0], merges[source, 1] = row, sign
                    turns[source], table[source, KIND], rows[earlier] = 0, CLIFFORD, -1
                    break
            whole = np.floor(turns[row] + 0.5)
            if reach and table[row, KIND] == NUMBER and abs(turns[row] - whole) <= _NOISE:
                turns[row], table[row, KIND] = whole, CLIFFORD
        if table[row, KIND] != CLIFFORD:
            rows[end] = row
            end += 1
            continue
        quarters = int(turns[row]) & 3
        for part in range(4):
            # X anticommutes with a Pauli that has a Z part, and Z with one that has an X part.
            if table[row, PAULI + part // 2] >> 1 - part % 2 & 1:
                generator = 2 * table[row, WIRE + part // 2] + part % 2
                powers[generator] -= quarters
                if quarters & 1:
                    _multiply(paulis, powers, generator, end)
    return end


@helper
def _multiply(paulis: Array, powers: Array, left: int, right: int) -> None:
    """The string `left` becomes its product with `right`."""
    odd = np.uint8(0)
    for wire in range(paulis.shape[1]):
        odd ^= np.uint8(paulis[left, wire] >> 1 & paulis[right, wire])
        paulis[left, wire] ^= paulis[right, wire]
    powers[left] = powers[left] + powers[right] + 2 * odd & 3


def phase_of(table: Array, turns: Array, size: int) -> complex:
    """The global phase of Cliffords that map |0...0> to itself. A tableau does not hold it."""
    paulis = np.vstack([2 * np.eye(size, dtype=np.uint8), np.zeros((1, size), np.uint8)])
    powers, bits = np.zeros(size + 1, int), np.zeros(size, int)
    eighths = _follow_amplitude(table, turns, paulis, powers, bits, *np.full((2, size), -1))
    return complex(np.exp(0.25j * np.pi * (eighths % 8)))


@kernel
def _follow_amplitude(
    table: Array,
    turns: Array,
    paulis: Array,
    powers: Array,
    bits: Array,
    pivots: Array,
    holders: Array,
) -> int:
    """Simulates a stabiliser state, and tracks the phase of one nonzero amplitude, at `bits`.

    The stabilisers' X parts are kept in reduced echelon form, which tells how that amplitude
    is related to the one that a gate mixes it with. `holders` is the inverse of `pivots`.
    """
    size, eighths = len(bits), 0
    spare = size
    for row in range(len(table)):
        a, b, p, q = table[row, 0], table[row, 1], table[row, PAULI], table[row, OTHER_PAULI]
        quarters = (int(turns[row]) + 1 & 3) - 1
        eighths += int(turns[row]) - quarters  # A whole turn is -1.
        sign = -1 if quarters < 0 else 1
        for _ in range(abs(quarters)):
            # The gate is (1 - i·sign·P)/√2. Is there a stabiliser that flips the bits that P does?
            powers[spare] = 0
            for wire in range(size):
                paulis[spare, wire] = 0
            for side in range(2):
                if table[row, PAULI + side] & 1 and holders[table[row, side]] >= 0:
                    _multiply(paulis, powers, spare, holders[table[row, side]])
            ratio, misfits = -powers[spare], 0
            for wire in range(size):
                flip = (p & 1) * (wire == a) | (q & 1) * (wire == b)
                misfits |= paulis[spare, wire] & 1 ^ flip
                ratio += paulis[spare, wire] & 2 * (bits[wire] ^ flip)
            power = (p == 3) + (q == 3) - sign
            added = ratio + power + (p & 2 * (bits[a] ^ p & 1)) + (q & 2 * (bits[b] ^ q & 1)) & 3
            if not misfits and added == 2:
                # The two amplitudes cancel, so the other basis state is followed from here on.
                eighths += 2 * ratio
                bits[a] ^= p & 1
                bits[b] ^= q & 1
            elif not misfits and added:
                eighths += 2 - added

            # One stabiliser is left to anticommute with P, if possible one without an X part.
            chosen = -1
            for sweep in range(2):
                for other in range(size):
                    c, d = paulis[other, a], paulis[other, b]
                    if (c >> 1 & p ^ p >> 1 & c ^ d >> 1 & q ^ q >> 1 & d) & 1:
                        if not sweep and (chosen < 0 or pivots[other] < 0):
                            chosen = other
                        elif sweep and other != chosen:
                            _multiply(paulis, powers, other, chosen)
            if chosen < 0:
                continue
            powers[chosen] += power + (p & 2 * paulis[chosen, a]) + (q & 2 * paulis[chosen, b])
            paulis[chosen, a] ^= p
            paulis[chosen, b] ^= q
            if pivots[chosen] >= 0:
                holders[pivots[chosen]] = pivots[chosen] = -1
            for wire in range(size):
                if paulis[chosen, wire] & 1 and holders[wire] >= 0:
                    _multiply(paulis, powers, chosen, holders[wire])
            for wire in range(size):
                if paulis[chosen, wire] & 1:
                    pivots[chosen], holders[wire] = wire, chosen
                    for other in range(size):
                        if other != chosen and paulis[other, wire] & 1:
                            _multiply(paulis, powers, other, chosen)
                    break
    return eighths
