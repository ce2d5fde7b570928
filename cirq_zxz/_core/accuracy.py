"""Raises when a step loses accuracy, so that no wrong circuit is returned."""

import numpy as np
from numpy.typing import ArrayLike


def require_accuracy(residuals: ArrayLike, limit: float, stage: str) -> None:
    """Raises ArithmeticError unless every residual is a number of at most `limit`."""
    worst = float(np.abs(residuals).max(initial=0.0))
    if not worst <= limit:
        raise ArithmeticError(
            f"Lost accuracy in {stage}: the residual is {worst:.1e} and the limit {limit:.1e}, so "
            "no circuit is returned. Check the NumPy and SciPy installation, and if it is sound, "
            "report the matrix as a bug."
        )
