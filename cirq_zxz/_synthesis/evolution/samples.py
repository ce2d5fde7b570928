"""A few states on which a formula is compared with the exact evolution, to tell its infidelity."""

import math
from typing import NamedTuple

import numpy as np

from cirq_zxz._core.circuit.op import Op
from cirq_zxz._core.evolution.simulation import applied, evolved, overlap_slopes
from cirq_zxz._core.evolution.terms import Terms
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._methods.pauli.form import phase_op
from cirq_zxz._synthesis.evolution.task import Task

# An infidelity is measured on about so many amplitudes, and on at most so many states.
_AMPLITUDES, _MAX_STATES = 2**14, 64


class Sample(NamedTuple):
    """Some inputs, which together have norm 1, and what the exact evolution makes of them."""

    start: Array
    wanted: Array


def random_sample(hamiltonian: Terms, seed: int | list[int], count: int = 0) -> Sample:
    """`count` random states, by default enough to measure on, or a basis if that is no larger."""
    rows = 2**hamiltonian.size
    count = count or min(max(_AMPLITUDES // rows, 1), _MAX_STATES)
    if count < rows:
        start = np.random.default_rng(seed).normal(size=(rows, count, 2)).view(complex)[..., 0]
    else:
        start = np.eye(rows, dtype=complex)
    start = np.ascontiguousarray(start / np.linalg.norm(start))
    return Sample(start, evolved(hamiltonian, start))


def task_sample(task: Task, purpose: int, count: int = 0) -> Sample:
    """The known input, or else random states, which differ by `purpose`: 0 to measure, 1 to fit."""
    if task.inputs is None:
        return random_sample(task.hamiltonian, [task.seed, purpose], count)
    return Sample(task.inputs, evolved(task.hamiltonian, task.inputs))


def infidelity(formula: Terms, sample: Sample) -> float:
    return float(np.linalg.norm(_orthogonal(applied(formula, sample.start), sample)) ** 2)


def _orthogonal(made: Array, sample: Sample) -> Array:
    """The part of `made` that is not wanted. Its squared norm keeps a small infidelity precise."""
    return np.asarray(made - np.vdot(sample.wanted, made) * sample.wanted)


def measured(formula: Terms, task: Task, sample: Sample) -> float:
    """The infidelity that is reported, and that must fit the budget.

    On random states it is raised by six times their scatter. An error that sits in few amplitudes,
    as under controls, scatters more.
    """
    weights = np.abs(_orthogonal(applied(formula, sample.start), sample)) ** 2
    if task.inputs is not None or sample.start.shape[1] == len(sample.start):
        return float(weights.sum())
    return float(weights.sum() + 6 * np.linalg.norm(weights) / math.sqrt(2))


def infidelity_and_slopes(formula: Terms, sample: Sample) -> tuple[float, Array]:
    """The infidelity, and its slope by each angle."""
    made = applied(formula, sample.start)
    value = float(np.linalg.norm(_orthogonal(made, sample)) ** 2)
    # This factor turns the slopes of the overlap into those of the infidelity.
    return value, overlap_slopes(formula, made, -2 * np.vdot(sample.wanted, made) * sample.wanted)


def phase_ops(formula: Terms, task: Task) -> list[Op]:
    """The global phase that the formula lacks. A fit to one input leaves that free."""
    if task.inputs is None:
        return []
    made, wanted = applied(formula, task.inputs), evolved(task.hamiltonian, task.inputs)
    return [phase_op(0, np.exp(1j * np.angle(np.vdot(made, wanted))))]
