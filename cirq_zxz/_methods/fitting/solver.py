"""Levenberg-Marquardt on the unitary group, for a batch of circuits at once."""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Callable, Iterator
from typing import Generic, NamedTuple, Protocol, Self, TypeVar, cast

import attrs
import numpy as np
from scipy.linalg import get_blas_funcs, get_lapack_funcs
from threadpoolctl import ThreadpoolController

from cirq_zxz._core import tolerances
from cirq_zxz._core.forking import PROCESS_LOCK
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._methods.fitting.goal import Goal

# The damping is this factor times the squared error, which makes the last steps quadratic.
_FIRST_DAMPING_FACTOR = 0.1
_TINY = np.finfo(float).tiny ** 0.5


class StoppingRule(NamedTuple):
    """A circuit is given up when `window` iterations leave more than `share` of its error."""

    iterations: int
    window: int
    share: float


class Circuits(Protocol):
    """A batch of circuits as a function of their parameters. `Model` explains the methods."""

    def __len__(self) -> int: ...
    def __getitem__(self, rows: Array) -> Self: ...
    def put(self, rows: Array, other: Self, source: Array | slice) -> None: ...
    def offsets(self) -> Array: ...
    def unitaries(self, goal: Goal) -> Array: ...
    def write_generators(self, goal: Goal, offsets: Array, rows: Array) -> None: ...
    def stepped(self, steps: Array, offsets: Array) -> Self: ...


_Circuits = TypeVar("_Circuits", bound=Circuits)


class Fit(NamedTuple, Generic[_Circuits]):
    """Where each circuit stood when the first reached the goal or the last was given up."""

    model: _Circuits
    errors: Array  # Frobenius distances.
    rounds: int
    iterations: int  # The iterations of all circuits together.


@contextlib.contextmanager
def one_blas_thread() -> Iterator[None]:
    # NumPy and SciPy each have a pool of threads, and the two slow each other down when they take
    # turns. One thread also makes the result the same on any number of cores. The limit holds for
    # the process, and only the thread that set it can lift it, so fits wait for one another.
    with PROCESS_LOCK, _thread_pools().limit(limits=1):
        yield


@functools.cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController().select(user_api="blas")


@one_blas_thread()
def fitted(
    goal: Goal,
    model: _Circuits,
    patience: StoppingRule,
    enough: float = tolerances.FIT_RESIDUAL,
    report: Callable[[float], None] = lambda _: None,
) -> Fit[_Circuits]:
    """Moves every circuit towards the goal, until the first is within `enough` of it."""
    rows, offsets = np.arange(len(model)), model.offsets()
    point = _Point.at(model[rows], goal)
    final: Circuits = model[rows]
    factors = np.full(len(model), _FIRST_DAMPING_FACTOR)
    system = _NormalEquations(goal, offsets, len(model))
    errors, spent = np.sqrt(point.loss), 0
    history = [errors.copy()]
    for iteration in range(1, patience.iterations + 1):
        if errors.min() <= enough:
            break
        report(iteration / patience.iterations)
        system.factorise(point, factors * point.loss)
        step = system.solve(point.residual)
        predicted = point.residual - system.change(step)
        trial = _Point.at(point.model.stepped(step, offsets), goal)
        # The valleys are curved. A second solve with the same factorisation takes out what the
        # linear model missed, and saves a third of the iterations.
        correction = system.solve(trial.residual - predicted)
        trial = _Point.at(trial.model.stepped(correction, offsets), goal).best_with(trial)

        # Nielsen's rule: the better the prediction, the less damping.
        hoped = np.vecdot(point.residual - predicted, point.residual + predicted)
        gain = (point.loss - trial.loss) / np.maximum(hoped, _TINY)
        factors *= np.where(gain > 0, np.maximum(1 - (2 * gain.clip(0, 1) - 1) ** 3, 1 / 3), 4)
        point = trial.best_with(point)
        spent += len(rows)
        errors[rows] = np.sqrt(point.loss)

        history.append(errors.copy())
        if iteration >= patience.window:
            alive = (errors < patience.share * history[-1 - patience.window])[rows].nonzero()[0]
            if not len(alive):
                break
            if len(alive) < len(rows):
                final.put(rows, point.model, slice(None))
                point, factors, rows = point[alive], factors[alive], rows[alive]
    final.put(rows, point.model, slice(None))
    return Fit(cast(_Circuits, final), errors, len(history), spent)


