"""Permutation matrices with phases, as 2n - 1 gates that each flip one wire, and a diagonal.

The gates form a Beneš network (De Vos and Van Rentergem's Young subgroups). Each may be off by a
diagonal, since diagonals pass through permutations and all merge into the last.
"""

import numpy as np

from cirq_zxz._core.circuit.gate_list import GateList, cnots
from cirq_zxz._core.linalg.paulis import ID, X
from cirq_zxz._core.linalg.stacks import Array, frobenius, qubit_count
from cirq_zxz._core.linalg.walsh import wire_bit, wires_in
from cirq_zxz._synthesis.structure.diagonals import monomial_coefficients
from cirq_zxz._synthesis.structure.uniformly_controlled import up_to_diagonal


def find_permutation(matrix: Array, tolerance: float) -> Array | None:
    """The image of each basis state, if the matrix has one entry a column."""
    if np.abs(matrix[:, 0]).max() < 0.9:
        return None
    images = np.abs(matrix).argmax(axis=0)
    rest = matrix.copy()
    rest[images, np.arange(len(matrix))] = 0
    return images if frobenius(rest) <= min(tolerance, 0.1) else None


def permutation_gates(matrix: Array, images: Array, tolerance: float) -> tuple[GateList, Array]:
    """Gates G and a diagonal D with matrix = D·G."""
    n, index = qubit_count(matrix), np.arange(len(matrix))
    entries = matrix[images, index]
    first, last = [], []
    for wire in range(n - 1):
        bit = wire_bit(wire, n)
        flips_in = _two_colouring(images, bit)
        middle = images[index ^ bit * flips_in]
        flips_out = np.empty_like(flips_in)
        flips_out[middle] = (middle ^ index) & bit > 0
        images = middle ^ bit * flips_out[middle]
        first.append((wire, flips_in))
        last.append((wire, flips_out))

    parts, states = [], index
    for wire, flips in [*first, (n - 1, (images ^ index) & 1), *reversed(last)]:
        gates, missing = flip_gates(wire, flips, tolerance)
        parts.append(gates)
        states = states ^ wire_bit(wire, n) * flips[states]
        entries = entries * missing[states]
    return GateList.join(parts), entries[np.argsort(states)]


def _two_colouring(images: Array, bit: int) -> Array:
    """Where to flip `bit` first, so that states which end up as partners differ in it."""
    sources = np.argsort(images)
    flips = np.full(len(images), -1)
    for state in range(len(images)):
        while flips[state] < 0:
            flips[state] = bool(state & bit)
            flips[state ^ bit] = flips[state]
            state = sources[images[state ^ bit] ^ bit]
    return flips


def flip_gates(wire: int, flips: Array, tolerance: float) -> tuple[GateList, Array]:
    """Gates G and a diagonal D such that D·G flips `wire` in the states where `flips` is 1."""
    n, index = qubit_count(flips), np.arange(len(flips))
    terms = np.flatnonzero(monomial_coefficients(flips) % 2)
    nonlinear = int(np.bitwise_or.reduce(terms[np.bitwise_count(terms) > 1]))
    linear = int(np.bitwise_or.reduce(terms)) & ~nonlinear
    controls = wires_in(nonlinear, n)
    patterns = index[index & ~nonlinear == 0]
    gates, diagonal = up_to_diagonal(np.where(flips[patterns, None, None], X, ID), tolerance)
    missing = diagonal[np.searchsorted(patterns, index & nonlinear), index >> (n - 1 - wire) & 1]
    plain = cnots((control, wire) for control in wires_in(linear, n))
    return GateList.join([plain, gates.on([wire, *controls])]), missing
