"""Cheap signs that a matrix is not generic, so that no search is wasted on one that is."""

import functools
import itertools

import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.linalg.stacks import Array, dagger, qubit_count
from cirq_zxz._core.linalg.states import as_matrix
from cirq_zxz._methods.fitting.wiring import wire_paulis

# Standard deviations from a random matrix's purity, which about one in a hundred exceeds.
_UNUSUAL = 3.5
# Purities that differ by less than this share do not tell which of two wires ends a line.
_NEAR_TIE = 0.01


def entangles_little(columns: Array) -> bool:
    """Whether some cut of the wires has less operator entanglement than in random columns."""
    n, m = (size.bit_length() - 1 for size in columns.shape)
    if columns.shape[1] != 2**m:
        return True
    for size in sorted({1, min(2, n // 2)}):
        for wires in itertools.combinations(range(n), size):
            legs = size + sum(wire >= n - m for wire in wires)
            a, b = 2**legs, 2 ** (n + m - legs)
            # The purity of a random unitary or state, and its spread.
            mean = (a + b - 2) / (a * b - 1) if m == n else (a + b) / (a * b + 1)
            spread = np.sqrt(2) / (a * b)
            if purity(columns, wires) > mean + _UNUSUAL * spread:
                return True
    return n == m == 3 and _has_lone_gate(columns)


def _has_lone_gate(unitary: Array) -> bool:
    """Whether some wire of three meets the others once only, which purity does not show.

    Its Paulis then leave traces on the others that span the operators of one qubit at most.
    """
    images = (unitary @ wire_paulis(3) @ dagger(unitary)).reshape(3, 3, *(2,) * 6)
    traces = [np.moveaxis(images[w], (1 + w, 4 + w), (1, 2)).reshape(12, 16) for w in range(3)]
    return bool((np.linalg.svd(traces, compute_uv=False)[:, 4] <= tolerances.PREFILTER).any())


def has_coincidences(matrix: Array) -> bool:
    """Whether entries share a size or are real but for one phase, as in no generic matrix."""
    sizes = np.sort(np.abs(matrix), axis=None)
    is_real = abs((matrix**2).sum()) >= matrix.shape[1] - tolerances.BREAKDOWN
    return bool(is_real or np.diff(sizes).min() <= tolerances.BREAKDOWN)


def likeliest_line(columns: Array) -> list[int]:
    """The order of the wires with the least entanglement across the cuts between neighbours."""
    n = qubit_count(columns)

    @functools.cache
    def best(wires: tuple[int, ...]) -> tuple[float, list[int]]:
        if not wires:
            return 0.0, []
        options = ((best(tuple(w for w in wires if w != last)), last) for last in wires)
        total, order = min((round(cost, 9), [*order, last]) for (cost, order), last in options)
        return total - np.log(purity(columns, wires)), order

    return best(tuple(range(n)))[1]


def likely_lines(columns: Array) -> list[list[int]]:
    """The likeliest line on four or more wires, and those whose ends are about as likely.

    The outer wire is usually the less entangled, but a gate close to a swap evens the last two out.
    Exactly equal purities are taken for a symmetry, under which the other order gains nothing.
    """

    def orders(end: list[int]) -> list[list[int]]:
        gap = abs(purity(columns, (end[0],)) / purity(columns, (end[1],)) - 1)
        return [end, end[::-1]] if tolerances.PREFILTER < gap < _NEAR_TIE else [end]

    line = likeliest_line(columns)
    return [head + line[2:-2] + tail for head in orders(line[:2]) for tail in orders(line[-2:])]


def purity(columns: Array, wires: tuple[int, ...]) -> float:
    """The purity of those wires' inputs and outputs, with the columns read as one state."""
    n, m = qubit_count(columns), (columns.shape[1] - 1).bit_length()
    if columns.shape[1] != 2**m:
        columns = np.pad(columns, ((0, 0), (0, 2**m - columns.shape[1])))
    legs = [*wires, *(wire + m for wire in wires if wire >= n - m)]
    part = as_matrix(columns.ravel(), legs)
    gram = part @ part.conj().T if len(part) <= part.shape[1] else part.conj().T @ part
    return float(np.vdot(gram, gram).real / gram.trace().real ** 2)
