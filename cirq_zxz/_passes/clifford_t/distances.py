"""The spectral distance of ops from a unitary or isometry, up to a global phase."""

from collections.abc import Iterator, Sequence

import numpy as np

from cirq_zxz._core.circuit.op import MatrixOp, Multiplexor, applied
from cirq_zxz._core.linalg.stacks import Array, dagger, probe_states

Gate = MatrixOp | Multiplexor

# Columns with more entries are compared on a few probe states.
MAX_WHOLE_ENTRIES = 4**8
# Runs of ops on so few wires are multiplied first, if the columns have more entries than this.
_CHUNK_WIRES, _CHUNKED_ABOVE = 4, 2**12


def product(gates: Sequence[Gate], columns: Array) -> Array:
    """As `applied`, for many small gates."""
    return applied([*_chunks(gates)] if columns.size > _CHUNKED_ABOVE else gates, columns)


def distance_of(columns: Array, gates: Sequence[Gate]) -> tuple[float, complex]:
    """As `distance_and_phase`, for gates that should have these first columns."""
    rows, width = columns.shape
    is_whole = columns.size <= MAX_WHOLE_ENTRIES or width <= 4
    inputs = np.eye(width, dtype=complex) if is_whole else probe_states(width, 4)
    made = product(gates, np.pad(inputs, ((0, rows - width), (0, 0))))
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


def _chunks(gates: Sequence[Gate]) -> Iterator[Gate]:
    run, names = list[Gate](), dict[int, int]()
    for gate in (*gates, None):
        if run and (gate is None or len({*names, *gate.wires}) > _CHUNK_WIRES):
            yield MatrixOp(tuple(names), applied(run, np.eye(2 ** len(names), dtype=complex)))
            run, names = [], {}
        if gate is not None:
            run.append(gate.at(tuple([names.setdefault(w, len(names)) for w in gate.wires])))
