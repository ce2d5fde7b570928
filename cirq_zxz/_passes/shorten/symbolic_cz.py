"""Rotations with symbols as single powers of CZ, on a target that takes any such power.

Lowering writes ZZ**t as a one-qubit rotation between two fixed gates, the form that merges and
routes best. But the passes then count two gates for it, and may put it in a network that costs more
than one. So the pipeline tries this pass both before and after them.
"""

from typing import Any

import numpy as np
import sympy

from cirq_zxz._core import tolerances
from cirq_zxz._core.circuit.fusion import factored, symbolic_runs
from cirq_zxz._core.circuit.op import MatrixOp, Op, PauliRotation, SymbolicCZ, inverted
from cirq_zxz._core.linalg.paulis import PAULIS, Z_AXIS, basis_of
from cirq_zxz._core.linalg.stacks import Array, kron
from cirq_zxz._methods.pauli.pairs import PRODUCTS
from cirq_zxz._passes.program.objective import Objective
from cirq_zxz._passes.program.program import Program
from cirq_zxz._passes.program.settings import Settings
from cirq_zxz._passes.shorten.simplify import simplify


def symbolic_czs(program: Program, settings: Settings) -> Program | None:
    """Each run of ops on one pair of wires is rewritten where that takes fewer gates."""
    if not program.objective.takes_symbolic_cz or PauliRotation not in map(type, program.ops):
        return None
    # With the one-qubit Cliffords moved out first, gates about one axis get the same basis.
    runs = symbolic_runs((simplify(program, settings) or program).ops)
    ops = [
        op
        for run, tail in runs
        for op in (_shortest(run, tail, program.objective) if len(run) > 1 else run)
    ]
    if SymbolicCZ not in map(type, ops):
        return None
    return simplify(program.with_ops(ops), settings)


def _shortest(run: list[Op], tail: list[Op], objective: Objective) -> list[Op]:
    # The rotations after the last pair may merge with the new ones, but may also cost a gate.
    cuts = (run + tail, tail[:0]), (run, tail)
    options = [run + tail, *(new + rest for old, rest in cuts if (new := _rewritten(old)))]
    return min(options, key=lambda ops: objective.counts(ops).sum())


def _rewritten(run: list[Op]) -> list[Op] | None:
    """The run as symbolic Z and CZ powers and then one fixed gate, or None if that fails."""
    rotations, fixed = factored(run)
    ops: list[Op] = []
    # The latest rotations of each wire, by their axis and exponents, wait for more about that axis.
    waiting: dict[int, tuple[Array, list[Any]]] = {}

    def release(side: int) -> None:
        axis, terms = waiting.pop(side)
        if (exponent := sympy.Add(*terms)) != 0:
            ops.extend(_in_bases({side: axis}, PauliRotation((side,), (Z_AXIS,), exponent)))

    for generator, power in rotations:
        if not (found := _factors(generator)):
            return None
        axes, exponent = found[0], found[1] * power
        for side, axis in axes.items():
            if side in waiting and np.abs(waiting[side][0] - axis).max() > tolerances.NOISE:
                release(side)
            waiting.setdefault(side, (axis, []))[1].append(exponent)
        if len(axes) == 2:
            # ZZ^t is CZ^(-2t), and Z^t on each wire.
            ops += _in_bases(axes, SymbolicCZ((0, 1), -2 * exponent))
    for side in [*waiting]:
        release(side)
    return [op.on(run[0].wires) for op in (*ops, MatrixOp((0, 1), fixed))]


def _factors(observable: Array) -> tuple[dict[int, Array], int] | None:
    """Splits a two-qubit observable into its non-identity factors and a sign, if it can."""
    shares = np.einsum("ij,abji->ab", observable, PRODUCTS.reshape(4, 4, 4, 4)).real / 4
    row, column = np.unravel_index(np.abs(shares).argmax(), shares.shape)
    sign = 1 if shares[row, column] > 0 else -1
    left, right = (sign * v / np.linalg.norm(v) for v in (shares[:, column], shares[row]))
    vectors = {side: v for side, v in enumerate((left, right)) if abs(v[0]) < 0.5}
    axes = {side: np.tensordot(v[1:], PAULIS[1:], 1) for side, v in vectors.items()}
    made = sign * kron([axes.get(side, PAULIS[0]) for side in (0, 1)])
    return (axes, sign) if np.abs(made - observable).max() <= tolerances.NOISE else None


def _in_bases(axes: dict[int, Array], diagonal: Op) -> list[Op]:
    frames = [MatrixOp((side,), basis_of(axis)) for side, axis in axes.items()]
    return [*inverted(frames), diagonal, *frames]
