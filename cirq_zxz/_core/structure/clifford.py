"""Clifford unitaries: CZs that leave only one-qubit gates, found by a beam search."""

import itertools

import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.circuit.gate_list import GateList
from cirq_zxz._core.circuit.kinds import CZ_KIND
from cirq_zxz._core.linalg.paulis import X, Y, Z, basis_of
from cirq_zxz._core.linalg.stacks import Array, dagger, qubit_count
from cirq_zxz._core.linalg.walsh import parity_signs

_BASES = np.array([basis_of(pauli) for pauli in (X, Y, Z)])
_PARTS = np.array([[1, 0], [1, 1], [0, 1]])  # The X and Z part of each of those Paulis.
# Beam width times moves times tableau blocks: the work of one step of the search.
_STEP_WORK = 150_000


def disentangler(matrix: Array, tolerance: float) -> GateList | None:
    """Gates G such that G·U should be a product of one-qubit gates, if U looks like a Clifford."""
    tableau = _tableau(matrix, tolerance)
    if tableau is None:
        return None
    parts = []
    for a, b, p, q in _search(tableau):
        bases = _BASES[[p, q]]
        parts += [
            GateList.of_locals(dagger(bases), [a, b]),
            GateList.of_entanglers(CZ_KIND, (a, b)),
            GateList.of_locals(bases, [a, b]),
        ]
    return GateList.join(parts)


def _tableau(matrix: Array, tolerance: float) -> Array | None:
    """[wire, part]: a mask of the generators whose image has that part on that wire, signs aside.

    Bit i is the generator X_i and bit n + i is Z_i.
    """
    n, index = qubit_count(matrix), np.arange(len(matrix))
    bits = 1 << np.arange(n)[::-1]
    states = np.array([0, *bits])
    columns = dagger(matrix[states])
    tableau = np.zeros((n, 2), int)
    for generator in range(2 * n):
        bit = bits[generator % n]
        signs = parity_signs(bit, len(matrix))[:, None]
        image = matrix @ (columns[index ^ bit] if generator < n else signs * columns)
        x = np.abs(image[:, 0]).argmax()
        entries = image[x ^ states, np.arange(n + 1)]
        if np.abs(entries).min() < 1 - tolerances.PREFILTER - tolerance:
            return None
        ratios = entries[1:] / entries[0]
        if np.abs(ratios.imag).max() > tolerances.PREFILTER + 4 * tolerance:
            return None
        tableau |= np.stack([x & bits > 0, ratios.real < 0], axis=1) << generator
    # The search ends only on a symplectic tableau, and a near-Clifford may have given another.
    x_parts, z_parts = (tableau.T[:, :, None] >> np.arange(2 * n)) & 1
    form = (x_parts.T @ z_parts + z_parts.T @ x_parts) % 2
    return tableau if (form == np.roll(np.eye(2 * n), n, axis=0)).all() else None


def _search(tableau: Array) -> list[list[int]]:
    """Moves (a, b, p, q), each a CZ between Pauli p on wire a and Pauli q on wire b."""
    n = len(tableau)
    pairs = itertools.combinations(range(n), 2)
    moves = np.array([(*pair, p, q) for pair in pairs for p in range(3) for q in range(3)])
    a, b, p, q = moves[:, 0], moves[:, 1], _PARTS[moves[:, 2]], _PARTS[moves[:, 3]]
    each = np.arange(len(moves))
    weights = np.random.default_rng(0).integers(2**62, size=2 * n)
    width = max(_STEP_WORK // (len(moves) * n * n), 4)

    states, paths = tableau[None], np.zeros((1, 0), int)
    while _distances(states[:1])[0].any():
        # An image that anticommutes with one of the two Paulis takes up the other.
        hits_p = np.bitwise_xor.reduce(states[:, a] * p[:, ::-1], axis=2)
        hits_q = np.bitwise_xor.reduce(states[:, b] * q[:, ::-1], axis=2)
        grown = np.repeat(states[:, None], len(moves), axis=1)
        grown[:, each, b] ^= hits_p[..., None] * q
        grown[:, each, a] ^= hits_q[..., None] * p
        grown = grown.reshape(-1, n, 2)
        # Tableaux that differ by one-qubit gates are the same state.
        spans = np.sort(np.dstack([grown, grown[..., 0] ^ grown[..., 1]]), axis=2)[..., :2]
        rows = np.unique(spans.reshape(-1, 2 * n) @ weights, return_index=True)[1]
        inputs, outputs = _distances(grown[rows])
        promising = np.argsort(np.log1p(inputs + 0.0).sum(1) + np.log1p(outputs + 0.0).sum(1))
        # Some move always brings the nearest wire closer, so following that one ends the search.
        surest = np.lexsort(np.sort(inputs, axis=1).T[::-1])[0]
        rows = rows[np.append(surest, promising[:width])]
        states = grown[rows]
        paths = np.column_stack([paths[rows // len(moves)], rows % len(moves)])
    return list(moves[paths[0]].tolist())


def _distances(states: Array) -> tuple[Array, Array]:
    """The CZs that would free each input wire on its own, and each output wire."""
    n = states.shape[1]
    x, z = states[..., 0], states[..., 1]
    shifts = np.arange(n, dtype=np.int16)
    anticommuting, present = (
        ((mask & (2**n - 1)).astype(np.int16)[..., None] >> shifts) & 1
        for mask in ((x >> n) & z ^ (z >> n) & x, x | z | (x | z) >> n)
    )
    # In halves: an anticommuting pair on another wire costs 3, and any other trace there 2.
    halves = anticommuting + 2 * present
    home = np.array([3, 0, -1, -3])[np.diagonal(halves, axis1=1, axis2=2)]
    return (halves.sum(axis=1) + home) // 2, (halves.sum(axis=2) + home) // 2
