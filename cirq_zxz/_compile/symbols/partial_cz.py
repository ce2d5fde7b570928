"""Rotations with symbols as single powers of CZ, on a target that takes any such power.

This comes after the passes, which merge and route a rotation best between its two fixed gates.
"""

from collections.abc import Iterator
from typing import Any

import cirq
import numpy as np

from cirq_zxz._compile.opaque import Kept
from cirq_zxz._core import tolerances
from cirq_zxz._core.circuit.op import MatrixOp, Op, SymbolicRotation, inverted, is_pair, is_single
from cirq_zxz._core.entanglers.zz import ZZ
from cirq_zxz._core.linalg.paulis import PAULIS, Z_AXIS, basis_of
from cirq_zxz._core.linalg.stacks import Array, apply_gate, dagger, kron
from cirq_zxz._core.two_qubit.native import native_count

_PRODUCTS = np.array([[kron([a, b]) for b in PAULIS] for a in PAULIS])


def with_partial_czs(ops: list[Op]) -> Iterator[Op]:
    """Each run of ops on one pair of wires is rewritten where that takes fewer gates."""
    runs: dict[int, list[Op]] = {}

    def closed(wire: int) -> list[Op]:
        if (run := runs.get(wire)) is None:
            return []
        for own in run[0].wires:
            del runs[own]
        return _shortest(run)

    for op in ops:
        run = runs.get(op.wires[0]) if op.wires else None
        may_join = is_pair(op) or is_single(op) or isinstance(op, SymbolicRotation)
        if run and may_join and runs.get(op.wires[-1]) is run:
            run.append(op)
            continue
        for wire in op.wires:
            yield from closed(wire)
        if is_pair(op):
            runs.update(dict.fromkeys(op.wires, [op]))  # noqa: RUF024
        else:
            yield op
    for wire in [*runs]:
        yield from closed(wire)


def _shortest(run: list[Op]) -> list[Op]:
    end = 1 + max(row for row, op in enumerate(run) if is_pair(op))
    if not any(isinstance(op, SymbolicRotation) for op in run[:end]):
        return run
    # The rotations after the last pair may merge with the new ones, but may also cost a gate.
    options = [run, *(new + run[cut:] for cut in (len(run), end) if (new := _rewritten(run[:cut])))]
    return min(options, key=lambda ops: native_count(ops, ZZ) + sum(type(o) is Kept for o in ops))


def _rewritten(run: list[Op]) -> list[Op] | None:
    """All the rotations first, and then the product of the fixed gates."""
    wires, fixed = run[0].wires, np.eye(4, dtype=complex)
    ops: list[Op] = []
    # The latest rotation of each wire, by its axis and exponent, waits for more about that axis.
    waiting: dict[int, tuple[Array, Any]] = {}

    def release(side: int) -> None:
        axis, exponent = waiting.pop(side)
        if exponent != 0:
            ops.extend(_about({side: axis}, SymbolicRotation((side,), Z_AXIS, exponent)))

    for op in run:
        sides = [*map(wires.index, op.wires)]
        if isinstance(op, MatrixOp):
            fixed = apply_gate(op.matrix, sides, fixed)
            continue
        assert isinstance(op, SymbolicRotation)
        if not (found := _factors(dagger(fixed) @ apply_gate(PAULIS[op.pauli], sides, fixed))):
            return None
        axes, exponent = found[0], found[1] * op.exponent
        for side, axis in axes.items():
            if side in waiting and np.abs(waiting[side][0] - axis).max() > tolerances.NOISE:
                release(side)
            waiting[side] = axis, waiting.get(side, (axis, 0))[1] + exponent
        if len(axes) == 2:
            # ZZ^t is CZ^(-2t), and Z^t on each wire.
            gate = cirq.CZPowGate(exponent=-2 * exponent)
            ops += _about(axes, Kept.of(gate.on(*cirq.LineQubit.range(2))))
    for side in [*waiting]:
        release(side)
    return [op.on(wires) for op in (*ops, MatrixOp((0, 1), fixed))]


def _factors(observable: Array) -> tuple[dict[int, Array], int] | None:
    """If it is a product of one-qubit observables: those that are no identity, and a sign."""
    shares = np.einsum("ij,abji->ab", observable, _PRODUCTS).real / 4
    row, column = np.unravel_index(np.abs(shares).argmax(), shares.shape)
    sign = 1 if shares[row, column] > 0 else -1
    left, right = (sign * v / np.linalg.norm(v) for v in (shares[:, column], shares[row]))
    vectors = {side: v for side, v in enumerate((left, right)) if abs(v[0]) < 0.5}
    axes = {side: np.tensordot(v[1:], PAULIS[1:], 1) for side, v in vectors.items()}
    made = sign * kron([axes.get(side, PAULIS[0]) for side in (0, 1)])
    return (axes, sign) if np.abs(made - observable).max() <= tolerances.NOISE else None


def _about(axes: dict[int, Array], diagonal: Op) -> list[Op]:
    frames = [MatrixOp((side,), basis_of(axis)) for side, axis in axes.items()]
    return [*inverted(frames), diagonal, *frames]
