"""Resynthesises windows of three to six wires as matrices, the likeliest gains first."""

import math
from collections.abc import Sequence

import attrs
import numpy as np

from cirq_zxz._core.circuit.gate_list import GateList
from cirq_zxz._core.circuit.op import MatrixOp, Op, applied, is_pair, ops_of
from cirq_zxz._core.circuit.product import reached
from cirq_zxz._core.engine.solve import generic_count, solve
from cirq_zxz._core.graph.coupling import Coupling
from cirq_zxz._core.linalg.stacks import Array, polished
from cirq_zxz._core.program.blocks import needed_attempt
from cirq_zxz._core.program.efforts import Attempt, Stage
from cirq_zxz._core.program.gathering import Lanes, Window
from cirq_zxz._core.program.program import Program
from cirq_zxz._core.program.settings import Settings
from cirq_zxz._core.program.simplify import simplify
from cirq_zxz._core.progress import silent
from cirq_zxz._core.strategies.problem import Candidate
from cirq_zxz._core.two_qubit.native import gates_of

_ROUNDS = 4


def long_windows(program: Program, settings: Settings) -> Program | None:
    """Those with more gates than any matrix of their size needs, which are a sure gain."""
    entangler = settings.entangler
    counts = {n: generic_count(n, entangler, settings.effort) for n in range(3, 6)}
    sizes = {n: (count // entangler.cnot_cost + 1, 0.0) for n, count in counts.items()}
    return _Search(settings, 0).run(program, [Stage(Attempt(settings.effort, 0), sizes)])


def matrix_windows(program: Program, settings: Settings) -> Program | None:
    """Before routing, a window stays on the pairs that it has."""
    pairs = sum(map(is_pair, program.ops))
    # A long program gets ten times the work of a short one, and then a trickle.
    work = settings.plan.stage_work * (min(1 + pairs / 10, 10) + pairs / 200)
    return _Search(settings, work).run(program, settings.plan.stages)


@attrs.define
class _Search:
    settings: Settings
    work: float

    def run(self, program: Program, stages: Sequence[Stage]) -> Program | None:
        best = None
        for stage in stages:
            for _ in range(_ROUNDS):
                if not (shorter := self._improved(best or program, stage)):
                    break
                best = simplify(shorter, self.settings)
        return best

    def _improved(self, program: Program, stage: Stage) -> Program | None:
        unit, slack = self.settings.entangler.cnot_cost, program.slack
        counts = program.counts(self.settings.entangler)
        if self.work < stage.sizes[3][1] or counts.sum() < unit * stage.sizes[3][0]:
            return None
        lanes = Lanes.of_ops(program.ops, counts)

        def promise(window: Window) -> float:
            least, work = stage.sizes.get(len(window.wires), (math.inf, 1))
            return (window.cost / unit - least + 1) / (work + 1) ** 0.5

        replacements: dict[int, list[Op]] = {}
        # A window that is longer than any matrix needs is found from a few of its gates.
        windows = lanes.windows(max(stage.sizes), 1 if stage.sizes[3][1] else 6)
        for old in sorted((w for w in windows if promise(w) > 0), key=promise, reverse=True):
            if not lanes.is_open(old.anchor) or promise(window := lanes.gathered(*old[:2])) <= 0:
                continue
            self.settings.progress("shortening windows", 0)
            before, ops, matrix, after = window_parts(program.ops, lanes, window)
            used = Coupling.of(len(window.wires), [op.wires for op in ops if is_pair(op)])
            coupling = program.coupling.restricted(window.wires) if program.coupling else used
            if not used.connects(range(used.size)):
                continue
            if (gates := self._shorter(matrix, ops, window.cost, coupling, stage)) is None:
                continue
            error = np.linalg.norm(reached(gates, np.eye(len(matrix), dtype=complex)) - matrix, 2)
            if error <= slack:
                slack -= float(error)
                middle = [op.on(window.wires) for op in ops_of(gates)]
                replacements[window.anchor] = [*before, *middle, *after]
                lanes.close(window)
        if not replacements:
            return None
        return attrs.evolve(program, ops=replaced(program.ops, lanes, replacements), slack=slack)

    def _shorter(
        self, matrix: Array, ops: list[MatrixOp], count: int, coupling: Coupling, stage: Stage
    ) -> GateList | None:
        """Fewer than `count` gates for the product of ops. The cache answers also without work."""
        settings, work = self.settings, stage.sizes[coupling.size][1]
        entry, order, phase = settings.matrices.look_up(matrix)
        own = coupling.restricted(order)
        best, attempt = entry.shortest(own), needed_attempt(matrix, stage.attempt, settings, count)
        if (own, attempt) not in entry.tried and work <= self.work:
            self.work -= work
            entry.tried.add((own, attempt))
            if best is None or best.two_qubit_count > count:
                best = gates_of(ops, settings.entangler).on(np.argsort(order).tolist())
                best = best.times(1 / phase)
            problem = settings.problem(entry.matrix, own, progress=silent, **attempt._asdict())
            found = solve(problem, Candidate(best, tuple(range(own.size)), entry.matrix))
            if found.count < count and (best := found.gates) not in entry.circuits:
                entry.circuits.append(best)
        if best is None or best.two_qubit_count >= count:
            return None
        return best.on(order).times(phase)


def window_parts(
    ops: list[Op], lanes: Lanes, window: Window
) -> tuple[list[Op], list[MatrixOp], Array, list[Op]]:
    """The one-qubit gates before, the middle on wires from 0, its matrix, and the gates after."""
    before, middle, after = ([ops[row] for row in rows] for rows in lanes.split(window))
    index = {wire: i for i, wire in enumerate(window.wires)}
    own = [op.at(tuple([index[w] for w in op.wires])) for op in middle if isinstance(op, MatrixOp)]
    return before, own, polished(applied(own, np.eye(2 ** len(index), dtype=complex))), after


def replaced(ops: list[Op], lanes: Lanes, replacements: dict[int, list[Op]]) -> list[Op]:
    """With the given ops in place of rows, and of the closed windows that those anchor."""
    return [op for row in lanes.remaining() for op in replacements.get(row, [ops[row]])]
