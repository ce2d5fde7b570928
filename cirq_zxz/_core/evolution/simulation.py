"""Applies formulas and exact evolutions to a few states, which tells their infidelity closely.

States are the columns of an array, and wire 0 is the most significant bit of its rows.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from cirq_zxz._core.evolution.task import Task
from cirq_zxz._core.evolution.terms import Terms
from cirq_zxz._core.kernel import helper, kernel
from cirq_zxz._core.linalg.stacks import Array

# An infidelity is measured on about so many amplitudes, and on at most so many states.
_AMPLITUDES, _MAX_STATES = 2**14, 64


class Sample(NamedTuple):
    """Some inputs, which together have norm 1, and what the exact evolution makes of them."""

    start: Array
    wanted: Array


def random_sample(hamiltonian: Terms, seed: int | list[int], count: int = 0) -> Sample:
    """Without a `count`, enough states to measure on. A whole basis, if that is no more."""
    rows = 2**hamiltonian.size
    count = count or min(max(_AMPLITUDES // rows, 1), _MAX_STATES)
    start = np.eye(rows, dtype=complex)
    if count < rows:
        start = np.random.default_rng(seed).normal(size=(rows, count, 2)).view(complex)[..., 0]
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


def with_margin(measured: float, task: Task, sample: Sample) -> float:
    """What the true infidelity may be, by the scatter of random states. It must fit the budget."""
    is_exact = task.inputs is not None or sample.start.shape[1] == len(sample.start)
    return measured if is_exact else measured * (1 + 6 / math.sqrt(sample.start.size))


def applied(formula: Terms, states: Array) -> Array:
    states = np.array(states, complex, order="C")
    _apply(states, masks_of(formula), formula.angles)
    return states


def evolved(hamiltonian: Terms, states: Array) -> Array:
    """exp(-i·hamiltonian) times the states, by the Chebyshev expansion."""
    norm, masks = float(np.abs(hamiltonian.angles).sum()), masks_of(hamiltonian)
    orders = np.arange(int(norm + 12 * norm ** (1 / 3)) + 20)
    weights = 2 * (-1j) ** (orders % 4) * special.jv(orders, norm)
    previous, current = np.zeros(states.shape, complex), np.array(states, complex, order="C")
    total = weights[0] / 2 * current
    for order in range(1, np.flatnonzero(np.abs(weights) > 1e-17)[-1] + 1):
        previous *= -1
        _add_image(previous, current, masks, min(order, 2) / norm * hamiltonian.angles)
        previous, current = current, previous
        total += weights[order] * current
    return np.asarray(total)


def infidelity_and_slopes(formula: Terms, sample: Sample) -> tuple[float, Array]:
    """The slopes are by each angle, and come from one sweep back through the formula."""
    made, slopes = applied(formula, sample.start), np.zeros(len(formula), complex)
    value, overlap = infidelity_of(made, sample.wanted), np.vdot(sample.wanted, made)
    _sweep_back(made, sample.wanted.copy(), masks_of(formula), formula.angles, slopes)
    return value, -2 * (overlap.conjugate() * slopes).imag


def masks_of(terms: Terms) -> Array:
    """For each string: the bits that it flips, the bits that give a sign, and its number of Ys."""
    rows = []
    for string in terms.strings:
        bits = [(1 << terms.size - 1 - wire, pauli) for wire, pauli in zip(*string, strict=True)]
        flips, signs = (sum(bit for bit, pauli in bits if pauli & part) for part in (1, 2))
        rows.append((flips, signs, (flips & signs).bit_count() % 4))
    return np.array(rows, np.int64).reshape(-1, 3)


@helper
def _sign(bits: int) -> int:
    bits ^= bits >> 16
    bits ^= bits >> 8
    bits ^= bits >> 4
    return 1 - 2 * (0x6996 >> (bits & 15) & 1)


@helper
def _rotate(states: Array, flips: int, signs: int, ys: int, angle: float) -> None:
    cos, sin = math.cos(angle), -1j * math.sin(angle) * 1j**ys
    for i in range(len(states)):
        j = i ^ flips
        if j >= i:
            from_j, from_i = sin * _sign(j & signs), sin * _sign(i & signs)
            for k in range(states.shape[1]):
                a, b = states[i, k], states[j, k]
                states[i, k], states[j, k] = cos * a + from_j * b, cos * b + from_i * a


@kernel
def _apply(states: Array, masks: Array, angles: Array) -> None:
    for row in range(len(angles)):
        _rotate(states, masks[row, 0], masks[row, 1], masks[row, 2], angles[row])


@kernel
def _add_image(total: Array, states: Array, masks: Array, weights: Array) -> None:
    for row in range(len(weights)):
        factor = weights[row] * 1j ** masks[row, 2]
        for i in range(len(states)):
            j = i ^ masks[row, 0]
            own = factor * _sign(j & masks[row, 1])
            for k in range(states.shape[1]):
                total[i, k] += own * states[j, k]


@kernel
def _sweep_back(made: Array, wanted: Array, masks: Array, angles: Array, slopes: Array) -> None:
    """Undoes the rotations on both, and notes <wanted|string|made> at each."""
    for row in range(len(angles) - 1, -1, -1):
        flips, signs, ys, total = masks[row, 0], masks[row, 1], masks[row, 2], 0j
        for i in range(len(made)):
            sign = _sign((i ^ flips) & signs)
            for k in range(made.shape[1]):
                total += sign * wanted[i, k].conjugate() * made[i ^ flips, k]
        slopes[row] = total * 1j**ys
        _rotate(made, flips, signs, ys, -angles[row])
        _rotate(wanted, flips, signs, ys, -angles[row])
