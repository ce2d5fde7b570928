"""Any gate with a fixed eigenbasis, with or without controls.

It is that basis around a diagonal that is linear in the parameters, which a parity network makes.
"""

import itertools

import numpy as np

from cirq_zxz._compile.symbols.generators import Linear, mixed
from cirq_zxz._compile.symbols.turns import turn_by
from cirq_zxz._core import tolerances
from cirq_zxz._core.circuit.gate_list import GateList
from cirq_zxz._core.circuit.op import CNOT, MatrixOp, Op, applied, inverted, ops_of
from cirq_zxz._core.entanglers.cz import CZ
from cirq_zxz._core.graph.coupling import Coupling
from cirq_zxz._core.linalg.paulis import ID, XYZ, basis_of
from cirq_zxz._core.linalg.stacks import Array, apply_gate, dagger, kron, qubit_count
from cirq_zxz._core.linalg.walsh import walsh_transform, wire_bit
from cirq_zxz._core.parity.diagonal import entangling_parities, gray_moves
from cirq_zxz._core.structure.many_controls import controlled_steps
from cirq_zxz._core.structure.plan import Phases
from cirq_zxz._core.two_qubit.entangler import Entangler
from cirq_zxz._core.two_qubit.native import native_count

# Up to this many wires, controls in several states share one parity network.
_MAX_TABULATED_WIRES = 8


def eigenbasis_ops(form: Linear, states: list[tuple[int, ...]], entangler: Entangler) -> list[Op]:
    """exp(i·Σ parameter·generator) on the last wires, where the first are in one of `states`."""
    options = (_in_basis(form, states, basis) for basis in _eigenbases(form.generators))
    return min(options, key=lambda ops: native_count(ops, entangler))


def _eigenbases(generators: Array) -> list[list[MatrixOp]]:
    """Circuits that make the generators diagonal: the simple ones that do, or else any."""
    n = qubit_count(generators)
    wires = tuple(range(n))
    starts: list[list[MatrixOp]] = [[]]
    for a, b in itertools.product(XYZ, XYZ) if n == 2 else ():
        starts.append([MatrixOp(wires, np.eye(4) - kron([ID - a, ID - b]) / 2)])
    found = []
    for start in starts:
        undo = applied(start, np.eye(2**n, dtype=complex))
        if locals_ := _local_basis(undo @ generators @ dagger(undo)):
            found.append(start + locals_)
    return found or [[MatrixOp(wires, dagger(np.linalg.eigh(mixed(generators))[1]))]]


def _local_basis(generators: Array) -> list[MatrixOp] | None:
    n, mixture, ops = qubit_count(generators), mixed(generators), []
    for wire in range(n):
        paulis = np.array([apply_gate(p, [wire], np.eye(2**n, dtype=complex)) for p in XYZ[::-1]])
        gaps = (paulis @ mixture - mixture @ paulis).reshape(3, -1).view(float)
        axis = np.linalg.svd(gaps, full_matrices=False)[0][:, 2]
        axis = np.eye(3)[0] if np.abs(gaps[0]).max() <= tolerances.BREAKDOWN else axis
        if np.abs(axis @ gaps).max() > tolerances.BREAKDOWN:
            return None
        ops.append(MatrixOp((wire,), dagger(basis_of(np.tensordot(axis, XYZ[::-1], 1)))))
    return ops


def _in_basis(form: Linear, states: list[tuple[int, ...]], basis: list[MatrixOp]) -> list[Op]:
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
    ops = [op for wire in range(n) for op in turn_by(wire, 2, form.angle(angles[held[wire]]))]
    angles[held] = 0
    for move in gray_moves(Coupling.complete(n), entangling_parities(sizes), CZ):
        for control, target in move.cnots():
            held[target] ^= held[control]
            ops += (
                MatrixOp((control, target), CNOT),
                *turn_by(target, 2, form.angle(angles[held[target]])),
            )
            angles[held[target]] = 0
    return [op.on(step.wires) for op in ops]
