"""Warnings that point at the user's own line."""

import inspect
import warnings


def warn(message: str) -> None:
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").startswith(("cirq_zxz.", "cirq.")):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, stacklevel=level)
