"""Joins the gates of a run on one pair of wires into one op."""

from collections.abc import Iterator, Sequence
from typing import Any, TypeVar

import numpy as np

from cirq_zxz._core.circuit.op import MatrixOp, Op, PauliRotation, is_pair, is_single
from cirq_zxz._core.linalg.paulis import PAULIS
from cirq_zxz._core.linalg.stacks import Array, apply_gate, dagger, polished

_Op = TypeVar("_Op", bound=Op)
_EXCHANGED = [0, 2, 1, 3]


def fused(ops: Sequence[_Op]) -> list[_Op | MatrixOp]:
    """Multiplies gates on one pair that have only one-qubit gates between them."""
    rows: list[_Op | MatrixOp | None] = []
    last: dict[int, int] = {}  # The row of each wire's last op that is no one-qubit gate.
    since: dict[int, list[tuple[int, MatrixOp]]] = {}  # The one-qubit gates after it.
    runs: dict[int, list[MatrixOp]] = {}
    for op in ops:
        if is_single(op):
            since.setdefault(op.wires[0], []).append((len(rows), op))
        elif (
            is_pair(op)
            and (row := last.get(op.wires[0], -1)) == last.get(op.wires[1])
            and (first := rows[row])
            and is_pair(first)
        ):
            run = runs.setdefault(row, [first])
            for wire in op.wires:
                for at, single in since.pop(wire, ()):
                    run.append(single)
                    rows[at] = None
            run.append(op)
            continue
        else:
            for wire in op.wires:
                last[wire], since[wire] = len(rows), []
        rows.append(op)
    products = polished(np.array([_product(run) for run in runs.values()]).reshape(-1, 4, 4))
    for (row, run), product in zip(runs.items(), products, strict=True):
        rows[row] = _joined(run, product)
    return [op for op in rows if op]


def symbolic_runs(ops: Sequence[Op]) -> Iterator[tuple[list[Op], list[Op]]]:
    """The ops in groups, each with the one-qubit ops that follow it.

    A group is one op, or a run on one pair of wires whose pairs have symbols between them.
    """
    runs: dict[int, list[Op]] = {}

    def ended(wire: int) -> Iterator[tuple[list[Op], list[Op]]]:
        if run := runs.get(wire):
            for own in run[0].wires:
                del runs[own]
            end = 1 + max(row for row, op in enumerate(run) if is_pair(op))
            if PauliRotation in map(type, run[:end]):
                yield run[:end], run[end:]
            else:
                yield from (([op], []) for op in run)

    for op in ops:
        run = runs.get(op.wires[0]) if op.wires else None
        may_join = is_pair(op) or is_single(op) or isinstance(op, PauliRotation)
        if run and may_join and runs.get(op.wires[-1]) is run:
            run.append(op)
            continue
        for wire in op.wires:
            yield from ended(wire)
        if is_pair(op):
            runs.update(dict.fromkeys(op.wires, [op]))  # noqa: RUF024
        else:
            yield [op], []
    for wire in [*runs]:
        yield from ended(wire)


def factored(run: Sequence[Op]) -> tuple[list[tuple[Array, Any]], Array]:
    """A run as rotations, each a generator and an exponent, and then its fixed gates' product.

    The matrices are on the wires of its first op.
    """
    wires = run[0].wires
    rotations, fixed = [], np.eye(2 ** len(wires), dtype=complex)
    for op in run:
        sides = [*map(wires.index, op.wires)]
        if isinstance(op, PauliRotation):
            generator = dagger(fixed) @ apply_gate(PAULIS[op.paulis[0]], sides, fixed)
            rotations.append((generator, op.exponent))
        else:
            assert isinstance(op, MatrixOp)
            fixed = apply_gate(op.matrix, sides, fixed)
    return rotations, fixed


def _product(run: list[MatrixOp]) -> Array:
    wires, product = run[0].wires, run[0].matrix
    for op in run[1:]:
        if op.wires == wires:
            product = op.matrix.dot(product)
        elif len(op.wires) == 2:
            product = op.matrix.dot(product.take(_EXCHANGED, 0)).take(_EXCHANGED, 0)
        elif op.wires[0] == wires[0]:
            product = op.matrix.dot(product.reshape(2, 8)).reshape(4, 4)
        else:
            product = (op.matrix @ product.reshape(2, 2, 4)).reshape(4, 4)
    return product


def _joined(run: list[MatrixOp], product: Array) -> MatrixOp:
    a, b = run[0].wires
    names, parts = {a: 0, b: 1}, []
    axes: tuple[set[int], set[int]] = set(), set()
    for op in run:
        wires = tuple([names[wire] for wire in op.wires])
        parts += [part.on(wires) for part in op.parts] or [op.at(wires)]
        for wire, axis in zip(wires, op.axes or (0, 0), strict=False):
            axes[wire].add(axis)
    shared = tuple([own.pop() if len(own) == 1 else 0 for own in axes])
    return MatrixOp((a, b), product, shared, parts=parts)
