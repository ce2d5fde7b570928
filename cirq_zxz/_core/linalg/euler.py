"""Euler angles of one-qubit gates, in half turns as Cirq's exponents are."""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.linalg.paulis import ID, XYZ, exp_i
from cirq_zxz._core.linalg.stacks import Array, frobenius

# Takes the products of a gate's entries with their conjugates to its rotation of the Bloch sphere.
_ROTATION = np.einsum("jca,ibd->abcdji", XYZ, XYZ).reshape(16, 9) / 2


def special(gates: Array) -> tuple[Array, Array, Array]:
    """α, β and a phase in half turns with gate = exp(iπ·phase)·[[α, -β*], [β, α*]]."""
    determinant = gates[..., 0, 0] * gates[..., 1, 1] - gates[..., 0, 1] * gates[..., 1, 0]
    root = np.sqrt(determinant)
    return gates[..., 0, 0] / root, gates[..., 1, 0] / root, np.angle(root) / np.pi


def zxz_exponents(gates: Array) -> tuple[Array, Array, Array, Array]:
    """a, b in [0, 1], c and a phase with gate = exp(iπ·phase)·Z^c·X^b·Z^a."""
    alpha, beta, phase = special(gates)
    b = 2 / np.pi * np.arctan2(np.abs(beta), np.abs(alpha))
    mean, half_gap = -np.angle(alpha) / np.pi, np.angle(1j * beta) / np.pi
    return mean - half_gap, b, mean + half_gap, phase - mean - b / 2


def u_angles(a: Array | float, b: Array | float, c: Array | float) -> Array:
    """θ, φ and λ in radians with Z^c·X^b·Z^a = exp(iθ/2)·U(θ, φ, λ), for the U or u3 of Qiskit."""
    return np.pi * np.array([b, c - 0.5, a + 0.5]).T


def snapped_exponents(gates: Array, tolerance: float) -> tuple[Array, Array, Array, Array]:
    """As `zxz_exponents`, with multiples of 1/2 for a gate within `tolerance` of a Clifford.

    Cirq's stabiliser simulator takes only such exponents.
    """
    a, b, c, phase = zxz_exponents(gates)
    # Beside X^0 or X^1 only the sum or the difference of a and c has a meaning.
    is_z, is_flip = b <= tolerance, b >= 1 - tolerance
    folded = np.array([a * ~(is_z | is_flip), b, c + a * is_z - a * is_flip])
    rounded = np.rint(2 * folded) / 2
    is_clifford = np.abs(rounded - folded).sum(axis=0) <= tolerance
    # Z^t and X^t have the phase t/2, which must stay.
    phase = phase + is_clifford * (a * is_flip + (folded - rounded).sum(axis=0) / 2)
    a, b, c = np.where(is_clifford, rounded, [a, b, c])
    return a, b, c, phase


def phase_factor(half_turns: Array | list[float]) -> complex:
    """exp(iπ·sum), without the rounding that a large sum would bring."""
    values = np.asarray(half_turns, float)
    coarse = np.rint(values * 1024) / 1024
    total = math.fmod(coarse.sum(), 2) + (values - coarse).sum()
    return complex(np.exp(1j * np.pi * total))


def fewest_rotations(gate: Array, tolerance: float) -> tuple[list[tuple[int, float]], float]:
    """The shortest run of (axis, exponent) powers of X, Y and Z for a gate, and the phase left."""
    # rotation[j][i] is the part of axis j in the image of axis i.
    rotation = (
        ((gate[:, :, None, None] * gate.conj()).ravel() @ _ROTATION).real.reshape(3, 3).tolist()
    )
    images = [*zip(*rotation, strict=True)]
    fixed = [axis for axis in range(3) if rotation[axis][axis] > 1 - tolerances.PREFILTER]
    runs: list[list[tuple[int, float]]] = [[]] if len(fixed) == 3 else []
    for axis in fixed:
        runs.append([(axis, _turn(axis, (axis + 1) % 3, images[(axis + 1) % 3]))])
    for first, second in itertools.permutations(range(3), 2):
        # Two rotations do if the gate takes the first one's axis to a right angle with the second.
        if abs(rotation[second][first]) <= 4 * tolerance:
            undo = _turn(first, second, rotation[second])
            runs.append([(first, -undo), (second, _turn(second, first, images[first]))])

    for run in runs:
        product = ID
        for axis, exponent in run:
            half_angle = np.pi * exponent / 2
            product = np.exp(1j * half_angle) * exp_i(-half_angle, XYZ[axis]) @ product
        overlap = np.vdot(product, gate) / 2
        if frobenius(overlap * product - gate) <= 4 * tolerance:
            return run, float(np.angle(overlap) / np.pi)
    a, b, c, phase = map(float, zxz_exponents(gate))
    return [(2, math.remainder(a, 2)), (0, b), (2, math.remainder(c, 2))], phase


def _turn(axis: int, start: int, end: Sequence[float]) -> float:
    """The half turns about `axis` that take the axis `start` to the direction `end`."""
    sign = 1 if (start - axis) % 3 == 1 else -1
    turns = math.atan2(sign * end[3 - axis - start], end[start]) / math.pi
    whole = round(2 * turns) / 2
    return whole if abs(turns - whole) <= tolerances.NOISE / 4 else turns
