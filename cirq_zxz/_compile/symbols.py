"""Gates with symbols, as fixed unitaries around one-qubit turns whose angles hold the symbols.

A gate with a fixed eigenbasis is that basis around a diagonal that is linear in its parameters, and
a parity network makes any such diagonal, with or without controls. The global phase is dropped.
"""

import itertools
from typing import Any, NamedTuple

import numpy as np
import sympy
from scipy.spatial.transform import Rotation

from cirq_zxz._compile.generators import Linear, mixed
from cirq_zxz._core import tolerances
from cirq_zxz._core.circuit.gate_list import GateList
from cirq_zxz._core.circuit.op import CNOT, SWAP, Op, applied, inverted, ops_of
from cirq_zxz._core.entanglers.cz import CZ
from cirq_zxz._core.entanglers.sqrt_iswap import SQRT_ISWAP
from cirq_zxz._core.graph.coupling import Coupling
from cirq_zxz._core.linalg.paulis import ID, XYZ, S, X, basis_of, exp_i
from cirq_zxz._core.linalg.stacks import Array, apply_gate, dagger, kron, qubit_count
from cirq_zxz._core.linalg.walsh import walsh_transform, wire_bit
from cirq_zxz._core.parity.diagonal import entangling_parities, toured
from cirq_zxz._core.structure.many_controls import controlled_steps
from cirq_zxz._core.structure.plan import Phases
from cirq_zxz._core.two_qubit.entangler import Entangler
from cirq_zxz._core.two_qubit.kak import interaction
from cirq_zxz._core.two_qubit.native import pair_count

# Up to this many wires, controls in several states share one parity network.
_MAX_TABULATED_WIRES = 8


class Turn(NamedTuple):
    """The payload of a power of X, Y or Z, up to its phase."""

    axis: int
    exponent: Any


def symbolic_ops(form: Linear, states: list[tuple[int, ...]], entangler: Entangler) -> list[Op]:
    """exp(i·Σ parameter·generator) on the last wires, where the first are in one of `states`."""
    count, n = len(states[0]), qubit_count(form.generators)
    if not count and n == 1:
        return _one_wire(form, 0, _pauli_parts(form.generators, XYZ))
    if not count and n == 2 and (ops := _two_wires(form, entangler)):
        return ops
    options = (_in_basis(form, states, basis) for basis in _eigenbases(form.generators))
    return min(options, key=lambda ops: pair_count(ops, entangler))


def _turn(wire: int, axis: int, angle: Any) -> list[Op]:
    """exp(i·angle·σ), from the angle over π."""
    return [Op((wire,), payload=Turn(axis, -2 * angle))] if angle != 0 else []


def _pauli_parts(generators: Array, paulis: Array) -> Array:
    """[parameter, pauli], over π."""
    return np.asarray(np.einsum("sij,pji->sp", generators, paulis).real / paulis.shape[-1] / np.pi)


def _one_wire(form: Linear, wire: int, vectors: Array) -> list[Op]:
    """Commuting generators of one qubit share their axis."""
    axis = np.linalg.svd(vectors)[2][0]
    if np.abs(axis).max() >= 1 - tolerances.NOISE and np.sort(np.abs(axis))[1] <= tolerances.NOISE:
        index = int(np.abs(axis).argmax())
        return _turn(wire, index, form.angle(vectors[:, index]))
    basis, turn = basis_of(np.tensordot(axis, XYZ, 1)), _turn(wire, 2, form.angle(vectors @ axis))
    return [Op((wire,), dagger(basis)), *turn, Op((wire,), basis)] if turn else []


