"""Toffoli gates without a search: 6 CZ alone, and 4 or 3 each where two can share a wrong phase.

A phase that depends on some values may be taken back wherever wires hold those values again. That
is so between a Toffoli that computes something and the one that uncomputes it.
"""

import numpy as np

from cirq_zxz._core.circuit.fusion import fused
from cirq_zxz._core.circuit.op import CNOT, Op
from cirq_zxz._core.entanglers.cz import CZ
from cirq_zxz._core.linalg.paulis import H, Y, Z, exp_i
from cirq_zxz._core.program.values import Values
from cirq_zxz._core.two_qubit.native import pair_count

TOFFOLI = np.eye(8, dtype=complex)[[0, 1, 2, 3, 4, 5, 7, 6]]

# How many ops on either side of a Toffoli are looked at for a gate to merge with.
_REACH = 32


def with_toffolis_expanded(ops: list[Op], size: int) -> list[Op]:
    """Replaces every op whose matrix is `TOFFOLI` itself."""
    if not any(op.matrix is TOFFOLI for op in ops):
        return ops
    circuits, alone = _paired(ops, size)
    result: list[Op] = []
    for row, op in enumerate(ops):
        if row in alone:
            circuits[row] = _merging(ops, row)
        result += circuits.get(row, [op])
    return result


def _paired(ops: list[Op], size: int) -> tuple[dict[int, list[Op]], set[int]]:
    """The circuits of the Toffolis that have a partner, and the rows of the others."""
    values = Values(size)
    circuits: dict[int, list[Op]] = {}
    waiting: dict[tuple[int, ...], int] = {}
    alone: dict[int, tuple[int, ...]] = {}
    for row, op in enumerate(ops):
        before = [values.on_wire[wire] for wire in op.wires]
        values.apply(op)
        if op.matrix is not TOFFOLI:
            continue
        a, b, target = op.wires
        controls, wires = tuple(sorted(before[:2])), op.wires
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
    # With other targets, two can still share the phase on their controls.
    waiting.clear()
    for row, controls in list(alone.items()):
        if (first := waiting.pop(key := tuple(sorted(controls)), -1)) < 0:
            waiting[key] = row
            continue
        for at, sign in ((first, 1), (row, -1)):
            del alone[at]
            hadamard = Op(ops[at].wires[2:], H)
            circuits[at] = [hadamard, *_controlled_turn(ops[at].wires, sign), hadamard]
    return circuits, set(alone)


def _merging(ops: list[Op], row: int) -> list[Op]:
    """The circuit whose gate on a pair merges best with a gate next to the Toffoli."""
    wires = ops[row].wires
    earlier, later = (
        _neighbours(side, wires)
        for side in (ops[max(row - _REACH, 0) : row][::-1], ops[row + 1 : row + _REACH])
    )
    options = [
        _whole(wires, side[-1].wires, side is earlier, sign)
        for side in (earlier, later)
        if side
        for sign in (1, -1)
    ]
    if not options:
        return _whole(wires, wires[:2], False, 1)
    return min(options, key=lambda option: pair_count(fused([*earlier[::-1], *option, *later]), CZ))


def _neighbours(ops: list[Op], wires: tuple[int, ...]) -> list[Op]:
    """The ops on those wires up to the first gate on two of them, if nothing else comes first."""
    found = []
    for op in ops:
        if op.matrix is not None and len(op.wires) <= 2 and set(op.wires) <= set(wires):
            found.append(op)
            if op.is_pair:
                return found
        elif len(set(op.wires) & set(wires)) > 1:
            break
    return []


def _whole(wires: tuple[int, ...], pair: tuple[int, ...], is_first: bool, sign: int) -> list[Op]:
    (third,) = set(wires) - set(pair)
    phase, hadamard = Op(pair, np.diag([1, 1, 1, sign * 1j]), True), Op(wires[2:], H)
    turn = _controlled_turn((*pair, third), -sign)
    return [hadamard, *([phase, *turn] if is_first else [*turn, phase]), hadamard]


def _controlled_turn(wires: tuple[int, ...], sign: int) -> list[Op]:
    """sign·iZ where both controls are 1. That of one sign mirrors that of the other."""
    a, b, target = wires
    ops: list[Op] = []
    for control, angle in zip((b, a, b, a), (1, -1, 1, -1), strict=True):
        ops += Op((target,), exp_i(sign * angle * np.pi / 8, Z), True), Op((control, target), CNOT)
    return ops[::sign]


def _margolus() -> list[Op]:
    """A Toffoli with a sign on one state that it does not move, which is its own inverse."""
    up, down = (Op((2,), exp_i(sign * np.pi / 8, Y)) for sign in (-1, 1))
    outer, inner = Op((1, 2), CNOT), Op((0, 2), CNOT)
    return [up, outer, up, inner, down, outer, down]


_MARGOLUS = _margolus()
