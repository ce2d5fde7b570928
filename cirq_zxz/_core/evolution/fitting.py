"""Fits the angles of a formula to the exact evolution, by L-BFGS."""

import math

from scipy import optimize

from cirq_zxz._core.evolution.simulation import Sample, infidelity_and_slopes
from cirq_zxz._core.evolution.terms import Terms
from cirq_zxz._core.fitting.solver import one_blas_thread
from cirq_zxz._core.linalg.stacks import Array


def fitted(formula: Terms, sample: Sample, steps: int, enough: float = 0.0) -> Terms:
    """The cost is the logarithm of the infidelity, so the fit does not slow down as that falls.

    It stops early at an infidelity of `enough`.
    """

    def cost(angles: Array) -> tuple[float, Array]:
        value, slopes = infidelity_and_slopes(formula.with_angles(angles), sample)
        value += 1e-30  # An exact formula has no logarithm.
        return math.log(value), slopes / value

    def stop_if_enough(intermediate_result: optimize.OptimizeResult) -> None:
        if math.exp(intermediate_result.fun) <= enough:
            raise StopIteration

    options = {"maxiter": steps, "maxcor": 30}
    with one_blas_thread():
        found = optimize.minimize(
            cost,
            formula.angles,
            jac=True,
            method="L-BFGS-B",
            callback=stop_if_enough,
            options=options,
        )
    return formula.with_angles(found.x)
