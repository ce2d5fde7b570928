"""The fewest layers of matchgates that are within an angle of a free chain's evolution.

The layers start as those of `layers.py`. Their rotation matrix is fitted to the evolution's, and
the two matrices also give the exact error.
"""

import functools
import itertools
import math

import numpy as np

from cirq_zxz._core.circuit.op import Op
from cirq_zxz._core.evolution.terms import String, Terms
from cirq_zxz._core.kernel import kernel
from cirq_zxz._core.linalg.paulis import X_AXIS, Y_AXIS, Z_AXIS
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._core.two_qubit.entangler import Entangler
from cirq_zxz._methods.fermions.circuits import cz_count, matchgates
from cirq_zxz._methods.fermions.turns import (
    Turn,
    covariance_of,
    return_phase,
    rotation_of,
    turns_of,
    undone,
)
from cirq_zxz._synthesis.evolution import layers
from cirq_zxz._synthesis.evolution.fitting import minimised
from cirq_zxz._synthesis.evolution.ladders import MAX_TRIES, least_count
from cirq_zxz._synthesis.evolution.task import Task
from cirq_zxz._synthesis.fermions.hamiltonians import FreeHamiltonian, planes_of, sign_ops

_STEPS, _MAX_DEPTH = 600, 60
_USUAL_POWER = 12  # Once the layers span the light cone, the error falls as this power of them.
_HOPELESS = 1.4  # No fit is tried if the light cone needs this many times the layers allowed.
_COUPLINGS = [*itertools.product((X_AXIS, Y_AXIS), repeat=2)]


