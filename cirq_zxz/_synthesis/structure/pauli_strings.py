"""Pauli strings that a matrix maps to Pauli strings, such as the parity of a spin chain.

A ladder on either side turns such a string into a one-qubit observable. A string is the
number x·2^n + z, where x and z are the masks of its X and Z parts.
"""

import itertools
from collections.abc import Sequence

import numpy as np

from cirq_zxz._core.circuit.gate_list import GateList
from cirq_zxz._core.entanglers.cz import CZ
from cirq_zxz._core.linalg.stacks import Array, probe_states, qubit_count
from cirq_zxz._core.linalg.walsh import parity_signs, walsh_transform, wire_bit, wires_in
from cirq_zxz._core.two_qubit.native import gates_of
from cirq_zxz._methods.pauli.ladder import ladder

_MAX_CHECKED = 512
_MAX_SORTED_ENTRIES = 4**6


def may_map_a_string(matrix: Array, tolerance: float) -> bool:
    """A quick test that a generic matrix fails. One that maps a string to a string passes.

    Either the entries of such a matrix come in pairs of equal size, or half of them are 0.
    """
    if matrix.size > _MAX_SORTED_ENTRIES:
        return True
    sizes = np.sort(np.abs(matrix), axis=None)
    ties = np.count_nonzero(sizes[1:] - sizes[:-1] <= 8 * len(matrix) * tolerance)
    return bool(ties >= matrix.size / 4)


def find_ladders(
    matrix: Array, controls: Sequence[int], tolerance: float
) -> list[tuple[GateList, GateList]]:
    """Pairs of ladders (A, B), shortest first, such that B·U·A† has an observable on one more wire.

    The matrix already keeps Z on `controls`, and the ladders leave that so. If the new wire is one
    of them, it has two observables and comes free as a tensor factor.
    """
    n, d = qubit_count(matrix), len(matrix)
    probes = probe_states(d, 2).T
    images = probes @ matrix.T
    before, after = _matching_strings(probes[0], images[0], tolerance * min(2, 16 / d))

    control_mask = sum(wire_bit(wire, n) for wire in controls)
    flips = before // d & control_mask
    support_before, support_after = (s // d | s % d for s in (before, after))
    pivots = np.where(flips, flips, support_before & ~control_mask)
    shared = pivots & support_after
    lengths = np.bitwise_count(support_before) + np.bitwise_count(support_after) + 2 * (shared == 0)
    usable = np.flatnonzero((pivots > 0) & (np.bitwise_count(flips) <= 1))
    rows = usable[np.argsort(lengths[usable], kind="stable")[:_MAX_CHECKED]]

    moved, wanted = _applied(before[rows], probes[1]) @ matrix.T, _applied(after[rows], images[1])
    phases = np.einsum("ij,ij->i", wanted.conj(), moved)[:, None]
    rows = rows[np.linalg.norm(moved - phases * wanted, axis=1) <= 2 * tolerance]
    ladders = []
    for row in rows[:2].tolist():
        pivot = wires_in(int(shared[row] or pivots[row]), n)[-1]
        a, b = (_ladder(int(strings[row]), pivot, controls, n) for strings in (before, after))
        ladders.append((a, b))
    return ladders


def _matching_strings(state: Array, image: Array, window: float) -> tuple[Array, Array]:
    """Strings P and Q whose expectations in a state and in its image agree but for the sign."""
    values = np.concatenate([_expectations(state), _expectations(image)])
    count = len(values) // 2
    order = np.argsort(values)
    close = np.flatnonzero(np.diff(values[order]) <= window)
    low, high = np.sort([order[close], order[close + 1]], axis=0)
    across = (low < count) & (high >= count) & (high - low != count)
    # In a noisy matrix, other values come between those of a string that maps to itself.
    same = np.flatnonzero(np.abs(values[:count] - values[count:]) <= window)
    return np.concatenate([same, low[across]]), np.concatenate([same, high[across] - count])


def _expectations(state: Array) -> Array:
    index = np.arange(len(state))
    products = state[index[:, None] ^ index].conj() * state
    # Each expectation is real or imaginary, so one real transform serves both.
    return np.abs(walsh_transform(products.real + products.imag)).ravel()


def _applied(strings: Array, state: Array) -> Array:
    x, z = np.divmod(strings, len(state))
    return parity_signs(z, len(state)) * state[np.arange(len(state)) ^ x[:, None]]


def _ladder(string: int, pivot: int, controls: Sequence[int], n: int) -> GateList:
    """Gates that gather the string on `pivot`."""
    x, z = divmod(string, 2**n)
    paulis = {
        w: bool(x & wire_bit(w, n)) + 2 * bool(z & wire_bit(w, n)) for w in wires_in(x | z, n)
    }
    end = pivot if pivot in paulis else [wire for wire in paulis if wire not in controls][-1]
    chain = [*(wire for wire in paulis if wire != end and wire not in controls), end]
    rungs = [*itertools.pairwise(chain), *((wire, end) for wire in paulis if wire not in chain)]
    return gates_of(ladder(paulis, rungs + [(end, pivot)] * (end != pivot))[0], CZ)
