"""The DAG of the gates that need couplings, and the way from a route through it back to ops."""

from collections.abc import Iterable, Sequence

from cirq_zxz._core.circuit.dependencies import DependencyGraph
from cirq_zxz._core.circuit.op import SWAP, MatrixOp, Op, is_pair
from cirq_zxz._core.graph.coupling import Coupling
from cirq_zxz._methods.routing.positions import Positions

# A longer run of commuting ops is cut, so that the work stays linear in the program's length.
_MAX_RUN = 48


class GateDag:
    """The dependency graph without the ops that need no coupling. Nodes are numbered by depth."""

    def __init__(self, ops: Sequence[Op]) -> None:
        self.ops, self.graph = ops, DependencyGraph.of(ops)
        self._before = self.graph.predecessors(_MAX_RUN)
        # For each op, the rows of the nodes that its successors wait for: itself, if it is a node.
        nearest: list[list[int]] = []
        waits_for: dict[int, list[int]] = {}
        depth: dict[int, int] = {}
        for row, (op, before) in enumerate(zip(ops, self._before, strict=True)):
            if len(before) == 1:
                nodes = nearest[before[0]]
            else:
                nodes = [*{node for other in before for node in nearest[other]}]
            if len(op.wires) > 1 and op.meetings:
                waits_for[row] = nodes
                depth[row] = 1 + max(map(depth.__getitem__, nodes)) if nodes else 0
                nodes = [row]
            nearest.append(nodes)
        # Each node moves as late as it can, so that no wire is fetched long before it is needed.
        latest: dict[int, int] = {}
        for row in reversed(waits_for):
            depth[row] = own = latest.get(row, depth[row])
            for node in waits_for[row]:
                if latest.get(node, own) >= own:
                    latest[node] = own - 1
        self.rows = sorted(depth, key=depth.__getitem__)  # The row in `ops` of each node.
        number = {row: node for node, row in enumerate(self.rows)}
        self.parents = [[number[other] for other in waits_for[row]] for row in self.rows]
        self.depths = [depth[row] for row in self.rows]
        self.meetings = [ops[row].meetings for row in self.rows]

    def __len__(self) -> int:
        return len(self.rows)

    def replay(
        self, coupling: Coupling, start: Sequence[int], steps: Sequence[int]
    ) -> list[tuple[int | None, Op]]:
        """Each op on its places, with its row in `ops`, for the steps of a `Route`.

        A swap has None for its row. One-qubit ops come as late as they can. Where it may, a gate
        moves up to a swap on its own pair, so that the two can be fused.
        """
        positions = Positions(coupling, start)
        result: list[tuple[int | None, Op] | None] = []
        is_written, has_successor = [False] * len(self.ops), set()
        last_gate: dict[tuple[int, ...], tuple[int, int]] = {}  # By pair: its index and its row.
        last_swap = [0] * len(start)

        def write(rows: Iterable[int]) -> None:
            for row in rows:
                op = self.ops[row].on(positions.place_of)
                has_successor.update(self._before[row])
                if is_pair(op):
                    last_gate[op.wires] = last_gate[op.wires[::-1]] = len(result), row
                result.append((row, op))

        for step in steps:
            if step < 0:
                due = [self.rows[~step]]
                is_written[due[0]] = True
                for row in due:
                    for other in self._before[row]:
                        if not is_written[other]:
                            is_written[other] = True
                            due.append(other)
                write(sorted(due))
                continue
            a, b = edge = coupling.edges[step]
            index, row = last_gate.get(edge, (-1, -1))
            if index >= last_swap[a] and index >= last_swap[b] and row not in has_successor:
                result.append(result[index])
                result[index] = None
            last_swap[a] = last_swap[b] = len(result)
            result.append((None, MatrixOp(edge, SWAP)))
            positions.swap(step)
        write(row for row, is_done in enumerate(is_written) if not is_done)
        return [entry for entry in result if entry]
