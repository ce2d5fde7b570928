"""Moves the Cliffords of a table to its end, which turns its other rotations into Pauli strings.

A tableau holds the product of the Cliffords so far, and gives each rotation's string on the input.
Two rotations about one string merge if all between commute with it (Zhang and Chen,
arXiv:1903.12456). A string is stored as a Pauli for each wire and a power k of i. It stands for
i^k·X^x·Z^z, where x and z are the two bits of those Paulis.
"""

import cmath
import functools
from typing import NamedTuple

import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.kernel import helper, kernel
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._methods.pauli.table import (
    CLIFFORD,
    KIND,
    NUMBER,
    OTHER_PAULI,
    PAULI,
    SYMBOL,
    TAG,
    WALL,
    WIRE,
)

_NOISE = tolerances.NOISE


class Strings(NamedTuple):
    """The rows that are no Cliffords, as they act on the circuit's input."""

    rows: Array
    paulis: Array  # [string, wire]
    powers: Array
    # For each, a hash of the tags of all earlier strings that anticommute with it. Equal hashes in
    # two tables show that such strings have kept their order. A merge makes them invalid.
    order_hashes: Array
    tableau: Array  # Rows 2w and 2w + 1 are the strings that become X and Z on wire w.
    tableau_powers: Array
    merges: Array  # [row]: the later row that it merged into and its sign there, or two zeros.


def strings_of(table: Array, turns: Array, size: int, reach: int = 0) -> Strings:
    """The strings of a table on `size` wires, whose rows have the angles `turns`.

    With a `reach`, each rotation looks back over that many others for one to merge with. Merging
    edits `table` and `turns` in place, and leaves their product as it is.
    """
    count = 2 * size + np.count_nonzero(table[:, KIND]) + 1
    paulis, merges = np.zeros((count, size), np.uint8), np.zeros((len(table), 2), int)
    powers, hashes, rows = np.zeros((3, count), int)
    labels = _random_labels(int(table[:, TAG].max(initial=0)).bit_length()).take(table[:, TAG])
    end = _pull_back(table, turns, labels, paulis, powers, hashes, rows, merges, reach)
    own, tableau = slice(2 * size, end), slice(2 * size)
    return Strings(
        rows[own], paulis[own], powers[own], hashes[own], paulis[tableau], powers[tableau], merges
    )


@functools.cache
def _random_labels(bits: int) -> Array:
    """A random 64-bit label for each tag below 2**bits, which does not depend on `bits`."""
    return np.random.PCG64(0).random_raw(2**bits).view(np.int64)


@kernel
def _pull_back(
    table: Array, turns: Array, labels: Array, paulis: Array, powers: Array, hashes: Array,
    rows: Array, merges: Array, reach: int,
) -> int:  # fmt: skip
    """Fills `paulis` with the tableau and then the strings, and returns where those end.

    A string's hash is the XOR of the labels of the rotations so far that anticommute with it. So
    the hash of a product is the XOR of its factors' hashes, and the tableau can carry them along.
    """
    size = paulis.shape[1]
    for generator in range(2 * size):
        paulis[generator, generator // 2] = 1 + generator % 2
    end = 2 * size
    for row in range(len(table)):
        # The row's string is a product of up to four generators: X and Z on each of its wires.
        for wire in range(size):
            paulis[end, wire] = 0
        powers[end], hashes[end] = (table[row, PAULI] == 3) + (table[row, OTHER_PAULI] == 3), 0
        for part in range(4):
            if table[row, PAULI + part // 2] >> part % 2 & 1:
                generator = 2 * table[row, WIRE + part // 2] + part % 2
                _multiply(paulis, powers, end, generator)
                hashes[end] ^= hashes[generator]
        if CLIFFORD < table[row, KIND] < WALL:
            # Most strings on many wires are short, so compare only the span of this one at first.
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
                # A row on two wires cannot take an angle with symbols.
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
        is_clifford = table[row, KIND] == CLIFFORD
        quarters = int(turns[row]) & 3 if is_clifford else 0
        change = hashes[end] * (quarters & 1) if is_clifford else labels[row]
        for part in range(4):
            # X anticommutes with a Pauli that has a Z part, and Z with one that has an X part.
            if table[row, PAULI + part // 2] >> 1 - part % 2 & 1:
                generator = 2 * table[row, WIRE + part // 2] + part % 2
                powers[generator] -= quarters
                hashes[generator] ^= change
                if quarters & 1:
                    _multiply(paulis, powers, generator, end)
        rows[end] = row
        end += not is_clifford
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
    """The phase c of Cliffords that map |0...0> to c·|0...0>. A tableau does not hold it."""
    paulis = 2 * np.eye(size + 1, size, dtype=np.uint8)  # Z on each wire, and a row for scratch.
    powers, bits = np.zeros(size + 1, int), np.zeros(size, int)
    eighths = _follow_amplitude(table, turns, paulis, powers, bits, *np.full((2, size), -1))
    return cmath.exp(0.25j * cmath.pi * (eighths % 8))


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
    """Runs the Cliffords on |0...0>, and returns one amplitude's phase in eighths of a circle.

    Stabilisers fix the state ψ only up to a phase, so one basis state b with ψ(b) ≠ 0 is followed
    too, in `bits`. A quarter turn is (1 ∓ i·P)/√2, so it adds to ψ(b) a multiple of ψ(b'), where b'
    is b with the bits flipped that P flips. If no stabiliser flips exactly those bits, ψ(b') is 0
    and the phase stays. If one does, it gives ψ(b')/ψ(b) as a power of i, and ψ(b) gets a factor
    (1 + i^k)/√2. That turns the phase by an eighth at most, unless it is 0.

    To find that stabiliser quickly, the X parts are kept in reduced echelon form: stabiliser s has
    its pivot on wire `pivots[s]`, and `holders` is the inverse of that map.
    """
    size, eighths = len(bits), 0
    spare = size
    for row in range(len(table)):
        a, b, p, q = table[row, 0], table[row, 1], table[row, PAULI], table[row, OTHER_PAULI]
        quarters = (int(turns[row]) + 1 & 3) - 1
        eighths += int(turns[row]) - quarters  # A whole turn is -1.
        sign = -1 if quarters < 0 else 1
        for _ in range(abs(quarters)):
            # Multiply together, in the spare row, the stabilisers with a pivot where P flips a bit.
            powers[spare] = 0
            for wire in range(size):
                paulis[spare, wire] = 0
            for side in range(2):
                if table[row, PAULI + side] & 1 and holders[table[row, side]] >= 0:
                    _multiply(paulis, powers, spare, holders[table[row, side]])
            # Unless that product misfits P's flips, ψ(b') = i^ratio·ψ(b).
            ratio, misfits = -powers[spare], 0
            for wire in range(size):
                flip = (p & 1) * (wire == a) | (q & 1) * (wire == b)
                misfits |= paulis[spare, wire] & 1 ^ flip
                ratio += paulis[spare, wire] & 2 * (bits[wire] ^ flip)
            power = (p == 3) + (q == 3) - sign
            added = ratio + power + (p & 2 * (bits[a] ^ p & 1)) + (q & 2 * (bits[b] ^ q & 1)) & 3
            if not misfits and added == 2:
                # The factor 1 + i^added is 0, so b' is followed from here on.
                eighths += 2 * ratio
                bits[a] ^= p & 1
                bits[b] ^= q & 1
            elif not misfits and added:
                eighths += 2 - added

            # Update the stabilisers. Make all but one commute with P, if possible one with no X.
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
            # The gate has changed that stabiliser, so restore the echelon form.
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
