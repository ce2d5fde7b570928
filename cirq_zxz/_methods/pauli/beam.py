"""A beam search for two-qubit Cliffords that bring Pauli strings onto single wires.

A move is a quarter turn about one of the nine products of two Paulis on a pair. It changes every
string that anticommutes with it. A rotation is done once its string is on one wire and all that it
waits for are done. A string of the tableau is done once it is on its own wire, called its home.

A string's cost is the number of moves that it would take alone. A state's potential is the weighted
sum of a concave function of those costs, and the beam keeps the states with the least potential.
"""

import functools
from typing import Any, NamedTuple

import numpy as np

from cirq_zxz._core.kernel import helper, kernel
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._methods.pauli.costs import Costs


def _move_table() -> Array:
    """[move, a + 4·b]: what the Paulis a and b become. Move 9 is none, and starts a search."""
    a, b = np.arange(16) % 4, np.arange(16) // 4
    p, q = np.array([*np.ndindex(3, 3), (-1, -1)]).T[..., None] + 1
    is_moved = ((a > 0) & (a != p)) ^ ((b > 0) & (b != q))
    return np.asarray(np.arange(16) ^ is_moved * (p + 4 * q), np.int32)


MOVES = _move_table()
# For the Paulis a + 4·b: whether they act on the first wire, and on the second. `_SUPPORTS` holds
# those two bits after each move.
_FIRST, _SECOND = np.sign(np.arange(16) % 4), np.sign(np.arange(16) // 4)
_SUPPORTS = _FIRST[MOVES] + 2 * _SECOND[MOVES]
# Potentials that are closer than this belong to one state, up to one-qubit gates.
_SAME = 1e-11
# The slots for potentials already seen, which keep a search from going in circles.
_REMEMBERED = 1024
# A guided search tries only moves that lower the cost of a few strings: this many plus its width.
_GUIDES = 10
# Such a search tries at most this many wires of a string, as the pairs grow with their square.
_GUIDED_WIRES = 64
# Unequal weights let the potential tell states apart.
_JITTER = 1 + 1e-4 * np.random.default_rng(0).random(4096)
# Special values for the number of strings that a string waits for. The tableau's wait for ever.
_DONE, _NEVER = -1, 1 << 20


class BeamOptions(NamedTuple):
    width: int
    power: float  # Costs are raised to this power, so that cheap strings get most care.
    bonus: float  # The potential falls by this much more when a rotation is done.
    is_guided: bool  # Whether to try only moves that lower the cost of the strings that come next.
    patience: int  # The search gives up after so many moves without a lower potential.


def searched(
    paulis: Array, weights: Array, precedes: Array, homed: int, costs: Costs,
    options: BeamOptions, limit: int,
) -> tuple[Array, bool]:  # fmt: skip
    """At most `limit` moves, as rows (wire, wire, move), and whether they complete the task.

    The columns of `paulis` are the strings: first the rotations, of which j waits for i if
    `precedes[i, j]`, and then the tableau's, of which the first `homed` must reach their homes.
    """
    (size, count), rotations, width = paulis.shape, len(precedes), options.width
    # A state has a column for each string. Its rows are the Pauli on each wire, the key of the
    # string's cost, and how many strings it waits for. Two banks hold parents and children in turn.
    states = np.empty((2 * width, size + 2, count), np.int32)
    root, units = states[width], np.repeat(costs.units[:, None], count, axis=1)
    homes = np.arange(count - rotations) // 3
    units[homes, np.arange(rotations, count)] = -costs.absence
    root[:size], root[size] = paulis, ((paulis > 0) * units).sum(axis=0)
    root[size, rotations:] += costs.units[homes] + costs.absence
    root[size + 1, :rotations], root[size + 1, rotations:] = precedes.sum(axis=0), _NEVER
    trail = np.zeros((limit + 2, width, 4), np.int32)
    trail[0, 0] = 0, 0, 1, 9
    steps, is_complete = _search(
        states, units, weights * _JITTER[:count], precedes, costs.by_key, costs.adjacent,
        _values(options.power), rotations + homed, options.bonus,
        options.is_guided, options.patience, trail, np.empty(width),
        np.full(_REMEMBERED, -1.0), np.empty((16, 4)), np.zeros((size, size), np.int32),
    )  # fmt: skip
    return trail[1 : steps + 1, 0, 1:].copy(), is_complete


@functools.cache
def _values(power: float) -> Array:
    return np.asarray(((np.arange(1024.0) + 1) ** power - 1) / power)


@kernel
def _search(
    states: Array,
    units: Array,
    weights: Array,
    precedes: Array,
    costs: Array,
    adjacent: Array,
    values: Array,
    goal: int,
    bonus: float,
    is_guided: bool,
    patience: int,
    trail: Array,
    scores: Array,
    seen: Array,
    bins: Array,
    allowed: Array,
) -> tuple[int, bool]:
    """Returns the length of the best path, and whether it completes the task.

    `trail[step, index]` is a state of the beam: its parent's index, two wires and the move on them.
    The best path is left in `trail[:, 0]`. The first `goal` strings must be done.
    """
    (size, count), rotations, width = units.shape, len(precedes), trail.shape[1]
    limit, record, is_complete = len(trail) - 2, np.inf, False
    kept: Any = np.int64(1)  # Numba would compile a helper once more for a literal.
    best_step = best = 0
    for step in range(limit + 1):
        beam, kept = kept, np.int64(0)
        for index in range(beam):
            # Make the state from its parent, and work out its potential.
            slot = step % 2 * width + index
            parent = (1 - step % 2) * width + trail[step, index, 0]
            u, v, last = trail[step, index, 1], trail[step, index, 2], trail[step, index, 3]
            for line in range(size + 2):
                for string in range(count):
                    states[slot, line, string] = states[parent, line, string]
            potential, pending, farthest, least = 0.0, 0, 0, _NEVER
            for string in range(count):
                old = states[slot, u, string] + 4 * states[slot, v, string]
                new = MOVES[last, old]
                states[slot, u, string], states[slot, v, string] = new & 3, new >> 2
                states[slot, size, string] += units[u, string] * (_FIRST[new] - _FIRST[old])
                states[slot, size, string] += units[v, string] * (_SECOND[new] - _SECOND[old])
                cost, waits = costs[states[slot, size, string]], states[slot, size + 1, string]
                if not waits | cost:
                    states[slot, size + 1, string] = _DONE
                    for wire in range(size):
                        states[slot, wire, string] = 0
                    for later in range(string + 1, rotations):
                        states[slot, size + 1, later] -= precedes[string, later]
                elif waits != _DONE:
                    potential += weights[string] * (values[cost] + bonus * (string < rotations))
                    pending += string < rotations
                    farthest = max(farthest, cost * (string < goal))
                    least = min(least, cost + _NEVER * (waits > 0))
            is_complete = not pending + farthest
            if is_complete | (potential < record - _SAME):
                record, best_step, best = potential, step, index
            if is_complete:
                break
            is_hopeless = (goal > rotations) & (farthest > limit - step)
            if (step == limit) | is_hopeless:
                continue
            if not pending:
                seen[int(potential * 1e6) % _REMEMBERED] = potential

            # Choose the moves to try. A cheapest string that waits for none can always be lowered.
            room = _GUIDES + width
            for string in range((rotations if pending else goal) * is_guided):
                own, state = costs[states[slot, size, string]], states[slot, size + 1, string]
                is_next_rotation = (own == least) & (state == 0)
                is_away_from_home = (own > 0) & (state != _DONE) & (pending == 0)
                if is_next_rotation | is_away_from_home:
                    _allow(states, units, costs, adjacent, allowed, slot, string)
                    room -= 1
                    if not room:
                        break
            # Score each of them, and keep the best for the next beam.
            for a in range(size):
                # The diagonal says whether the row has any moves, so that empty ones are skipped.
                has_moves = allowed[a, a] or not is_guided
                allowed[a, a] = 0
                for b in range(a + 1, size if has_moves else 0):
                    moves = allowed[a, b] + 511 * adjacent[a, b] * (1 - is_guided)
                    if moves:
                        allowed[a, b] = 0
                        _tally(states, units, weights, costs, values, bonus, bins, slot, a, b)
                    for move in range(9 if moves else 0):
                        score = potential if moves >> move & 1 else np.inf
                        for paulis in range(1, 16):
                            score += bins[paulis, _SUPPORTS[move, paulis]]
                        if score < (scores[width - 1] if kept == width else np.inf) - _SAME:
                            kept = _keep(
                                scores, trail, seen, step + 1, kept, score, index, a, b, move
                            )
        if is_complete | (kept == 0) | (step - best_step >= patience):
            break
    for back in range(best_step, 0, -1):
        for field in range(4):
            trail[back, 0, field] = trail[back, best, field]
        best = trail[back, 0, 0]
    return best_step, is_complete


@helper
def _tally(
    states: Array,
    units: Array,
    weights: Array,
    costs: Array,
    values: Array,
    bonus: float,
    bins: Array,
    slot: int,
    a: int,
    b: int,
) -> None:
    """Groups the strings by their Paulis on a and b, so that one pass scores all nine moves.

    `bins[paulis, k]` is the change in potential if that group ends on a (k = 1), b (2) or both (3).
    """
    size, count = units.shape
    for index in range(16):
        bins[index, 1] = bins[index, 2] = bins[index, 3] = 0.0
    for string in range(count):
        paulis = states[slot, a, string] + 4 * states[slot, b, string]
        if paulis:
            key, weight = states[slot, size, string], weights[string]
            now, on_a, on_b = values[costs[key]], units[a, string], units[b, string]
            rest = key - on_a * _FIRST[paulis] - on_b * _SECOND[paulis]
            prize = bonus * (states[slot, size + 1, string] == 0)
            left, right = costs[rest + on_a], costs[rest + on_b]
            bins[paulis, 1] += weight * (values[left] - now - prize * (left == 0))
            bins[paulis, 2] += weight * (values[right] - now - prize * (right == 0))
            bins[paulis, 3] += weight * (values[costs[rest + on_a + on_b]] - now)


@helper
def _allow(
    states: Array,
    units: Array,
    costs: Array,
    adjacent: Array,
    allowed: Array,
    slot: int,
    string: int,
) -> None:
    """Marks the moves that lower the string's cost, as nine bits for each pair.

    `allowed[a, a]` says whether row a has any.
    """
    size, end, weight = len(units), 0, 0
    now = costs[states[slot, size, string]]
    while end < size and weight < _GUIDED_WIRES:
        end, weight = end + 1, weight + (states[slot, end, string] > 0)
    for one in range(end):
        for other in range(end if states[slot, one, string] else 0):
            if adjacent[one, other] and (other > one or not states[slot, other, string]):
                a, b = min(one, other), max(one, other)
                paulis = states[slot, a, string] + 4 * states[slot, b, string]
                on_a, on_b = units[a, string], units[b, string]
                key = states[slot, size, string] - on_a * _FIRST[paulis] - on_b * _SECOND[paulis]
                lower = 2 * (costs[key + on_a] < now) + 4 * (costs[key + on_b] < now)
                lower += 8 * (costs[key + on_a + on_b] < now)
                allowed[a, a] |= lower
                for move in range(9 if lower else 0):
                    allowed[a, b] |= (lower >> _SUPPORTS[move, paulis] & 1) << move


@helper
def _keep(
    scores: Array,
    trail: Array,
    seen: Array,
    step: int,
    kept: int,
    score: float,
    parent: int,
    a: int,
    b: int,
    move: int,
) -> int:
    """Sorts a move into the next beam, unless its state is known. Gives the size of that beam."""
    at = kept
    while at and scores[at - 1] > score + _SAME:
        at -= 1
    if at and scores[at - 1] > score - _SAME:
        return kept
    if abs(seen[int(score * 1e6) % _REMEMBERED] - score) < _SAME:
        return kept
    kept = min(kept + 1, trail.shape[1])
    for index in range(kept - 1, at, -1):
        scores[index] = scores[index - 1]
        for field in range(4):
            trail[step, index, field] = trail[step, index - 1, field]
    scores[at], trail[step, at, 0], trail[step, at, 1] = score, parent, a
    trail[step, at, 2], trail[step, at, 3] = b, move
    return kept
