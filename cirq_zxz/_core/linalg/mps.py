"""Matrix product states: a tensor (left, 2, right) for each wire, the most significant first.

An amplitude is the product of the matrices that its bits select. A bond is an index that two
tensors share. Tensors may have leading axes, which hold a batch of states.
"""

import functools
import math
from collections.abc import Callable, Sequence

import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.linalg.stacks import Array, dagger
from cirq_zxz._core.linalg.states import low_rank_svd

Tensors = Sequence[Array]


def overlap(bra: Tensors, ket: Tensors) -> Array:
    """<bra|ket>, for each state of the batch."""
    return left_overlaps(bra, ket)[-1][..., 0, 0]


def left_overlaps(bra: Tensors, ket: Tensors) -> list[Array]:
    """For each bond, the overlaps [bra's index, ket's index] of the parts to its left."""
    found = [np.ones((1, 1))]
    for ours, theirs in zip(bra, ket, strict=True):
        found.append(moved_right(found[-1], ours, theirs))
    return found


def moved_right(overlaps: Array, bra: Array, ket: Array) -> Array:
    """The overlaps to the left of the bond after these tensors, from those of the bond before."""
    rows = overlaps @ ket.reshape(*ket.shape[:-2], -1)
    rows = rows.reshape(*rows.shape[:-2], -1, ket.shape[-1])
    return np.asarray(dagger(bra.reshape(*bra.shape[:-3], -1, bra.shape[-1])) @ rows)


def mirrored(tensors: Tensors) -> list[Array]:
    """The same states with their wires in the opposite order."""
    return [tensor.swapaxes(-1, -3) for tensor in reversed(tensors)]


def tensors_of(
    columns: Array, dropped: float = tolerances.RANK_RESIDUAL, max_bond: float = np.inf
) -> list[Array] | None:
    """Tensors for a state, or for columns, which the last bond then indexes.

    Each bond drops a norm of up to `dropped`. All tensors but the last are isometries to the left.
    None if a bond would be larger than `max_bond`.
    """
    tensors, rest = [], columns.reshape(1, -1)
    for _ in range(len(columns).bit_length() - 2):
        left, values, right = low_rank_svd(rest.reshape(2 * len(rest), -1), dropped)
        if len(values) > max_bond:
            return None
        tensors.append(left.reshape(len(rest), 2, -1))
        rest = values[:, None] * right
    return [*tensors, rest.reshape(len(rest), 2, -1)]


def vector_of(tensors: Tensors) -> Array:
    """All amplitudes of a state."""
    return functools.reduce(times_tensor, tensors, np.ones((1, 1))).ravel()


def isometries_of(tensors: Tensors) -> tuple[list[Array], Array, float]:
    """Isometries to the left, a matrix of norm 1 after them, and the logarithm of a factor.

    Their product is that of the tensors. The logarithm is -inf if that is zero.
    """
    found, rest, log_norm = [], np.ones((1, 1)), 0.0
    for tensor in tensors:
        isometry, rest = np.linalg.qr(times_tensor(rest, tensor))
        found.append(isometry.reshape(-1, 2, len(rest)))
        if not (norm := float(np.linalg.norm(rest))):
            return found, rest, -math.inf
        rest, log_norm = rest / norm, log_norm + math.log(norm)
    return found, rest, log_norm


def truncated(tensors: Tensors, rank_of: Callable[[Array], int]) -> list[Array]:
    """A state of norm 1 with smaller bonds, whose tensors are isometries to the left.

    `rank_of` gets the Schmidt weights of each bond in turn, which add up to 1, and says how many
    stay. The fidelity is the product of the weights that stay.
    """
    isometries, rest, _ = isometries_of(mirrored(tensors))
    found = []
    for tensor in mirrored(isometries):
        left, values, right = low_rank_svd(times_tensor(rest, tensor))
        rank = rank_of(values**2)
        found.append(left[:, :rank].reshape(-1, 2, rank))
        rest = values[:rank, None] * right[:rank] / np.linalg.norm(values[:rank])
    return [*found[:-1], found[-1] @ rest]


def times_tensor(matrix: Array, tensor: Array) -> Array:
    """The matrix times the tensor's left bond, with the tensor's right bond as the columns."""
    return (matrix @ tensor.reshape(len(tensor), -1)).reshape(-1, tensor.shape[2])
