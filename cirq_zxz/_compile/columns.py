"""A matrix, a state or an isometry for a Clifford+T target, as a program of one op."""

import numpy as np

from cirq_zxz._compile.assembly import Assembly, assemble
from cirq_zxz._compile.check import MAX_SIMULATED_QUBITS, check_native
from cirq_zxz._compile.compiler import cost_model
from cirq_zxz._compile.simulator import final_state
from cirq_zxz._core import tolerances
from cirq_zxz._core.accuracy import require_accuracy
from cirq_zxz._core.budget import Budget
from cirq_zxz._core.circuit.op import MatrixOp, Preparation
from cirq_zxz._core.fault_tolerance.pipeline import PIPELINE
from cirq_zxz._core.linalg.stacks import probe_states
from cirq_zxz._core.program.passes import run
from cirq_zxz._core.program.program import Contract, Program
from cirq_zxz._core.program.settings import Settings
from cirq_zxz._core.strategies.problem import Problem
from cirq_zxz._targets.chip import Chip
from cirq_zxz._targets.target import Target


def in_clifford_t(problem: Problem, chip: Chip, target: Target) -> tuple[Program, Assembly]:
    """The finished program and its operations, which a small one has been checked by."""
    columns, wires = problem.columns, tuple(range(problem.size))
    whole = MatrixOp(wires, columns, repair=problem.repair)
    op = whole if problem.is_unitary else Preparation(wires, columns)
    zeros = frozenset(wires[: problem.size - problem.inputs])
    contract = Contract(zeros=zeros, budget=Budget(problem.budget.infidelity))
    program = Program.of(
        [op], problem.size, cost_model(target), chip.hardware, places=wires, contract=contract
    )
    settings = Settings(problem.entangler, problem.effort, problem.seed, problem.progress)
    program = run(PIPELINE, program, settings)
    assembly = assemble(program, chip, target, settings)
    check_native(assembly, target)
    if problem.size <= MAX_SIMULATED_QUBITS:
        probe = probe_states(columns.shape[1], 1)[:, 0]
        start = np.pad(probe, (0, len(columns) - len(probe)))
        made = assembly.phase * final_state(assembly.operations, assembly.patch.qubits, start)
        slack = problem.repair + program.angle
        limit = tolerances.program_error_limit([problem.size, *[1] * len(program.ops)], 0) + slack
        require_accuracy(np.linalg.norm(made - columns @ probe), limit, "the Clifford+T circuit")
    return program, assembly