def fitted_matchgates(
    free: FreeHamiltonian, bits: Array | None, task: Task, entangler: Entangler
) -> tuple[list[Op], float] | None:
    """Ops for `free.terms` with fewer gates than the exact ones, and their infidelity."""
    terms, parities = free.terms, free.parities(bits)
    if not layers.is_lattice(terms):
        return None
    colours, wanted = layers.colours(terms), [*map(free.turns, parities)]
    rotations = [rotation_of(turns, terms.size) for turns in wanted]
    goals = [_seen(own, bits) for own in rotations]
    gates = sum(cz_count(matchgates(own, bits)) for own in rotations)
    colour_count = max(colours.values()) + 1
    # The depths end where the layers would take as many gates as the exact circuit.
    depths = range(
        max(colour_count, 2), min(gates * colour_count // (2 * len(colours)), _MAX_DEPTH)
    )
    first = round(terms.strength * colour_count / 2) + 2  # About so many span the light cone.
    if not depths or first > _HOPELESS * depths[-1]:
        return None
    # A known input that is no basis state may fare worse than the mean.
    is_worst_case = bits is None and (task.is_worst_case or task.inputs is not None)
    tries = itertools.count()
    # The errors of all modes may add in amplitude for the worst input.
    enough = task.infidelity / 4 / (terms.size if is_worst_case else 1)

    @functools.cache
    def fitted(depth: int) -> tuple[Terms, float]:
        task.progress("Fitting free fermions", next(tries) / MAX_TRIES)
        start = _with_free_angles(layers.layered(terms, depth, colours), entangler)
        sectors = [
            (*planes_of(start.strings, own), goal)
            for own, goal in zip(parities, goals, strict=True)
        ]

        def loss(angles: Array) -> tuple[float, Array]:
            values, slopes = zip(*(_loss(angles, *own, bits) for own in sectors), strict=True)
            return float(np.mean(values)), np.mean(slopes, axis=0)

        nudges = 1e-3 * np.random.default_rng(task.seed).normal(size=len(start))
        angles = minimised(loss, start.angles + nudges, _STEPS, enough)
        gaps = (
            _seen(_rotation(planes, signs * angles, len(goal)), bits) - goal
            for planes, signs, goal in sectors
        )
        return start.with_angles(angles), max(_infidelity(gap, bits, is_worst_case) for gap in gaps)

    depth = least_count(lambda own: fitted(own)[1], task.infidelity, depths, first, _USUAL_POWER)
    if not depth:
        return None
    formula, infidelity = fitted(depth)
    phases = (_phase(formula, *own, bits) for own in zip(parities, wanted, strict=True))
    return [*formula.rotations(), *sign_ops(terms.size, *phases)], infidelity


def _with_free_angles(formula: Terms, entangler: Entangler) -> Terms:
    """The formula without X and Y on one wire, and with all couplings where that adds no gate."""
    is_free = entangler.count_at(0.5, 0.4, 0) <= entangler.count_at(0.5, 0, 0)
    rotations = []
    for wires, run in itertools.groupby(formula.pairs(), lambda pair: pair[0].wires):
        angles = {string.paulis: angle for string, angle in run}
        kinds = [(Z_AXIS,)] if len(wires) == 1 else _COUPLINGS if is_free else [*angles]
        rotations += [(String(wires, paulis), angles.get(paulis, 0.0)) for paulis in kinds]
    return Terms.of(formula.size, rotations)


def _seen(rotation: Array, bits: Array | None) -> Array:
    """What counts of a rotation: all of it, or the covariance that it makes of a basis state."""
    return rotation if bits is None else covariance_of(rotation, bits)


def _loss(
    angles: Array, planes: Array, signs: Array, goal: Array, bits: Array | None
) -> tuple[float, Array]:
    """The infidelity to first order, and its slope by each angle."""
    made = _rotation(planes, signs * angles, len(goal))
    by_entry = gap = _seen(made, bits) - goal
    if bits is not None:
        by_entry = gap @ made @ covariance_of(np.eye(len(goal)), bits).T
    slopes = np.empty(len(angles))
    _turn_rows_back(made, by_entry / 4, planes, signs * angles, slopes)
    return float((gap**2).sum()) / (8 if bits is None else 16), signs * slopes


def _infidelity(gap: Array, bits: Array | None, is_worst_case: bool) -> float:
    """The singular values of the gap are twice the sines of the modes' errors, each two times."""
    sines = np.minimum(np.linalg.svd(gap, compute_uv=False) / 2, 1 - 1e-15)
    if is_worst_case:
        return math.sin(min(np.arcsin(sines).sum() / 2, math.pi / 2)) ** 2
    return -math.expm1(np.log1p(-(sines**2)).sum() / (2 if bits is None else 4))


def _phase(formula: Terms, parity: int, wanted: list[Turn], bits: Array | None) -> complex:
    """The phase that the formula lacks on the states of that parity."""
    (planes, signs), axes = planes_of(formula.strings, parity), np.eye(2 * formula.size)
    made = [
        Turn(0, axes[plane], 2 * angle)
        for plane, angle in zip(planes, signs * formula.angles, strict=True)
    ]
    loop = [*wanted, *undone(made)]
    if bits is None:  # The small turns that close the loop have a positive trace.
        loop += undone(turns_of(rotation_of(loop, formula.size)))
    return return_phase(loop, np.zeros(formula.size, int) if bits is None else bits)


def _rotation(planes: Array, angles: Array, size: int) -> Array:
    _turn_rows(rotation := np.eye(size), planes, angles)
    return rotation


@kernel
def _turn_rows(matrix: Array, planes: Array, angles: Array) -> None:
    """Turns two rows of the matrix by twice each angle."""
    for k in range(len(angles)):
        u, v = matrix[planes[k, 0]], matrix[planes[k, 1]]
        cos, sin = math.cos(2 * angles[k]), math.sin(2 * angles[k])
        for i in range(len(u)):
            u[i], v[i] = cos * u[i] - sin * v[i], sin * u[i] + cos * v[i]


@kernel
def _turn_rows_back(
    made: Array, by_entry: Array, planes: Array, angles: Array, slopes: Array
) -> None:
    """Undoes `_turn_rows` in both matrices, with the slope of Σ by_entry·made by each angle."""
    for k in range(len(angles) - 1, -1, -1):
        u, v = made[planes[k, 0]], made[planes[k, 1]]
        p, q = by_entry[planes[k, 0]], by_entry[planes[k, 1]]
        cos, sin, total = math.cos(2 * angles[k]), math.sin(2 * angles[k]), 0.0
        for i in range(len(u)):
            total += q[i] * u[i] - p[i] * v[i]
            u[i], v[i] = cos * u[i] + sin * v[i], cos * v[i] - sin * u[i]
            p[i], q[i] = cos * p[i] + sin * q[i], cos * q[i] - sin * p[i]
        slopes[k] = 2 * total
