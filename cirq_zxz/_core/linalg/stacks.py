"""Elementary operations on matrices with any number of leading batch axes."""

import functools
from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy.linalg
from numpy.typing import NDArray

Array = NDArray[Any]


def dagger(matrices: Array) -> Array:
    return matrices.conj().swapaxes(-1, -2)


def qubit_count(matrices: Array) -> int:
    return int(matrices.shape[-1]).bit_length() - 1


def frobenius(matrices: Array) -> Array:
    return np.sqrt((matrices.real**2 + matrices.imag**2).sum(axis=(-1, -2)))


def times_2x2(left: Array, right: Array) -> Array:
    """`left @ right` for 2x2 matrices, without the BLAS call that `@` spends on each."""
    product = np.empty(np.broadcast_shapes(left.shape, right.shape), complex)
    for row in (0, 1):
        for column in (0, 1):
            product[..., row, column] = (
                left[..., row, 0] * right[..., 0, column]
                + left[..., row, 1] * right[..., 1, column]
            )
    return product


def kron_pairs(pairs: Array) -> Array:
    """The 4x4 tensor product of each pair in a (..., 2, 2, 2) array of one-qubit gates."""
    product = pairs[..., 0, :, None, :, None] * pairs[..., 1, None, :, None, :]
    return product.reshape(*pairs.shape[:-3], 4, 4)


def unkron_pairs(products: Array) -> Array:
    """The inverse of `kron_pairs` on an (N, 4, 4) stack, for matrices that are such products."""
    outer = products.reshape(-1, 2, 2, 2, 2).swapaxes(2, 3).reshape(-1, 4, 4)
    weights = (outer.real**2 + outer.imag**2).sum(axis=2)
    rows = np.arange(len(outer)), weights.argmax(axis=1)
    second = outer[rows] * np.sqrt(2 / weights[rows])[:, None]
    first = np.einsum("nij,nj->ni", outer, second.conj()) / 2
    return np.stack([first, second], axis=1).reshape(-1, 2, 2, 2)


def direct_sum(blocks: Array | list[Array]) -> Array:
    """The block-diagonal matrix of equally large blocks."""
    count, size = len(blocks), len(blocks[0])
    grid = np.zeros((count, size, count, size), complex)
    grid[np.arange(count), :, np.arange(count)] = blocks
    return grid.reshape(count * size, count * size)


def nearest_unitary(matrices: Array) -> Array:
    """The unitary factor of the polar decomposition."""
    try:
        left, _, right = np.linalg.svd(matrices)
    except np.linalg.LinAlgError:
        # Divide and conquer fails on some clustered spectra; QR iteration is slower and does not.
        flat = matrices.reshape(-1, *matrices.shape[-2:])
        factors = (scipy.linalg.svd(m, lapack_driver="gesvd") for m in flat)
        return np.array([u @ v for u, _, v in factors]).reshape(matrices.shape)
    return left @ right


def polished(matrices: Array) -> Array:
    """One Newton step towards the nearest unitary, which squares a small defect."""
    return matrices @ (1.5 * np.eye(matrices.shape[-1]) - 0.5 * (dagger(matrices) @ matrices))


def reorder_qubits(matrix: Array, outputs: Sequence[int], inputs: Sequence[int]) -> Array:
    """The matrix whose output qubit i is `outputs[i]` and whose input qubit i is `inputs[i]`."""
    n = len(outputs)
    axes = [*outputs, *(n + qubit for qubit in inputs)]
    return matrix.reshape((2,) * (2 * n)).transpose(axes).reshape(matrix.shape)


def apply_gate(gate: Array, wires: Sequence[int], columns: Array) -> Array:
    """Multiplies `columns` from the left by `gate` acting on `wires`."""
    n = len(columns).bit_length() - 1
    axes = [*wires, *(axis for axis in range(n + 1) if axis not in wires)]
    moved = columns.reshape((2,) * n + (-1,)).transpose(axes)
    result = (gate @ moved.reshape(len(gate), -1)).reshape(moved.shape)
    return result.transpose(np.argsort(axes)).reshape(columns.shape)


@functools.cache
def probe_states(dimension: int, count: int) -> Array:
    """Fixed unit columns in general position, on which two matrices are compared cheaply."""
    parts = np.random.default_rng(dimension).normal(size=(count, dimension, 2))
    states = (parts[..., 0] + 1j * parts[..., 1]).T
    states = states / np.linalg.norm(states, axis=0)
    states.flags.writeable = False
    return states
