"""Timing, counting and tables, as every benchmark needs them."""

import gc
import time

import cirq
import numpy as np


def timed(work, repeats=1):
    """The last result, and the least time in seconds."""
    seconds = []
    for _ in range(repeats):
        result = None
        gc.collect()
        start = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - start)
    return result, min(seconds)


def two_qubit_count(operations):
    if isinstance(operations, cirq.AbstractCircuit):
        operations = operations.all_operations()
    return sum(len(op.qubits) == 2 and not cirq.is_measurement(op) for op in operations)


def error_up_to_phase(unitary, matrix):
    """The spectral distance at the best global phase, which peers do not all keep."""
    phase = np.exp(1j * np.angle(np.vdot(unitary, matrix)))
    return np.linalg.norm(phase * unitary - matrix, 2)


def infidelity(wanted, made):
    return 1 - abs(np.vdot(wanted, made) / wanted.shape[1]) ** 2


def figure(value):
    """Three significant digits, without an exponent."""
    return np.format_float_positional(value, 3, unique=False, fractional=False, trim="-")


def slashed(values):
    return " / ".join(map(str, values))


def table(header, rows):
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)
