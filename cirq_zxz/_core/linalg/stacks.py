"""Elementary operations on matrices with any number of leading batch axes."""

import functools
from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy.linalg
from numpy.typing import NDArray

from cirq_zxz._core import tolerances

Array = NDArray[Any]

# With fewer entries than this, NumPy's cost per call outweighs that of its short inner loops.
_FEW_ENTRIES = 512


def dagger(matrices: Array) -> Array:
    return matrices.conj().swapaxes(-1, -2)


def qubit_count(array: Array) -> int:
    """The number of qubits of a state, or of the rows of a matrix or a stack of matrices."""
    return int(array.shape[-2] if array.ndim > 1 else len(array)).bit_length() - 1


def is_exactly_diagonal(matrix: Array) -> bool:
    return bool(np.count_nonzero(matrix) == np.count_nonzero(matrix.diagonal()))


def frobenius(matrices: Array) -> Array:
    return np.sqrt((matrices.real**2 + matrices.imag**2).sum(axis=(-1, -2)))


def times_2x2(left: Array, right: Array) -> Array:
    """`left @ right` for 2x2 matrices, without the BLAS call that `@` spends on each."""
    if left.size <= _FEW_ENTRIES and right.size <= _FEW_ENTRIES:
        terms = left[..., None] * right[..., None, :, :]
        return np.add(terms[..., 0, :], terms[..., 1, :], dtype=complex)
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


def kron(matrices: Sequence[Array] | Array) -> Array:
    """The tensor product, several times faster than `np.kron` on small matrices."""
    product = matrices[0]
    for matrix in matrices[1:]:
        product = product[:, None, :, None] * matrix[None, :, None, :]
        product = product.reshape(product.shape[0] * len(matrix), -1)
    return product


def local_factors(matrix: Array) -> list[Array] | None:
    """The one-qubit gates whose tensor product is the unitary, if there are such."""
    n, row = qubit_count(matrix), int(np.abs(matrix[:, 0]).argmax())
    factors = []
    for bit in (1 << np.arange(n)[::-1]).tolist():
        part = matrix[[row & ~bit, row | bit]][:, [0, bit]]
        factors.append(part * np.sqrt(2 / np.vdot(part, part).real))
    product = kron(factors)
    phase = np.vdot(product, matrix) / len(matrix)
    if np.abs(phase * product - matrix).max() > tolerances.NOISE:
        return None
    return [phase * factors[0], *factors[1:]]


def unkron_pairs(products: Array) -> Array:
    """The inverse of `kron_pairs` on an (N, 4, 4) stack, for matrices that are such products."""
    outer = products.reshape(-1, 2, 2, 2, 2).swapaxes(2, 3).reshape(-1, 4, 4)
    weights = (outer.real**2 + outer.imag**2).sum(axis=2)
    rows = np.arange(len(outer)), weights.argmax(axis=1)
    second = outer[rows] * np.sqrt(2 / weights[rows])[:, None]
    first = np.einsum("nij,nj->ni", outer, second.conj()) / 2
    return np.concatenate([first, second], axis=1).reshape(-1, 2, 2, 2)


def distinct(matrices: Sequence[Array]) -> tuple[Array, list[int]]:
    """A stack that holds each matrix once, and the row of each in it."""
    rows: dict[bytes, int] = {}
    indices = [rows.setdefault(np.asarray(m, complex).tobytes(), len(rows)) for m in matrices]
    return np.frombuffer(b"".join(rows), complex).reshape(-1, *matrices[0].shape), indices


def direct_sum(blocks: Array | list[Array]) -> Array:
    """The block-diagonal matrix of equally large blocks."""
    count, size = len(blocks), len(blocks[0])
    grid = np.zeros((count, size, count, size), complex)
    grid[np.arange(count), :, np.arange(count)] = blocks
    return grid.reshape(count * size, count * size)


def svd(matrices: Array) -> tuple[Array, Array, Array]:
    """The thin singular value decomposition."""
    try:
        return np.linalg.svd(matrices, full_matrices=False)
    except np.linalg.LinAlgError:
        # Divide and conquer fails on some clustered spectra; QR iteration is slower and does not.
        flat = matrices.reshape(-1, *matrices.shape[-2:])
        parts = [scipy.linalg.svd(m, full_matrices=False, lapack_driver="gesvd") for m in flat]
        left, values, right = (
            np.reshape(part, matrices.shape[:-2] + part[0].shape)
            for part in zip(*parts, strict=True)
        )
        return left, values, right


def nearest_unitary(matrices: Array) -> Array:
    """The unitary or isometric factor of the polar decomposition."""
    left, _, right = svd(matrices)
    return np.asarray(left @ right)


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
    n = qubit_count(columns)
    axes = [*wires, *(axis for axis in range(n + 1) if axis not in wires)]
    moved = columns.reshape((2,) * n + (-1,)).transpose(axes)
    result = (gate @ moved.reshape(len(gate), -1)).reshape(moved.shape)
    return result.transpose([*map(axes.index, range(n + 1))]).reshape(columns.shape)


@functools.cache
def probe_states(dimension: int, count: int) -> Array:
    """Fixed unit columns in general position, on which two matrices are compared cheaply."""
    parts = np.random.default_rng(dimension).normal(size=(count, dimension, 2))
    states = (parts[..., 0] + 1j * parts[..., 1]).T
    states = states / np.linalg.norm(states, axis=0)
    states.flags.writeable = False
    return states
