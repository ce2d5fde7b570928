"""Levenberg-Marquardt on the unitary group, for a batch of circuits at once."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import NamedTuple

import attrs
import numpy as np
from scipy.linalg import get_blas_funcs, get_lapack_funcs
from threadpoolctl import ThreadpoolController

from cirq_zxz._core import tolerances
from cirq_zxz._core.fitting.goal import Goal
from cirq_zxz._core.fitting.model import Model
from cirq_zxz._core.linalg.stacks import Array, frobenius

# The damping is this factor times the squared error, which makes the last steps quadratic.
_FIRST_DAMPING_FACTOR = 0.1


class Patience(NamedTuple):
    """A circuit is given up when `window` iterations leave more than `share` of its error."""

    iterations: int
    window: int
    share: float


class Fit(NamedTuple):
    """Where each circuit stood when the first reached the goal or the last was given up."""

    model: Model
    errors: Array  # Frobenius distances.
    rounds: int
    iterations: int  # Of all circuits together.


def fitted(
    goal: Goal,
    model: Model,
    patience: Patience,
    enough: float = tolerances.FIT_RESIDUAL,
    report: Callable[[float], None] | None = None,
) -> Fit:
    """Moves every circuit towards the goal, until the first is within `enough` of it."""
    # NumPy and SciPy each have a pool of threads, and the two slow each other down when they take
    # turns. One thread also makes the result the same on any number of cores.
    with _thread_pools().limit(limits=1, user_api="blas"):
        return _fitted(goal, model, patience, enough, report)


@functools.cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()


def _fitted(
    goal: Goal,
    model: Model,
    patience: Patience,
    enough: float,
    report: Callable[[float], None] | None,
) -> Fit:
    point = _Point.at(model, goal)
    factors = np.full(len(model), _FIRST_DAMPING_FACTOR)
    history, rows = [point.error], np.arange(len(model))
    final = attrs.evolve(
        model, **{name: getattr(model, name).copy() for name in ("coordinates", "cores", "slots")}
    )
    errors, spent = point.error.copy(), 0
    for iteration in range(1, patience.iterations + 1):
        if errors.min() <= enough:
            break
        if report:
            report(iteration / patience.iterations)
        system = _NormalEquations(point, goal, factors * point.error**2)
        step = system.solve(point.residual)
        predicted = point.residual - system.change(step)
        trial = _Point.at(point.model.stepped(step), goal)
        # The valleys are curved. A second solve with the same factorisation takes out what the
        # linear model missed, and saves a third of the iterations.
        correction = system.solve(trial.residual - predicted)
        trial = _Point.at(trial.model.stepped(correction), goal).best_with(trial)

        # Nielsen's rule: the better the prediction, the less damping.
        hoped = (point.residual**2).sum(axis=1) - (predicted**2).sum(axis=1)
        gain = (point.error**2 - trial.error**2) / np.maximum(hoped, np.finfo(float).tiny ** 0.5)
        factors *= np.where(gain > 0, np.maximum(1 - (2 * gain.clip(0, 1) - 1) ** 3, 1 / 3), 4)
        point = trial.best_with(point)
        spent += len(rows)
        errors[rows], final.coordinates[rows] = point.error, point.model.coordinates
        final.cores[rows], final.slots[rows] = point.model.cores, point.model.slots

        history.append(errors.copy())
        if iteration >= patience.window:
            alive = point.error < patience.share * history[-1 - patience.window][rows]
            if not alive.any():
                break
            if not alive.all():
                point, factors, rows = point[alive], factors[alive], rows[alive]
    return Fit(final, errors, len(history), spent)


@attrs.frozen(eq=False)
class _Point:
    """A model, and how it misses the goal."""

    model: Model
    partial: Array
    whole: Array
    residual: Array
    error: Array

    @staticmethod
    def at(model: Model, goal: Goal) -> _Point:
        partial, whole = model.products(goal.basis)
        gap = goal.gap(whole[..., : goal.width])
        return _Point(model, partial, whole, goal.residuals(whole, gap), frobenius(gap))

    def __getitem__(self, rows: Array) -> _Point:
        fields = self.whole, self.residual, self.error
        partial = np.ascontiguousarray(self.partial[:, rows])
        return _Point(self.model[rows], partial, *(field[rows] for field in fields))

    def best_with(self, other: _Point) -> _Point:
        better = self.error < other.error
        if better.all() or not better.any():
            return self if better[0] else other
        return _Point(
            self.model.where(better, other.model),
            np.where(better[:, None, None], self.partial, other.partial),
            np.where(better[:, None, None], self.whole, other.whole),
            np.where(better[:, None], self.residual, other.residual),
            np.where(better, self.error, other.error),
        )


class _NormalEquations:
    """The Cholesky factors of J·Jᵀ + damping."""

    def __init__(self, point: _Point, goal: Goal, damping: Array) -> None:
        k = goal.width
        # Single precision halves the cost for as long as the damping drowns its rounding.
        single = len(goal.columns) > 8 and damping.min() > tolerances.SINGLE_PRECISION_DAMPING * k
        self._dtype = np.float32 if single else np.float64
        rows = goal.rows(point.whole, point.model.generators(point.partial, goal, self._dtype))
        self._jacobians = rows
        syrk = get_blas_funcs("syrk", dtype=self._dtype)
        potrf, self._potrs = get_lapack_funcs(("potrf", "potrs"), dtype=self._dtype)
        self._factors = []
        shifts = np.maximum(damping, tolerances.LEAST_DAMPING * k).tolist()
        for jacobian, shift in zip(rows, shifts, strict=True):
            gram = syrk(1.0, jacobian.T, trans=1, lower=1)
            gram.ravel(order="K")[:: len(gram) + 1] += shift
            factor, failed = potrf(gram, lower=1, overwrite_a=1, clean=0)
            self._factors.append(None if failed else factor)

    def solve(self, residuals: Array) -> Array:
        """The damped steps. A failed factorisation gives none, which raises the damping."""
        gradients = (self._jacobians @ residuals.astype(self._dtype)[..., None])[..., 0]
        steps = np.zeros(gradients.shape)
        for row, factor in enumerate(self._factors):
            if factor is not None:
                steps[row] = self._potrs(factor, gradients[row], lower=1)[0]
        return steps

    def change(self, steps: Array) -> Array:
        """What the steps take off the residuals, to first order."""
        return np.asarray(steps.astype(self._dtype)[:, None] @ self._jacobians)[:, 0]
