"""Finds runs of gates on a line of wires that are free fermions.

A gate of up to two CZ is exp(i(x·XX + y·YY)) between one-qubit gates. With the one-qubit gates
moved to the end of the run, it has one or two axes on each wire. The run is free if all axes of
each wire lie in one plane, whose normal then plays the part of Z.
"""

from collections.abc import Callable, Container, Iterator, Sequence
from typing import Any, TypeVar

import attrs
import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.circuit.dependencies import DependencyGraph
from cirq_zxz._core.circuit.op import MatrixOp, Op, is_pair, is_single
from cirq_zxz._core.linalg.paulis import ID, XYZ, basis_of
from cirq_zxz._core.linalg.stacks import Array, dagger
from cirq_zxz._core.two_qubit.kak import kak
from cirq_zxz._methods.fermions.turns import Turn

_Run = TypeVar("_Run", bound="Lines")


@attrs.define(eq=False)
class Lines:
    """Gates whose pairs of wires form lines, with the one-qubit gates between them."""

    ops: list[MatrixOp] = attrs.Factory(list)
    _neighbours: dict[int, set[int]] = attrs.Factory(dict)
    _other_ends: dict[int, int] = attrs.Factory(dict)  # For the wires at the ends of a line.

    def take(self, op: MatrixOp) -> bool:
        """Adds the gate if it fits, and says so."""
        if len(op.wires) == 2:
            a, b = op.wires
            near = [self._neighbours.get(wire, set()) for wire in op.wires]
            first, last = (self._other_ends.get(wire, wire) for wire in op.wires)
            is_new = b not in near[0]
            if (is_new and (max(map(len, near)) > 1 or first == b)) or not self._admits(op):
                return False
            if is_new:
                self._neighbours.update({a: near[0] | {b}, b: near[1] | {a}})
                self._other_ends.update({first: last, last: first})
        elif op.wires[0] not in self._neighbours or not self._admits(op):
            return False
        self.ops.append(op)
        return True

    def lines(self) -> Iterator[tuple[list[int], list[MatrixOp]]]:
        """The wires of each line in their order, and its gates."""
        found, rows = list[tuple[list[int], list[MatrixOp]]](), dict[int, int]()
        for wire, near in self._neighbours.items():
            if len(near) == 1 and wire < self._other_ends[wire]:
                line = [wire]
                while onward := self._neighbours[line[-1]].difference(line[-2:]):
                    line += onward
                rows.update(dict.fromkeys(line, len(found)))
                found.append((line, []))
        for op in self.ops:
            found[rows[op.wires[0]]][1].append(op)
        return iter(found)

    def _admits(self, op: MatrixOp) -> bool:
        return True


@attrs.define(eq=False)
class FreeLines(Lines):
    """Lines on which the gates are free fermions."""

    # For each wire: the product of its one-qubit gates, and its axes so far, each times its angle.
    # Three rows with the same sum of squares stand for all those axes.
    _moved: dict[int, Array] = attrs.Factory(dict)
    _spans: dict[int, Array] = attrs.Factory(dict)
    _axes: dict[MatrixOp, tuple[Array, Array]] = attrs.Factory(dict)  # [wire, x or y], and angles.
    _kaks: dict[int, tuple[Array, Array, Array]] = attrs.Factory(dict)

    def _admits(self, op: MatrixOp) -> bool:
        moved = np.array([self._moved.get(wire, ID) for wire in op.wires])
        if len(op.wires) == 1:
            self._moved[op.wires[0]] = op.matrix @ moved[0]
            return True
        if id(op.matrix) not in self._kaks:
            parts = kak(op.matrix[None])
            self._kaks[id(op.matrix)] = parts.coordinates[0, :2], parts.before[0], parts.after[0]
        angles, before, after = self._kaks[id(op.matrix)]
        inner = (before @ moved)[:, None]
        images = dagger(inner) @ XYZ[:2] @ inner
        axes = np.stack(
            [images[..., 1, 0].real, images[..., 1, 0].imag, images[..., 0, 0].real], -1
        )
        old = [self._spans.get(wire, np.zeros((3, 3))) for wire in op.wires]
        _, values, vectors = np.linalg.svd(np.hstack([old, angles[:, None] * axes]))
        if values[:, 2].max() > tolerances.RANK_RESIDUAL:
            return False
        self._spans.update(zip(op.wires, values[..., None] * vectors, strict=True))
        self._moved.update(zip(op.wires, after @ inner[:, 0], strict=True))
        self._axes[op] = axes, angles
        return True

    def in_frames(
        self, line: list[int], ops: Sequence[MatrixOp]
    ) -> tuple[list[MatrixOp], list[Turn], list[MatrixOp]]:
        """A line on its places: one-qubit gates to undo, then turns, then one-qubit gates."""
        places = {wire: place for place, wire in enumerate(line)}
        normals = (np.linalg.svd(self._spans[wire])[2][2] for wire in line)
        frames = [
            MatrixOp((k,), basis_of(np.tensordot(own, XYZ, 1))) for k, own in enumerate(normals)
        ]
        # The directions that X and Y have in each frame.
        planes = [
            np.einsum("aij,bji->ab", op.matrix @ XYZ[:2] @ dagger(op.matrix), XYZ).real / 2
            for op in frames
        ]
        turns = []
        for op in filter(is_pair, ops):
            (axes, angles), own = self._axes[op], [places[wire] for wire in op.wires]
            left, right = (axes[side] @ planes[own[side]].T for side in np.argsort(own))
            for (x, y), v, angle in zip(left, right, angles.tolist(), strict=True):
                plane = np.array([[-y, x, 0, 0], [0, 0, *v]])
                if angle > tolerances.NOISE:
                    turns.append(
                        Turn(min(own), plane / np.linalg.norm(plane, axis=1)[:, None], -2 * angle)
                    )
        ends = [
            MatrixOp(op.wires, self._moved[wire] @ op.matrix)
            for op, wire in zip(frames, line, strict=True)
        ]
        return frames, turns, ends


def peeled(
    ops: Sequence[Op], candidates: Container[Op], new_run: Callable[[], _Run]
) -> Iterator[tuple[list[Op], _Run]]:
    """Gathers the candidate pairs into runs, and yields each after the other ops that precede it.

    A run starts only once no other op can come first, and then takes all that it can reach.
    """
    waits_for = [*map(set, DependencyGraph.of(ops).predecessors(max_run=1))]
    followers: list[list[int]] = [[] for _ in ops]
    for row, earlier in enumerate(waits_for):
        for other in earlier:
            followers[other].append(row)

    def passed(ready: list[int], takes: Callable[[Any], bool]) -> tuple[list[Op], list[int]]:
        """The ops that are taken for as long as any is ready, and the ready ones that are left."""
        taken, left = [], []
        for row in ready:
            if not takes(ops[row]):
                left.append(row)
                continue
            taken.append(ops[row])
            for other in followers[row]:
                waits_for[other].remove(row)
                if not waits_for[other]:
                    ready.append(other)
        return taken, left

    def joins(op: MatrixOp) -> bool:
        return (op in candidates or is_single(op)) and run.take(op)

    ready = [row for row, earlier in enumerate(waits_for) if not earlier]
    while ready:
        run = new_run()
        others, ready = passed(ready, lambda op: op not in candidates)
        ready = passed(ready, joins)[1]
        yield others, run
