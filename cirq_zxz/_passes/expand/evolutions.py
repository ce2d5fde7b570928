"""Replaces each time evolution by a product formula within its share of the budget, or its matrix.

Errors add up as angles, which `approximation` explains. So k evolutions each get a k-th of the
angle.
"""

import functools
import itertools
import math

import attrs
import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.budget import MARGIN, Budget
from cirq_zxz._core.circuit.counts import paper_count
from cirq_zxz._core.circuit.op import MAX_OPERATIONS, Kept, MatrixOp, Op, Preparation, Reset
from cirq_zxz._core.evolution.hamiltonian_forms import PauliHamiltonian
from cirq_zxz._core.evolution.simulation import applied, evolved
from cirq_zxz._core.evolution.terms import Terms
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._core.linalg.states import as_matrix, low_rank_svd
from cirq_zxz._core.preserve import Preserve
from cirq_zxz._methods.pauli.ladder import with_ladders
from cirq_zxz._passes.program.program import Program
from cirq_zxz._passes.program.settings import Settings
from cirq_zxz._synthesis.evolution import patches
from cirq_zxz._synthesis.evolution.solve import solve
from cirq_zxz._synthesis.evolution.task import (
    MAX_MEASURED_WIRES,
    MAX_ROTATIONS,
    Approximation,
    Task,
    estimated_gates,
)

MAX_MATRIX_WIRES = 12
# Up to this size, a search within the budget may do better on the matrix than any formula.
_MAX_SEARCHED_WIRES = 5
# T gates grow only with the logarithm of their error, so they get the smaller part of a budget.
_SHARE_BEFORE_T = 0.8
# Where the device's errors set the budget, these infidelities are tried until one does worse.
_DEVICE_STEPS = 0.3, 0.1, 0.03, 0.01, 3e-3, 1e-3, 1e-4
_ZERO = np.array([1, 0], complex)
_Group = tuple[list[int | None], Array]  # Some wires, and their pure state.


@attrs.define(eq=False, slots=False)
class Evolution(Op):
    """exp(-i·hamiltonian), whose terms do not all commute."""

    hamiltonian: Terms
    formula: Terms | None = None  # It becomes ops only once the whole program is known to fit.

    @property
    def meetings(self) -> list[tuple[int, ...]]:
        pairs = (pair for own, _ in self.hamiltonian.strings for pair in itertools.pairwise(own))
        return [(self.wires[a], self.wires[b]) for a, b in dict.fromkeys(pairs)]


def small_evolutions_as_matrices(program: Program, settings: Settings) -> Program | None:
    most = _MAX_SEARCHED_WIRES if program.ledger.budget else 0
    ops = [exactly(op) if len(op.wires) <= most else op for op in program.ops]
    return program.with_ops(ops) if ops != program.ops else None


def expand_evolutions(program: Program, settings: Settings) -> Program | None:
    budget, count = program.ledger.budget, [*map(type, program.ops)].count(Evolution)
    if not count:
        return None
    if not budget:
        return program.with_ops([*map(exactly, program.ops)])
    ledger, phase = program.ledger, program.phase
    share = (_SHARE_BEFORE_T if ledger.is_spectral else MARGIN) * ledger.left / count
    ops: list[Op] = []
    known, length = _Knowledge(program), len(program.ops) - count
    for op in program.ops:
        if not isinstance(op, Evolution):
            ops.append(op)
            continue
        known.follow(ops)
        inputs = known.columns(op.wires)
        task = Task(
            op.hamiltonian,
            ledger.infidelity_of(share),
            settings.effort,
            settings.seed,
            settings.progress,
            inputs,
            is_worst_case=inputs is None and (ledger.is_spectral or not known.is_uniform(op.wires)),
            needs_proof=ledger.is_spectral,
            spins=known.spins(op.wires),
        )
        if (found := _formula(task, budget, count, settings)) is None:
            ops.append(exactly(op))
            continue
        ops.append(attrs.evolve(op, formula=found.formula))
        # A rotation on k wires becomes a ladder of 2k - 1 operations.
        length += sum(2 * len(s.wires) - 1 for s, turn in found.formula.pairs() if turn)
        if length > MAX_OPERATIONS:
            raise ValueError(
                f"The program's evolutions need over {MAX_OPERATIONS:,} operations in all, which "
                "is the limit. Allow a larger max_infidelity, join repeated evolutions into one "
                "for their whole time, or compile the part that repeats on its own."
            )
        if inputs is not None:
            # A fit to one input leaves the phase free.
            overlap = np.vdot(applied(found.formula, inputs), evolved(op.hamiltonian, inputs))
            phase *= np.exp(1j * np.angle(overlap))
        ledger = ledger.spending(ledger.angle_of(found.infidelity), found.kind)
    return program.with_ops(
        [part for op in ops for part in _expanded(op)], ledger=ledger, phase=phase
    )


