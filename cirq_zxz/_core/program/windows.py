"""Resynthesises windows of three to six wires, the likeliest gains first, with bounded work."""

import math
from typing import NamedTuple

import numpy as np

from cirq_zxz._core.circuit.op import Op, applied
from cirq_zxz._core.circuit.product import reached
from cirq_zxz._core.effort import Effort
from cirq_zxz._core.fitting.template import MAX_FITTED_QUBITS
from cirq_zxz._core.graph.coupling import Coupling
from cirq_zxz._core.linalg.stacks import Array, polished
from cirq_zxz._core.program.blocks import opened
from cirq_zxz._core.program.gathering import Sheet, Window
from cirq_zxz._core.program.simplify import simplified
from cirq_zxz._core.program.workshop import RULES, Attempt, Workshop
from cirq_zxz._core.structure.pricing import Pricing


class _Stage(NamedTuple):
    attempt: Attempt
    # For each number of wires: the fewest gates worth a try, and the work that a try takes.
    sizes: dict[int, tuple[int, float]]


_RULES = _Stage(RULES, {3: (4, 35), 4: (10, 90), 5: (22, 250), 6: (60, 900)})
_PRUNING = _Stage(Attempt(Effort.AUTO, 0.02), {3: (5, 220), 4: (14, 450)})
_SEARCH = _Stage(Attempt(Effort.AUTO, 0.4), {3: (5, 1200), 4: (9, 2500), 5: (20, 6000)})


class _Plan(NamedTuple):
    most_wires: int
    stages: tuple[_Stage, ...]
    work: float  # For a short program. A long one gets ten times as much, and then a trickle.

    def work_for(self, pairs: int) -> float:
        return self.work * (min(1 + pairs / 10, 10) + pairs / 200)


_SURE = _Plan(5, (), 0)
_LIKELY = _Plan(5, (_RULES, _PRUNING), 330)
_THOROUGH = _Plan(6, (_RULES, _PRUNING, _SEARCH), 2400)
_PLANS = {Effort.FAST: [_SURE], Effort.AUTO: [_LIKELY], Effort.BEST: [_LIKELY, _THOROUGH]}
_ROUNDS = 4


def with_shorter_windows(
    ops: list[Op], size: int, coupling: Coupling | None, shop: Workshop, *, share: float = 1.0
) -> list[Op]:
    """For simplified ops. Without a `coupling`, a window stays on the pairs that it has.

    They get that `share` of the effort's work. With none, only the sure gains are taken.
    """
    for plan in _PLANS[shop.effort] if share else [_SURE]:
        ops = _by_plan(ops, size, coupling, shop, plan._replace(work=share * plan.work))
    return ops


def _by_plan(
    ops: list[Op], size: int, coupling: Coupling | None, shop: Workshop, plan: _Plan
) -> list[Op]:
    shop.work = total = plan.work_for(sum(op.is_pair for op in ops))
    sheet, windows = None, []
    for stage in (None, *plan.stages) if size > 2 else ():
        if stage and shop.work < stage.sizes[3][1]:
            break
        for _ in range(_ROUNDS):
            if sheet is None:
                sheet = Sheet(ops, shop.entangler)
                # A window that is longer than any matrix needs is found from a few of its gates.
                windows = list(sheet.windows(plan.most_wires, 1 if plan.stages else 6))
            if not _improved(sheet, windows, stage, coupling, shop, total):
                break
            ops, sheet = simplified(sheet.ops(), size), None
    return ops


def _improved(
    sheet: Sheet,
    windows: list[Window],
    stage: _Stage | None,
    coupling: Coupling | None,
    shop: Workshop,
    total: float,
) -> bool:
    """Without a stage, only the windows that have more gates than a generic matrix takes."""
    pricing = Pricing(shop.entangler, 2 if shop.effort is Effort.FAST else MAX_FITTED_QUBITS, True)
    generic = {
        n: pricing.generic_cost(Coupling.complete(n)) for n in {len(w.wires) for w in windows}
    }
    unit = shop.entangler.cnot_cost

    def promise(window: Window) -> float:
        n = len(window.wires)
        if not stage:
            return window.cost - generic[n]
        least, work = stage.sizes.get(n, (math.inf, 1))
        return (window.cost / unit - least + 1) / work**0.5

    is_improved = False
    for old in sorted((w for w in windows if promise(w) > 0), key=promise, reverse=True):
        if not sheet.is_open(old.anchor):
            continue
        window = sheet.gathered(old.anchor, old.wires) if is_improved else old
        if promise(window) <= 0:
            continue
        attempt, work = Attempt(shop.effort, 0), 0.0
        if stage:
            attempt, work = stage.attempt, stage.sizes[len(window.wires)][1]
        shop.progress("shortening windows", 1 - shop.work / (total or 1))
        is_improved |= _shortened(sheet, window, coupling, shop, attempt, work)
    return is_improved


def _shortened(
    sheet: Sheet,
    window: Window,
    coupling: Coupling | None,
    shop: Workshop,
    attempt: Attempt,
    work: float,
) -> bool:
    before, ops, matrix, after = window_parts(sheet, window)
    used = Coupling.of(len(window.wires), [op.wires for op in ops if op.is_pair])
    if not used.connects(range(used.size)):
        return False
    own = coupling.restricted(window.wires) if coupling else used
    gates = shop.shorter(matrix, ops, window.cost, own, attempt, work)
    if gates is None:
        return False
    error = np.linalg.norm(reached(gates, np.eye(len(matrix), dtype=complex)) - matrix, 2)
    if error > shop.slack:
        return False
    shop.slack -= float(error)
    sheet.replace(window, [*before, *opened(gates, window.wires), *after])
    return True


def window_parts(sheet: Sheet, window: Window) -> tuple[list[Op], list[Op], Array, list[Op]]:
    """The one-qubit gates before, the middle on wires from 0, its matrix, and the gates after."""
    before, middle, after = sheet.split(window)
    index = {wire: i for i, wire in enumerate(window.wires)}
    ops = [op.at(tuple([index[wire] for wire in op.wires])) for op in middle]
    return before, ops, polished(applied(ops, np.eye(2 ** len(index), dtype=complex))), after
