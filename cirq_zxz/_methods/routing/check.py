"""Checks in linear time that routed ops do what the program did, without trusting the router."""

import operator
from collections.abc import Sequence

from cirq_zxz._core.accuracy import require_accuracy
from cirq_zxz._core.circuit.dependencies import DependencyGraph
from cirq_zxz._core.circuit.op import SWAP, MatrixOp, Op
from cirq_zxz._core.graph.coupling import Coupling


def check_route(
    ops: Sequence[Op],
    graph: DependencyGraph,
    routed: Sequence[tuple[int | None, Op]],
    coupling: Coupling,
    start: Sequence[int],
    end: Sequence[int],
) -> None:
    """Raises ArithmeticError unless `routed` is `ops` with swaps that take `start` to `end`.

    Each routed op comes with the row of `ops` that it claims to be, or with None if it is a swap.
    """
    graph.check_order([row for row, _ in routed if row is not None], "routing")
    _require(sorted(start) == sorted(end) == [*range(coupling.size)], "layouts")
    wire_at = {place: wire for wire, place in enumerate(start)}
    groups, is_right = set(), True
    for row, op in routed:
        if row is None:
            a, b = op.wires
            is_right &= isinstance(op, MatrixOp) and op.matrix is SWAP
            wire_at[a], wire_at[b] = wire_at[b], wire_at[a]
        else:
            is_right &= tuple(map(wire_at.get, op.wires)) == ops[row].wires
            is_right &= _differs_only_in_wires(op, ops[row])
        if len(op.wires) > 1:
            groups.update(op.meetings)
    _require(is_right, "gates")
    _require(all(map(coupling.connects, groups)), "couplings")
    _require(wire_at == {place: wire for wire, place in enumerate(end)}, "layouts")


def _differs_only_in_wires(op: Op, source: Op) -> bool:
    fields = {**vars(source), "wires": op.wires}.values()
    return type(op) is type(source) and all(map(operator.is_, vars(op).values(), fields))


def _require(is_right: bool, what: str) -> None:
    require_accuracy(not is_right, 0, f"the {what} after routing")
