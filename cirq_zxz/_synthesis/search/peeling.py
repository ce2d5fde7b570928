"""Takes the outer gates off a circuit on a line, each found from one cut alone.

A general gate across a cut multiplies the operator Schmidt rank by four. So a gate at the input or
the output that divides the rank by four belongs to the circuit, whatever the other gates are.
Growth has to find all gates together, and can get lost in a deep circuit.
"""

import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.circuit.op import MatrixOp
from cirq_zxz._core.linalg.stacks import (
    Array,
    apply_gate,
    dagger,
    nearest_unitary,
    reorder_qubits,
    svd,
)
from cirq_zxz._core.linalg.states import low_rank_svd
from cirq_zxz._methods.fitting.shapes import PAULI_PAIRS, TWO_BODY_PART

_STARTS, _ITERATIONS = 8, 30
# Above this rank the fits are slow, and the circuit too deep for growth to finish.
_MAX_RANK = 64
_GENERATORS = PAULI_PAIRS[TWO_BODY_PART]


def peeled(
    unitary: Array, order: list[int], rng: np.random.Generator
) -> tuple[list[MatrixOp], Array, list[MatrixOp]]:
    """The gates that come first, the matrix that is left, and the gates that come last."""
    n, rest = len(order), reorder_qubits(unitary, order, order)
    sides: tuple[list[MatrixOp], list[MatrixOp]] = [], []
    # At the outermost cuts the rank is four at most, and tells nothing.
    todo = [(cut, is_output) for cut in range(2, n - 1) for is_output in (False, True)]
    while todo:
        cut, is_output = todo.pop()
        matrix = rest if is_output else dagger(rest)
        if (gate := _rank_reducer(_across(matrix, cut), rng)) is not None:
            matrix = apply_gate(gate, [cut - 1, cut], matrix)
            rest = matrix if is_output else dagger(matrix)
            pair = order[cut - 1], order[cut]
            sides[is_output].append(MatrixOp(pair, dagger(gate) if is_output else gate))
            uncovered = [(other, is_output) for other in (cut - 1, cut + 1) if 2 <= other < n - 1]
            todo = [*(entry for entry in uncovered if entry not in todo), *todo]
    back = np.argsort(order).tolist()
    return sides[0], reorder_qubits(rest, back, back), sides[1][::-1]


def _across(matrix: Array, cut: int) -> Array:
    """The matrix as a tensor [all left of the cut, its two outputs, all right], compressed."""
    left, right = 2**cut, len(matrix) >> cut
    tensor = matrix.reshape(left // 2, 4, right // 2, left, right).transpose(0, 3, 1, 2, 4)
    _, weights, rows = low_rank_svd(tensor.reshape(left * left // 2, -1), tolerances.BREAKDOWN)
    columns, values, _ = low_rank_svd(
        (weights[:, None] * rows).reshape(4 * len(rows), -1), tolerances.BREAKDOWN
    )
    return (columns * values).reshape(len(rows), 4, -1)


def _rank_reducer(tensor: Array, rng: np.random.Generator) -> Array | None:
    """A gate on the middle index that divides the rank by four, by damped Gauss-Newton steps."""
    shape = 2 * len(tensor), -1
    rank = len(weights := low_rank_svd(tensor.reshape(shape), tolerances.BREAKDOWN)[1])
    # Weights that all but vanish belong to a disturbance, and to no gate.
    if rank % 4 or rank > _MAX_RANK or weights[-1] < tolerances.PREFILTER * weights[0]:
        return None
    for _ in range(_STARTS):
        gate, history = nearest_unitary(rng.normal(size=(4, 8)).view(complex)), []
        for _ in range(_ITERATIONS):
            left, values, right = svd((moved := gate @ tensor).reshape(shape))
            history.append(tail := float(np.linalg.norm(values[rank // 4 :])))
            # The rounding that is left adds to that of the next gate, so it is taken to its floor.
            if len(history) > 1 and history[-2] / 2 <= tail <= tolerances.FIT_RESIDUAL:
                return gate
            if len(history) > 6 and tail > 0.97 * history[-4]:
                break
            left, right = left[:, : rank // 4], right[: rank // 4]
            slopes = np.concatenate([moved[None], 1j * _GENERATORS[:, None] @ moved])
            slopes = slopes.reshape(len(slopes), *shape)
            slopes -= left @ (dagger(left) @ slopes)
            slopes -= slopes @ dagger(right) @ right
            flat = slopes.reshape(len(slopes), -1).view(float)
            gram = flat @ flat.T
            damping = (0.1 * tail**2 + tolerances.LEAST_DAMPING) * np.eye(len(_GENERATORS))
            step = np.linalg.solve(gram[1:, 1:] + damping, -gram[1:, 0])
            gate = nearest_unitary(np.eye(4) + 1j * np.tensordot(step, _GENERATORS, 1)) @ gate
    return None
