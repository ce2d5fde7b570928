"""Eigenvectors as close to the computational basis as the spectrum leaves free."""

import numpy as np
import scipy.linalg
from scipy.optimize import linear_sum_assignment

from cirq_zxz._core.linalg.eigen import unitary_eig
from cirq_zxz._core.linalg.stacks import Array, dagger, nearest_unitary
from cirq_zxz._synthesis.structure.diagonals import wrapped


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
