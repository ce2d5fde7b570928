"""Turns the larger matrices and the states of a routed program into gates."""

import math
from typing import TypeGuard

import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.budget import Budget
from cirq_zxz._core.circuit.gate_list import GateList
from cirq_zxz._core.circuit.op import MatrixOp, Op, Preparation, Subcircuit, is_pair, ops_of
from cirq_zxz._core.entanglers.cz import CZ
from cirq_zxz._core.graph.coupling import Coupling
from cirq_zxz._core.linalg.stacks import Array, dagger
from cirq_zxz._passes.program.effort_levels import RULES, Attempt
from cirq_zxz._passes.program.program import Program
from cirq_zxz._passes.program.settings import Settings
from cirq_zxz._synthesis.engine.solve import estimated_count, solve
from cirq_zxz._synthesis.search.signs import purity
from cirq_zxz._synthesis.structure.observables import find_observables

# A longer circuit is not taken apart again: no pass would gain what it costs.
_MAX_OPENED_GATES = 1200
# The purities of a Fredkin gate's wires. One-qubit gates before and after do not change them.
_FREDKIN = sorted(purity(np.eye(8)[[0, 1, 2, 3, 4, 6, 5, 7]], (wire,)) for wire in range(3))


def is_block(op: Op) -> TypeGuard[MatrixOp | Preparation]:
    is_matrix = isinstance(op, MatrixOp) and len(op.wires) > 1 and not is_pair(op)
    return is_matrix or isinstance(op, Preparation)


def synthesise_blocks(program: Program, settings: Settings) -> Program | None:
    return program.replacing(is_block, lambda op: block_ops(op, program, settings))


def block_ops(op: Op, program: Program, settings: Settings) -> list[Op]:
    return opened(block_gates(op, program, settings), op.wires) if is_block(op) else [op]


def block_gates(op: MatrixOp | Preparation, program: Program, settings: Settings) -> GateList:
    """A block's circuit on its couplings. A cached one is used wherever it fits those."""
    assert program.coupling
    coupling = program.coupling.restricted(op.wires)
    if isinstance(op, Preparation):
        # The body of a loop has no allowance for rounding.
        budget = Budget(rounding=min(op.rounding, program.ledger.budget.rounding))
        return solve(settings.problem(op.columns, coupling, budget=budget)).gates
    circuits = settings.cache.look_up(op.matrix)
    attempt = needed_attempt(op.matrix, Attempt(settings.effort, 1), settings)
    if circuits.is_first_try(attempt) or circuits.shortest(coupling) is None:
        problem = settings.problem(op.matrix, coupling, repair=op.repair, **attempt.options)
        circuits.add(found := solve(problem).gates)
        if settings.entangler is CZ:  # Programs often undo a block later, as a change of basis.
            settings.cache.look_up(dagger(op.matrix)).add(found.inverse(), attempt)
    gates = circuits.shortest(coupling)
    assert gates is not None
    return gates


def planned_count(ops: list[Op], settings: Settings) -> int:
    """About how many gates the matrices of the blocks take all-to-all, from their plans."""
    blocks = [op for op in ops if is_block(op) and isinstance(op, MatrixOp)]
    counts = {}  # Copies of a block share their matrix, and are planned once.
    for key, op in {id(op.matrix): op for op in blocks}.items():
        coupling = Coupling.complete(len(op.wires))
        counts[key] = estimated_count(settings.problem(op.matrix, coupling, repair=op.repair))
    return sum(counts[id(op.matrix)] for op in blocks)


def opened(gates: GateList, wires: tuple[int, ...]) -> list[Op]:
    """An op for each gate, or one `Subcircuit` if there are very many."""
    if gates.two_qubit_count > _MAX_OPENED_GATES:
        return [Subcircuit(wires, gates)]
    return [op.on(wires) for op in ops_of(gates)]


def needed_attempt(
    matrix: Array, attempt: Attempt, settings: Settings, count: float = math.inf
) -> Attempt:
    """The attempt, or the rules alone for a matrix like a Toffoli or a Fredkin gate.

    If a CNOT is one gate, no search beats their known circuits. A Fredkin gate is spared the search
    only if the `count` of its present circuit is already as low as the known one.
    """
    is_search = attempt.search_work and not attempt.only_prunes
    if not is_search or len(matrix) != 8 or settings.entangler.cnot_cost > 1:
        return attempt
    is_fredkin = count <= 7 - settings.entangler.is_tunable and np.allclose(
        sorted(purity(matrix, (w,)) for w in range(3)), _FREDKIN
    )
    return RULES if is_fredkin or is_locally_diagonal(matrix) else attempt


def is_locally_diagonal(matrix: Array) -> bool:
    """Whether three wires' matrix is a diagonal between one-qubit gates."""
    return sum(o.source == o.target for o in find_observables(matrix, tolerances.NOISE)) >= 3
