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
# On a coarser grid, whole numbers that were normalised may lie by chance.
_FINE_STEP = 2e-6
# A grid proves rounding only if exact values would lie on it with less than this probability.
_MAX_CHANCE = 1e-5
# The noise in each real number is taken to be at most so many times the defect.
_MOST_PER_DEFECT = 1000


class _Grid(NamedTuple):
    steps: Array  # The grid's spacing at each sampled value.
    noise: float  # The Frobenius norm of the errors of all entries.
    reach: int  # The steps by which normalising may have moved the largest value.


def rounding_of(columns: Array, defect: float) -> float:
    """The infidelity that rounding may have caused. `defect` is 0 for orthonormal columns."""
    # Columns may have been normalised separately, so only the fullest is tested.
    fullest = columns[:, np.count_nonzero(columns, axis=0).argmax()]
    parts = np.abs([fullest.real, fullest.imag]).ravel()
    nonzero = parts[parts > 0]
    values = np.unique([nonzero.max(), *nonzero[:: len(nonzero) // _SAMPLES + 1]])
    for grid in _grids(values, columns):
        # Each row tries one scale, which puts the largest value on a nearby point of the grid.
        tops = np.round(values[-1] / grid.steps[-1]) + np.arange(-grid.reach, grid.reach + 1)
        counts = tops[:, None] * (values / values[-1] * grid.steps[-1] / grid.steps)
        fits = (np.abs(counts - counts.round()) <= tolerances.ROUNDING * counts).all(axis=1)
        # The defect shows only the part of the noise that is along the columns.
        noise = min(max(grid.noise, 4 * defect), tolerances.MAX_REPAIR_SLACK)
        if any(_is_proof(row.round().astype(int), grid) for row in counts[fits]):
            return noise**2 / len(columns.T)
        if defect and fits.any():
            most = _MOST_PER_DEFECT * defect * math.sqrt(2 * columns.size)
            return min(noise, most) ** 2 / len(columns.T)
    return 0.0


def _is_proof(counts: Array, grid: _Grid) -> bool:
    """Whether values at these `counts` of steps prove rounding, even without a defect."""
    # Round numbers, and values in small ratios, lie on every grid.
    others = counts[:-1][(counts[:-1] > 1000) & (counts[:-1] % 100 > 0)]
    chance = (2 * grid.reach + 1) * np.prod(2 * tolerances.ROUNDING * others)
    is_fine = grid.steps[-1] < _FINE_STEP
    return bool(is_fine and chance < _MAX_CHANCE and np.gcd.reduce(counts) == 1)


def _grids(values: Array, columns: Array) -> Iterator[_Grid]:
    """The grids to try: float32, and each number of decimal places and of significant digits."""
    norm, magnitudes = math.sqrt(columns.shape[1]), 10 ** np.floor(np.log10(values) + 1)
    if values[0] < np.finfo(np.float32).tiny:
        return
    steps = np.spacing(values.astype(np.float32)).astype(float)
    yield _Grid(steps, tolerances.FLOAT32_NOISE * norm, reach=64)
    for digits in _DIGITS:
        step = 10.0**-digits
        yield _Grid(np.full(len(values), step), step * math.sqrt(columns.size), reach=2)
        yield _Grid(step * magnitudes, 5 * step * norm, reach=8)
