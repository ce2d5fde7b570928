"""Matrix product states: a tensor (left, 2, right) for each wire, the most significant first.

An amplitude is the product of the matrices that its bits select. A bond is an index that two
tensors share. Tensors may have leading axes, which hold a batch of states.
"""

from collections.abc import Sequence

import numpy as np

from cirq_zxz._core.linalg.stacks import Array, dagger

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
