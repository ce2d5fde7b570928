"""Fits the angles of a formula to the exact evolution, by L-BFGS."""

import math
from collections.abc import Callable

import numpy as np
from scipy import optimize

from cirq_zxz._core.evolution.terms import Terms
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._synthesis.evolution.samples import Sample, infidelity_and_slopes


def with_fitted_angles(formula: Terms, sample: Sample, steps: int, enough: float = 0.0) -> Terms:
    """The formula after a fit of at most `steps` steps, which ends at an infidelity of `enough`."""

    def infidelity(angles: Array) -> tuple[float, Array]:
        return infidelity_and_slopes(formula.with_angles(angles), sample)

    return formula.with_angles(minimised(infidelity, formula.angles, steps, enough))


def minimised(
    infidelity: Callable[[Array], tuple[float, Array]],
    start: Array,
    steps: int,
    enough: float = 0.0,
    after_step: Callable[[], None] = lambda: None,
) -> Array:
    """The parameters that L-BFGS reaches, given the infidelity and its slopes.

    The cost is the logarithm of the infidelity, so the fit does not slow down as that falls.
    """

    def cost(parameters: Array) -> tuple[float, Array]:
        value, slopes = infidelity(parameters)
        value += 1e-30  # An exact formula has no logarithm.
        return math.log(value), slopes / value

    def callback(intermediate_result: optimize.OptimizeResult) -> None:
        after_step()
        if math.exp(intermediate_result.fun) <= enough:
            raise StopIteration

    options = {"maxiter": steps, "maxcor": 30}
    found = optimize.minimize(
        cost, start, jac=True, method="L-BFGS-B", callback=callback, options=options
    )
    return np.asarray(found.x)