def _expanded(op: Op) -> list[Op]:
    formula = op.formula if isinstance(op, Evolution) else None
    return [op] if formula is None else [own.on(op.wires) for own in formula.rotations()]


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
    given = task.is_worst_case, *(s is not None and s.tobytes() for s in (task.inputs, task.spins))
    if (key := (patches.key(task.hamiltonian), task.infidelity, given)) not in formulas:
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


class _Knowledge:
    """What the ops so far leave on each wire: a known state, a uniformly random one, or neither."""

    def __init__(self, program: Program) -> None:
        self._zeros, self._done = program.contract.zeros, 0
        self._groups: dict[int | None, _Group] = {wire: ([wire], _ZERO) for wire in self._zeros}
        # The wires whose state may not be uniformly random. A clean ancilla returns to |0>, so it
        # does not bias the wires that it meets.
        self._biased = set() if program.contract.preserve is Preserve.UNITARY else {*self._zeros}
        sizes = [1, program.size, *(len(op.wires) for op in program.ops if type(op) is Evolution)]
        self._most_wires = max(size for size in sizes if size <= MAX_MEASURED_WIRES)

    def follow(self, ops: list[Op]) -> None:
        for op in with_ladders(ops[self._done :]):
            if isinstance(op, Kept) and op.is_barrier:
                continue
            if not op.is_unital or self._biased.intersection(op.wires):
                self._biased.update(op.wires)
            if isinstance(op, Reset | Preparation):
                group: _Group = [*op.wires], op.columns if isinstance(op, Preparation) else _ZERO
            elif isinstance(op, MatrixOp) and (old := self._joined(op.wires)):
                group = old[0], op.matrix @ old[1]
            elif isinstance(op, Evolution) and op.formula and (old := self._joined(op.wires)):
                group = old[0], applied(op.formula, old[1])
            else:
                group = [], _ZERO  # The op's wires are lost. Other wires keep their reduced state.
            self._groups.update(dict.fromkeys([*op.wires, *group[0]], group))
        self._done = len(ops)

    def is_uniform(self, wires: tuple[int, ...]) -> bool:
        return self._biased.isdisjoint(wires) and self._zeros.isdisjoint(wires)

    def columns(self, wires: tuple[int, ...]) -> Array | None:
        """As `Task.inputs` has them, for an evolution on those wires."""
        parts = (group := self._joined(wires)) and low_rank_svd(group[1], tolerances.NOISE)
        return np.ascontiguousarray(parts[0] * parts[1]) if parts else None

    def spins(self, wires: tuple[int, ...]) -> Array | None:
        """As `Task.spins` has them, if each of those wires has a known state of its own."""
        groups = [own for own in map(self._groups.get, wires) if own and len(own[0]) == 1]
        return np.array([own[1].ravel() for own in groups]) if len(groups) == len(wires) else None

    def _joined(self, wires: tuple[int, ...]) -> _Group | None:
        """The joint state of the groups that hold those wires, with the wires as its rows.

        None if it is unknown or too wide. A wire that has left its group is listed as None.
        """
        groups = {id(own): own for own in map(self._groups.get, wires) if own and own[0]}.values()
        order = [w if self._groups.get(w) is own else None for own in groups for w in own[0]]
        if not wires or len(order) > self._most_wires or not {*wires} <= {*order}:
            return None
        state = functools.reduce(np.kron, (own[1].ravel() for own in groups))
        rest = [wire for wire in order if wire not in wires]
        return [*wires, *rest], as_matrix(state, [*map(order.index, wires)])
