"""Permutation matrices with powers of i as their entries, in Toffoli gates and controlled phases.

The truth table is mended row by row, as by Miller, Maslov and Dueck (DAC 2003). The gate for a row
is controlled by the ones of that row's number, so it spares all earlier rows. It flips all wrong
bits at once, as one X between CNOTs. On a look-up table these gates are the terms of its algebraic
normal form. The phases are a polynomial modulo 4, with a gate for each term.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.circuit.op import MatrixOp, cnot
from cirq_zxz._core.effort import Effort
from cirq_zxz._core.linalg.paulis import H, X
from cirq_zxz._core.linalg.stacks import Array, qubit_count
from cirq_zxz._core.linalg.walsh import wire_bit, wires_in
from cirq_zxz._synthesis.structure.diagonals import monomial_coefficients
from cirq_zxz._synthesis.structure.permutations import find_permutation
from cirq_zxz._synthesis.structure.toffoli_ladders import LadderWriter

# Random orders and polarities of the wires are tried on so many rows in all.
_TRIED_ROWS = {Effort.FAST: 2**10, Effort.AUTO: 2**13, Effort.BEST: 2**16}
_CNOT_WEIGHT = 1 / 8  # In Toffoli gates.


class SignedPermutation(NamedTuple):
    """The matrix that takes the basis state x to phase·i^turns[x] times the state images[x]."""

    images: Array
    turns: Array
    phase: complex

    def inverse(self) -> "SignedPermutation":
        sources = np.argsort(self.images)
        return SignedPermutation(sources, -self.turns[sources] % 4, self.phase.conjugate())


class _Flip(NamedTuple):
    """X on the first target under the controls, between CNOTs from it onto the other targets."""

    controls: list[int]
    targets: list[int]

    def applied(self, states: Array, n: int) -> Array:
        controls, targets = (sum(wire_bit(wire, n) for wire in own) for own in self)
        inside = np.where(states & wire_bit(self.targets[0], n), states ^ targets, states)
        return np.asarray(states ^ targets * (inside & controls == controls))


class _Circuit(NamedTuple):
    cost: float  # About the number of Toffoli gates.
    flips: list[_Flip]
    polarity: int  # The wires that are negated before and after the flips, as a mask.


def find_signed_permutation(matrix: Array, repair: float = 0.0) -> SignedPermutation | None:
    """The matrix in that form, if it has it. The phase is 1 if all entries are powers of i."""
    tolerance = tolerances.structure_error_limit(qubit_count(matrix), repair) / 2
    images = find_permutation(matrix, tolerance)
    if images is None or len(np.unique(images)) < len(images):  # It may not be unitary.
        return None
    entries = matrix[images, np.arange(len(matrix))]
    for phase in 1, entries[0] / abs(entries[0]):
        turns = np.rint(np.angle(entries / phase) / (np.pi / 2)).astype(int) % 4
        if np.abs(phase * 1j**turns - entries).max() <= tolerance:
            return SignedPermutation(images, turns, complex(phase))
    return None


def reversible_ops(
    function: SignedPermutation,
    writer: LadderWriter,
    states: Sequence[tuple[int, ...]],
    effort: Effort,
    limit: float = math.inf,
) -> list[MatrixOp] | None:
    """The function without its phase, on the wires after controls that are in one of `states`.

    The result is None if that takes over `limit` Toffoli gates, or if the writer has no free wire
    and the function needs one. One is needed unless the determinant is 1, or on three wires ±1.
    """
    n, prefix = qubit_count(function.images), list(range(len(states[0])))
    wires, base = range(len(prefix), len(prefix) + n), _base_state(function)
    if not (best := _shortest(function.images, base, len(prefix), writer, effort, limit)):
        return None
    # Without a free wire, a flip under all others is written as iX. The phases make up for that.
    turns, rows = function.turns.copy(), np.arange(2**n) ^ best.polarity
    for flip in best.flips if not writer.has_room(len(prefix) + n) else ():
        rows, old = flip.applied(rows, n), rows
        turns -= (rows != old) * (len(flip.controls) == n - 1)

    def negate(mask: int, state: tuple[int, ...]) -> None:
        own = [wire for wire in prefix if not state[wire]] + [wires[w] for w in wires_in(mask, n)]
        writer.add(*(MatrixOp((wire,), X) for wire in own))

    for state in states:
        negate(base, state)
        if not _write_phases(writer, turns[np.arange(2**n) ^ base], prefix, wires):
            return None
        negate(base ^ best.polarity, (1,) * len(prefix))
        _write_flips(writer, best.flips, prefix, wires)
        negate(best.polarity, state)
    return writer.finished()


def _base_state(function: SignedPermutation) -> int:
    """The wires that are 0 wherever the function does anything, which are its negative controls."""
    images, turns, _ = function
    is_active = (images != np.arange(len(images))) | (turns != np.bincount(turns).argmax())
    return int(~np.bitwise_or.reduce(np.flatnonzero(is_active)) & (len(images) - 1))


def _shortest(
    images: Array, base: int, controls: int, writer: LadderWriter, effort: Effort, limit: float
) -> _Circuit | None:
    """The cheapest flips for the permutation, over several orders and polarities of its wires."""
    n, rows, best = qubit_count(images), np.arange(len(images)), None
    # k controls take 2k - 3 Toffoli gates. With a clean ancilla for each, the ANDs are shared.
    counts = controls + np.arange(n)
    costs = np.where(counts > 1, np.maximum(2 * (counts - max(writer.clean, 1)) - 1, 1), 0)
    costs[-1] += 0 if writer.has_room(controls + n) else 2**n
    bits = rows[:, None] >> np.arange(n)[::-1] & 1
    for order, polarity in _starts(images, base, min(_TRIED_ROWS[effort] >> n, 4**n)):
        renamed = bits[rows ^ polarity][:, order] @ (1 << np.arange(n)[::-1])
        table = renamed[images[np.argsort(renamed)]]
        if found := _mended(table, costs.tolist(), best.cost if best else limit):
            flips = [_Flip(*([order[w] for w in own] for own in flip)) for flip in found.flips]
            best = _Circuit(found.cost, flips, polarity)
    return best


def _starts(images: Array, base: int, count: int) -> Iterator[tuple[list[int], int]]:
    """Orders of the wires with polarities. The first has a wire after those that it depends on."""
    n, rows, rng = qubit_count(images), np.arange(len(images)), np.random.default_rng(0)
    reached = [np.bitwise_or.reduce(images ^ images[rows ^ wire_bit(w, n)]) for w in range(n)]
    inputs = [sum(bool(mask & wire_bit(wire, n)) for mask in reached) for wire in range(n)]
    yield sorted(range(n), key=inputs.__getitem__), base
    yield from ((order, base) for order in (list(range(n)), list(range(n))[::-1]))
    for attempt in range(count):
        yield rng.permutation(n).tolist(), int(rng.integers(len(images))) if attempt % 2 else base


def _mended(images: Array, costs: list[int], limit: float) -> _Circuit | None:
    """Flips that make the permutation, if they cost less than `limit`.

    Each row is mended at the outputs or at the inputs, whichever has fewer wrong bits.
    """
    n, total = qubit_count(images), 0.0
    table = np.array([images, np.arange(len(images))])  # Each column is an output and its input.
    sides: tuple[list[_Flip], list[_Flip]] = [], []
    while (wrong := table[0] != table[1]).any():
        row = int(table[1][wrong].min())
        errors = [int(table[side][table[1 - side] == row][0]) ^ row for side in (0, 1)]
        side = int(errors[1].bit_count() < errors[0].bit_count())
        total += costs[row.bit_count()] + _CNOT_WEIGHT * 2 * errors[side].bit_count()
        if total >= limit:
            return None
        sides[side].append(flip := _Flip(wires_in(row, n), wires_in(errors[side], n)))
        table[side] = flip.applied(table[side], n)
    return _Circuit(total, sides[1] + sides[0][::-1], 0)


def _write_flips(writer: LadderWriter, flips: list[_Flip], prefix: list[int], wires: range) -> None:
    for flip, following in itertools.zip_longest(flips, flips[1:], fillvalue=_Flip([], [])):
        controls = prefix + [wires[wire] for wire in flip.controls]
        target, *others = (wires[wire] for wire in flip.targets)
        writer.add(*(fan := [cnot(target, other) for other in others]))
        if writer.has_room(len(controls) + 1):
            is_prefix = following.controls[:-1][: len(flip.controls)] == flip.controls
            writer.flip(controls, target, is_prefix)
        else:
            writer.add(hadamard := MatrixOp((target,), H))
            writer.iz(controls, target, 1)
            writer.add(hadamard)
        writer.add(*fan)


def _write_phases(writer: LadderWriter, turns: Array, prefix: list[int], wires: range) -> bool:
    """Writes i^turns[x] term by term, or returns False if a term needs a wire that is not there."""
    terms = monomial_coefficients(turns)
    for mask in range(len(terms)):
        own = prefix + [wires[wire] for wire in wires_in(mask, len(wires))]
        if not (power := int(terms[mask]) % 4):
            continue
        if power % 2 and len(own) > 2 and not writer.clean:
            # The phase i is iZ on a further wire, times a sign that is a later term.
            if (bit := ~mask & (mask + 1)) == len(terms):
                return False
            writer.iz(own, wires[-bit.bit_length()], 2 - power)
            terms[mask | bit] += 2
        elif writer.has_room(len(own)):
            writer.phase(own, power)
        else:
            return False
    return True
