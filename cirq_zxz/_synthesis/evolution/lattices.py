"""The fewest layers for a lattice that is small enough to simulate, with every angle fitted.

A second-order formula is only the start of a fit, which lowers its error by a factor of 3 to over
1,000 with the same gates. The error falls about as a power of the depth, so each fit predicts the
depth to try next. A long evolution is cut into equal slices, of which one is fitted. The error is
always that of the whole formula, on states that the fit has not seen or on the known input.
"""

import itertools
import math

import numpy as np

from cirq_zxz._core.effort import Effort
from cirq_zxz._core.evolution.terms import Schedule, Terms
from cirq_zxz._synthesis.evolution import layers
from cirq_zxz._synthesis.evolution.fitting import with_fitted_angles
from cirq_zxz._synthesis.evolution.ladders import MAX_TRIES, Ladder
from cirq_zxz._synthesis.evolution.samples import Sample, infidelity, random_sample, task_sample
from cirq_zxz._synthesis.evolution.task import MAX_ROTATIONS, Approximation, Task, gates_to_beat

_MAX_WIRES = 12
_MAX_INPUT_AMPLITUDES = 2**16  # A known input of this size is fitted on more wires too.
_FIT_AMPLITUDES = 2**12
_MAX_SLICE_DEPTH = 36
# The most steps of a fit, and a limit on its steps times its pairs of wires times its amplitudes.
_STEPS, _FIT_WORK = 300, 25 * 10**7
_WARM_SHARE = 1 / 3  # A fit that starts from an earlier one gets this share of the steps.
# The factor by which a fit usually lowers the error, and the power of the depth in the rest.
_USUAL_GAIN, _USUAL_POWER = 100, 6


def fitted_layers(task: Task, best: Approximation | None) -> Approximation | None:
    """Fitted layers within the budget, if the task is a small lattice and they can beat `best`."""
    hamiltonian = task.hamiltonian
    is_small = hamiltonian.size <= _MAX_WIRES or _fits_input(task)
    is_measured = hamiltonian.size <= task.max_measured_wires
    if task.effort is Effort.FAST or not (is_small and is_measured):
        return None
    if not layers.is_lattice(hamiltonian) or hamiltonian.norm > MAX_ROTATIONS:
        return None

    colours = layers.colours(hamiltonian)
    limit = layers.useless_depth(hamiltonian, colours, gates_to_beat(best))
    slices, guess = _slice_counts(hamiltonian, colours, limit), _first_depth(task, colours)
    if not slices or guess > 4 * max(slices):
        return None
    sample, tries = task_sample(task, 0), itertools.count()

    def formula(depth: int) -> Terms:
        task.progress("Fitting layers", next(tries) / MAX_TRIES)
        return _fitted_slices(task, colours, slices[depth], depth, sample)

    found = Ladder(formula, [*slices], guess, _USUAL_POWER).shortest(task, sample)
    task.progress("Fitting layers", 1.0)
    return found


def _fitted_slices(
    task: Task, colours: layers.Colours, slices: int, depth: int, sample: Sample
) -> Terms:
    """A formula of `depth` layers in all, which repeats the fit of one slice of the time."""
    part, depth = task.hamiltonian.sliced(slices), (depth - 1) // slices + 1
    if slices == 1 and _fits_input(task):
        training = sample
    else:
        training = random_sample(part, [task.seed, 1], max(_FIT_AMPLITUDES >> part.size, 1))

    pairs = depth * len(colours) / (max(colours.values()) + 1)
    steps = min(_STEPS, math.ceil(_FIT_WORK / (pairs * training.start.size)))
    steps *= 3 if task.effort is Effort.BEST else 1
    # The slices' errors may add in amplitude. A fit goes 30 times lower, to show what is to spare.
    enough = task.infidelity / slices**2 / 30
    plain = layers.layered(part, depth, colours)
    error, key = infidelity(plain, training), (*plain.strings, slices, training is sample)
    # The layers have the symmetries of the Hamiltonian, which the slopes alone would never break.
    nudges = np.random.default_rng(0).normal(size=len(plain))
    start = plain.with_angles(plain.angles + 0.1 * math.sqrt(error / len(plain)) * nudges)
    if key in task.corrections:
        corrected = plain.with_angles(plain.angles + task.corrections[key])
        if infidelity(corrected, training) < error:
            start, steps = corrected, math.ceil(_WARM_SHARE * steps)
    fitted = with_fitted_angles(start, training, steps, enough)
    task.corrections[key] = fitted.angles - plain.angles
    return fitted.repeated(slices)


def _fits_input(task: Task) -> bool:
    return task.inputs is not None and task.inputs.size <= _MAX_INPUT_AMPLITUDES


def _slice_counts(hamiltonian: Terms, colours: layers.Colours, limit: int) -> dict[int, int]:
    """For each depth below `limit` that a formula can have, its number of equal slices."""
    period, counts = layers.period(colours), {}
    most = max(_MAX_SLICE_DEPTH // period, 1) * period
    for depth in range(max(colours.values()) + 1, limit):
        slices = max(math.ceil((depth - 1) / most), 1)
        if slices > 1 and isinstance(hamiltonian, Schedule):
            break
        # Each slice ends on the colour that the next one starts with, so those two layers merge.
        if slices == 1 or (depth - 1) % (slices * period) == 0:
            counts[depth] = slices
    return counts


def _first_depth(task: Task, colours: layers.Colours) -> int:
    """Guesses the depth from the error of a short second-order step, which grows as time⁶."""
    hamiltonian, period = task.hamiltonian, layers.period(colours)
    parts = max(4 * hamiltonian.norm / hamiltonian.size, 1.0)
    part = hamiltonian.with_angles(hamiltonian.angles / parts)
    sample = random_sample(part, [task.seed, 1], 1)
    error = infidelity(layers.layered(part, period + 1, colours), sample)
    steps = parts**1.5 * (error / (_USUAL_GAIN * task.infidelity)) ** 0.25
    return round(steps * period) + 1
