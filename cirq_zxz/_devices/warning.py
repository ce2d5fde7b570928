"""Warnings that point at the user's own line."""

import inspect
import warnings

_LIBRARIES = "cirq_zxz.", "cirq.", "qiskit."


def warn(message: str) -> None:
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").startswith(_LIBRARIES):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, stacklevel=level)
