"""States that are not given as a vector: matrix product states, and amplitudes by bit strings."""

import math
import numbers
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy import sparse

from cirq_zxz._core import tolerances
from cirq_zxz._core.linalg.mps import isometries_of, truncated
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._core.linalg.wide_state import Support, WideState
from cirq_zxz._input.quoting import quoted

MAX_WIDE_QUBITS = 1000
_MAX_BOND, _MAX_BITS = 2**10, 2**26


def is_wide_form(value: Any) -> bool:
    """Whether it is a dict, quimb's state or a list of tensors, rather than a vector."""
    if isinstance(value, Mapping) or hasattr(value, "site_ind"):
        return not sparse.issparse(value)  # SciPy's dok_array is a dict too.
    first = value[0] if isinstance(value, list | tuple) and value else None
    first = first[0] if isinstance(first, list | tuple) and first else first
    return isinstance(first, list | tuple) or getattr(first, "ndim", 0) >= 2


def checked_wide_state(value: Any, atol: float) -> WideState:
    if isinstance(value, Mapping):
        return WideState.of_support(_support(value, atol))
    tensors = _checked_tensors(_from_quimb(value) if hasattr(value, "site_ind") else value)
    # Each tensor is scaled by itself, since their products may overflow.
    peaks = [abs(tensor).max() or 1.0 for tensor in tensors]
    tensors = [tensor / peak for tensor, peak in zip(tensors, peaks, strict=True)]
    log_norm = isometries_of(tensors)[2] + np.log(peaks).sum()
    log_norm += math.log(10) * getattr(value, "exponent", 0)  # quimb keeps a factor apart.
    _check_norm(math.exp(min(log_norm, 300)), atol, "one of its tensors")
    return WideState.of_tensors(truncated(tensors, len))


def check_tensor_shape(shape: tuple[int, ...]) -> None:
    if math.prod(shape) > 2 * _MAX_BOND**2:
        raise ValueError(
            f"A tensor has the shape {shape}, and the limit on a bond is {_MAX_BOND}. Compress the "
            "state first."
        )


def _from_quimb(state: Any) -> list[Array]:
    if getattr(state, "cyclic", True) or state.num_tensors != state.L:
        raise ValueError(
            "This tensor network is not an open chain with one tensor for each site. Pass a "
            "MatrixProductState that is not cyclic."
        )
    _check_qubits(state.L)
    bonds = [[], *([*state[site].bonds(state[site + 1])] for site in range(state.L - 1)), []]
    return [
        state[site].to_dense(bonds[site], [state.site_ind(site)], bonds[site + 1])
        for site in range(state.L)
    ]


def _checked_tensors(given: Sequence[Any]) -> list[Array]:
    _check_qubits(len(given))
    tensors = list[Array]()
    for site, value in enumerate(given):
        tensor = _numbers(value, f"Tensor {site}")
        check_tensor_shape(shape := tensor.shape)
        is_last = site == len(given) - 1
        if tensor.ndim == 2 and (not site or is_last):
            tensor = tensor[..., None] if site else tensor[None]
        if tensor.ndim != 3 or tensor.shape[1] != 2 or not tensor.size:
            raise ValueError(
                f"Tensor {site} has the shape {shape}, but it must be (left, 2, right). Only the "
                "first and the last may lack their outer index. If the qubit's index is elsewhere, "
                "move it with np.moveaxis."
            )
        wanted = tensors[-1].shape[2] if site else 1, 1 if is_last else tensor.shape[2]
        if tensor.shape[::2] != wanted:
            raise ValueError(
                f"Tensor {site} has the shape {shape}, but it must be {(wanted[0], 2, wanted[1])}. "
                "Give neighbours the same bond, and the two ends an outer bond of 1."
            )
        tensors.append(tensor)
    return tensors


def _support(given: Mapping[Any, Any], atol: float) -> Support:
    first = next(iter(given), "")
    for word, value in given.items() or [(first, 0)]:
        if not isinstance(word, str) or not word or word.strip("01") or len(word) != len(first):
            cause = f"The key {quoted(word)} does not fit" if given else "The dict is empty"
            raise ValueError(
                f"{cause}. Give each amplitude under a string of 0s and 1s, all of one length, "
                'as in {"01": 0.6, "10": 0.8}.'
            )
        if not isinstance(value, numbers.Number) and getattr(value, "shape", None) != ():
            raise ValueError(f"The amplitude of {quoted(word)} is {quoted(value)}. Give a number.")
    words = sorted(given)
    _check_qubits(size := len(words[0]))
    if size * len(words) > _MAX_BITS:
        raise ValueError(
            f"The bit strings have over {_MAX_BITS:,} bits together, which is the limit. Pass the "
            "state as a list of tensors."
        )
    amplitudes = _numbers([given[word] for word in words], "The dict")
    _check_norm(norm := math.hypot(*abs(amplitudes)), atol, "each amplitude")
    bits = np.frombuffer("".join(words).encode(), np.uint8).reshape(-1, size) == ord("1")
    is_kept = abs(amplitudes) > norm * tolerances.RANK_RESIDUAL / len(words) ** 0.5
    return Support(bits[is_kept], amplitudes[is_kept] / norm)


def _numbers(value: Any, name: str) -> Array:
    try:
        array = np.asarray(value)
        if array.dtype.kind in "biufcO" and np.isfinite(array := array.astype(complex)).all():
            return array
    except (TypeError, ValueError, OverflowError):
        pass
    raise ValueError(
        f"{name} is not an array of finite numbers. Check the computation that made it."
    )


def _check_qubits(count: int) -> None:
    if count > MAX_WIDE_QUBITS:
        raise ValueError(
            f"The state is on {count} qubits, and the limit is {MAX_WIDE_QUBITS}. Prepare it as a "
            "product of smaller states."
        )


def _check_norm(norm: float, atol: float, divided: str) -> None:
    # The norm of a long chain gathers the rounding of all its tensors.
    if not norm or not abs(norm * norm - 1) <= atol + MAX_WIDE_QUBITS * tolerances.NOISE:
        remedy = f"Divide {divided} by the norm" if norm else "Pass a state of norm 1"
        raise ValueError(
            f"The state is not normalised: its norm is {norm:.9g}, and atol={atol:g}. {remedy}."
        )
