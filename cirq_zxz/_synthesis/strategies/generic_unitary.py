"""The block-ZXZ recursion on given wires, with closed-form or fitted leaves."""

import functools

import numpy as np

from cirq_zxz._core.circuit.counts import plain_count
from cirq_zxz._core.circuit.gate_list import Batch, GateList
from cirq_zxz._core.circuit.product import reached
from cirq_zxz._core.entanglers.cz import CZ
from cirq_zxz._core.graph.coupling import Coupling
from cirq_zxz._core.graph.hardware import Hardware
from cirq_zxz._core.linalg.stacks import Array, qubit_count, reorder_qubits
from cirq_zxz._core.two_qubit.native import gates_of
from cirq_zxz._core.two_qubit.retarget import retarget
from cirq_zxz._methods.fitting.goal import Freedom, Goal
from cirq_zxz._methods.fitting.template import MAX_FITTED_QUBITS, template_fit
from cirq_zxz._methods.routing.patch import best_patch
from cirq_zxz._synthesis.strategies.problem import Candidate, Problem
from cirq_zxz._zxz.leaves import ONE_QUBIT_LEAVES, TWO_QUBIT_LEAVES, Leaves
from cirq_zxz._zxz.recursion import decompose


def plain_gates(matrix: Array) -> GateList:
    """The paper's recursion without its optimisations, in CZ gates."""
    coupling = Coupling.complete(qubit_count(matrix))
    return decompose(matrix, coupling, CZ, ONE_QUBIT_LEAVES, merge=False)[0]


def recursed(problem: Problem, *, fits: bool, is_multiplexor: bool = False) -> Candidate:
    """The recursion's circuit for a unitary. With `fits`, fitted leaves share the budget."""
    n, first = problem.size, [0] if is_multiplexor else []
    rest = range(len(first), n)
    leaves = TWO_QUBIT_LEAVES if n > 1 else ONE_QUBIT_LEAVES
    if fits and len(rest) > 2:
        leaves = Leaves(min(len(rest), MAX_FITTED_QUBITS), functools.partial(_fitted, problem))
    wires = problem.patch(leaves.size)
    hardware = problem.hardware.restricted(wires)
    patch = best_patch(hardware.restricted(rest), len(rest), leaves.size)
    order = first + [rest[wire] for wire in patch.wires]
    gates, diagonal = decompose(
        reorder_qubits(problem.columns, order, order),
        hardware.coupling.restricted(order),
        problem.entangler,
        leaves,
        is_multiplexor=is_multiplexor,
        up_to_diagonal=problem.is_open,
        progress=problem.progress,
    )
    gates = gates.on(order)
    if problem.entangler is not CZ:
        gates = retarget(gates, n, problem.entangler)
    columns = problem.columns
    if problem.is_open:
        spread = np.tile(diagonal, 2**n // len(diagonal)).reshape((2,) * n)
        columns = columns * spread.transpose(np.argsort(order)).ravel().conj()
    return Candidate(gates, wires, None if fits and problem.budget else columns)


def _fitted(
    problem: Problem, leaves: Array, links: Array, coupling: Coupling, up_to_diagonal: bool
) -> tuple[Batch, Array]:
    """Fits from the last leaf to the first, each up to a diagonal that the one before absorbs."""
    batches, rng = [], problem.rng("leaves")
    diagonal, identity = np.ones(leaves.shape[-1]), np.eye(leaves.shape[-1], dtype=complex)
    # The errors of leaves point in unrelated directions, so their infidelities about add up.
    share = 0.95 * problem.budget.infidelity / len(leaves)
    for leaf in reversed(range(len(leaves))):
        done = len(leaves) - 1 - leaf

        def progress(stage: str, fraction: float, done: int = done) -> None:
            problem.progress("fitting leaves", (done + fraction) / len(leaves))

        freedom = Freedom.DIAGONAL if leaf or up_to_diagonal else Freedom.PHASE
        goal = Goal(diagonal[:, None] * leaves[leaf], freedom)
        bound = plain_count(coupling.size)
        if ops := template_fit(goal, coupling, problem.entangler, bound, rng, progress, share):
            gates = gates_of(ops, problem.entangler)
        else:
            gates = recursed(problem.part(goal.columns, Hardware.ideal(coupling)), fits=False).gates
        diagonal = goal.gauge(reached(gates, identity)).diagonal()
        if freedom is Freedom.PHASE:
            gates = gates.times(diagonal[0])
        if leaf:
            diagonal = diagonal[links[leaf - 1]]
        batches.append(Batch(gates, np.full(len(gates), leaf)))
    return Batch.join(batches), diagonal