def _two_wires(form: Linear, entangler: Entangler) -> list[Op] | None:
    """Where the one-qubit parts commute with the rest: x·XX + y·YY + z·ZZ in some frame."""
    pairs = np.array([kron([a, b]) for a in XYZ for b in XYZ])
    bodies = _pauli_parts(form.generators, pairs).reshape(-1, 3, 3)
    coupled = np.pi * np.tensordot(bodies.reshape(-1, 9), pairs, 1)
    rest = mixed(form.generators - coupled)
    left, _, right = np.linalg.svd(mixed(bodies))
    left[:, 2] *= np.linalg.det(left)
    right[2] *= np.linalg.det(right)
    points = (left.T @ bodies @ right.T).diagonal(axis1=1, axis2=2)
    sides = [
        _pauli_parts(form.generators, np.array([kron([p, ID][::way]) for p in XYZ]))
        for way in (1, -1)
    ]
    misfits = coupled @ rest - rest @ coupled, (left * points[:, None]) @ right - bodies
    if max(np.abs(misfit).max() for misfit in misfits) > tolerances.BREAKDOWN:
        return None
    if any(np.linalg.matrix_rank(side, tolerances.BREAKDOWN) > 1 for side in sides):
        return None
    frames = [_spin_of(left), _spin_of(right.T)]
    core = (_in_sqrt_iswaps if entangler is SQRT_ISWAP else _in_cnots)(form, points, entangler)
    return [
        *(Op((wire,), dagger(frame)) for wire, frame in enumerate(frames)),
        *core,
        *(Op((wire,), frame) for wire, frame in enumerate(frames)),
        *(op for wire, side in enumerate(sides) for op in _one_wire(form, wire, side)),
    ]


def _spin_of(rotation: Array) -> Array:
    """The one-qubit gate that takes each axis to that column of the rotation."""
    x, y, z, w = Rotation.from_matrix(rotation).as_quat()
    return np.asarray(w * ID - 1j * np.tensordot([x, y, z], XYZ, 1))


def _in_cnots(form: Linear, points: Array, entangler: Entangler) -> list[Op]:
    x, y, z = map(form.angle, points.T)
    if z != 0:
        # A CNOT turns XX, YY and ZZ into XI, -XZ and IZ. One CZ around XZ merges with that CNOT.
        cz = Op((0, 1), np.diag([1, 1, 1, -1]).astype(complex))
        first = [Op((0, 1), CNOT), cz, *_turn(0, 0, -y), cz]
        return [*first, *_turn(0, 0, x), *_turn(1, 2, z), Op((0, 1), CNOT)]
    # In this frame YY is ZZ. A swap on either side is free, and makes the CNOT an iSWAP.
    is_swapped = entangler.count_at(np.pi / 4, np.pi / 4, 0) < entangler.cnot_cost
    enter = (SWAP if is_swapped else np.eye(4)) @ CNOT @ kron([exp_i(np.pi / 4, X)] * 2)
    turns = _turn(int(is_swapped), 0, x) + _turn(1 - is_swapped, 2, y)
    return [Op((0, 1), enter), *turns, Op((0, 1), dagger(enter))]


def _in_sqrt_iswaps(form: Linear, points: Array, entangler: Entangler) -> list[Op]:
    """Two gates for two coordinates of one size, and two for each other."""
    left = [k for k in range(3) if form.angle(points[:, k]) != 0]
    ops: list[Op] = []
    for (j, k), sign in itertools.product(itertools.combinations(left, 2), (1, -1)):
        if not ops and np.abs(points[:, j] - sign * points[:, k]).max() <= tolerances.NOISE:
            axes = np.eye(3)[:, [j, k, 3 - j - k]] * [1, 1, 1 if k - j == 1 else -1]
            frame = kron([_spin_of(axes), _spin_of(axes * [1, sign, sign])])
            ops = _between(frame, _exchange(form.angle(points[:, j])))
            left = [other for other in left if other not in (j, k)]
    for k in left:
        ops += _between(kron([basis_of(XYZ[k])] * 2), _zz(form.angle(points[:, k])))
    return ops


def _between(frame: Array, ops: list[Op]) -> list[Op]:
    return [Op((0, 1), dagger(frame)), *ops, Op((0, 1), frame)]


_ROOT = interaction(np.array([np.pi / 8, np.pi / 8, 0]))


def _exchange(angle: Any) -> list[Op]:
    """exp(iπ·angle·(XX + YY)). On |01> and |10>, a √iSWAP turns Z into Y, and S† Y into X."""
    return _between(kron([dagger(S), ID]) @ _ROOT, _turn(0, 2, angle) + _turn(1, 2, -angle))


