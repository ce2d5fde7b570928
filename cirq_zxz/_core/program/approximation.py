"""Spends an error budget on a program, where it saves most.

The angle arccos(|tr A†B|/d) is a distance that other gates and wires do not change, so the angles
of the parts add up to a bound on that of the whole. That rests on every input being as likely as
any other. After a reset or a classical control, each part counts with its worst input instead.
"""

import math
from typing import NamedTuple

import attrs
import numpy as np

from cirq_zxz._core.budget import Budget, spend
from cirq_zxz._core.circuit.gate_list import GateList
from cirq_zxz._core.circuit.op import Op
from cirq_zxz._core.effort import Effort
from cirq_zxz._core.engine.solve import approximate
from cirq_zxz._core.graph.coupling import Coupling
from cirq_zxz._core.linalg.stacks import Array, dagger, frobenius
from cirq_zxz._core.program.blocks import block_gates, is_block, opened
from cirq_zxz._core.program.gathering import Sheet, Window
from cirq_zxz._core.program.windows import window_parts
from cirq_zxz._core.program.workshop import Workshop
from cirq_zxz._core.strategies.problem import Candidate
from cirq_zxz._core.two_qubit.entangler import Entangler
from cirq_zxz._core.two_qubit.native import gates_of
from cirq_zxz._core.two_qubit.truncation import cheaper

# The most wires of a window, the number of windows, and their share of the work of one search.
_WINDOWS = {Effort.FAST: (4, 4, 0), Effort.AUTO: (6, 6, 0.1), Effort.BEST: (6, 24, 0.9)}


class Allowance(NamedTuple):
    angle: float
    is_worst_case: bool

    def less(self, spent: float) -> "Allowance":
        return self._replace(angle=self.angle - spent)

    def angles(self, exact: Array, near: Array) -> Array:
        """Between each of a stack of unitaries, or a state, and its stand-in."""
        overlaps = dagger(exact) @ near
        phases = np.exp(-1j * np.angle(np.trace(overlaps, axis1=-2, axis2=-1)))[..., None, None]
        if self.is_worst_case and overlaps.shape[-1] > 1:
            return np.asarray(np.ptp(np.angle(np.linalg.eigvals(phases * overlaps)), axis=-1) / 2)
        chords = frobenius(phases * near - exact) / math.sqrt(exact.shape[-1])
        return np.asarray(2 * np.arcsin(chords / 2))


def with_cheaper_pairs(
    ops: list[Op], entangler: Entangler, allowance: Allowance
) -> tuple[list[Op], float]:
    """Moves two-qubit gates to the nearest that take fewer gates. Also gives the angle spent."""
    if not (rows := [row for row, op in enumerate(ops) if op.is_pair]):
        return ops, 0.0
    stack = np.array([ops[row].unitary for row in rows])
    matrices, saved, _ = cheaper(stack, entangler)
    angles = allowance.angles(stack[:, None], matrices)
    result, spent = list(ops), 0.0
    for i, choice in enumerate(spend(saved, angles, allowance.angle)):
        if choice >= 0:
            result[rows[i]] = Op(ops[rows[i]].wires, matrices[i, choice])
            spent += angles[i, choice]
    return result, spent


def approximated(
    ops: list[Op], coupling: Coupling, shop: Workshop, allowance: Allowance
) -> tuple[list[Op], float]:
    """Blocks and the fullest windows of a routed program, within the angle that it also gives."""
    sheet, parts = Sheet(ops, shop.entangler), []
    for row, op in enumerate(ops):
        if is_block(op):
            gates = block_gates(op, coupling.restricted(op.wires), shop)
            columns = op.payload.column if op.matrix is None else op.matrix
            sheet.replace(Window(row, op.wires, [row], 0, []), place := [op])
            parts.append(_Part(op.wires, columns, gates, place))
    most_wires, count, _ = _WINDOWS[shop.effort]
    windows = sorted(sheet.windows(most_wires), key=lambda w: -w.cost / (len(w.wires) + 2))
    for old in windows:
        if count and sheet.is_open(old.anchor):
            window = sheet.gathered(old.anchor, old.wires)
            if window.cost < 2 * len(window.wires) or not coupling.connects(window.wires):
                continue
            before, middle, matrix, after = window_parts(sheet, window)
            sheet.replace(
                window, place := [*before, *(op.on(window.wires) for op in middle), *after]
            )
            gates, count = gates_of(middle, shop.entangler), count - 1
            parts.append(_Part(window.wires, matrix, gates, place, True, before, after))

    # Each part is tried with an equal share, and with all: one may save more than all together.
    shares = (
        sorted({1, 1 / max(len(parts), 1)})
        if len(parts) <= _WINDOWS[shop.effort][1]
        else [1 / len(parts)]
    )
    # A window that is the whole program gets the search of a matrix. Others share a part of one.
    is_whole = len(parts) == 1 and parts[0].gates.two_qubit_count >= sum(sheet.costs)
    options, work = (
        [],
        1 if is_whole else _WINDOWS[shop.effort][2] / (len(parts) * len(shares) or 1),
    )
    for done, part in enumerate(parts):
        shop.progress("approximating", done / len(parts))
        pairs = coupling.restricted(part.wires)
        options.append([part.near(pairs, shop, allowance, share, work) for share in shares])
    savings = [
        np.array([part.gates.two_qubit_count - gates.two_qubit_count for gates, _ in own])
        for part, own in zip(parts, options, strict=True)
    ]
    angles = [np.array([angle for _, angle in own]) for own in options]
    spent = 0.0
    for part, own, choice in zip(
        parts, options, spend(savings, angles, allowance.angle), strict=True
    ):
        if choice >= 0:
            gates, angle = own[choice]
            part.place[:] = [*part.before, *opened(gates, part.wires), *part.after]
            spent += angle
    return sheet.ops(), spent


@attrs.frozen(eq=False)
class _Part:
    wires: tuple[int, ...]
    columns: Array
    gates: GateList  # Exact.
    place: list[Op]  # What stands for it in the program.
    is_window: bool = False
    before: list[Op] = attrs.Factory(list)
    after: list[Op] = attrs.Factory(list)

    def near(
        self, coupling: Coupling, shop: Workshop, allowance: Allowance, share: float, work: float
    ) -> tuple[GateList, float]:
        # The worst input fares about twice as badly as the mean.
        is_strict = allowance.is_worst_case and self.columns.shape[1] > 1
        angle = 0.9999 * share * allowance.angle / (1 + is_strict)
        problem = shop.problem(self.columns, coupling, budget=Budget(math.sin(angle) ** 2))
        if self.is_window:
            problem = attrs.evolve(problem, is_plain=True, search_work=work)
        found = approximate(
            problem, Candidate(self.gates, tuple(range(problem.size)), self.columns)
        )
        assert found.reached is not None
        return found.gates, float(allowance.angles(self.columns, found.reached))
