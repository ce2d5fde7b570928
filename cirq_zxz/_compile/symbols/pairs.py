"""Two-qubit gates with symbols, by their interaction coordinates."""

import itertools
from typing import Any

import numpy as np
import sympy
from scipy.spatial.transform import Rotation

from cirq_zxz._compile.symbols.generators import Linear, mixed
from cirq_zxz._compile.symbols.turns import one_wire_ops, pauli_parts, turn_by
from cirq_zxz._core import tolerances
from cirq_zxz._core.circuit.op import CNOT, SWAP, MatrixOp, Op
from cirq_zxz._core.entanglers.sqrt_iswap import SQRT_ISWAP
from cirq_zxz._core.linalg.paulis import ID, XYZ, S, X, basis_of, exp_i
from cirq_zxz._core.linalg.stacks import Array, dagger, kron
from cirq_zxz._core.two_qubit.entangler import Entangler
from cirq_zxz._core.two_qubit.kak import interaction


def two_wire_ops(form: Linear, entangler: Entangler) -> list[Op] | None:
    """Where the one-qubit parts commute with the rest: x·XX + y·YY + z·ZZ in some frame."""
    pairs = np.array([kron([a, b]) for a in XYZ for b in XYZ])
    bodies = pauli_parts(form.generators, pairs).reshape(-1, 3, 3)
    coupled = np.pi * np.tensordot(bodies.reshape(-1, 9), pairs, 1)
    rest = mixed(form.generators - coupled)
    left, _, right = np.linalg.svd(mixed(bodies))
    left[:, 2] *= np.linalg.det(left)
    right[2] *= np.linalg.det(right)
    points = (left.T @ bodies @ right.T).diagonal(axis1=1, axis2=2)
    sides = [
        pauli_parts(form.generators, np.array([kron([p, ID][::way]) for p in XYZ]))
        for way in (1, -1)
    ]
    misfits = coupled @ rest - rest @ coupled, (left * points[:, None]) @ right - bodies
    if max(np.abs(misfit).max() for misfit in misfits) > tolerances.BREAKDOWN:
        return None
    if any(np.linalg.matrix_rank(side, tolerances.BREAKDOWN) > 1 for side in sides):
        return None
    frames = [_su2_of(left), _su2_of(right.T)]
    core = (_in_sqrt_iswaps if entangler is SQRT_ISWAP else _in_cnots)(form, points, entangler)
    return [
        *(MatrixOp((wire,), dagger(frame)) for wire, frame in enumerate(frames)),
        *core,
        *(MatrixOp((wire,), frame) for wire, frame in enumerate(frames)),
        *(op for wire, side in enumerate(sides) for op in one_wire_ops(form, wire, side)),
    ]


def _su2_of(rotation: Array) -> Array:
    """The one-qubit gate that takes each axis to that column of the rotation."""
    x, y, z, w = Rotation.from_matrix(rotation).as_quat()
    return np.asarray(w * ID - 1j * np.tensordot([x, y, z], XYZ, 1))


def _in_cnots(form: Linear, points: Array, entangler: Entangler) -> list[Op]:
    x, y, z = map(form.angle, points.T)
    if z != 0:
        # A CNOT turns XX, YY and ZZ into XI, -XZ and IZ. One CZ around XZ merges with that CNOT.
        cz = MatrixOp((0, 1), np.diag([1, 1, 1, -1]).astype(complex))
        first = [MatrixOp((0, 1), CNOT), cz, *turn_by(0, 0, -y), cz]
        return [*first, *turn_by(0, 0, x), *turn_by(1, 2, z), MatrixOp((0, 1), CNOT)]
    # In this frame YY is ZZ. A swap on either side is free, and makes the CNOT an iSWAP.
    is_swapped = entangler.count_at(np.pi / 4, np.pi / 4, 0) < entangler.cnot_cost
    enter = (SWAP if is_swapped else np.eye(4)) @ CNOT @ kron([exp_i(np.pi / 4, X)] * 2)
    turns = turn_by(int(is_swapped), 0, x) + turn_by(1 - is_swapped, 2, y)
    return [MatrixOp((0, 1), enter), *turns, MatrixOp((0, 1), dagger(enter))]


def _in_sqrt_iswaps(form: Linear, points: Array, entangler: Entangler) -> list[Op]:
    """Two gates for two coordinates of one size, and two for each other."""
    left = [k for k in range(3) if form.angle(points[:, k]) != 0]
    ops: list[Op] = []
    for (j, k), sign in itertools.product(itertools.combinations(left, 2), (1, -1)):
        if not ops and np.abs(points[:, j] - sign * points[:, k]).max() <= tolerances.NOISE:
            axes = np.eye(3)[:, [j, k, 3 - j - k]] * [1, 1, 1 if k - j == 1 else -1]
            frame = kron([_su2_of(axes), _su2_of(axes * [1, sign, sign])])
            ops = _between(frame, _exchange(form.angle(points[:, j])))
            left = [other for other in left if other not in (j, k)]
    for k in left:
        ops += _between(kron([basis_of(XYZ[k])] * 2), _zz(form.angle(points[:, k])))
    return ops


def _between(frame: Array, ops: list[Op]) -> list[Op]:
    return [MatrixOp((0, 1), dagger(frame)), *ops, MatrixOp((0, 1), frame)]


_ROOT = interaction(np.array([np.pi / 8, np.pi / 8, 0]))


def _exchange(angle: Any) -> list[Op]:
    """exp(iπ·angle·(XX + YY)). On |01> and |10>, a √iSWAP turns Z into Y, and S† Y into X."""
    return _between(kron([dagger(S), ID]) @ _ROOT, turn_by(0, 2, angle) + turn_by(1, 2, -angle))


def _zz(angle: Any) -> list[Op]:
    """exp(iπ·angle·ZZ). Two √iSWAP tilt a turn about X towards ZY, and two turns undo the X."""
    quarters = sympy.floor(2 * angle + sympy.Rational(1, 2))
    z = sympy.pi * (angle - quarters / 2)
    root = sympy.sqrt(sympy.Abs(sympy.cos(2 * z)))
    # Half of atan2(y, x) is atan(y / (x + √(x² + y²))). OpenQASM has no atan2.
    middle = 2 * sympy.atan(sympy.sqrt(2) * sympy.sin(z) / (root + 1)) / sympy.pi
    outer = turn_by(0, 0, -sympy.atan(sympy.sin(z) / (root + sympy.cos(z))) / sympy.pi)
    tilted = _between(kron([ID, exp_i(-np.pi / 4, X)]) @ _ROOT, turn_by(0, 0, middle))
    return [*outer, *tilted, *outer, *turn_by(0, 2, quarters / 2), *turn_by(1, 2, quarters / 2)]
