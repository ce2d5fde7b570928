"""Levenberg-Marquardt on the unitary group, for a batch of starts at once."""

from __future__ import annotations

from collections.abc import Callable

import attrs
import numpy as np
from scipy.linalg import get_blas_funcs, get_lapack_funcs

from cirq_zxz._core import tolerances
from cirq_zxz._core.circuit.gate_list import GateList
from cirq_zxz._core.fitting.model import Model, as_real
from cirq_zxz._core.linalg.stacks import Array, dagger, frobenius

# The damping is this factor times the squared error, which makes the last steps quadratic.
_FIRST_DAMPING_FACTOR = 0.1
# A start is given up when so many iterations leave more than this share of its error.
_STALL_WINDOW, _STALL_SHARE = 10, 0.85


@attrs.frozen(eq=False)
class Fit:
    """unitary = gates · diag(diagonal). The diagonal is all ones unless one was allowed."""

    gates: GateList
    diagonal: Array


def solve(
    unitary: Array,
    model: Model,
    iterations: int,
    *,
    up_to_diagonal: bool,
    report: Callable[[float], None],
) -> tuple[Fit | None, Array]:
    """The first start that reaches the unitary, if any does in time, and each start's error."""
    point = _Point.at(model, unitary, up_to_diagonal)
    factors = np.full(len(point.error), _FIRST_DAMPING_FACTOR)
    errors = point.error[None]
    starts, final = np.arange(len(factors)), point.error.copy()
    for spent in range(1, iterations + 1):
        report(spent / iterations)
        system = _NormalEquations(point, factors * point.error**2, up_to_diagonal)
        step = system.solve(point.residual)
        predicted = point.residual - system.change(step)
        trial = _Point.at(point.model.stepped(step), unitary, up_to_diagonal)
        # The valleys are curved. A second solve with the same factorisation takes out what the
        # linear model missed, and saves a third of the iterations.
        correction = system.solve(trial.residual - predicted)
        trial = _Point.at(trial.model.stepped(correction), unitary, up_to_diagonal).best_with(trial)

        # Nielsen's rule: the better the prediction, the less damping.
        hoped = (point.residual**2).sum(axis=1) - (predicted**2).sum(axis=1)
        gain = (point.error**2 - trial.error**2) / np.maximum(hoped, np.finfo(float).tiny ** 0.5)
        factors *= np.where(gain > 0, np.maximum(1 - (2 * gain.clip(0, 1) - 1) ** 3, 1 / 3), 4)
        point = trial.best_with(point)
        final[starts] = point.error
        if point.error.min() <= tolerances.FIT_RESIDUAL:
            return point.fit(up_to_diagonal), final

        errors = np.concatenate([errors[-_STALL_WINDOW:], point.error[None]])
        alive = (spent < _STALL_WINDOW) | (errors[-1] < _STALL_SHARE * errors[0])
        if not alive.any():
            break
        if not alive.all():
            point, factors, errors = point[alive], factors[alive], errors[:, alive]
            starts = starts[alive]
    return None, final


@attrs.frozen(eq=False)
class _Point:
    """A model, and how it misses the unitary once the free phases are chosen best."""

    model: Model
    partial: Array
    phases: Array
    residual: Array
    error: Array

    @staticmethod
    def at(model: Model, unitary: Array, up_to_diagonal: bool) -> _Point:
        partial, whole = model.products()
        overlap = dagger(whole) @ unitary
        entries = np.diagonal(overlap, axis1=1, axis2=2)
        phases = np.exp(1j * np.angle(entries if up_to_diagonal else entries.sum(1, keepdims=True)))
        overlap *= phases.conj()[:, None, :]
        residual = as_real((overlap - dagger(overlap)) / 2j).reshape(len(whole), -1)
        return _Point(model, partial, phases, residual, frobenius(overlap - np.eye(len(unitary))))

    def __getitem__(self, rows: Array) -> _Point:
        fields = self.phases, self.residual, self.error
        return _Point(self.model[rows], self.partial[:, rows], *(field[rows] for field in fields))

    def best_with(self, other: _Point) -> _Point:
        better = self.error < other.error
        if better.all() or not better.any():
            return self if better[0] else other
        return _Point(
            self.model.where(better, other.model),
            np.where(better[:, None, None], self.partial, other.partial),
            np.where(better[:, None], self.phases, other.phases),
            np.where(better[:, None], self.residual, other.residual),
            np.where(better, self.error, other.error),
        )

    def fit(self, up_to_diagonal: bool) -> Fit:
        row = int(self.error.argmin())
        gates = self.model.gate_list(row)
        if up_to_diagonal:
            return Fit(gates, self.phases[row])
        gates.matrices[-1] *= self.phases[row, 0]
        return Fit(gates, np.ones(self.partial.shape[-1]))


class _NormalEquations:
    """The Cholesky factors of J·Jᵀ + damping.

    Every large product goes through SciPy's BLAS: NumPy's has a thread pool of its own, and the
    two pools slow each other down when they take turns.
    """

    def __init__(self, point: _Point, damping: Array, up_to_diagonal: bool) -> None:
        d = point.partial.shape[-1]
        # Single precision halves the cost for as long as the damping drowns its rounding.
        single = d > 8 and damping.min() > tolerances.SINGLE_PRECISION_DAMPING * d
        self._dtype = np.float32 if single else np.float64
        self._jacobians = point.model.jacobian(point.partial, self._dtype)
        if up_to_diagonal:
            self._jacobians[:, :, :: d + 1] = 0
        syrk, self._gemv = get_blas_funcs(("syrk", "gemv"), dtype=self._dtype)
        potrf, self._potrs = get_lapack_funcs(("potrf", "potrs"), dtype=self._dtype)
        self._factors = []
        for jacobian, shift in zip(self._jacobians, damping, strict=True):
            gram = syrk(1.0, jacobian.T, trans=1, lower=1)
            gram.ravel(order="K")[:: len(gram) + 1] += max(shift, tolerances.LEAST_DAMPING * d)
            factor, failed = potrf(gram, lower=1, overwrite_a=1, clean=0)
            self._factors.append(None if failed else factor)

    def solve(self, residuals: Array) -> Array:
        """The damped steps. A failed factorisation gives none, which raises the damping."""
        steps = np.zeros(self._jacobians.shape[:2])
        for row, factor in enumerate(self._factors):
            if factor is not None:
                gradient = self._gemv(1.0, self._jacobians[row].T, residuals[row], trans=1)
                steps[row] = self._potrs(factor, gradient, lower=1)[0]
        return steps

    def change(self, steps: Array) -> Array:
        """What the steps take off the residuals, to first order."""
        pairs = zip(self._jacobians, steps, strict=True)
        return np.array([self._gemv(1.0, jacobian.T, step) for jacobian, step in pairs])
