"""Schmidt decompositions of a state across cuts of its qubits."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse.csgraph import connected_components

from cirq_zxz._core import tolerances
from cirq_zxz._core.linalg.stacks import Array, apply_gate, dagger, probe_states, qubit_count, svd

# An MPS of a higher rank gives no short circuit, so the search for an order stops there.
_MAX_ORDERED_RANK = 16
_BLOCK = 512  # The columns of a long matrix are factored so many at a time.


def as_matrix(state: Array, rows: Sequence[int], columns: Sequence[int] = ()) -> Array:
    """The state as a matrix indexed by the wires `rows` and `columns`, by default the rest."""
    n = qubit_count(state)
    order = [*rows, *(columns or (wire for wire in range(n) if wire not in rows))]
    return state.reshape((2,) * n).transpose(order).reshape(2 ** len(rows), -1)


def support_of(state: Array) -> Array:
    """The basis states whose amplitudes are more than noise."""
    return np.flatnonzero(np.abs(state) > tolerances.RANK_RESIDUAL / np.sqrt(len(state)))


def low_rank_svd(
    matrix: Array, dropped: float = tolerances.RANK_RESIDUAL
) -> tuple[Array, Array, Array]:
    """The singular value decomposition, without a tail whose norm is at most `dropped`.

    For a very long matrix, the right vectors are accurate only once multiplied by their values.
    """
    rows, columns = matrix.shape
    is_long = columns > _BLOCK * max(rows, 16)
    short = matrix
    if is_long:
        # The rounding of sums along a whole row would pass for one more rank, so blocks go first.
        blocks = np.pad(matrix.T, ((0, -columns % _BLOCK), (0, 0))).reshape(-1, _BLOCK, rows)
        short = np.reshape(np.linalg.qr(blocks, mode="r"), (-1, rows)).T
    left, values, right = svd(short)
    rank = max(int((np.sqrt(np.cumsum(values[::-1] ** 2)) > dropped).sum()), 1)
    left, values = left[:, :rank], values[:rank]
    return left, values, dagger(left / values) @ matrix if is_long else right[:rank]


def schmidt_parts(state: Array, first: list[int], second: list[int]) -> tuple[Array, Array, Array]:
    """The Schmidt vectors of `first` as columns, the weights, and the vectors of `second`."""
    left, weights, right = low_rank_svd(as_matrix(state, first, second))
    return left, weights, right.T


def tensor_factors(state: Array) -> list[list[int]]:
    """The wires of each tensor factor. A state that is no product has one.

    Take the amplitudes as the coefficients of a polynomial f with a variable for each wire. Wires x
    and y are in different factors if f·f_xy = f_x·f_y, which is tested at one generic point.
    """
    n = qubit_count(state)
    turned = state[:, None]
    for wire, (a, b) in enumerate(probe_states(2, n).T):
        turned = apply_gate(np.array([[a, b], [-b.conj(), a.conj()]]), [wire], turned)
    bits = 1 << np.arange(n)[::-1]
    value, first, second = turned[0, 0], turned[bits, 0], turned[bits[:, None] | bits, 0]
    both = np.outer(first, first)
    linked = np.abs(value * second - both) > tolerances.PREFILTER * (np.abs(both) + abs(value) ** 2)
    count, labels = connected_components(linked, directed=False)
    factors = sorted((np.flatnonzero(labels == k).tolist() for k in range(count)), key=len)
    exact = [wires for wires in factors[:-1] if len(low_rank_svd(as_matrix(state, wires))[1]) == 1]
    return [*exact, sorted(set(range(n)).difference(*exact))]


def mps_order(state: Array, dropped: float = tolerances.RANK_RESIDUAL) -> list[int]:
    """An order of the wires, chosen greedily, that keeps the Schmidt rank of each cut low."""
    left = list(range(qubit_count(state)))
    order: list[int] = []
    rest = state[None]

    def cut_after(k: int) -> Array:
        """The rest as a matrix whose rows are the bond so far and the wire `left[k]`."""
        return rest.reshape(len(rest), 2**k, 2, -1).swapaxes(1, 2).reshape(2 * len(rest), -1)

    while len(left) > 1 and len(rest) <= _MAX_ORDERED_RANK:
        grams = (part @ part.conj().T for part in map(cut_after, range(len(left))))
        least = max(dropped**2, tolerances.ROUNDING * len(rest))
        keys = [
            (np.linalg.matrix_rank(g, least, hermitian=True), -round(np.vdot(g, g).real, 9))
            for g in grams
        ]
        k = keys.index(min(keys))
        _, weights, rows = low_rank_svd(cut_after(k), dropped)
        rest = weights[:, None] * rows
        order.append(left.pop(k))
    return order + left


def gathering_gates(pairs: Array, bit: int) -> Array:
    """For each pair of amplitudes, a gate of determinant ±1 that moves its weight to `bit`."""
    lengths = np.linalg.norm(pairs, axis=1, keepdims=True)
    units = pairs / (lengths + (lengths == 0))
    a, b = np.where(lengths > tolerances.NOISE / 16, units, np.eye(2)[bit]).T
    rows = np.stack([a.conj(), b.conj()], axis=1), np.stack([-b, a], axis=1)
    return np.stack(rows[:: 1 - 2 * bit], axis=1)
