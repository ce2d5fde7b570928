"""The router's dependency graph. Ops with the same axis on a wire commute on that wire."""

import itertools
from collections.abc import Hashable, Iterable, Sequence

from cirq_zxz._core.circuit.op import SWAP, MatrixOp, Op, is_pair
from cirq_zxz._core.graph.coupling import Coupling

# A longer run of commuting ops is cut, so that the work stays linear in the program's length.
_MAX_RUN = 48


class Schedule:
    """The ops that need a coupling are its nodes, numbered by their depth in the program."""

    def __init__(self, ops: Sequence[Op]) -> None:
        self.ops = ops
        self._before = _predecessors(ops)
        nearest: list[list[int]] = []  # For each op, the nodes that stand for it.
        waits_for: dict[int, list[int]] = {}
        depth: dict[int, int] = {}
        for index, (op, before) in enumerate(zip(ops, self._before, strict=True)):
            if len(before) == 1:
                nodes = nearest[before[0]]
            else:
                nodes = [*{node for other in before for node in nearest[other]}]
            if op.meetings:
                waits_for[index] = nodes
                depth[index] = 1 + max(map(depth.__getitem__, nodes)) if nodes else 0
                nodes = [index]
            nearest.append(nodes)
        # A node is due just before its first follower, so no wire is fetched long before its time.
        due: dict[int, int] = {}
        for index in reversed(waits_for):
            depth[index] = own = due.get(index, depth[index])
            for node in waits_for[index]:
                if due.get(node, own) >= own:
                    due[node] = own - 1
        self.indices = sorted(depth, key=depth.__getitem__)  # Of each node, in `ops`.
        number = {index: node for node, index in enumerate(self.indices)}
        self.parents = [[number[other] for other in waits_for[i]] for i in self.indices]
        self.depths = [depth[index] for index in self.indices]
        self.meetings = [ops[index].meetings for index in self.indices]

    def __len__(self) -> int:
        return len(self.indices)

    def replay(
        self, coupling: Coupling, end: Sequence[int], steps: Sequence[int]
    ) -> tuple[list[Op], list[int]]:
        """The ops on their places and the places at the start, for the steps of a `Route`.

        One-qubit ops come as late as they can, and a gate just before a swap of its own pair.
        """
        wire_at = sorted(range(len(end)), key=end.__getitem__)
        for a, b in [coupling.edges[step] for step in reversed(steps) if step >= 0]:
            wire_at[a], wire_at[b] = wire_at[b], wire_at[a]
        start = sorted(range(len(end)), key=wire_at.__getitem__)
        spot, before = list(start), self._before
        rows: list[Op | None] = []
        is_written, followed = [False] * len(self.ops), set()
        latest: dict[tuple[int, ...], tuple[int, int]] = {}  # Of a pair: row and index.
        last_swap = [0] * len(end)

        def write(indices: Iterable[int]) -> None:
            for index in indices:
                op = self.ops[index].on(spot)
                followed.update(before[index])
                if is_pair(op):
                    latest[op.wires] = latest[op.wires[::-1]] = len(rows), index
                rows.append(op)

        for step in steps:
            if step < 0:
                due = [self.indices[~step]]
                is_written[due[0]] = True
                for index in due:
                    for other in before[index]:
                        if not is_written[other]:
                            is_written[other] = True
                            due.append(other)
                write(sorted(due))
                continue
            a, b = edge = coupling.edges[step]
            row, index = latest.get(edge, (-1, -1))
            if row >= last_swap[a] and row >= last_swap[b] and index not in followed:
                rows.append(rows[row])
                rows[row] = None
            last_swap[a] = last_swap[b] = len(rows)
            rows.append(MatrixOp(edge, SWAP))
            wire_at[a], wire_at[b] = wire_at[b], wire_at[a]
            spot[wire_at[a]], spot[wire_at[b]] = edge
        write(index for index, is_done in enumerate(is_written) if not is_done)
        return [op for op in rows if op is not None], start


def _predecessors(ops: Sequence[Op]) -> list[list[int]]:
    # For each wire or key: the run before the last, the last one, and the axis of its ops.
    runs: dict[Hashable, tuple[list[int], list[int], int]] = {}
    result = []
    for index, op in enumerate(ops):
        before: list[int] = []
        for need, axis in itertools.zip_longest((*op.wires, *op.keys), op.axes, fillvalue=0):
            earlier, run, shared = runs.get(need) or ([], [], 0)
            if axis and axis == shared and len(run) < _MAX_RUN:
                run.append(index)
                before += earlier
            else:
                runs[need] = run, [index], axis
                before += run
        result.append(before)
    return result
