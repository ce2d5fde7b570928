"""Turns the larger matrices and the states of a routed program into gates."""

import attrs

from cirq_zxz._core.circuit.gate_list import GateList
from cirq_zxz._core.circuit.op import Op, ops_of
from cirq_zxz._core.engine.solve import solve
from cirq_zxz._core.graph.coupling import Coupling
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._core.program.workshop import Workshop
from cirq_zxz._core.two_qubit.entangler import Entangler
from cirq_zxz._core.two_qubit.native import pair_count

# A longer circuit is not taken apart again: no pass would gain what it costs.
_MAX_OPENED_GATES = 1200


@attrs.frozen(eq=False)
class State:
    """The payload of an op that takes its wires from |0...0> to this column."""

    column: Array


def is_block(op: Op) -> bool:
    return isinstance(op.payload, State) or (
        op.matrix is not None and len(op.wires) > 1 and not op.is_pair
    )


def with_blocks_synthesised(ops: list[Op], coupling: Coupling, shop: Workshop) -> list[Op]:
    """The list itself if it has none."""
    if not any(map(is_block, ops)):
        return ops
    result = []
    for op in ops:
        if is_block(op):
            result += opened(block_gates(op, coupling.restricted(op.wires), shop), op.wires)
        else:
            result.append(op)
    return result


def block_gates(op: Op, coupling: Coupling, shop: Workshop) -> GateList:
    if isinstance(op.payload, State):
        return solve(shop.problem(op.payload.column, coupling)).gates
    return shop.circuit(op.unitary, op.repair, coupling)


def opened(gates: GateList, wires: tuple[int, ...]) -> list[Op]:
    if gates.two_qubit_count > _MAX_OPENED_GATES:
        return [Op(wires, payload=gates, groups=())]
    return [op.on(wires) for op in ops_of(gates)]


def gate_count(ops: list[Op], entangler: Entangler) -> int:
    """The native gates of the unitary ops, once there are no blocks."""
    closed = (op.payload.two_qubit_count for op in ops if isinstance(op.payload, GateList))
    return pair_count(ops, entangler) + sum(closed)
