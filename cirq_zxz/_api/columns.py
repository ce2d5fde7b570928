"""Circuits of which only some columns are given: states, isometries and block encodings."""

from collections.abc import Iterable
from typing import Any

import cirq

from cirq_zxz._api.request import Request
from cirq_zxz._api.results import SynthesisResult
from cirq_zxz._core import tolerances
from cirq_zxz._devices.lookup import TargetLike
from cirq_zxz._input.columns import checked_block, checked_isometry, checked_state


def prepare_state(
    vector: Any,
    target: TargetLike = "cz",
    *,
    qubits: Iterable[cirq.Qid] | None = None,
    effort: str = "auto",
    entangler: str | None = None,
    seed: int = 0,
    atol: float = tolerances.DEFAULT_ATOL,
    progress: bool | None = None,
    max_infidelity: float | str = 0.0,
) -> SynthesisResult:
    """A circuit that takes |0...0> to a state.

    The first qubit is the most significant bit of the vector's index, and the vector is
    `result.global_phase` times the circuit's final state on `result.qubits`. Angles are in the
    units of each native gate. A random state on 4, 6, 8 or 10 qubits takes at most 7, 31, 130 or
    540 CZ gates, and a state with structure far fewer. A matrix product state on n qubits takes
    under 2n with bonds of 2, and under 8n with bonds of 4.

    >>> import cirq_zxz
    >>> ghz = [0.5**0.5, 0, 0, 0, 0, 0, 0, 0.5**0.5]
    >>> result = cirq_zxz.prepare_state(ghz, "willow_pink")
    >>> result.two_qubit_count
    2
    >>> state = result.circuit.final_state_vector(qubit_order=result.qubits, dtype=complex)
    >>> bool(abs(result.global_phase * state - ghz).max() < 1e-11)
    True
    >>> cirq_zxz.prepare_state({"0" * 50: 0.6, "1" * 50: 0.8}).two_qubit_count
    49

    Args:
        vector: The 2^n amplitudes of 1 to 20 qubits: an array, a row or column, a list or a SciPy
            sparse vector. On up to 1,000 qubits: a dict from bit strings to amplitudes, quimb's
            `MatrixProductState`, or a list of tensors (left, 2, right), whose ends may lack their
            outer index. The first bit, site or tensor is the first qubit.
        atol: A vector whose squared norm is within this of 1 is normalised. Unless it is 0,
            structure is recognised within the rounding of single precision or of printed digits,
            and `result.infidelity` says what that cost.
        target, qubits, effort, entangler, seed, progress, max_infidelity: As for `synthesize`.

    Raises:
        ValueError: The vector, the target or an option is wrong, or they do not fit together.
        ImportError: The target needs an extra that is not installed.
    """
    request = Request.of(target, entangler, effort, seed, max_infidelity)
    state = checked_state(vector, atol)
    return request.synthesized(
        state.matrix, qubits, progress, rounding=state.rounding, wide=state.wide
    )


def synthesize_isometry(
    columns: Any,
    target: TargetLike = "cz",
    *,
    qubits: Iterable[cirq.Qid] | None = None,
    effort: str = "auto",
    entangler: str | None = None,
    seed: int = 0,
    atol: float = tolerances.DEFAULT_ATOL,
    progress: bool | None = None,
    max_infidelity: float | str = 0.0,
) -> SynthesisResult:
    """A circuit from m into n qubits, of which the first n - m start in |0>.

    The first qubit is the most significant bit, and `columns` are the first 2^m columns of
    `result.global_phase * result.circuit.unitary(result.qubits)`. Angles are in the units of each
    native gate. Random columns from 1 into 3, 2 into 4 or 3 into 5 qubits take at most 6, 28 or
    112 CZ gates, and no isometry takes more than a unitary of its size.

    >>> import cirq, cirq_zxz
    >>> columns = cirq.testing.random_unitary(8, random_state=1)[:, :2]
    >>> result = cirq_zxz.synthesize_isometry(columns)
    >>> result.two_qubit_count
    5
    >>> unitary = result.global_phase * result.circuit.unitary(result.qubits)
    >>> bool(abs(unitary[:, :2] - columns).max() < 1e-11)
    True

    Args:
        columns: 2^m orthonormal columns of 2^n rows, with n up to 12.
        atol: Columns whose largest entry of V†V - I is within this are replaced by the nearest
            orthonormal ones. Their rounding is treated as in `prepare_state`.
        target, qubits, effort, entangler, seed, progress, max_infidelity: As for `synthesize`.

    Raises:
        ValueError: The columns, the target or an option is wrong, or they do not fit together.
        ImportError: The target needs an extra that is not installed.
    """
    request = Request.of(target, entangler, effort, seed, max_infidelity)
    matrix, _, repair, rounding, _ = checked_isometry(columns, atol)
    return request.synthesized(matrix, qubits, progress, repair=repair, rounding=rounding)


def block_encode(
    matrix: Any,
    target: TargetLike = "cz",
    *,
    scale: float | None = None,
    qubits: Iterable[cirq.Qid] | None = None,
    effort: str = "auto",
    entangler: str | None = None,
    seed: int = 0,
    atol: float = tolerances.DEFAULT_ATOL,
    progress: bool | None = None,
    max_infidelity: float | str = 0.0,
) -> SynthesisResult:
    """A circuit that applies any matrix, where one ancilla starts and ends in |0>.

    The first qubit is the ancilla and the most significant bit. The top-left block of
    `result.global_phase * result.circuit.unitary(result.qubits)` is `matrix / result.scale`.
    Angles are in the units of each native gate. A random matrix on 2, 3 or 4 qubits takes at most
    8, 32 or 128 CZ gates, and a larger one about as many as two unitaries of its size.

    >>> import cirq_zxz
    >>> result = cirq_zxz.block_encode([[0, 2], [0, 0]])
    >>> unitary = result.global_phase * result.circuit.unitary(result.qubits)
    >>> result.scale, bool(abs(unitary[:2, :2] - [[0, 1], [0, 0]]).max() < 1e-11)
    (2.0, True)

    Args:
        matrix: A nonzero matrix, which is padded with zeros to a square on 1 to 11 qubits, or a
            `cirq.PauliSum`, on its qubits in their sorted order.
        scale: At least the matrix's spectral norm, which is the default.
        atol: A scale that is below the norm by at most this share is raised to the norm.
        target, qubits, effort, entangler, seed, progress, max_infidelity: As for `synthesize`.

    Raises:
        ValueError: The matrix, the target or an option is wrong, or they do not fit together.
        ImportError: The target needs an extra that is not installed.
    """
    request = Request.of(target, entangler, effort, seed, max_infidelity)
    columns, scale = checked_block(matrix, scale, atol)
    return request.synthesized(columns, qubits, progress, scale=scale)
