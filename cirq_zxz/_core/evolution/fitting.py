"""Fits the angles of a formula to the exact evolution, by L-BFGS."""

import math

from scipy import optimize

from cirq_zxz._core.evolution.simulation import Sample, infidelity_and_slopes
from cirq_zxz._core.evolution.terms import Terms
from cirq_zxz._core.linalg.stacks import Array


def fitted(formula: Terms, sample: Sample, steps: int) -> Terms:
    """The cost is the logarithm of the infidelity, so the fit does not slow down as that falls."""

    def cost(angles: Array) -> tuple[float, Array]:
        value, slopes = infidelity_and_slopes(formula.with_angles(angles), sample)
        value += 1e-30  # An exact formula has no logarithm.
        return math.log(value), slopes / value

    options = {"maxiter": steps, "maxcor": 30}
    found = optimize.minimize(cost, formula.angles, jac=True, method="L-BFGS-B", options=options)
    return formula.with_angles(found.x)
