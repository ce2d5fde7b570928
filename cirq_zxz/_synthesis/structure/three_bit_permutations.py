"""Permutations of three bits with any phases, as the cheapest sequence of flips of one wire.

A flip is a CNOT, or a Toffoli up to a diagonal in three CZs. Each puts a new Boolean function of
the input on its wire, and a Z rotation there adds that function to the phases. So once the
functions span all eight phases, the closing diagonal costs nothing.
"""

import functools
import itertools

import numpy as np

from cirq_zxz._core.circuit.gate_list import GateList
from cirq_zxz._core.linalg.paulis import ID, X
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._synthesis.structure.permutations import flip_gates

_STATES = np.arange(8)
_BITS = _STATES >> np.array([[2], [1], [0]]) & 1
_GIVEN_FUNCTIONS = np.vstack([np.ones(8), _BITS])


def searched_gates(matrix: Array, images: Array, tolerance: float) -> GateList | None:
    """A circuit of at most six flips for the matrix, if there is one."""
    if (path := _cheapest_path(images ^ images[0])) is None:
        return None
    wires, flips, _ = _moves()
    entries, states = matrix[images, _STATES], _STATES
    parts, functions = [], [*_GIVEN_FUNCTIONS]
    for move in path:
        gates, missing = flip_gates(wires[move], flips[move], tolerance)
        states = _moved(states, move)
        entries = entries * missing[states]
        parts.append(gates)
        functions.append(_BITS[wires[move], states])
    angles = np.linalg.lstsq(np.transpose(functions), np.angle(entries))[0]
    turns = GateList.of_locals(
        [np.exp(1j * angles[0]) * ID, *(np.diag([1, np.exp(1j * a)]) for a in angles[1:])],
        [0, 0, 1, 2, *wires[path]],
    )
    steps = (GateList.join([part, turns[4 + i : 5 + i]]) for i, part in enumerate(parts))
    inverted = np.flatnonzero(_BITS[:, images[0]])
    return GateList.join([turns[:4], *steps, GateList.of_locals([X] * len(inverted), inverted)])


def _cheapest_path(images: Array) -> Array | None:
    """The cheapest moves, found as three from either end that meet. Each is its own inverse."""
    wires, _, costs = _moves()
    halves = _half_paths()
    ahead, behind = (
        functools.reduce(_moved, halves.T, start) @ 8**_STATES for start in (_STATES, images)
    )
    order = np.argsort(behind, kind="stable")
    low, high = (np.searchsorted(behind[order], ahead, side) for side in ("left", "right"))
    first = np.repeat(np.arange(len(halves)), high - low)
    second = order[np.arange(len(first)) + np.repeat(high - np.cumsum(high - low), high - low)]
    paths = np.hstack([halves[first], halves[second, ::-1]])
    totals = costs[paths].sum(axis=1)
    for total in np.unique(totals):
        group = paths[totals == total]
        visited = itertools.accumulate(group.T, _moved, initial=_STATES)
        next(visited)
        shown = [_BITS[wires[move, None], at] for move, at in zip(group.T, visited, strict=True)]
        functions = np.stack(shown, axis=1)
        gram = functions.swapaxes(1, 2) @ functions + _GIVEN_FUNCTIONS.T @ _GIVEN_FUNCTIONS
        # The determinant is a whole number.
        spanning = group[np.linalg.det(gram) > 0.5]
        if len(spanning):
            return np.asarray(spanning[0][spanning[0] > 0])
    return None


@functools.cache
def _half_paths() -> Array:
    """All sequences of three moves in which idle ones come last and none undoes the one before."""
    halves = np.indices((len(_moves()[0]),) * 3).reshape(3, -1).T
    earlier, later = halves[:, :-1], halves[:, 1:]
    return np.asarray(halves[((later == 0) | (earlier > 0) & (later != earlier)).all(axis=1)])


def _moved(states: Array, moves: Array) -> Array:
    wires, flips, _ = _moves()
    column = np.asarray(moves)[..., None]
    return np.asarray(states ^ flips[column, states] * (4 >> wires[column]))


@functools.cache
def _moves() -> tuple[Array, Array, Array]:
    """The wire of each move, the states in which it flips, and its CZs. Move 0 does nothing."""
    moves = [(0, 0 * _STATES, 0)]
    for wire in range(3):
        a, b = np.delete(_BITS, wire, axis=0)
        moves += [(wire, a, 1), (wire, b, 1)]
        moves += [(wire, a & b ^ linear, 3) for linear in (0, a, b, a ^ b)]
    wires, flips, costs = map(np.array, zip(*moves, strict=True))
    return wires, flips, costs
