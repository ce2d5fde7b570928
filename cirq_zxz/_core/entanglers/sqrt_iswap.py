"""exp(i(x·XX + y·YY + z·ZZ)) in the fewest √iSWAP gates.

The two-gate region and its angles are those of Huang et al., arXiv:2105.06074. Their arccosines
lose half the digits near the region's faces, so the angles are taken from products of sines.
"""

import itertools

import numpy as np

from cirq_zxz._core.circuit.kinds import new_kind
from cirq_zxz._core.linalg.paulis import X, Z, exp_i
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._core.two_qubit.entangler import Entangler
from cirq_zxz._core.two_qubit.kak import fold, interaction, kak
from cirq_zxz._core.two_qubit.sandwich import NOTHING, Sandwich, pair

_ROOT = np.sqrt(0.5)
_KIND = new_kind([[1, 0, 0, 0], [0, _ROOT, 1j * _ROOT, 0], [0, 1j * _ROOT, _ROOT, 0], [0, 0, 0, 1]])
_GATE = np.pi / 8, np.pi / 8, 0.0
# The twelve points of the gate's own class.
_IMAGES = (np.pi / 8) * np.array(
    [point for point in itertools.product((-1, 0, 1), repeat=3) if point.count(0) == 1]
)


def _counts(coordinates: Array, tolerance: float) -> Array:
    is_gate = np.abs(coordinates - _GATE).max(axis=1) <= tolerance
    within_two = _two_gate_margin(coordinates) >= -tolerance
    return np.select([coordinates[:, 0] <= tolerance, is_gate, within_two], [0, 1, 2], 3)


def _circuits(coordinates: Array, count: int) -> Sandwich:
    if count == 1:
        return Sandwich.of(_KIND, len(coordinates), NOTHING, NOTHING)
    if count == 2:
        return _two_gates(coordinates).aligned_with(interaction(coordinates))
    # Interactions commute, so one gate moves the point to where two finish it.
    step = _IMAGES[_two_gate_margin(coordinates[:, None] - _IMAGES).argmax(axis=1)]
    rest = interaction(coordinates - step)
    first = _circuits(step, 1).aligned_with(interaction(step))
    return first.then(_two_gates(kak(rest).coordinates).aligned_with(rest))


def _two_gate_margin(coordinates: Array) -> Array:
    """x - y - |z| of the canonical point: two gates reach it unless this is negative."""
    sizes = np.abs(fold(coordinates))
    return 2 * sizes.max(axis=-1) - sizes.sum(axis=-1)


def _two_gates(coordinates: Array) -> Sandwich:
    x, y, z = coordinates.T
    sin, cos = np.sin, np.cos
    # A point that is outside the region by noise moves onto its face.
    gap = np.maximum(x - y, 0)
    size = np.minimum(np.abs(z), gap)
    faces = sin(x + y + size) * sin(x + y - size) * sin(gap + size) * sin(gap - size)
    root = np.sqrt(np.maximum(faces, 0))
    mean = np.maximum(sin(gap) * sin(x + y), 0) + sin(size) ** 2
    along = 2 * cos(x) * cos(z) * sin(y) * np.where(z < 0, -1, 1)
    across = np.sqrt(np.maximum(cos(2 * x) * cos(2 * y) * cos(2 * z), 0))
    # sin²(α/2) and sin²(β/2) are mean ∓ root. Each difference is taken from a known product.
    sin_beta, cos_alpha = np.sqrt(mean + root), np.sqrt(1 - mean + root)
    alpha = np.arctan2(2 * sin(x) * sin(size) * cos(y), sin_beta * cos_alpha)
    beta = np.arctan2(sin_beta * cos_alpha, np.hypot(along, across))
    turn = exp_i(-np.arctan2(across, along) / 2, Z)
    middle = pair(turn @ exp_i(-alpha, X) @ turn, exp_i(-beta, X))
    return Sandwich.of(_KIND, len(x), NOTHING, middle, NOTHING)


SQRT_ISWAP = Entangler(
    _KIND,
    _GATE,
    _counts,
    _circuits,
    ("XI", "YI", "IX", "IY", "ZI"),
    two_gate_planes=(((1, 1, 0), (1, 0, 1)), ((1, 1, 0), (1, 0, -1))),
)
