"""The fewest layers for a lattice that is small enough to simulate, with every angle fitted.

A second-order formula is only the start of a fit, which lowers its error by a factor of 3 to over
1,000 with the same gates. The error falls about as a power of the depth, so each fit predicts the
depth to try next. A long evolution is cut into equal slices, of which one is fitted. The error is
always that of the whole formula, on states that the fit has not seen or on the known input.
"""

import math
from typing import NamedTuple

import numpy as np

from cirq_zxz._core.effort import Effort
from cirq_zxz._core.evolution import simulation
from cirq_zxz._core.evolution.terms import Terms
from cirq_zxz._synthesis.evolution import layers
from cirq_zxz._synthesis.evolution.fitting import fitted
from cirq_zxz._synthesis.evolution.samples import (
    Sample,
    infidelity,
    random_sample,
    task_sample,
    with_margin,
)
from cirq_zxz._synthesis.evolution.task import (
    MAX_ROTATIONS,
    Approximation,
    ErrorKind,
    Task,
    estimated_gates,
)

_MAX_WIRES = 12
_MAX_INPUT_AMPLITUDES = 2**16  # A known input of this size is fitted on more wires too.
_FIT_AMPLITUDES = 2**12
_MAX_SLICE_DEPTH = 36
_MAX_FITS = 6
# A fit takes so many steps, or fewer if its pairs would meet more amplitudes than this in all.
_STEPS, _FIT_WORK = 300, 25 * 10**7
# What a fit usually takes off the error, and the power of the depth by which the rest falls.
_USUAL_GAIN, _USUAL_POWER = 100, 6


class _Shape(NamedTuple):
    slices: int
    depth: int  # Of each slice.


def fitted_layers(task: Task, best: Approximation | None) -> Approximation | None:
    """None if the task is no small lattice, or if no formula below `best` is in budget."""
    hamiltonian = task.hamiltonian
    is_small = hamiltonian.size <= _MAX_WIRES or _fits_input(task)
    is_measured = hamiltonian.size <= task.max_measured_wires
    if task.effort is Effort.FAST or not (is_small and is_measured):
        return None
    if not layers.is_lattice(hamiltonian) or task.infidelity <= 0:
        return None

    colours = layers.colours(hamiltonian)
    limit, guess = _useless_depth(hamiltonian, colours, best), _first_depth(task, colours)
    shapes = _shapes(colours, limit)
    if not shapes or guess > 4 * limit:
        return None

    sample, found = task_sample(task, 0), None
    excesses: dict[int, float] = {}  # By depth, the logarithm of the error over the budget.
    for done in range(_MAX_FITS):
        task.progress("Fitting layers", done / _MAX_FITS)
        depth = min((own for own in shapes if own >= guess), default=max(shapes))
        formula, error = _trial(task, colours, shapes[depth], sample)
        excess = error / task.infidelity
        if excess <= 1:
            found = Approximation(formula, error, ErrorKind.MEASURED)
            shapes = {own: shape for own, shape in shapes.items() if own < 0.97 * depth}
        else:
            shapes = {own: shape for own, shape in shapes.items() if own > depth}
        if not shapes:
            break
        excesses[depth] = math.log(excess + 1e-30)
        guess = _next_depth(excesses)
    task.progress("Fitting layers", 1.0)
    return found


def fitted_slice(
    hamiltonian: Terms,
    depth: int,
    colours: layers.Colours,
    sample: Sample,
    steps: int,
    enough: float = 0.0,
) -> Terms:
    """`depth` layers, fitted to a sample of the Hamiltonian's evolution."""
    formula = layers.layered(hamiltonian, depth, colours)
    # The start has the symmetries of the Hamiltonian, which the slopes alone would never break.
    nudges = np.random.default_rng(0).normal(size=len(formula))
    size = 0.1 * math.sqrt(infidelity(formula, sample) / len(formula))
    return fitted(formula.with_angles(formula.angles + size * nudges), sample, steps, enough)


