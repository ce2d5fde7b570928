"""From a matrix, a state or an isometry to a target's operations."""

from typing import NamedTuple

import cirq

from cirq_zxz._compiler.assembly import Assembly
from cirq_zxz._compiler.check import check
from cirq_zxz._core import tolerances
from cirq_zxz._core.budget import Budget, ErrorKind, Ledger
from cirq_zxz._core.circuit.op import MatrixOp, Preparation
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
    """Compiles and checks the columns as the one op of a program."""
    columns, wires = problem.columns, tuple(range(problem.size))
    whole = MatrixOp(wires, columns, repair=problem.repair)
    op = whole if problem.is_unitary else Preparation(wires, columns)
    zeros = frozenset(wires[: problem.size - problem.inputs])
    objective = target.objective
    program = Program.of(
        [op], problem.size, objective, chip.hardware, places=wires, contract=Contract(zeros=zeros),
        ledger=Ledger(Budget(problem.budget.infidelity), objective.is_spectral),
    )  # fmt: skip
    settings = Settings(problem.entangler, problem.effort, problem.seed, problem.progress)
    program = run(objective.pipeline(is_careful=False), program, settings)
    assembly = Assembly(program, chip, target, settings)
    limit = tolerances.program_error_limit([problem.size, *[1] * len(program.ops)], 0)
    check(assembly, [[]], assembly.patch.qubits, limit + problem.repair, columns)
    count = sum(len(op.qubits) == 2 for op in assembly.operations)
    kind = program.ledger.kind if program.ledger.angle else ErrorKind.MEASURED
    return Synthesis(
        assembly.patch, assembly.operations, assembly.phase, count, program.ledger.infidelity, kind
    )