@attrs.frozen(eq=False)
class _Point:
    """A model, and how it misses the goal."""

    model: Circuits
    whole: Array
    residual: Array
    loss: Array  # The squared error.

    @staticmethod
    def at(model: Circuits, goal: Goal) -> _Point:
        whole = model.unitaries(goal)
        gap = goal.gap(whole[..., : goal.width])
        flat = gap.reshape(len(gap), -1)
        return _Point(model, whole, goal.residuals(whole, gap), np.vecdot(flat, flat).real)

    def __getitem__(self, rows: Array) -> _Point:
        return _Point(self.model[rows], self.whole[rows], self.residual[rows], self.loss[rows])

    def best_with(self, other: _Point) -> _Point:
        """For each circuit, the better of the two points. This point may be overwritten."""
        rows = (~(self.loss < other.loss)).nonzero()[0]
        if len(rows) == len(self.loss):
            return other
        if len(rows):
            self.model.put(rows, other.model, rows)
            self.whole[rows], self.residual[rows] = other.whole[rows], other.residual[rows]
            self.loss[rows] = other.loss[rows]
        return self


class _NormalEquations:
    """The Cholesky factors of J·Jᵀ + damping."""

    def __init__(self, goal: Goal, offsets: Array, size: int) -> None:
        self._goal, self._offsets, count = goal, offsets, offsets[-1]
        # Memory that is new in each iteration would cost more in page faults than in arithmetic.
        self._rows = np.empty(size * count * goal.columns.size * (2 - goal.is_square))
        self._grams = np.empty(size * count * count)

    def factorise(self, point: _Point, damping: Array) -> None:
        goal, size, count = self._goal, len(damping), self._offsets[-1]
        d, k = goal.columns.shape
        # Single precision halves the cost for as long as the damping drowns its rounding.
        single = d > 8 and damping.min() > tolerances.SINGLE_PRECISION_DAMPING * k
        self._dtype = np.float32 if single else np.float64
        kind = self._dtype if goal.is_square else np.result_type(self._dtype, np.complex64)
        rows: Array = np.ndarray((size, count, k, d), kind, self._rows)
        point.model.write_generators(goal, self._offsets, rows)
        self._jacobians = goal.rows(point.whole, rows)
        syrk, self._trsv = get_blas_funcs(("syrk", "trsv"), dtype=self._dtype)
        potrf = get_lapack_funcs("potrf", dtype=self._dtype)
        grams: Array = np.ndarray((size, count, count), self._dtype, self._grams)
        grams.fill(0)
        shifts = np.maximum(damping, tolerances.LEAST_DAMPING * k)
        grams.reshape(size, -1)[:, :: count + 1] = shifts[:, None]
        # Keywords are slow to parse. These calls and `trsv` work in place, on the lower triangle.
        self._factors = [
            potrf(syrk(1.0, jacobian, 1.0, gram, 1, 1, 1), 1, 0, 1)
            for jacobian, gram in zip(self._jacobians.mT, grams.mT, strict=True)
        ]

    def solve(self, residuals: Array) -> Array:
        """The damped steps. A failed factorisation gives none, which raises the damping."""
        steps = (self._jacobians @ residuals.astype(self._dtype, copy=False)[..., None])[..., 0]
        for step, (factor, failed) in zip(steps, self._factors, strict=True):
            if failed:
                step[:] = 0
            else:
                self._trsv(factor, step, 1, 0, 1, 0, 0, 1)
                self._trsv(factor, step, 1, 0, 1, 1, 0, 1)
        return np.ascontiguousarray(steps, float)

    def change(self, steps: Array) -> Array:
        """What the steps take off the residuals, to first order."""
        return np.asarray(steps.astype(self._dtype, copy=False)[:, None] @ self._jacobians)[:, 0]
