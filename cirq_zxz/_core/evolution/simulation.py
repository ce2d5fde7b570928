"""Applies formulas and exact evolutions to a few states, which tells their infidelity closely.

States are the columns of an array, and wire 0 is the most significant bit of its rows.
"""

import functools
import math
from typing import NamedTuple

import numpy as np
from scipy import special

from cirq_zxz._core.evolution import kernels
from cirq_zxz._core.evolution.task import Task
from cirq_zxz._core.evolution.terms import String, Terms
from cirq_zxz._core.linalg.stacks import Array

# An infidelity is measured on about so many amplitudes, and on at most so many states.
_AMPLITUDES, _MAX_STATES = 2**14, 64
_Run = tuple[tuple[int, ...], list[int]]  # Some wires, and the indices of rotations on them.


class Sample(NamedTuple):
    """Some inputs, which together have norm 1, and what the exact evolution makes of them."""

    start: Array
    wanted: Array


def random_sample(hamiltonian: Terms, seed: int | list[int], count: int = 0) -> Sample:
    """Without a `count`, enough states to measure on. A whole basis, if that is no more."""
    rows = 2**hamiltonian.size
    count = count or min(max(_AMPLITUDES // rows, 1), _MAX_STATES)
    if count < rows:
        start = np.random.default_rng(seed).normal(size=(rows, count, 2)).view(complex)[..., 0]
    else:
        start = np.eye(rows, dtype=complex)
    start = np.ascontiguousarray(start / np.linalg.norm(start))
    return Sample(start, evolved(hamiltonian, start))


def task_sample(task: Task, purpose: int, count: int = 0) -> Sample:
    """The known input, or else random states. Each purpose gets other ones; 0 is for measuring."""
    if task.inputs is None:
        return random_sample(task.hamiltonian, [task.seed, purpose], count)
    return Sample(task.inputs, evolved(task.hamiltonian, task.inputs))


def infidelity(formula: Terms, sample: Sample) -> float:
    return infidelity_of(applied(formula, sample.start), sample.wanted)


def infidelity_of(made: Array, wanted: Array) -> float:
    """From the part of `made` that is orthogonal to `wanted`, which keeps small values exact."""
    return float(np.linalg.norm(made - np.vdot(wanted, made) * wanted) ** 2)


def with_margin(made: Array, task: Task, sample: Sample) -> float:
    """The infidelity of those states, raised by six times the scatter of random ones.

    An error that sits in few amplitudes, as under controls, scatters more.
    """
    weights = np.abs(made - np.vdot(sample.wanted, made) * sample.wanted) ** 2
    if task.inputs is not None or sample.start.shape[1] == len(sample.start):
        return float(weights.sum())
    return float(weights.sum() + 6 * np.linalg.norm(weights) / math.sqrt(2))


def measured(formula: Terms, task: Task, sample: Sample) -> float:
    """The infidelity that is reported, and that must fit the budget."""
    return with_margin(applied(formula, sample.start), task, sample)


def applied(formula: Terms, states: Array) -> Array:
    states, plan = np.array(states, complex, order="C"), _plan(formula.size, (*formula.strings,))
    angles, room = formula.angles[plan.order], np.empty(16, complex)
    kernels.apply(kernels.views(states), states.shape[1], plan.blocks, plan.masks, angles, room)
    return states


def evolved(hamiltonian: Terms, states: Array) -> Array:
    """exp(-i·hamiltonian) times the states, by the Chebyshev expansion."""
    masks = masks_of(hamiltonian)
    by_flips = np.argsort(masks[:, 0], kind="stable")
    masks, angles = masks[by_flips], hamiltonian.angles[by_flips]
    split = np.count_nonzero(masks[:, 0] == 0)
    diagonal = np.zeros(len(states), complex)
    kernels.add_image(diagonal, np.ones_like(diagonal), 1, masks[:split], angles[:split])
    masks, angles = masks[split:], angles[split:]

    norm = float(np.abs(diagonal).max() + np.abs(angles).sum())
    orders = np.arange(int(norm + 12 * norm ** (1 / 3)) + 20)
    weights = 2 * (-1j) ** (orders % 4) * special.jv(orders, norm)
    previous, current = np.zeros(states.shape, complex), np.array(states, complex, order="C")
    total = weights[0] / 2 * current
    for order in range(1, np.flatnonzero(np.abs(weights) > 1e-17)[-1] + 1):
        scale = min(order, 2) / norm
        np.subtract(scale * diagonal[:, None] * current, previous, out=previous)
        kernels.add_image(previous.ravel(), current.ravel(), states.shape[1], masks, scale * angles)
        previous, current = current, previous
        total += weights[order] * current
    return np.asarray(total)


def infidelity_and_slopes(formula: Terms, sample: Sample) -> tuple[float, Array]:
    """The slopes are by each angle, and come from one sweep back through the formula."""
    made, plan = applied(formula, sample.start), _plan(formula.size, (*formula.strings,))
    value, slopes = infidelity_of(made, sample.wanted), np.empty(len(formula))
    # This factor turns the overlaps that the sweep notes into the slopes of the infidelity.
    wanted = np.ascontiguousarray(-2 * np.vdot(sample.wanted, made) * sample.wanted)
    both = kernels.views(made), kernels.views(wanted)
    angles, room = formula.angles[plan.order], np.empty((2, 16), complex)
    kernels.sweep_back(*both, made.shape[1], plan.blocks, plan.masks, angles, room, slopes)
    slopes[plan.order] = slopes.copy()
    return value, slopes


def masks_of(terms: Terms) -> Array:
    """For each string: the bits that it flips, the bits that give a sign, and its number of Ys."""
    rows = [_mask(string, terms.size) for string in terms.strings]
    return np.array(rows, np.int64).reshape(-1, 3)


@functools.lru_cache(maxsize=2**14)
def _mask(string: String, size: int, pair: tuple[int, ...] = ()) -> tuple[int, int, int]:
    """Among `size` wires, or among those of `pair` if that is given."""
    shifts = [1 - pair.index(wire) if pair else size - 1 - wire for wire in string.wires]
    bits = [*zip(shifts, string.paulis, strict=True)]
    flips, signs = (sum(1 << shift for shift, pauli in bits if pauli & part) for part in (1, 2))
    return flips, signs, (flips & signs).bit_count() % 4


class _Plan(NamedTuple):
    """A formula as the kernels take it."""

    order: Array  # The rotations, in an equivalent order in which each block's are neighbours.
    blocks: Array
    masks: Array


@functools.lru_cache(maxsize=8)  # A fit asks for the same strings at each step.
def _plan(size: int, strings: tuple[String, ...]) -> _Plan:
    order, blocks, masks = list[int](), [], []
    for wires, rows in _runs(strings):
        pair = wires if len(wires) == 2 and len(rows) > 1 else ()
        bits = [1 << size - 1 - wire for wire in pair] or [0, 0]
        blocks.append((len(order), len(order) + len(rows), *bits))
        order += rows
        masks += [_mask(strings[row], size, pair) for row in rows]
    return _Plan(
        np.array(order, np.int64),
        np.array(blocks, np.int64).reshape(-1, 4),
        np.array(masks, np.int64).reshape(-1, 3),
    )


def _runs(strings: tuple[String, ...]) -> list[_Run]:
    """Rotations that follow each other on the same wires, with the one-qubit rotations around."""
    runs: list[_Run] = []
    last: dict[int, _Run] = {}
    waiting: dict[int, list[int]] = {}  # One-qubit rotations on wires that are in no run yet.
    for row, (wires, _) in enumerate(strings):
        run = last.get(wires[0])
        if run and all(last.get(wire) is run for wire in wires):
            run[1].append(row)
        elif len(wires) == 1:
            waiting.setdefault(wires[0], []).append(row)
        else:
            runs.append((wires, [early for wire in wires for early in waiting.pop(wire, [])]))
            runs[-1][1].append(row)
            last.update(dict.fromkeys(wires, runs[-1]))
    return runs + [((wire,), rows) for wire, rows in waiting.items()]
