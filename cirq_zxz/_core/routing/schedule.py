"""Which ops must wait for which. Diagonal ops do not wait for one another."""

import itertools
from collections import defaultdict
from collections.abc import Hashable, Sequence

import numpy as np

from cirq_zxz._core.circuit.op import SWAP, MatrixOp, Op, is_pair
from cirq_zxz._core.graph.coupling import Coupling
from cirq_zxz._core.routing.positions import Positions

# A longer run of commuting ops is cut, so that the work stays linear in the program's length.
_MAX_RUN = 48


class Schedule:
    """The ops that need a coupling are its nodes, numbered by their depth in the program."""

    def __init__(self, ops: Sequence[Op]) -> None:
        self.ops = ops
        self._before = _predecessors(ops)
        nearest: list[set[int]] = []  # For each op, the nodes that stand for it.
        waits_for: dict[int, set[int]] = {}
        depth: dict[int, int] = {}
        for index, op in enumerate(ops):
            nodes: set[int] = set().union(*[nearest[other] for other in self._before[index]])
            if op.meetings:
                waits_for[index] = nodes
                depth[index] = 1 + max([depth[node] for node in nodes], default=-1)
                nodes = {index}
            nearest.append(nodes)
        self.indices = sorted(depth, key=depth.__getitem__)  # Of each node, in `ops`.
        number = {index: node for node, index in enumerate(self.indices)}
        self.parents = [[number[other] for other in waits_for[i]] for i in self.indices]
        self.depths = np.array([depth[index] for index in self.indices])
        self.meetings = [ops[index].meetings for index in self.indices]

    def __len__(self) -> int:
        return len(self.indices)

    def replay(
        self, coupling: Coupling, start: Sequence[int], swaps: Sequence[tuple[int, int]]
    ) -> list[Op]:
        """The ops on their places, each as soon as the swaps have brought its wires together."""
        positions, output = Positions(coupling, start), _Output(self.ops, self._before)
        missing = [len(parents) for parents in self.parents]
        children = defaultdict(list)
        for node, parents in enumerate(self.parents):
            for parent in parents:
                children[parent].append(node)
        stuck: dict[int, set[int]] = defaultdict(set)

        def run(ready: list[int]) -> None:
            for node in ready:
                index = self.indices[node]
                is_met = all(map(positions.connects, self.meetings[node]))
                for wire in self.ops[index].wires:
                    (stuck[wire].discard if is_met else stuck[wire].add)(node)
                if is_met:
                    output.add(index, positions.spot)
                    for child in children[node]:
                        missing[child] -= 1
                        if not missing[child]:
                            ready.append(child)

        run([node for node, count in enumerate(missing) if not count])
        for a, b in swaps:
            output.swap(a, b)
            positions.walk((a, b))
            run(sorted(stuck[positions.wire_at[a]] | stuck[positions.wire_at[b]]))
        assert not any(missing) and not any(stuck.values()), "the swaps leave an op undone"
        for index in range(len(self.ops)):
            output.add(index, positions.spot)
        return [op for op in output.ops if op is not None]


class _Output:
    """Writes one-qubit ops as late as it can, and a gate just before a swap of its own pair."""

    def __init__(self, source: Sequence[Op], before: list[list[int]]) -> None:
        self.ops: list[Op | None] = []
        self._source, self._before = source, before
        self._written = [False] * len(source)
        self._followed: set[int] = set()
        self._latest: dict[frozenset[int], tuple[int, int]] = {}  # Of a pair: row and index.
        self._last_swap: dict[int, int] = defaultdict(int)

    def add(self, index: int, spot: list[int]) -> None:
        due, todo = [], [index]
        while todo:
            if not self._written[other := todo.pop()]:
                self._written[other] = True
                due.append(other)
                todo += self._before[other]
        for other in sorted(due):
            op = self._source[other].on(spot)
            self._followed.update(self._before[other])
            if is_pair(op):
                self._latest[frozenset(op.wires)] = len(self.ops), other
            self.ops.append(op)

    def swap(self, a: int, b: int) -> None:
        row, index = self._latest.get(frozenset((a, b)), (-1, -1))
        if row >= max(self._last_swap[a], self._last_swap[b]) and index not in self._followed:
            self.ops.append(self.ops[row])
            self.ops[row] = None
        self._last_swap[a] = self._last_swap[b] = len(self.ops)
        self.ops.append(MatrixOp((a, b), SWAP))


def _predecessors(ops: Sequence[Op]) -> list[list[int]]:
    # For each wire or key: the run before the last, the last one, and the axis of its ops.
    runs: dict[Hashable, tuple[list[int], list[int], int]] = defaultdict(lambda: ([], [], 0))
    result = []
    for index, op in enumerate(ops):
        before: list[int] = []
        for need, axis in itertools.zip_longest((*op.wires, *op.keys), op.axes, fillvalue=0):
            earlier, run, shared = runs[need]
            if axis and axis == shared and len(run) < _MAX_RUN:
                run.append(index)
            else:
                earlier = run
                runs[need] = run, [index], axis
            before += earlier
        result.append(before)
    return result
