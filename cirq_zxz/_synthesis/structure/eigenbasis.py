"""Eigenvectors as close to the computational basis as the spectrum leaves free."""

import numpy as np
import scipy.linalg
from scipy.optimize import linear_sum_assignment

from cirq_zxz._core import tolerances
from cirq_zxz._core.linalg.eigen import unitary_eig
from cirq_zxz._core.linalg.stacks import (
    Array,
    dagger,
    frobenius,
    nearest_unitary,
    polished,
    probe_states,
    qubit_count,
    reorder_qubits,
)
from cirq_zxz._core.linalg.walsh import wires_in
from cirq_zxz._synthesis.structure.diagonals import wrapped
from cirq_zxz._synthesis.structure.factors import others

# A basis that misses its tolerance by more than this factor is not a common one.
_REFINED_WITHIN = 1000


def target_wires(matrix: Array) -> list[int]:
    """The wires on which the matrix is not diagonal. The others only control it."""
    rows, columns = np.nonzero(np.abs(matrix) > tolerances.NOISE)
    return wires_in(int(np.bitwise_or.reduce(rows ^ columns)), qubit_count(matrix))


def blocks_on(matrix: Array, targets: list[int]) -> Array:
    """What the matrix does to the targets, for each state of its other wires."""
    order, size = others(targets, qubit_count(matrix)) + targets, 2 ** len(targets)
    grid = reorder_qubits(matrix, order, order).reshape(-1, size, len(matrix) // size, size)
    return grid[np.arange(len(grid)), :, np.arange(len(grid))]


def diagonals_in(basis: Array, unitaries: Array) -> tuple[Array, Array]:
    """The diagonal of each unitary in that basis, and what is off it."""
    rotated = dagger(basis) @ unitaries @ basis
    entries = np.diagonal(rotated, axis1=1, axis2=2)
    return entries, rotated - entries[:, :, None] * np.eye(len(basis))


def common_eigenbasis(unitaries: Array, tolerance: float) -> tuple[Array, Array] | None:
    """The eigenvectors that a stack of unitaries share, if they do, and each one's eigenvalues."""
    mix = unitaries[-1]
    if len(unitaries) > 2 or frobenius(unitaries[0] - np.eye(len(mix))) > tolerance:
        # If they commute, a generic combination has their common eigenvectors.
        mix = nearest_unitary(np.tensordot(probe_states(len(unitaries), 1)[:, 0], unitaries, 1))
    basis = aligned_eigenbases(mix[None], tolerance)[0]
    for _ in range(2):
        entries, rest = diagonals_in(basis, unitaries)
        if (error := np.linalg.norm(rest)) <= tolerance:
            return basis, entries
        if error > _REFINED_WITHIN * tolerance:
            break
        # Close eigenvalues of the combination let vectors mix. One Newton step parts them again.
        gaps = entries[:, None, :] - entries[:, :, None]
        step = (gaps.conj() * rest).sum(axis=0) / ((np.abs(gaps) ** 2).sum(axis=0) + error)
        basis = polished(basis + basis @ step)
    return None


def aligned_eigenbases(unitaries: Array, tolerance: float) -> Array:
    """An eigenbasis for each unitary of a stack. Any other would scramble the structure."""
    phases, bases = unitary_eig(unitaries)
    for row, basis in zip(wrapped(phases), bases, strict=True):
        order = np.argsort(row)
        breaks = np.flatnonzero(np.diff(row[order]) > tolerance / len(row)) + 1
        for cluster in np.split(order, breaks):
            if len(cluster) > 1:
                # Take the vectors nearest to the basis states that the eigenspace holds best.
                space = basis[:, cluster]
                states = scipy.linalg.qr(dagger(space), mode="r", pivoting=True)[1][: len(cluster)]
                basis[:, cluster] = space @ nearest_unitary(dagger(space[states]))
        basis[:] = basis[:, linear_sum_assignment(np.abs(basis).round(9) ** 2, maximize=True)[1]]
        basis *= np.exp(-1j * np.angle(np.diagonal(basis)))
    return bases
