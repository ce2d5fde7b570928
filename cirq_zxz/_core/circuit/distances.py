"""The spectral distance of ops from a unitary or isometry, up to a global phase."""

from collections.abc import Sequence

import numpy as np

from cirq_zxz._core.circuit.op import MatrixOp, Multiplexor, applied
from cirq_zxz._core.linalg.stacks import Array, dagger, probe_states

# Columns with more entries are compared on a few probe states.
MAX_WHOLE_ENTRIES = 4**8


def distance_of(columns: Array, gates: Sequence[MatrixOp | Multiplexor]) -> tuple[float, complex]:
    """The distance and the best phase of gates that should have these first columns."""
    rows, width = columns.shape
    is_whole = columns.size <= MAX_WHOLE_ENTRIES or width <= 4
    inputs = np.eye(width, dtype=complex) if is_whole else probe_states(width, 4)
    made = applied(gates, np.pad(inputs, ((0, rows - width), (0, 0))))
    error, phase = distance_and_phase(columns @ inputs, made)
    return error * (1 if is_whole else width**0.5), phase  # Probes see the mean over all inputs.


def distance_and_phase(wanted: Array, made: Array) -> tuple[float, complex]:
    """The distance of `phase * made` from the wanted columns, at about the best phase."""
    overlap = dagger(made) @ wanted
    phase = np.exp(1j * np.angle(overlap.trace()))
    # The trace centres the mean of the eigenphases. The best phase centres their two extremes.
    sines = np.linalg.eigvalsh((overlap / phase - dagger(overlap / phase)) / 2j)
    phases = phase, phase * np.exp(0.5j * np.arcsin(sines[[0, -1]].clip(-1, 1)).sum())
    distances = [float(np.linalg.norm(wanted - own * made, 2)) for own in phases]
    return min(distances), complex(phases[int(np.argmin(distances))])
