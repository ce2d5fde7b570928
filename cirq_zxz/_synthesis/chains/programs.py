"""Compresses many weak gates on a chain, such as the steps of a product formula.

The start of a fit keeps every one-qubit gate, and every strong gate. The weak gates on each pair of
wires are grouped into a few stretches of time. One gate of a stretch takes on the angles of all.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.circuit.op import MatrixOp
from cirq_zxz._core.evolution.terms import String, Terms
from cirq_zxz._core.linalg.paulis import Z_AXIS
from cirq_zxz._core.linalg.stacks import kron_pairs
from cirq_zxz._core.two_qubit.kak import interaction, kak
from cirq_zxz._core.two_qubit.native import kak_points
from cirq_zxz._synthesis.chains.pairs import as_pairs
from cirq_zxz._synthesis.chains.search import LIMITS, Compression, Fit, Simulated
from cirq_zxz._synthesis.evolution import layers

_WEAK = 0.4  # The largest KAK coordinate of a weak gate is below this. That of a CZ is π/4.
_MIN_WEAK_GATES = 4  # For each pair of wires, on average.
_ANGLE_OF_A_LAYER = 0.5  # A fitted layer stands for about this sum of coordinates on a wire.


def compressed_gates(task: Compression, pairs: list[MatrixOp]) -> tuple[Fit, int] | None:
    """A fit for the first gates of a list from `as_pairs`, and how many it replaces."""
    sums, largest = Counter[int](), []
    for op, size in zip(pairs, abs(kak_points(pairs)).sum(axis=1), strict=True):
        sums.update(dict.fromkeys(op.wires, size))
        largest.append(max(sums[wire] for wire in op.wires))
    needed = np.maximum.accumulate(largest) / _ANGLE_OF_A_LAYER
    if _weak_rows(pairs[: needed.searchsorted(LIMITS[task.effort].depth)]):
        for count in task.parts(pairs, needed):
            if fit := _fitted(task, pairs[:count]):
                return fit, count
    return None


def _fitted(task: Compression, pairs: list[MatrixOp]) -> Fit | None:
    if not (weak := _weak_rows(pairs)):
        return None
    parts = kak(np.array([op.matrix for op in pairs]))
    sizes = abs(parts.coordinates).sum(axis=1)
    # A formula for these terms tells when each pair has its layers, and their shares of the time.
    bonds = Terms.of(task.size, ((String(wires, (Z_AXIS, Z_AXIS)), 1.0) for wires in weak))
    colours = layers.colours(bonds)

    def thinned(depth: int) -> list[MatrixOp]:
        formula, factors = layers.layered(bonds, depth, colours), np.ones(len(pairs))
        places = formula.rows()
        for string, rows in zip(bonds.strings, map(np.array, weak.values()), strict=True):
            factors[rows], times = 0, (np.arange(len(rows)) + 0.5) / len(rows)
            stretches = formula.angles[places[string]].cumsum().searchsorted(times)
            for stretch in set(stretches.tolist()):
                is_in = stretches == stretch
                middle = places[string][stretch] / len(formula)
                kept = rows[is_in][abs(times[is_in] - middle).argmin()]
                factors[kept] = sizes[rows[is_in]].sum() / sizes[kept]
        middles = interaction(factors[:, None] * parts.coordinates)
        matrices = kron_pairs(parts.after) @ middles @ kron_pairs(parts.before)
        ops: list[MatrixOp] = []
        for row, op in enumerate(pairs):
            singles = map(MatrixOp, zip(op.wires), parts.after[row] @ parts.before[row])
            ops += [MatrixOp(op.wires, matrices[row])] if factors[row] else singles
        return as_pairs(ops, range(task.size))

    # With more layers, the fit would have over three quarters of the gates.
    colour_count = max(colours.values()) + 1
    deepest = int(0.75 * colour_count * sum(map(len, weak.values())) / len(weak))
    if not (depths := range(max(colour_count, 2), min(deepest, LIMITS[task.effort].depth))):
        return None
    states = task.after(pairs)
    return task.shortest(thinned, depths, Simulated(states, states.error))


def _weak_rows(pairs: Sequence[MatrixOp]) -> dict[tuple[int, ...], list[int]]:
    """The rows of the weak gates on each pair of wires, or nothing if they are too few to gain."""
    rows, largest = defaultdict[tuple[int, ...], list[int]](list), kak_points(pairs)[:, 0]
    for row in np.flatnonzero((largest > tolerances.PREFILTER) & (largest < _WEAK)).tolist():
        rows[pairs[row].wires].append(row)
    count = sum(map(len, rows.values()))
    return rows if count >= max(_MIN_WEAK_GATES * len(rows), len(pairs) / 2) else {}
