"""Joins the gates of a run on one pair of wires into one op."""

import functools
from collections import defaultdict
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
    rows: list[Any] = list(ops)  # None where an op has joined an earlier one.
    last: dict[int, int] = {}  # The row of each wire's last op that is no one-qubit gate.
    since: defaultdict[int, list[int]] = defaultdict(list)  # The one-qubit gates after it.
    runs: dict[int, list[MatrixOp]] = {}
    for row, op in enumerate(ops):
        wires = op.wires
        if len(wires) == 1 and isinstance(op, MatrixOp):
            since[wires[0]].append(row)
        elif (
            len(wires) == 2
            and (first := last.get(wires[0], -1)) == last.get(wires[1])
            and is_pair(op)
            and (first in runs or is_pair(ops[first]))
        ):
            run = runs.setdefault(first, [rows[first]])
            for joining in (*since.pop(wires[0], ()), *since.pop(wires[1], ()), row):
                run.append(rows[joining])
                rows[joining] = None
        else:
            for wire in wires:
                last[wire] = row
                since.pop(wire, None)
    if not runs:
        return rows
    # Programs repeat themselves, so runs of the same matrices in the same places share the work.
    keys = [_key(run) for run in runs.values()]
    samples = dict(zip(keys, runs.values(), strict=True))
    products = polished(np.array([_product(run) for run in samples.values()]))
    axes = map(_axes, samples.values())
    shared = dict(zip(samples, zip(products, axes, strict=True), strict=True))
    for (row, run), key in zip(runs.items(), keys, strict=True):
        rows[row] = MatrixOp(run[0].wires, *shared[key], parts=_Parts(run))
    return [op for op in rows if op is not None]


def symbolic_runs(ops: Sequence[Op]) -> Iterator[tuple[list[Op], list[Op]]]:
    """Splits the ops into groups, and yields each with the one-qubit ops that follow it.

    A group is a run on one pair of wires with symbolic rotations between its two-qubit gates, such
    as CNOT·Rz(t)·CNOT. Any other op is a group of its own.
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
    """Moves a run's fixed gates behind its symbolic rotations.

    Returns the generator and the exponent of each rotation, and the product of the fixed gates.
    The matrices are on the wires of the run's first op.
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


def _key(run: list[MatrixOp]) -> tuple[object, ...]:
    """For each op: its matrix, whether it starts on the pair's second wire, and its axes."""
    second = run[0].wires[1]
    return tuple([(id(op.matrix), op.wires[0] == second, op.known_axes) for op in run])


def _axes(run: list[MatrixOp]) -> tuple[int, ...]:
    """The axes of a run's product. A wire has one if all ops of the run have it there."""
    axes: dict[int, int] = {}
    for op in run:
        for wire, axis in zip(op.wires, op.known_axes or (0, 0), strict=False):
            axes[wire] = axis if axes.get(wire, axis) == axis else 0
    return tuple(axes.values())


class _Parts(Sequence[MatrixOp]):
    """The gates of a run on the wires 0 and 1. Few are ever read, so they are made on first use."""

    def __init__(self, run: list[MatrixOp]) -> None:
        self._run = run

    @functools.cached_property
    def _gates(self) -> list[MatrixOp]:
        a, b = self._run[0].wires
        names, gates = {a: 0, b: 1}, []
        for op in self._run:
            wires = tuple([names[wire] for wire in op.wires])
            gates += [part.on(wires) for part in op.parts] or [op.at(wires)]
        return gates

    def __bool__(self) -> bool:
        return True

    def __len__(self) -> int:
        return len(self._gates)

    def __iter__(self) -> Iterator[MatrixOp]:
        return iter(self._gates)

    def __getitem__(self, index: Any) -> Any:
        return self._gates[index]