def _zz(angle: Any) -> list[Op]:
    """exp(iπ·angle·ZZ). Two √iSWAP tilt a turn about X towards ZY, and two turns undo the X."""
    quarters = sympy.floor(2 * angle + sympy.Rational(1, 2))
    z = sympy.pi * (angle - quarters / 2)
    root = sympy.sqrt(sympy.Abs(sympy.cos(2 * z)))
    middle = sympy.atan2(sympy.sqrt(2) * sympy.sin(z), root) / sympy.pi
    outer = _turn(0, 0, -sympy.atan2(sympy.sin(z), root) / (2 * sympy.pi))
    tilted = _between(kron([ID, exp_i(-np.pi / 4, X)]) @ _ROOT, _turn(0, 0, middle))
    return [*outer, *tilted, *outer, *_turn(0, 2, quarters / 2), *_turn(1, 2, quarters / 2)]


def _eigenbases(generators: Array) -> list[list[Op]]:
    """Circuits that make the generators diagonal: the simple ones that do, or else any."""
    n = qubit_count(generators)
    wires = tuple(range(n))
    starts: list[list[Op]] = [[]]
    for a, b in itertools.product(XYZ, XYZ) if n == 2 else ():
        starts.append([Op(wires, np.eye(4) - kron([ID - a, ID - b]) / 2)])
    found = []
    for start in starts:
        undo = applied(start, np.eye(2**n, dtype=complex))
        if locals_ := _local_basis(undo @ generators @ dagger(undo)):
            found.append(start + locals_)
    return found or [[Op(wires, dagger(np.linalg.eigh(mixed(generators))[1]))]]


def _local_basis(generators: Array) -> list[Op] | None:
    n, mixture, ops = qubit_count(generators), mixed(generators), []
    for wire in range(n):
        paulis = np.array([apply_gate(p, [wire], np.eye(2**n, dtype=complex)) for p in XYZ[::-1]])
        gaps = (paulis @ mixture - mixture @ paulis).reshape(3, -1).view(float)
        axis = np.linalg.svd(gaps, full_matrices=False)[0][:, 2]
        axis = np.eye(3)[0] if np.abs(gaps[0]).max() <= tolerances.BREAKDOWN else axis
        if np.abs(axis @ gaps).max() > tolerances.BREAKDOWN:
            return None
        ops.append(Op((wire,), dagger(basis_of(np.tensordot(axis, XYZ[::-1], 1)))))
    return ops


def _in_basis(form: Linear, states: list[tuple[int, ...]], basis: list[Op]) -> list[Op]:
    count, n = len(states[0]), qubit_count(form.generators)
    undo = applied(basis, np.eye(2**n, dtype=complex))
    phases = (undo @ form.generators @ dagger(undo)).diagonal(axis1=1, axis2=2).real.T / np.pi
    steps: list[GateList | Phases] = []
    if len(states) == 1 and count:
        steps = controlled_steps(states[0], phases)
    elif count + n <= _MAX_TABULATED_WIRES or not count:
        table = np.array([phases * (state in states) for state in np.ndindex((2,) * count)])
        angles = walsh_transform(np.ascontiguousarray(np.vstack(list(table)).T)).T / 2 ** (
            count + n
        )
        steps = [Phases(tuple(range(count + n)), angles)]
    else:
        steps = [step for state in states for step in controlled_steps(state, phases)]
    enter = [op.on(range(count, count + n)) for op in basis]
    middle = (ops_of(s) if isinstance(s, GateList) else _network(form, s) for s in steps)
    return [*enter, *itertools.chain(*middle), *inverted(enter)]


def _network(form: Linear, step: Phases) -> list[Op]:
    n, angles = len(step.wires), step.angles.copy()
    sizes = np.abs(angles).max(axis=1) > tolerances.NOISE
    held = [wire_bit(wire, n) for wire in range(n)]
    ops = [op for wire in range(n) for op in _turn(wire, 2, form.angle(angles[held[wire]]))]
    angles[held] = 0
    for move in toured(Coupling.complete(n), entangling_parities(sizes), CZ):
        for control, target in move.cnots():
            held[target] ^= held[control]
            ops += Op((control, target), CNOT), *_turn(target, 2, form.angle(angles[held[target]]))
            angles[held[target]] = 0
    return [op.on(step.wires) for op in ops]
