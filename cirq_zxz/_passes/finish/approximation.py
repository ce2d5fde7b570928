"""Spends an error budget on a program, where it saves most.

The angle arccos(|tr A†B|/d) is a distance that other gates and wires do not change, so the angles
of the parts add up to a bound on that of the whole. That rests on every input being as likely as
any other. After a reset or a classical control, each part counts with its worst input instead.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import attrs
import numpy as np

from cirq_zxz._core.budget import MARGIN, Budget, spend
from cirq_zxz._core.circuit.gate_list import GateList
from cirq_zxz._core.circuit.op import MatrixOp, Op, is_pair
from cirq_zxz._core.graph.coupling import Coupling
from cirq_zxz._core.linalg.stacks import Array, dagger, frobenius
from cirq_zxz._core.two_qubit.native import gates_of
from cirq_zxz._core.two_qubit.truncation import cheaper
from cirq_zxz._passes.program.passes import best_of, run
from cirq_zxz._passes.program.program import Program
from cirq_zxz._passes.program.settings import Settings
from cirq_zxz._passes.refine.blocks import block_gates, is_block, opened, synthesise_blocks
from cirq_zxz._passes.refine.gathering import WindowFinder
from cirq_zxz._passes.refine.windows import replaced, window_parts
from cirq_zxz._passes.shorten.simplify import simplify
from cirq_zxz._synthesis.engine.solve import approximate
from cirq_zxz._synthesis.strategies.problem import Candidate


class _Allowance(NamedTuple):
    angle: float  # The error that the whole program may have.
    is_worst_case: bool  # Whether a part counts with its worst input, rather than the mean.

    def angles(self, exact: Array, near: Array) -> Array:
        """The distance of each unitary or state in `exact` from its approximation in `near`."""
        overlaps = dagger(exact) @ near
        phases = np.exp(-1j * np.angle(np.trace(overlaps, axis1=-2, axis2=-1)))[..., None, None]
        if self.is_worst_case and 1 < exact.shape[-1] < exact.shape[-2]:
            # The stand-in of an isometry may also leave its range, which no eigenphase shows.
            return np.asarray(2 * np.arcsin(np.linalg.norm(phases * near - exact, 2) / 2))
        if self.is_worst_case and overlaps.shape[-1] > 1:
            return np.asarray(np.ptp(np.angle(np.linalg.eigvals(phases * overlaps)), axis=-1) / 2)
        chords = frobenius(phases * near - exact) / math.sqrt(exact.shape[-1])
        return np.asarray(2 * np.arcsin(chords / 2))


def drop_weak_gates(program: Program, settings: Settings) -> Program | None:
    """Spends the budget on two-qubit gates that are close to cheaper ones."""
    fewer = _best_allowance(program, settings, program, _with_cheaper_pairs)
    return fewer if fewer and fewer.ledger.angle > program.ledger.angle else None


def spend_budget(program: Program, settings: Settings) -> Program | None:
    """Spends the budget on the blocks and the fullest windows, and then what is left on pairs."""

    def spent(program: Program, settings: Settings, allowance: _Allowance) -> Program:
        if program.ledger.angle < allowance.angle / 2:
            program = _with_cheaper_parts(program, settings, allowance)
        program = run([synthesise_blocks, simplify], program, settings)
        return run([simplify], _with_cheaper_pairs(program, settings, allowance), settings)

    if not program.ledger.budget:
        return None
    return _best_allowance(program, settings, run([synthesise_blocks], program, settings), spent)


def _best_allowance(
    program: Program,
    settings: Settings,
    exact: Program,
    spent: Callable[[Program, Settings, _Allowance], Program],
) -> Program | None:
    """The best result of `spent`, over the errors that are worth allowing.

    There are several only where the device's errors set the budget. They depend on how many gates
    the `exact` program has.
    """
    if not (budget := program.ledger.budget):
        return None
    angles = (MARGIN * program.ledger.angle_of(own) for own in budget.allowances(exact.count))
    return best_of([spent(program, settings, _Allowance(a, not program.is_unital)) for a in angles])


def _with_cheaper_pairs(program: Program, settings: Settings, allowance: _Allowance) -> Program:
    """Moves two-qubit gates to the nearest that take fewer gates."""
    if not (pairs := {row: op for row, op in enumerate(program.ops) if is_pair(op)}):
        return program
    stack = np.array([op.matrix for op in pairs.values()])
    matrices, saved, _ = cheaper(stack, settings.entangler)
    angles = allowance.angles(stack[:, None], matrices)
    ops, angle = list(program.ops), 0.0
    choices = spend(saved, angles, allowance.angle - program.ledger.angle)
    for i, (row, choice) in enumerate(zip(pairs, choices, strict=True)):
        if choice >= 0:
            ops[row] = MatrixOp(ops[row].wires, matrices[i, choice])
            angle += angles[i, choice]
    return program.approximated(ops, angle)


def _with_cheaper_parts(program: Program, settings: Settings, allowance: _Allowance) -> Program:
    """Approximates each block and the fullest windows, and keeps those that save most."""
    ops, coupling, level = program.ops, program.coupling, settings.level
    assert coupling
    finder = WindowFinder.of_program(program)
    left = allowance.angle - program.ledger.angle
    parts: dict[int, _Part] = {}
    for row, op in enumerate(ops):
        if is_block(op):
            columns = op.matrix if isinstance(op, MatrixOp) else op.columns
            parts[row] = _Part(op.wires, columns, block_gates(op, program, settings))
    replacements: dict[int, list[Op]] = {}
    windows = finder.windows(level.approximated_wires)
    for old in sorted(windows, key=lambda window: -window.cost / (len(window.wires) + 2)):
        if len(replacements) < level.approximated_windows and finder.is_open(old.anchor):
            window = finder.gathered(*old[:2])
            if window.cost >= 2 * len(window.wires) and coupling.connects(window.wires):
                before, middle, matrix, after = window_parts(ops, finder, window)
                gates = gates_of(middle, settings.entangler)
                parts[window.anchor] = _Part(window.wires, matrix, gates, True, before, after)
                replacements[window.anchor] = [ops[row] for row in window.rows]
                finder.close(window)

    # Each part is tried with all of the budget, and then with an equal share of it.
    count = max(len(parts), 1)
    shares = sorted({1 / count, 1 if count <= level.approximated_windows else 1 / count})[::-1]
    # A part that is the whole program gets a full search. Otherwise the parts share the work.
    total = sum(part.gates.two_qubit_count for part in parts.values())
    is_whole = len(parts) == 1 and total >= finder.costs.sum()
    work = 1 if is_whole else level.approximation_work / (count * len(shares))
    options, savings = list[list[tuple[GateList, float]]](), []
    for done, part in enumerate(parts.values()):
        settings.progress("approximating", done / count)
        options.append([])
        for share in shares:
            own = allowance._replace(angle=share * left)
            options[-1].append(found := part.near(coupling, settings, own, work))
            if found[0].two_qubit_count >= part.gates.two_qubit_count:
                break  # A smaller share would save nothing either.
        counts = np.array([gates.two_qubit_count for gates, _ in options[-1]])
        savings.append(part.gates.two_qubit_count - counts)
    choices = spend(savings, [np.array([angle for _, angle in own]) for own in options], left)
    angle = 0.0
    for (row, part), tried, choice in zip(parts.items(), options, choices, strict=True):
        if choice >= 0:
            replacements[row] = [*part.before, *opened(tried[choice][0], part.wires), *part.after]
            angle += tried[choice][1]
    return program.approximated(replaced(ops, finder, replacements), angle)


@attrs.frozen(eq=False)
class _Part:
    """A block or a window that may be approximated."""

    wires: tuple[int, ...]
    columns: Array
    gates: GateList  # Its exact circuit.
    is_window: bool = False
    before: list[Op] = attrs.Factory(list)
    after: list[Op] = attrs.Factory(list)

    def near(
        self, coupling: Coupling, settings: Settings, allowance: _Allowance, work: float
    ) -> tuple[GateList, float]:
        """A circuit within the allowance, and its distance from the exact one."""
        # The worst input fares about twice as badly as the mean.
        is_strict = allowance.is_worst_case and self.columns.shape[1] > 1
        budget = Budget(math.sin(MARGIN * allowance.angle / (1 + is_strict)) ** 2)
        problem = settings.problem(self.columns, coupling.restricted(self.wires), budget=budget)
        if self.is_window:
            problem = attrs.evolve(problem, is_plain=True, search_work=work)
        exact = Candidate(self.gates, tuple(range(problem.size)), self.columns)
        found = approximate(problem, exact)
        assert found.reached is not None
        return found.gates, float(allowance.angles(self.columns, found.reached))
