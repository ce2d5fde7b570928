"""States, isometries and blocks: each becomes the first columns of the circuit that is wanted."""

import math
import numbers
from typing import Any, NamedTuple

import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.linalg.stacks import Array, dagger, svd
from cirq_zxz._core.linalg.wide_state import MAX_STATE_QUBITS, WideState
from cirq_zxz._core.unitary import Unitary
from cirq_zxz._input.cirq_values import KRAUS_ADVICE
from cirq_zxz._input.matrix import checked_array, is_vector
from cirq_zxz._input.options import check_atol
from cirq_zxz._input.quoting import quoted
from cirq_zxz._input.rounding import rounding_of
from cirq_zxz._input.size import MAX_QUBITS, check_size
from cirq_zxz._input.wide_states import checked_wide_state, is_wide_form
from cirq_zxz._synthesis.strategies.states.staircase import estimated_gates

_SMALL_QUBITS = 12


class Columns(NamedTuple):
    matrix: Array  # Orthonormal.
    defect: float  # The largest entry of V†V - I for the given columns, or 0 if it is only noise.
    repair: float = 0.0  # `Unitary.repair`, if the columns are a whole unitary.
    rounding: float = 0.0  # For fewer columns, the infidelity that rounding may have caused.
    wide: WideState | None = None  # A state in place of the matrix, which then has no rows.


def checked_state(value: Any, atol: float) -> Columns:
    """A unit vector as one column, or a state whose vector would be too long."""
    check_atol(atol)
    if is_wide_form(value):
        wide = checked_wide_state(value, atol)
        if not _is_better_as_vector(wide):
            return Columns(np.zeros((0, 1)), 0.0, wide=wide)
        value, atol = wide.vector(), 0
        value /= np.linalg.norm(value)
    state = checked_array(value, check_state_shape, 2**MAX_STATE_QUBITS).reshape(-1, 1)
    peak, scaled = _scaled(state)
    length = float(np.linalg.norm(scaled))
    if not peak:
        raise ValueError("The vector is zero, which is no state. Pass a vector of norm 1.")
    if not abs((norm := peak * length) * norm - 1) <= atol + tolerances.NOISE:
        raise ValueError(
            f"The vector is not normalised: its norm is {norm:.9g}, and atol={atol:g}. Divide it "
            "by np.linalg.norm(vector)."
        )
    defect = defect if (defect := abs(norm * norm - 1)) > tolerances.NOISE else 0.0
    return Columns(scaled / length, defect, rounding=rounding_of(state, defect) if atol else 0.0)


def _is_better_as_vector(state: WideState) -> bool:
    """Whether it is so small, or has so little structure, that the methods for a vector may win."""
    merging = len(state.support.bits) * state.size / 2 if state.support else math.inf
    gates = min(merging, estimated_gates(state.tensors) if state.tensors else math.inf)
    return state.size <= _SMALL_QUBITS or (
        state.size <= MAX_STATE_QUBITS and 8 * gates >= 2**state.size
    )


def checked_isometry(value: Any, atol: float) -> Columns:
    check_atol(atol)
    columns = checked_array(value, check_isometry_shape, 2**MAX_STATE_QUBITS)
    checked = Unitary.of(columns.reshape(len(columns), -1), atol)
    matrix, defect = checked.matrix, checked.repaired_defect
    if len(matrix) == matrix.shape[1]:
        return Columns(matrix, defect, repair=checked.repair)
    return Columns(matrix, defect, rounding=rounding_of(checked.given, defect) if atol else 0.0)


def checked_block(value: Any, scale: Any, atol: float) -> tuple[Array, float]:
    """Orthonormal columns whose upper half is the matrix over the scale, and that scale."""
    check_atol(atol)
    peak, scaled = _scaled(padded_block(checked_array(value, check_block_shape, 2**MAX_QUBITS)))
    if not peak:
        raise ValueError("The matrix is zero, so it has no scale. Pass one with a nonzero entry.")
    _, values, right = svd(scaled)
    if (norm := peak * float(values[0])) == np.inf:
        raise ValueError("The norm of the matrix overflows. Divide the matrix by a constant.")
    if scale is None:
        scale = norm
    if not isinstance(scale, numbers.Real) or not 0 < float(scale) < np.inf:
        raise ValueError(f"scale must be a positive number or None, not {quoted(scale)}.")
    if float(scale) < norm * (1 - atol - tolerances.NOISE):
        raise ValueError(
            f"scale={float(scale):.9g} is below the matrix's spectral norm, {norm:.17g}, and no "
            "unitary has so large a block. Pass at least the norm, or leave scale out."
        )
    scale = float(scale) if float(scale) >= norm * (1 - tolerances.NOISE) else norm
    factor = min(norm / scale, 1) / values[0]
    # A root would turn the rounding of a singular value of 1 into a leak of 1e-8.
    leaks = np.where((rest := 1 - (factor * values) ** 2) > 4 * tolerances.NOISE, rest, 0) ** 0.5
    return np.vstack([factor * scaled, (dagger(right) * leaks) @ right]), scale


def check_state_shape(shape: tuple[int, ...]) -> None:
    if not is_vector(shape):
        raise ValueError(
            f"A state must be a vector, but the shape is {tuple(shape)}. Flatten a tensor with "
            "ravel(). For several columns use synthesize_isometry, and for a unitary synthesize."
        )
    length = math.prod(shape)
    if length > 2**MAX_STATE_QUBITS:
        raise ValueError(
            f"The state is on {(length - 1).bit_length()} qubits, and the limit is "
            f"{MAX_STATE_QUBITS}. Pass a dict of its amplitudes, or the tensors of a matrix "
            "product state."
        )
    if length < 2 or length.bit_count() != 1:
        raise ValueError(
            f"The vector has {length} entries, but its length must be a power of two, at least 2. "
            "Pad it with zeros."
        )


def check_isometry_shape(shape: tuple[int, ...]) -> None:
    if len(shape) == 1 or shape[1:] == (1,):
        return check_state_shape(shape)
    if len(shape) == 3:
        raise ValueError(
            f"An isometry is a matrix, but the shape is {tuple(shape)}. {KRAUS_ADVICE}."
        )
    if len(shape) != 2 or shape[1] > shape[0]:
        raise ValueError(
            f"An isometry needs 2^n rows and at most as many columns, but the shape is "
            f"{tuple(shape)}. If its rows are the states, transpose it."
        )
    check_size(shape[0])
    if any(int(size).bit_count() != 1 for size in shape):
        raise ValueError(
            f"The isometry is {shape[0]}x{shape[1]}, but each size must be a power of two. Add "
            "rows of zeros, and columns from scipy.linalg.null_space(V.conj().T)."
        )


def check_block_shape(shape: tuple[int, ...]) -> None:
    if len(shape) != 2 or not all(shape):
        raise ValueError(
            f"The matrix to encode has the shape {tuple(shape)}, but it must have rows and "
            "columns. Reshape it, or give a state vector to prepare_state."
        )
    check_size(2 * max(shape))


def padded_block(matrix: Array) -> Array:
    """The matrix with zeros below and to the right, up to a square on one or more qubits."""
    size = 2 ** max((max(matrix.shape) - 1).bit_length(), 1)
    return np.pad(matrix, [(0, size - length) for length in matrix.shape])


def _scaled(array: Array) -> tuple[float, Array]:
    """A power of two and the array over it, whose squares neither overflow nor all vanish."""
    largest = float(np.abs(array.view(float)).max())
    exponent = math.frexp(largest)[1] - 1
    return math.ldexp(largest > 0, exponent), np.ldexp(array.view(float), -exponent).view(complex)
