"""Replaces each time evolution by a product formula within its share of the budget, or its matrix.

Errors add up as angles, which `approximation` explains. So k evolutions each get a k-th of the
angle.
"""

import itertools
import math

import attrs
import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.budget import Budget
from cirq_zxz._core.circuit.counts import paper_count
from cirq_zxz._core.circuit.op import Kept, MatrixOp, Op, Preparation
from cirq_zxz._core.evolution import patches
from cirq_zxz._core.evolution.hamiltonian_forms import PauliHamiltonian
from cirq_zxz._core.evolution.simulation import applied, evolved
from cirq_zxz._core.evolution.solve import solve
from cirq_zxz._core.evolution.task import (
    MAX_MEASURED_WIRES,
    MAX_ROTATIONS,
    Approximation,
    ErrorKind,
    Task,
    estimated_gates,
)
from cirq_zxz._core.evolution.terms import Terms
from cirq_zxz._core.linalg.stacks import Array, apply_gate
from cirq_zxz._core.pauli.ladder import with_ladders
from cirq_zxz._core.program.approximation import MARGIN
from cirq_zxz._core.program.program import Program
from cirq_zxz._core.program.settings import Settings

MAX_MATRIX_WIRES = 12
# Up to this size, a search within the budget may do better on the matrix than any formula.
_MAX_SEARCHED_WIRES = 5
# T gates grow only with the logarithm of their error, so they get the smaller part of a budget.
_SHARE_BEFORE_T = 0.8
# Where the device's errors set the budget, these infidelities are tried until one does worse.
_DEVICE_STEPS = 0.3, 0.1, 0.03, 0.01, 3e-3, 1e-3, 1e-4


@attrs.define(eq=False, slots=False)
class Evolution(Op):
    """exp(-i·hamiltonian), whose terms do not all commute."""

    hamiltonian: Terms

    @property
    def meetings(self) -> list[tuple[int, ...]]:
        pairs = (pair for own, _ in self.hamiltonian.strings for pair in itertools.pairwise(own))
        return [(self.wires[a], self.wires[b]) for a, b in dict.fromkeys(pairs)]


def small_evolutions_as_matrices(program: Program, settings: Settings) -> Program | None:
    rows = {
        row
        for row, op in enumerate(program.ops)
        if type(op) is Evolution and len(op.wires) <= _MAX_SEARCHED_WIRES
    }
    if not rows or not program.contract.budget:
        return None
    return program.with_ops(
        [exactly(op) if row in rows else op for row, op in enumerate(program.ops)]
    )


def expand_evolutions(program: Program, settings: Settings) -> Program | None:
    budget, count = program.contract.budget, [*map(type, program.ops)].count(Evolution)
    if not count:
        return None
    if not budget:
        return program.with_ops([*map(exactly, program.ops)])
    if counts_t := program.cost_model.counts_t:
        share = _SHARE_BEFORE_T * program.distance_left / count
    else:
        share = MARGIN * (math.asin(budget.infidelity**0.5) - program.angle) / count
    ops: list[Op] = []
    angle, kinds, phase = program.angle, [program.error_kind], program.phase
    known = _KnownState.of(program)
    for op in program.ops:
        if not isinstance(op, Evolution):
            ops.append(op)
            continue
        inputs = known.columns_after(ops, op.wires) if known else None
        task = Task(
            op.hamiltonian,
            math.sin(max(share, 0)) ** 2,
            settings.effort,
            settings.seed,
            settings.progress,
            inputs,
            is_worst_case=counts_t and inputs is None,
        )
        if (found := _formula(task, budget, count, settings)) is None:
            ops.append(exactly(op))
            continue
        ops += (rotation.on(op.wires) for rotation in found.formula.rotations())
        if inputs is not None:
            # A fit to one input leaves the phase free.
            overlap = np.vdot(applied(found.formula, inputs), evolved(op.hamiltonian, inputs))
            phase *= np.exp(1j * np.angle(overlap))
        angle += math.asin(min(found.infidelity, 1) ** 0.5)
        # A mean over all inputs says only roughly what happens to the inputs that really come.
        is_known = program.is_unital or inputs is not None or task.is_worst_case
        kinds.append(found.kind if is_known else ErrorKind.ESTIMATE)
    return program.with_ops(
        ops, angle=angle, phase=phase, error_kind=max(kinds, key=[*ErrorKind].index)
    )


