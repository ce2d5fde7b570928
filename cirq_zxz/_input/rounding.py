"""How far columns may be off for having been rounded, to single precision or to printed digits.

A matrix shows that by its distance from the unitaries. Columns have almost no such conditions to
break, and may have been normalised again, so the grid that their numbers lie on tells instead.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.linalg.stacks import Array

_SAMPLES = 64
_DIGITS = range(4, 13)
# Normalised columns have no defect to show for printing. So many numbers must then lie on a grid
# that is this fine, which those of an exact state do not by chance.
_WITNESSES, _FINE = 6, 1e-5


class _Grid(NamedTuple):
    steps: Array  # At each value.
    reach: int  # The steps by which normalising may have moved the largest value.
    noise: float  # The Frobenius norm of the errors of all entries.
    witnesses: float  # The values that prove it without a defect.


def rounding_of(columns: Array, defect: float) -> float:
    """As an infidelity. `defect` is how far they are from orthonormal, or 0 if they are."""
    # Each column may have its own scale, so one is asked.
    fullest = columns[:, np.count_nonzero(columns, axis=0).argmax()]
    parts = np.abs([fullest.real, fullest.imag]).ravel()
    nonzero = parts[parts > 0]
    values = np.unique([nonzero.max(), *nonzero[:: len(nonzero) // _SAMPLES + 1]])
    noise = 0.0
    for grid in _grids(values, columns):
        # Each row tries one scale, which puts the largest value on a nearby point of the grid.
        tops = np.round(values[-1] / grid.steps[-1]) + np.arange(-grid.reach, grid.reach + 1)
        counts = tops[:, None] * (values / values[-1] * grid.steps[-1] / grid.steps)
        counts = counts[(np.abs(counts - counts.round()) <= tolerances.ROUNDING * counts).all(1)]
        # Exact values in small ratios lie on every grid, but with a common factor.
        if len(values) >= grid.witnesses and 1 in np.gcd.reduce(counts.round().astype(int), 1):
            noise = max(grid.noise, 4 * defect)
        elif defect and len(counts):
            # Much more rounding would hardly have left so small a defect.
            noise = min(max(grid.noise, 4 * defect), 1000 * defect * math.sqrt(2 * columns.size))
        if noise:
            break
    return float(min(noise, tolerances.MAX_REPAIR_SLACK) ** 2 / columns.shape[1])


def _grids(values: Array, columns: Array) -> Iterator[_Grid]:
    """Single precision, and each number of decimal places and of significant digits."""
    norm, magnitudes = math.sqrt(columns.shape[1]), 10 ** np.floor(np.log10(values) + 1)
    if values[0] < np.finfo(np.float32).tiny:
        return
    steps = np.spacing(values.astype(np.float32)).astype(float)
    yield _Grid(steps, 64, tolerances.SINGLE_NOISE * norm, 2)
    for digits in _DIGITS:
        step = 10.0**-digits
        witnesses = _WITNESSES if step < _FINE else math.inf
        yield _Grid(np.full(len(values), step), 2, step * math.sqrt(columns.size), witnesses)
        yield _Grid(step * magnitudes, 8, 5 * step * norm, witnesses)
