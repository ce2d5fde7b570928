"""The dependency graph of a program: which ops must keep their order.

A lane is a wire or a measurement key, and an entry is one op on one lane. Neighbouring entries of a
lane that have the same axis commute there, and form a run. An op waits for the whole run before its
own, on each of its lanes. All orders of the ops that respect this are equivalent.
"""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from cirq_zxz._core.accuracy import require_accuracy
from cirq_zxz._core.circuit.op import MatrixOp, Op
from cirq_zxz._core.linalg.stacks import Array


class Runs(NamedTuple):
    """The runs of a graph, numbered lane by lane, and in time order on each."""

    starts: Array  # Where each run begins in the graph's `members`, and then where the last ends.
    lanes: Array  # The lane of each run.
    of_entry: Array  # The run of each entry.


class DependencyGraph:
    """The order that a program's ops must keep. An op is known by its row in the program."""

    def __init__(self, sizes: ArrayLike, lanes: ArrayLike, axes: ArrayLike) -> None:
        """From the number of entries of each op, and the lane and the axis of each entry."""
        self.lanes, self.axes = np.asarray(lanes, int), np.asarray(axes, int)
        self.starts = np.append(0, np.cumsum(sizes, dtype=int))  # The first entry of each op.
        self._by_lane = np.argsort(self.lanes, kind="stable")
        # The rows on lane 0 in time order, then those on lane 1, and so on.
        self.members = np.arange(len(self)).repeat(np.diff(self.starts))[self._by_lane]

    @staticmethod
    def of(ops: Sequence[Op]) -> "DependencyGraph":
        """The graph of these ops. A wire's lane has the wire's number, and those of keys follow."""
        sizes, lanes, axes = [], list[int](), list[int]()
        keys: dict[Hashable, int] = {}
        for op in ops:
            own = op.wires
            if type(op) is not MatrixOp and op.keys:
                own += tuple([keys.setdefault(key, -1 - len(keys)) for key in op.keys])
            sizes.append(len(own))
            lanes += own
            axes += op.axes
            axes += [0] * (len(lanes) - len(axes))
        numbers = np.array(lanes, int)
        numbers = np.where(numbers < 0, numbers.max(initial=0) - numbers, numbers)
        return DependencyGraph(sizes, numbers, axes)

    def __len__(self) -> int:
        return len(self.starts) - 1

    def lane_starts(self) -> Array:
        """Where each lane begins in `members`, and then where the last one ends."""
        return np.append(0, np.bincount(self.lanes).cumsum())

    def runs(self, max_length: int = 2**31) -> Runs:
        """The runs, cut into pieces of `max_length` for a caller whose work is quadratic in it."""
        lanes, axes = self.lanes[self._by_lane], self.axes[self._by_lane]
        index = np.arange(len(lanes))
        is_first = (np.diff(4 * lanes + axes, prepend=-1) != 0) | (axes == 0)
        is_first = (index - np.maximum.accumulate(index * is_first)) % max_length == 0
        of_entry = np.empty_like(index)
        of_entry[self._by_lane] = is_first.cumsum() - 1
        return Runs(np.append(index[is_first], len(lanes)), lanes[is_first], of_entry)

    def predecessors(self, max_run: int) -> list[list[int]]:
        """For each op, the rows of those that it waits for. Some may be listed twice."""
        runs, members = self.runs(max_run), self.members.tolist()
        # The run before the first of a lane is empty.
        ends = runs.starts[:-1]
        begins = np.where(np.diff(runs.lanes, prepend=-1) == 0, np.roll(ends, 1), ends)
        spans = zip(begins[runs.of_entry].tolist(), ends[runs.of_entry].tolist(), strict=True)
        result: list[list[int]] = []
        for size in np.diff(self.starts).tolist():
            result.append(before := [])
            for _ in range(size):
                begin, end = next(spans)
                before += members[begin:end]
        return result

    def check_order(self, order: ArrayLike, stage: str) -> None:
        """Raises ArithmeticError unless `order` has each row once, after all that it waits for."""
        rows = np.asarray(order, int)
        places = np.argsort(rows)
        is_right = np.array_equal(rows[places], np.arange(len(self)))
        if is_right and len(self.members):
            runs, times = self.runs(), places[self.members]
            first = np.minimum.reduceat(times, runs.starts[:-1])
            last = np.maximum.reduceat(times, runs.starts[:-1])
            is_right = not ((last[:-1] > first[1:]) & (np.diff(runs.lanes) == 0)).any()
        require_accuracy(not is_right, 0, f"the order of gates after {stage}")
