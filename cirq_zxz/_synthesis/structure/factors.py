"""Tensor factors on any subset of the qubits, which may leave on other qubits than they entered."""

import functools
import itertools
from collections.abc import Sequence

import numpy as np
from scipy.sparse.csgraph import connected_components

from cirq_zxz._core.linalg.stacks import (
    Array,
    frobenius,
    kron,
    nearest_unitary,
    probe_states,
    qubit_count,
    reorder_qubits,
)


def find_cut(matrix: Array, tolerance: float) -> tuple[list[int], list[int]] | None:
    """The input and output qubits of what looks like the smallest factor.

    Take the matrix as a polynomial f with one variable for each input and output qubit. Two
    variables belong to different factors exactly if f·f_xy = f_x·f_y, and one point in general
    position tells.
    """
    n = qubit_count(matrix)
    rows, columns, index = _probes(n)
    values = rows @ matrix @ columns.T
    second = np.block([[values[index, 0], values[1 : n + 1, 1 : n + 1]]] * 2)
    second[n:, :n], second[n:, n:] = second[:n, n:].T, values[0, index]
    first, value = np.diagonal(second), values[0, 0]
    scale = abs(value) + np.abs(second) + np.add.outer(np.abs(first), np.abs(first))
    # Noise spreads over all entries, so one probe sees about a dimension-th of it.
    noise = tolerance * min(1, 4 / len(matrix)) * scale
    linked = np.abs(value * second - np.outer(first, first)) > noise
    if linked.all():
        return None
    count, labels = connected_components(linked, directed=False)
    # Among the smallest factors, one that stays on its qubits saves swaps.
    cuts = [
        (np.flatnonzero(labels[n:] == label).tolist(), np.flatnonzero(labels[:n] == label).tolist())
        for label in range(count)
    ]
    cuts = [cut for cut in cuts if 0 < len(cut[0]) == len(cut[1]) < n]
    return min(cuts, key=lambda cut: (len(cut[0]), cut[0] != cut[1]), default=None)


def factor(matrix: Array, wires: Sequence[int], tolerance: float) -> tuple[Array, Array] | None:
    """A on `wires` and B on the rest with A ⊗ B = matrix, if they exist."""
    n = qubit_count(matrix)
    order = [*wires, *others(wires, n)]
    a, b = 2 ** len(wires), 2 ** (n - len(wires))
    ordered = reorder_qubits(matrix, order, order)
    outer = ordered.reshape(a, b, a, b).swapaxes(1, 2).reshape(a * a, b * b)
    guess = outer[np.linalg.norm(outer, axis=1).argmax()]
    first = nearest_unitary((outer @ guess.conj()).reshape(a, a))
    second = nearest_unitary((first.ravel().conj() @ outer).reshape(b, b))
    return (first, second) if frobenius(np.kron(first, second) - ordered) <= tolerance else None


def others(wires: Sequence[int], num_wires: int) -> list[int]:
    return [wire for wire in range(num_wires) if wire not in wires]


@functools.cache
def _probes(n: int) -> tuple[Array, Array, Array]:
    """Product states for the outputs and inputs with no, one or two qubits flipped.

    The third result gives the row for the flips of qubits i and j; its diagonal, that for i alone.
    """
    flips = [(), *((i,) for i in range(n)), *itertools.combinations(range(n), 2)]
    index = np.zeros((n, n), int)
    for row, flip in enumerate(flips[1:], start=1):
        index[flip[0], flip[-1]] = index[flip[-1], flip[0]] = row
    states = probe_states(2, 2 * n).T
    bases = np.stack([states, states[:, ::-1].conj() * [1, -1]], axis=1).reshape(2, n, 2, 2)
    choices = np.array([[wire in flip for wire in range(n)] for flip in flips], int)
    rows, columns = (np.vstack([kron(side[range(n), c, None]) for c in choices]) for side in bases)
    return rows, columns, index
