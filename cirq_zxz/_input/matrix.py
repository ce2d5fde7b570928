"""Matrices, in every form that people have them."""

import math
from collections.abc import Callable
from typing import Any

import cirq
import numpy as np
import scipy.sparse

from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._core.unitary import Unitary
from cirq_zxz._input.cirq_values import KRAUS_ADVICE, SYMBOLS, cirq_matrix, is_cirq_value
from cirq_zxz._input.options import check_atol
from cirq_zxz._input.size import MAX_QUBITS, check_size


def checked_unitary(value: Any, atol: float) -> Unitary:
    """A private, checked and repaired copy of an array-like or of anything with a cirq.unitary."""
    check_atol(atol)
    source = value.gate if isinstance(value, cirq.Operation) else value
    # Our own gates hand on the matrix as it was given, so the size of its repair is not lost.
    if isinstance(known := getattr(source, "_checked", source), Unitary):
        return known
    return Unitary.of(checked_array(value, check_shape, 2**MAX_QUBITS), atol)


def checked_array(value: Any, check: Callable[[tuple[int, ...]], None], longest: int) -> Array:
    """A finite complex copy. Its shape is checked before anything large is made."""
    if is_cirq_value(value):
        value = cirq_matrix(value)
    if hasattr(value, "shape"):
        check(value.shape)
    elif isinstance(value, list | tuple):
        rows = (row for row in value if isinstance(row, list | tuple | np.ndarray))
        widths = [len(row) for row in rows if np.iterable(row)]
        shape = (len(value), max(widths)) if widths else (len(value),)
        if max(shape) > longest or math.prod(shape) > 4**MAX_QUBITS:
            check(shape)
    array = _complex_copy(value.toarray() if scipy.sparse.issparse(value) else value)
    check(array.shape)
    if not np.isfinite(array).all():
        index = ", ".join(map(str, np.argwhere(~np.isfinite(array))[0]))
        raise ValueError(
            f"The {'matrix' if array.ndim == 2 else 'vector'} has NaN or infinity, first at index "
            f"({index}). Every entry must be a finite number: check the computation that made it."
        )
    return array


def is_vector(shape: tuple[int, ...]) -> bool:
    return len(shape) == 1 or (len(shape) == 2 and 1 in shape)


def check_shape(shape: tuple[int, ...]) -> None:
    if len(shape) != 2 or shape[0] != shape[1]:
        remedy = "Pass one unitary with 2^n rows and 2^n columns"
        if is_vector(shape):
            remedy += ", or give a state vector to prepare_state"
        elif len(shape) == 2:
            remedy += ", or give orthonormal columns to synthesize_isometry"
        elif len(shape) == 3:
            remedy += f". {KRAUS_ADVICE}"
        raise ValueError(f"The matrix must be square, but its shape is {tuple(shape)}. {remedy}.")
    check_size(shape[0])
    if shape[0] < 2 or shape[0] & (shape[0] - 1):
        raise ValueError(
            f"The matrix is {shape[0]}x{shape[0]}, but its size must be a power of two, at least "
            "2. Pad it with an identity block: scipy.linalg.block_diag(U, np.eye(k))."
        )


def _complex_copy(value: Any) -> np.ndarray:
    try:
        array = np.asarray(value)
    except ValueError as error:
        raise ValueError(
            "The matrix has rows of different lengths. Give every row 2^n numbers."
        ) from error
    if array.dtype == object and any(getattr(entry, "free_symbols", ()) for entry in array.flat):
        raise ValueError(SYMBOLS)
    try:
        if array.dtype.kind in "biufcO" and value is not None:
            return np.array(array, dtype=complex, order="C")
    except (TypeError, ValueError, OverflowError):
        pass
    raise ValueError(
        f"This {type(value).__name__} is not a matrix of numbers. Pass an array, nested lists, a "
        "SciPy sparse matrix or anything with a cirq.unitary."
    )