def _trial(
    task: Task, colours: layers.Colours, shape: _Shape, sample: Sample
) -> tuple[Terms, float]:
    """The fitted formula of that shape, and its infidelity on the sample."""
    slices, depth = shape
    part = task.hamiltonian.with_angles(task.hamiltonian.angles / slices)
    if slices == 1 and _fits_input(task):
        training = sample
    else:
        count = max(_FIT_AMPLITUDES >> part.size, 1)
        training = random_sample(part, [task.seed, 1], count)

    pairs = depth * len(colours) / (max(colours.values()) + 1)
    steps = min(_STEPS, math.ceil(_FIT_WORK / (pairs * training.start.size)))
    steps *= 3 if task.effort is Effort.BEST else 1
    # At worst the slices' errors add up as amplitudes. Going on below that shows how much to spare.
    enough = task.infidelity / slices**2 / 30
    formula = fitted_slice(part, depth, colours, training, steps, enough)

    made = sample.start
    for _ in range(slices):
        made = simulation.applied(formula, made)
    whole = Terms(formula.size, formula.strings * slices, np.tile(formula.angles, slices))
    return whole, with_margin(made, task, sample)


def _fits_input(task: Task) -> bool:
    return task.inputs is not None and task.inputs.size <= _MAX_INPUT_AMPLITUDES


def _period(colours: layers.Colours) -> int:
    """The layers from one of colour 0 to the next."""
    return max(2 * max(colours.values()), 1)


def _shapes(colours: layers.Colours, limit: int) -> dict[int, _Shape]:
    """By its depth in all, each shape with fewer layers than `limit`."""
    period, shapes = _period(colours), {}
    most = max(_MAX_SLICE_DEPTH // period, 1) * period
    for depth in range(max(colours.values()) + 1, limit):
        slices = max(math.ceil((depth - 1) / most), 1)
        # Each slice ends on the colour that the next one starts with, so those two layers merge.
        if slices == 1 or (depth - 1) % (slices * period) == 0:
            shapes[depth] = _Shape(slices, (depth - 1) // slices + 1)
    return shapes


def _useless_depth(hamiltonian: Terms, colours: layers.Colours, best: Approximation | None) -> int:
    """From about here on, layers have too many rotations, or more gates than `best`."""
    period = _period(colours)
    step = layers.layered(hamiltonian, period, colours)
    depth = (MAX_ROTATIONS // len(step) - 1) * period
    if best is None:
        return depth
    return min(depth, math.ceil(estimated_gates(best.formula) / estimated_gates(step) * period) + 1)


def _first_depth(task: Task, colours: layers.Colours) -> int:
    """From the error of one short second-order step, which grows with the sixth power of time."""
    hamiltonian, period = task.hamiltonian, _period(colours)
    parts = max(4 * float(np.abs(hamiltonian.angles).sum()) / hamiltonian.size, 1.0)
    part = hamiltonian.with_angles(hamiltonian.angles / parts)
    sample = random_sample(part, [task.seed, 1], 1)
    error = infidelity(layers.layered(part, period + 1, colours), sample)
    steps = parts**1.5 * (error / (_USUAL_GAIN * task.infidelity)) ** 0.25
    return round(steps * period) + 1


def _next_depth(excesses: dict[int, float]) -> int:
    """Where the error meets the budget, if it falls as a power of the depth."""
    low = max((depth for depth in excesses if excesses[depth] > 0), default=0)
    high = min((depth for depth in excesses if excesses[depth] <= 0), default=0)
    if low and high:
        # An error near 1 or a fit that stopped early follows no power, so keep off the ends.
        share = excesses[low] / (excesses[low] - excesses[high])
        return math.ceil(low * (high / low) ** min(max(share, 0.3), 0.6))
    last = low or high
    # If the guesses so far all fell on one side, the error changes more slowly than usual.
    power = max(_USUAL_POWER / len(excesses), 3)
    return math.ceil(last * max(math.exp(excesses[last] / power), 0.5))
