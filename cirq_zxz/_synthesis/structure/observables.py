"""One-qubit observables that a matrix maps to one-qubit observables.

Each makes the matrix a multiplexor, up to one-qubit gates and a swap.
"""

from typing import NamedTuple

import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.linalg.paulis import XYZ
from cirq_zxz._core.linalg.stacks import Array, apply_gate, frobenius, probe_states, qubit_count
from cirq_zxz._core.linalg.walsh import parity_signs


class Observable(NamedTuple):
    """U · `before` on wire `source` = `after` on wire `target` · U."""

    source: int
    target: int
    before: Array
    after: Array


def find_observables(matrix: Array, tolerance: float) -> list[Observable]:
    """The observables of the matrix: at most one for each input wire and each output wire."""
    n = qubit_count(matrix)
    probe = probe_states(len(matrix), 1)[:, 0]
    first = (_paulis_on(probe) @ matrix.T).view(float).reshape(n, 3, -1)
    last = _paulis_on(matrix @ probe).view(float).reshape(n, 3, -1)
    # Each triple is orthonormal, so two share a direction where their overlap has norm 1.
    overlaps = first[:, None] @ last[None].swapaxes(2, 3)
    norms = np.linalg.svd(overlaps, compute_uv=False)[..., 0]

    found: list[Observable] = []
    for source, target in np.argwhere(norms > 1 - tolerances.PREFILTER - tolerance).tolist():
        if any(source == other.source or target == other.target for other in found):
            continue
        # The overlap gives the direction to half of the digits only. The null vector gives all.
        stacked = np.concatenate([first[source], -last[target]])
        null = np.linalg.svd(stacked, full_matrices=False)[0][:, -1]
        null *= np.sign(null[np.abs(null[:3]).argmax()])
        before, after = (np.tensordot(v / np.linalg.norm(v), XYZ, 1) for v in null.reshape(2, 3))
        gap = apply_gate(after, [target], matrix) - apply_gate(before.T, [source], matrix.T).T
        if frobenius(gap) <= 2 * tolerance:
            found.append(Observable(source, target, before, after))
    return found


def _paulis_on(state: Array) -> Array:
    """X, Y and Z on each wire in turn, applied to the state."""
    bits = 1 << np.arange(qubit_count(state))[::-1]
    signs = parity_signs(bits, len(state))
    flipped = state[np.arange(len(state)) ^ bits[:, None]]
    return np.stack([flipped, -1j * signs * flipped, signs * state], axis=1).reshape(-1, len(state))
