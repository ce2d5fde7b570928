"""Gates with symbols under controls, or on any number of qubits.

Generators that commute share an eigenbasis. In that basis the gate is a diagonal whose phases are
linear in the parameters, and controls only make that diagonal larger. It is built as a numeric one
is, by a parity network: CNOTs bring each parity onto a wire, where a Z rotation gives it its phase.
"""

import itertools

import numpy as np

from cirq_zxz._compiler.symbols.generators import MISFIT, LinearForm, mixture_of, rotation
from cirq_zxz._core import tolerances
from cirq_zxz._core.circuit.gate_list import GateList
from cirq_zxz._core.circuit.op import CNOT, MatrixOp, Op, applied, inverted, ops_of
from cirq_zxz._core.entanglers.cz import CZ
from cirq_zxz._core.graph.coupling import Coupling
from cirq_zxz._core.linalg.paulis import ID, XYZ, Z_AXIS, basis_of
from cirq_zxz._core.linalg.stacks import Array, apply_gate, dagger, kron, qubit_count
from cirq_zxz._core.linalg.walsh import walsh_transform, wire_bit, wires_in
from cirq_zxz._core.two_qubit.entangler import Entangler
from cirq_zxz._core.two_qubit.native import native_count
from cirq_zxz._methods.parity.diagonal import entangling_parities, gray_moves
from cirq_zxz._synthesis.structure.eigenbasis import blocks_on
from cirq_zxz._synthesis.structure.many_controls import controlled_steps
from cirq_zxz._synthesis.structure.plan import Phases

# Up to this many wires, controls in several states share one parity network.
_MAX_TABULATED_WIRES = 8


def eigenbasis_ops(
    form: LinearForm, states: list[tuple[int, ...]], entangler: Entangler
) -> list[Op]:
    """exp(i·Σ parameter·generator) on the last wires, where the first are in one of `states`."""
    options = (_in_basis(form, states, basis) for basis in _eigenbases(form.generators))
    return min(options, key=lambda ops: native_count(ops, entangler))


def _eigenbases(generators: Array) -> list[list[MatrixOp]]:
    """Circuits that make the generators diagonal.

    The cheap ones are one-qubit gates, on two wires after one controlled Pauli. If there is none,
    the matrix of eigenvectors does.
    """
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
    return found or [[_dense_basis(generators)]]


def _dense_basis(generators: Array) -> MatrixOp:
    """The inverse of the matrix of eigenvectors, without the wires that are only controls."""
    states = np.concatenate(np.nonzero(generators)[1:])
    # The generators are 0 unless a control has its value, so it is the same in all these states.
    targets = wires_in(int(np.bitwise_or.reduce(states ^ states[0])), qubit_count(generators))
    mixture = blocks_on(mixture_of(generators), targets).sum(axis=0)
    return MatrixOp(tuple(targets), dagger(np.linalg.eigh(mixture)[1]))


def _local_basis(generators: Array) -> list[MatrixOp] | None:
    """For each wire, a gate that takes an axis that commutes with the generators to Z."""
    n, mixture, ops = qubit_count(generators), mixture_of(generators), []
    for wire in range(n):
        paulis = np.array([apply_gate(p, [wire], np.eye(2**n, dtype=complex)) for p in XYZ[::-1]])
        commutators = (paulis @ mixture - mixture @ paulis).reshape(3, -1).view(float)
        axis = np.linalg.svd(commutators, full_matrices=False)[0][:, 2]
        axis = np.eye(3)[0] if np.abs(commutators[0]).max() <= MISFIT else axis
        if np.abs(axis @ commutators).max() > MISFIT:
            return None
        ops.append(MatrixOp((wire,), dagger(basis_of(np.tensordot(axis, XYZ[::-1], 1)))))
    return ops


def _in_basis(form: LinearForm, states: list[tuple[int, ...]], basis: list[MatrixOp]) -> list[Op]:
    count, n = len(states[0]), qubit_count(form.generators)
    undo = applied(basis, np.eye(2**n, dtype=complex))
    phases = (undo @ form.generators @ dagger(undo)).diagonal(axis1=1, axis2=2).real.T / np.pi
    steps: list[GateList | Phases]
    if not count or (len(states) > 1 and count + n <= _MAX_TABULATED_WIRES):
        table = np.vstack([phases * (state in states) for state in np.ndindex((2,) * count)])
        angles = walsh_transform(np.ascontiguousarray(table.T)).T / len(table)
        steps = [Phases(tuple(range(count + n)), angles)]
    else:
        steps = [step for state in states for step in controlled_steps(state, phases)]
    enter = [op.on(range(count, count + n)) for op in basis]
    middle = (ops_of(s) if isinstance(s, GateList) else _network(form, s) for s in steps)
    return [*enter, *itertools.chain(*middle), *inverted(enter)]


def _network(form: LinearForm, step: Phases) -> list[Op]:
    """A parity network in Gray-code order, which takes fewer gates than a ladder for each term."""
    n = len(step.wires)
    sizes = np.abs(step.angles).max(axis=1) > tolerances.NOISE
    due = {parity: form.angle(step.angles[parity]) for parity in np.flatnonzero(sizes).tolist()}
    held = [wire_bit(wire, n) for wire in range(n)]  # The parity on each wire.
    ops = [op for wire in range(n) for op in rotation(wire, Z_AXIS, due.pop(held[wire], 0))]
    for move in gray_moves(Coupling.complete(n), entangling_parities(sizes), CZ):
        for control, target in move.cnots():
            held[target] ^= held[control]
            ops.append(MatrixOp((control, target), CNOT))
            ops += rotation(target, Z_AXIS, due.pop(held[target], 0))
    return [op.on(step.wires) for op in ops]
