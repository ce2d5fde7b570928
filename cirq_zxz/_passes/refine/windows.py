"""Replaces windows of three to six wires by shorter circuits for their matrices.

Each window is multiplied out and handed to the engine for matrices. The result is compared with
that matrix, and remembered, since programs repeat themselves.
"""

import functools
import math
from collections import Counter

import numpy as np

from cirq_zxz._core.circuit.gate_list import GateList
from cirq_zxz._core.circuit.op import MatrixOp, Op, applied, inverted, is_pair, ops_of
from cirq_zxz._core.circuit.product import reached
from cirq_zxz._core.graph.coupling import Coupling
from cirq_zxz._core.linalg.stacks import Array, kron, polished
from cirq_zxz._core.progress import silent
from cirq_zxz._core.two_qubit.native import gates_of
from cirq_zxz._passes.program.cache import canonical_cliffords
from cirq_zxz._passes.program.effort_levels import Attempt, MatrixWindows
from cirq_zxz._passes.program.passes import repeated
from cirq_zxz._passes.program.program import Program
from cirq_zxz._passes.program.settings import Settings
from cirq_zxz._passes.refine.blocks import needed_attempt
from cirq_zxz._passes.refine.gathering import Window, WindowFinder
from cirq_zxz._passes.refine.patience import Patience
from cirq_zxz._passes.shorten.simplify import simplify
from cirq_zxz._synthesis.engine.solve import generic_count, prune, solve
from cirq_zxz._synthesis.strategies.problem import Candidate
from cirq_zxz._synthesis.structure.clifford import are_cliffords

_ROUNDS = 8


def long_windows(program: Program, settings: Settings) -> Program | None:
    """Resynthesises windows with more gates than any matrix of their size needs: a sure gain."""
    counts = {n: generic_count(n, settings.entangler, settings.effort) for n in range(3, 6)}
    least = {n: count // settings.entangler.cnot_cost + 1 for n, count in counts.items()}
    return _shortened(
        program, settings, MatrixWindows(Attempt(settings.effort, 0), least, math.inf)
    )


def matrix_windows(program: Program, settings: Settings) -> Program | None:
    """Resynthesises windows, the most promising first, in each way that the effort allows."""
    best = None
    for trial in settings.level.matrix_windows:
        best = _shortened(best or program, settings, trial) or best
    return best


def _shortened(program: Program, settings: Settings, trial: MatrixWindows) -> Program | None:
    if (cnots := program.count / settings.entangler.cnot_cost) < min(trial.least.values()):
        return None
    shared = _most_on_a_pair(program) / settings.entangler.cnot_cost
    if all(min(cnots, math.comb(n, 2) * shared) < least for n, least in trial.least.items()):
        return None
    patience = Patience(trial.patience, trial.reward, cnots)
    one_round = functools.partial(_one_round, trial=trial, patience=patience)
    return repeated(one_round, program, settings, _ROUNDS)


def _most_on_a_pair(program: Program) -> int:
    """The most gates that any two wires share, which limits those that a window can have."""
    shared = Counter[frozenset[int]]()
    for row in np.flatnonzero(program.counts).tolist():
        shared[frozenset(program.ops[row].wires)] += program.counts[row]
    return max(shared.values(), default=0)


def _one_round(
    program: Program, settings: Settings, trial: MatrixWindows, patience: Patience
) -> Program | None:
    if not patience:
        return None
    finder, slack = WindowFinder.of_program(program), program.slack
    least = {n: count * settings.entangler.cnot_cost for n, count in trial.least.items()}
    replacements: dict[int, list[Op]] = {}
    # A window with many gates is found from any of them, so not all need to be anchors.
    for window in patience.windows(finder, least, stride=min(least[3] // 5 + 1, 4)):
        settings.progress("shortening windows", 0)
        before, ops, matrix, after = window_parts(program.ops, finder, window)
        # Before routing, a window gets no gate on a pair that had none, which could cost swaps.
        used = Coupling.of(len(window.wires), [op.wires for op in ops if is_pair(op)])
        coupling = program.coupling.restricted(window.wires) if program.coupling else used
        if not used.connects(range(used.size)):
            continue
        if (gates := _shorter(matrix, ops, window.cost, coupling, settings, trial.attempt)) is None:
            continue
        if program.contract.is_clifford and not are_cliffords(ops_of(gates)):
            continue
        error = np.linalg.norm(reached(gates, np.eye(len(matrix), dtype=complex)) - matrix, 2)
        if error <= slack:
            slack -= float(error)
            middle = [op.on(window.wires) for op in ops_of(gates)]
            replacements[window.anchor] = [*before, *middle, *after]
            finder.close(window)
    if not replacements:
        return None
    return simplify(
        program.with_ops(replaced(program.ops, finder, replacements), slack=slack), settings
    )


def _shorter(
    matrix: Array,
    ops: list[MatrixOp],
    count: int,
    coupling: Coupling,
    settings: Settings,
    attempt: Attempt,
) -> GateList | None:
    """A circuit of fewer than `count` gates for the matrix of the ops, if one is found."""
    circuits = settings.cache.look_up(matrix)
    best, attempt = circuits.shortest(coupling), needed_attempt(matrix, attempt, settings, count)
    if circuits.is_first_try(attempt, coupling):
        if best is None or best.two_qubit_count > count:
            best = gates_of(ops, settings.entangler)
        problem = settings.problem(matrix, coupling, progress=silent, **attempt.options)
        known = Candidate(best, tuple(range(coupling.size)), matrix)
        found = (prune if attempt.only_prunes else solve)(problem, known)
        if found.count < min(count, known.count):
            circuits.add(best := found.gates)
    return best if best is not None and best.two_qubit_count < count else None


def window_parts(
    ops: list[Op], finder: WindowFinder, window: Window
) -> tuple[list[Op], list[MatrixOp], Array, list[Op]]:
    """The one-qubit gates before, the middle on wires from 0, its matrix, and the gates after."""
    before, middle, after = ([ops[row] for row in rows] for rows in finder.split(window))
    index = {wire: i for i, wire in enumerate(window.wires)}
    own = [op.at(tuple([index[w] for w in op.wires])) for op in middle if isinstance(op, MatrixOp)]
    matrix = applied(own, np.eye(2 ** len(index), dtype=complex))
    sides = np.array(canonical_cliffords(matrix)).swapaxes(0, 1)
    enter, leave = ([MatrixOp((i,), gate) for i, gate in enumerate(side)] for side in sides)
    before += [op.on(window.wires) for op in inverted(enter)]
    after[:0] = [op.on(window.wires) for op in inverted(leave)]
    return before, enter + own + leave, polished(kron(sides[1]) @ matrix @ kron(sides[0])), after


def replaced(ops: list[Op], finder: WindowFinder, replacements: dict[int, list[Op]]) -> list[Op]:
    """The ops with some rows replaced. The anchor of a closed window stands for all its rows."""
    return [op for row in finder.remaining() for op in replacements.get(row, [ops[row]])]
