"""Expands Toffolis. One takes 6 CZ, but two whose relative phases cancel take 3 or 4 each.

A Toffoli that may add a phase, which depends on the values of its wires, is cheaper than an exact
one (Margolus's gate). The phase can be taken back wherever wires hold those values again. That is
so between a Toffoli that computes something and the one that uncomputes it.
"""

import itertools

import numpy as np

from cirq_zxz._core.circuit.fusion import fused
from cirq_zxz._core.circuit.op import MatrixOp, Op, Toffoli, cnot, diagonal_op, is_pair, is_single
from cirq_zxz._core.entanglers.cz import CZ
from cirq_zxz._core.linalg.paulis import H, Y, exp_i
from cirq_zxz._core.two_qubit.native import group_counts
from cirq_zxz._passes.expand.boolean_values import BooleanValues
from cirq_zxz._passes.program.program import Program
from cirq_zxz._passes.program.settings import Settings
from cirq_zxz._synthesis.structure.toffoli_ladders import controlled_iz

# How many ops on either side of a Toffoli are looked at for a gate to merge with.
_REACH = 32


def expand_toffolis(program: Program, settings: Settings) -> Program:
    return program.with_ops(with_toffolis_expanded(program.ops, program.size))


def expand_toffolis_alone(program: Program, settings: Settings) -> Program | None:
    """Expands each Toffoli exactly and without a partner, which takes seven T gates."""
    return program.replacing(lambda op: isinstance(op, Toffoli), lambda op: _exact(op.wires))


def with_toffolis_expanded(ops: list[Op], size: int) -> list[Op]:
    if not any(isinstance(op, Toffoli) for op in ops):
        return ops
    circuits, alone = _paired(ops, size)
    options = {row: _merge_options(ops, row) for row in alone}
    merged = [fused(around) for own in options.values() for _, around in own]
    totals = iter(group_counts(merged, CZ))
    for row, own in options.items():
        circuits[row] = own[int(np.argmin([*itertools.islice(totals, len(own))]))][0]
    return [part for row, op in enumerate(ops) for part in circuits.get(row, (op,))]


def _paired(ops: list[Op], size: int) -> tuple[dict[int, list[Op]], set[int]]:
    """The circuits of the Toffolis that have a partner, and the rows of the others."""
    values = BooleanValues(size)
    circuits: dict[int, list[Op]] = {}
    waiting: dict[tuple[int, ...], int] = {}
    alone: dict[int, tuple[int, ...]] = {}
    for row, op in enumerate(ops):
        before = [values.on_wire[wire] for wire in op.wires]
        values.apply(op)
        if not isinstance(op, Toffoli):
            continue
        a, b, target = op.wires
        controls, wires = tuple(sorted(before[:2])), op.wires
        # A partner had the same control values, and the target value from after or before this op.
        matches = ((*controls, value) for value in (values.on_wire[target], before[2]))
        if key := next((key for key in matches if key in waiting), None):
            first = waiting.pop(key)
            if alone.pop(first)[0] != before[0]:
                wires = b, a, target
            circuits[first], circuits[row] = (
                [part.on(on) for part in _MARGOLUS] for on in (ops[first].wires, wires)
            )
        else:
            waiting[*controls, before[2]], alone[row] = row, tuple(before[:2])
    for row in [row for row in alone if isinstance(op := ops[row], Toffoli) and op.may_add_signs]:
        del alone[row]
        circuits[row] = [part.on(ops[row].wires) for part in _MARGOLUS]
    # With other targets, two can still share the phase on their controls.
    waiting.clear()
    for row, controls in list(alone.items()):
        if (first := waiting.pop(key := tuple(sorted(controls)), -1)) < 0:
            waiting[key] = row
            continue
        for at, sign in ((first, 1), (row, -1)):
            del alone[at]
            hadamard = MatrixOp(ops[at].wires[2:], H)
            circuits[at] = [hadamard, *_controlled_iz(ops[at].wires, sign), hadamard]
    return circuits, set(alone)


def _merge_options(ops: list[Op], row: int) -> list[tuple[list[Op], list[Op]]]:
    """Circuits for a lone Toffoli that begin or end on the same pair as a neighbouring gate.

    Each comes alone, and again between its neighbours, where the gates that merge can be counted.
    """
    wires = ops[row].wires
    earlier, later = (
        _neighbours(side, wires)
        for side in (ops[max(row - _REACH, 0) : row][::-1], ops[row + 1 : row + _REACH])
    )
    options = [
        _exact(wires, side[-1].wires, side is earlier, sign)
        for side in (earlier, later)
        if side
        for sign in (1, -1)
    ]
    if not options:
        return [(_exact(wires), [])]
    return [(option, [*earlier[::-1], *option, *later]) for option in options]


def _neighbours(ops: list[Op], wires: tuple[int, ...]) -> list[Op]:
    """The ops on those wires up to the first pair, or none if a larger op is in the way."""
    found: list[Op] = []
    for op in ops:
        if (is_single(op) or is_pair(op)) and set(op.wires) <= set(wires):
            found.append(op)
            if is_pair(op):
                return found
        elif len(set(op.wires) & set(wires)) > 1:
            break
    return []


def _exact(
    wires: tuple[int, ...], pair: tuple[int, ...] = (), is_first: bool = False, sign: int = 1
) -> list[Op]:
    """An exact Toffoli: a doubly controlled ±iZ, and a phase on `pair` or else the controls."""
    (third,) = set(wires) - set(pair := pair or wires[:2])
    phase, hadamard = diagonal_op(pair, np.diag([1, 1, 1, sign * 1j])), MatrixOp(wires[2:], H)
    turn = _controlled_iz((*pair, third), -sign)
    return [hadamard, *([phase, *turn] if is_first else [*turn, phase]), hadamard]


def _controlled_iz(wires: tuple[int, ...], sign: int) -> list[Op]:
    """sign·iZ on the last wire where the two others are 1."""
    a, b, target = wires
    return [*controlled_iz([cnot(a, target)], [cnot(b, target)], target, sign)]


def _margolus() -> list[Op]:
    """A Toffoli with a sign on one state that it does not move, which is its own inverse."""
    up, down = (MatrixOp((2,), exp_i(sign * np.pi / 8, Y)) for sign in (-1, 1))
    outer, inner = cnot(1, 2), cnot(0, 2)
    return [up, outer, up, inner, down, outer, down]


_MARGOLUS = _margolus()
