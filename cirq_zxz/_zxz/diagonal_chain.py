"""Saves one CZ on every two-qubit leaf but the first, by handing a diagonal to the leaf before.

For U in SU(4) let γ(U) = U·YY·Uᵀ·YY. Two CZ suffice where the trace of γ is real (Shende, Markov
and Bullock), and some exp(iψ·ZZ) before any U makes it so.
"""

import math

import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.linalg.paulis import ZZ_SIGNS
from cirq_zxz._core.linalg.stacks import Array

_YY = np.fliplr(np.diag([-1.0, 1, 1, -1]))
_MAX_REFINEMENTS = 12


def pass_diagonals(leaves: Array, links: Array) -> Array:
    """Leaves that make the same circuit, and of which all but the first need at most two CZ.

    A diagonal d at the input of leaf i + 1 is the diagonal d[links[i]] at the output of leaf i.
    """
    if len(leaves) == 1:
        return leaves
    special = leaves / (np.linalg.det(leaves) ** 0.25)[:, None, None]
    arriving = np.concatenate([ZZ_SIGNS[links], ZZ_SIGNS[None]])
    # tr γ(exp(-iφ·ZZ)·U·exp(iψ·ZZ)) is bilinear in (cos 2φ, sin 2φ) and (cos 2ψ, sin 2ψ).
    terms = special * special[:, ::-1, ::-1] * np.outer(ZZ_SIGNS, ZZ_SIGNS)
    rows, signed_rows = terms.sum(axis=2), terms @ ZZ_SIGNS
    coefficients = zip(
        rows.sum(axis=1).imag[:0:-1].tolist(),
        signed_rows.sum(axis=1).real[:0:-1].tolist(),
        (-rows @ ZZ_SIGNS).real[:0:-1].tolist(),
        (signed_rows @ ZZ_SIGNS).imag[:0:-1].tolist(),
        # A link may turn ZZ into a one-qubit Z, which leaves γ's trace alone.
        (arriving[:0:-1, 3] > 0).tolist(),
        strict=True,
    )
    angles = [0.0]
    for a, b, c, d, entangles in coefficients:
        incoming = 2 * angles[-1] if entangles else 0.0
        cos, sin = math.cos(incoming), math.sin(incoming)
        p, q = a * cos + c * sin, b * cos + d * sin
        if math.hypot(p, q) > tolerances.WEAK_TRACE:
            angles.append(math.atan2(-p, q) / 2)
        else:
            leaf = len(leaves) - len(angles)
            diagonal = np.exp(-1j * angles[-1] * arriving[leaf])
            angles.append(_refined_angle(diagonal[:, None] * special[leaf]))

    psi = np.array([0.0, *reversed(angles)])
    outputs = np.exp(-1j * psi[1:, None] * arriving)
    inputs = np.exp(1j * psi[:-1, None] * ZZ_SIGNS)
    return outputs[:, :, None] * leaves * inputs[:, None, :]


def _refined_angle(leaf: Array) -> float:
    """ψ for a leaf whose trace is lost in rounding, from a product of sines that stays accurate."""
    angle = 0.0
    mirrored = _YY @ leaf.T @ _YY
    for _ in range(_MAX_REFINEMENTS):
        turns = np.exp(2j * np.outer([angle, angle + np.pi / 4], ZZ_SIGNS))
        phases = np.angle(np.linalg.eigvals((leaf * turns[:, None, :]) @ mirrored))
        sines = np.sin((phases[:, [0, 0, 1]] + phases[:, [1, 2, 2]]) / 2)
        if np.abs(sines[0]).min() <= tolerances.SPLIT_RESIDUAL:
            break
        # The product is a sinusoid in 2ψ, so two samples give its nearest zero.
        here, ahead = sines.prod(axis=1)
        angle += math.atan2(-here * math.copysign(1, ahead), abs(ahead)) / 2
    return angle
