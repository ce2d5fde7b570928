"""Gates with symbols on one or two qubits, without controls.

The generators of a two-qubit gate are split into one-qubit terms and an interaction. A singular
value decomposition finds fixed one-qubit frames in which the interaction is x·XX + y·YY + z·ZZ, as
in the KAK decomposition. A template for the target's entangler then holds x, y and z in rotations.
"""

import itertools
from typing import Any

import numpy as np
import sympy
from scipy.spatial.transform import Rotation

from cirq_zxz._compiler.symbols.generators import MISFIT, LinearForm, mixture_of, rotation
from cirq_zxz._core import tolerances
from cirq_zxz._core.circuit.op import CNOT, CZ_MATRIX, SWAP, MatrixOp, Op
from cirq_zxz._core.entanglers.sqrt_iswap import SQRT_ISWAP
from cirq_zxz._core.linalg.paulis import ID, X_AXIS, XYZ, Y_AXIS, Z_AXIS, S, X, basis_of, exp_i
from cirq_zxz._core.linalg.stacks import Array, dagger, kron
from cirq_zxz._core.two_qubit.entangler import Entangler
from cirq_zxz._core.two_qubit.kak import interaction

_SQRT_ISWAP = interaction(np.array([np.pi / 8, np.pi / 8, 0]))


def one_wire_ops(form: LinearForm, wire: int, vectors: Array) -> list[Op]:
    """One rotation, from the X, Y and Z coefficients of generators that share an axis."""
    used = np.flatnonzero(np.abs(vectors).max(axis=0) > tolerances.NOISE).tolist()
    if len(used) <= 1:
        paulis = X_AXIS, Y_AXIS, Z_AXIS
        return [op for k in used for op in rotation(wire, paulis[k], form.angle(vectors[:, k]))]
    axis = np.linalg.svd(vectors)[2][0]
    basis = basis_of(np.tensordot(axis, XYZ, 1))
    return _between(basis, rotation(wire, Z_AXIS, form.angle(vectors @ axis)), (wire,))


def pauli_parts(generators: Array, paulis: Array) -> Array:
    """The coefficient of each Pauli in each generator, over π."""
    return np.asarray(np.einsum("sij,pji->sp", generators, paulis).real / paulis.shape[-1] / np.pi)


def two_wire_ops(form: LinearForm, entangler: Entangler) -> list[Op] | None:
    """The gate's ops, if its parameters share one frame and its one-qubit terms commute out."""
    pairs = np.array([kron([a, b]) for a in XYZ for b in XYZ])
    couplings = pauli_parts(form.generators, pairs).reshape(-1, 3, 3)
    entangling = np.pi * np.tensordot(couplings.reshape(-1, 9), pairs, 1)
    rest = mixture_of(form.generators - entangling)
    left, _, right = np.linalg.svd(mixture_of(couplings))
    left[:, 2] *= np.linalg.det(left)
    right[2] *= np.linalg.det(right)
    points = (left.T @ couplings @ right.T).diagonal(axis1=1, axis2=2)
    sides = [
        pauli_parts(form.generators, np.array([kron([p, ID][::way]) for p in XYZ]))
        for way in (1, -1)
    ]
    misfits = entangling @ rest - rest @ entangling, (left * points[:, None]) @ right - couplings
    if max(np.abs(misfit).max() for misfit in misfits) > MISFIT:
        return None
    if any(np.linalg.matrix_rank(side, MISFIT) > 1 for side in sides):
        return None
    if entangler is SQRT_ISWAP:
        ops = _in_sqrt_iswaps(form, points)
    else:
        ops = _in_cnots(form, points, entangler)
    ops = _between(_su2_of(left), _between(_su2_of(right.T), ops, (1,)), (0,))
    return ops + one_wire_ops(form, 0, sides[0]) + one_wire_ops(form, 1, sides[1])


def _su2_of(axes: Array) -> Array:
    """The one-qubit gate that takes X, Y and Z to the columns of `axes`."""
    x, y, z, w = Rotation.from_matrix(axes).as_quat()
    return np.asarray(w * ID - 1j * np.tensordot([x, y, z], XYZ, 1))


def _in_cnots(form: LinearForm, points: Array, entangler: Entangler) -> list[Op]:
    """Three CNOTs, or two if z is 0. `points` has a row x, y, z for each parameter."""
    x, y, z = map(form.angle, points.T)
    if z != 0:
        # A CNOT turns XX, YY and ZZ into XI, -XZ and IZ. One CZ around XZ merges with that CNOT.
        cz = MatrixOp((0, 1), CZ_MATRIX)
        first = [MatrixOp((0, 1), CNOT), cz, *rotation(0, X_AXIS, -y), cz]
        return [*first, *rotation(0, X_AXIS, x), *rotation(1, Z_AXIS, z), MatrixOp((0, 1), CNOT)]
    # Quarter turns about X take YY to ZZ, and a CNOT takes XX and ZZ to XI and IZ. The swaps on its
    # two sides cancel, so where an iSWAP is cheaper than a CNOT, they are added to make it one.
    is_swapped = entangler.count_at(np.pi / 4, np.pi / 4, 0) < entangler.cnot_cost
    enter = (SWAP if is_swapped else np.eye(4)) @ CNOT @ kron([exp_i(np.pi / 4, X)] * 2)
    middle = rotation(int(is_swapped), X_AXIS, x) + rotation(1 - is_swapped, Z_AXIS, y)
    return _between(dagger(enter), middle)


def _in_sqrt_iswaps(form: LinearForm, points: Array) -> list[Op]:
    """Two coordinates that are equal up to sign share two √iSWAPs. Any other takes two itself."""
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


def _between(frame: Array, ops: list[Op], wires: tuple[int, ...] = (0, 1)) -> list[Op]:
    """The circuit for frame·ops·frame†."""
    return [MatrixOp(wires, dagger(frame)), *ops, MatrixOp(wires, frame)]


def _exchange(angle: Any) -> list[Op]:
    """exp(iπ·angle·(XX + YY)). On |01> and |10>, a √iSWAP turns Z into Y, and S† Y into X."""
    middle = rotation(0, Z_AXIS, angle) + rotation(1, Z_AXIS, -angle)
    return _between(kron([dagger(S), ID]) @ _SQRT_ISWAP, middle)


def _zz(angle: Any) -> list[Op]:
    """exp(iπ·angle·ZZ), with angles that are not linear in it.

    Between a √iSWAP and its inverse, a rotation about XI becomes one about a mixture of XI and ZZ.
    Rotations about XI on both sides remove that part. Whole half turns are one-qubit gates.
    """
    halves = sympy.floor(2 * angle + sympy.Rational(1, 2))
    z = sympy.pi * (angle - halves / 2)
    root = sympy.sqrt(sympy.Abs(sympy.cos(2 * z)))
    # Half of atan2(y, x) is atan(y / (x + √(x² + y²))). OpenQASM has no atan2.
    middle = 2 * sympy.atan(sympy.sqrt(2) * sympy.sin(z) / (root + 1)) / sympy.pi
    outer = rotation(0, X_AXIS, -sympy.atan(sympy.sin(z) / (root + sympy.cos(z))) / sympy.pi)
    tilted = _between(kron([ID, exp_i(-np.pi / 4, X)]) @ _SQRT_ISWAP, rotation(0, X_AXIS, middle))
    rest = rotation(0, Z_AXIS, halves / 2) + rotation(1, Z_AXIS, halves / 2)
    return outer + tilted + outer + rest