def exactly(op: Op) -> Op:
    """An evolution as its matrix. Any other op stays."""
    if not isinstance(op, Evolution):
        return op
    if len(op.wires) > MAX_MATRIX_WIRES:
        raise ValueError(
            f"The evolution on {len(op.wires)} qubits has terms that do not commute, and the limit "
            f"for an exact circuit is {MAX_MATRIX_WIRES}. Allow an error, such as "
            "max_infidelity=1e-3, and keep it outside loops and classical controls."
        )
    hamiltonian = PauliHamiltonian(len(op.wires), dict(op.hamiltonian.pairs()))
    return MatrixOp(op.wires, hamiltonian.exponential(1))


def _formula(task: Task, budget: Budget, count: int, settings: Settings) -> Approximation | None:
    """For one of `count` evolutions. None where its exact matrix takes fewer gates."""
    formulas, size = settings.cache.formulas, task.hamiltonian.size
    if size <= _MAX_SEARCHED_WIRES and np.abs(task.hamiltonian.angles).sum() > 4 * paper_count(
        size
    ):
        return None  # A formula for so long a time would only take long to lose.
    inputs = None if task.inputs is None else task.inputs.tobytes()
    if (key := (patches.key(task.hamiltonian), task.infidelity, inputs)) not in formulas:
        formulas[key] = _best_on_device(task, budget, count) if budget.gate_error else solve(task)
    found = formulas[key]
    gates = estimated_gates(found.formula) if found else MAX_ROTATIONS
    if size <= MAX_MATRIX_WIRES and paper_count(size) < gates:
        return None
    if not found:
        raise ValueError(
            f"The evolution needs over {MAX_ROTATIONS:,} rotations to come within an infidelity "
            f"of {task.infidelity:.2g}. Allow a larger max_infidelity, or take a shorter time."
        )
    return found


def _best_on_device(task: Task, budget: Budget, count: int) -> Approximation | None:
    """The formula with which `count` such evolutions lose least to their own and gates' errors."""
    best, least = None, math.inf
    for whole in _DEVICE_STEPS:
        share = math.sin(math.asin(whole**0.5) / count) ** 2
        if not (found := solve(attrs.evolve(task, infidelity=min(share, task.infidelity)))):
            break
        infidelity = math.sin(count * math.asin(found.infidelity**0.5)) ** 2
        if (price := budget.price(count * estimated_gates(found.formula), infidelity)) > least:
            break
        best, least = found, price
    return best


@attrs.define
class _KnownState:
    """The state of a small program that starts in |0...0>, for as long as it only has gates."""

    size: int
    state: Array | None
    done: int = 0  # So many ops have been applied.

    @staticmethod
    def of(program: Program) -> "_KnownState | None":
        if len(program.contract.zeros) < program.size or program.size > MAX_MEASURED_WIRES:
            return None
        return _KnownState(program.size, np.eye(2**program.size, 1, dtype=complex))

    def columns_after(self, ops: list[Op], wires: tuple[int, ...]) -> Array | None:
        """As `Task.inputs` has them, for an evolution on those wires."""
        for op in with_ladders(ops[self.done :]):
            if self.state is None or (isinstance(op, Kept) and op.is_barrier):
                continue
            if isinstance(op, MatrixOp):
                self.state = apply_gate(op.matrix, op.wires, self.state)
            elif isinstance(op, Preparation):
                rest = np.moveaxis(
                    self.state.reshape((2,) * self.size), op.wires, range(len(op.wires))
                )
                state = np.outer(op.columns, rest.reshape(len(op.columns), -1)[0]).reshape(
                    rest.shape
                )
                self.state = np.moveaxis(state, range(len(op.wires)), op.wires).reshape(-1, 1)
            else:
                self.state = None
        self.done = len(ops)
        if self.state is None:
            return None
        tensor = np.moveaxis(self.state.reshape((2,) * self.size), wires, range(len(wires)))
        left, values, _ = np.linalg.svd(tensor.reshape(2 ** len(wires), -1), full_matrices=False)
        return np.ascontiguousarray((left * values)[:, values > tolerances.NOISE])
