"""From a matrix, a state or an isometry to a target's operations."""

import math
from typing import NamedTuple

import attrs
import cirq

from cirq_zxz._compiler.assembly import Assembly
from cirq_zxz._compiler.check import MAX_SIMULATED_QUBITS, check
from cirq_zxz._core import tolerances
from cirq_zxz._core.budget import Budget, ErrorKind, Ledger
from cirq_zxz._core.circuit.op import MatrixOp, Op, Preparation, ops_of
from cirq_zxz._devices.chip import Chip
from cirq_zxz._devices.target import Target
from cirq_zxz._passes.program.passes import run
from cirq_zxz._passes.program.program import Contract, Program
from cirq_zxz._passes.program.settings import Settings
from cirq_zxz._synthesis.engine.solve import solve
from cirq_zxz._synthesis.strategies.problem import Problem


class Synthesis(NamedTuple):
    patch: Chip
    operations: list[cirq.Operation]
    phase: complex  # The global phase that they lack.
    two_qubit_count: int
    infidelity: float
    infidelity_kind: ErrorKind = ErrorKind.MEASURED


def synthesis(problem: Problem, chip: Chip, target: Target) -> Synthesis:
    # The engine multiplies gates freely, and counts only those on two qubits.
    if not target.objective.may_fuse:
        return _as_program(problem, chip, target)
    found = solve(problem)
    problem.progress("building the circuit", 0)
    operations, phase = target.operations(found.gates, patch := chip.restricted(found.wires))
    return Synthesis(patch, operations, phase, found.count, found.infidelity)


def _as_program(problem: Problem, chip: Chip, target: Target) -> Synthesis:
    """Compiles and checks the columns as a program of one op, or a wide state as its gates."""
    columns, wires = problem.columns, tuple(range(problem.size))
    objective, zeros = target.objective, frozenset(wires[: problem.size - problem.inputs])
    ledger = Ledger(Budget(problem.budget.infidelity), objective.is_spectral)
    ops: list[Op] = [Preparation(wires, columns)]
    if problem.is_unitary:
        ops = [MatrixOp(wires, columns, repair=problem.repair)]
    elif problem.wide:  # Lower bonds may take half of the angle.
        found = solve(attrs.evolve(problem, budget=Budget(problem.budget.infidelity / 4)))
        ops, ledger = [*ops_of(found.gates)], ledger.spending(math.asin(found.infidelity**0.5))
    program = Program.of(
        ops, problem.size, objective, chip.hardware, places=wires, contract=Contract(zeros=zeros),
        ledger=ledger,
    )  # fmt: skip
    settings = Settings(problem.entangler, problem.effort, problem.seed, problem.progress)
    program = run(objective.pipeline(is_careful=False), program, settings)
    assembly = Assembly(program, chip, target, settings)
    limit = tolerances.program_error_limit(
        [min(problem.size, MAX_SIMULATED_QUBITS), *[1] * len(program.ops)], 0
    )
    check(assembly, [[]], assembly.patch.qubits, limit + problem.repair, columns)
    count = sum(len(op.qubits) == 2 for op in assembly.operations)
    kind = program.ledger.kind if program.ledger.angle else ErrorKind.MEASURED
    return Synthesis(
        assembly.patch, assembly.operations, assembly.phase, count, program.ledger.infidelity, kind
    )
