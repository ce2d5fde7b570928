"""Opens the control flow whose course is known: loops over fixed values, and boxes."""

import math
from typing import Any

from qiskit.circuit import BoxOp, ForLoopOp, Instruction, QuantumCircuit

# A loop of more instructions stays a loop, which is quicker to compile and to send.
_MAX_UNROLLED = 100_000
_JUMPS = "break_loop", "continue_loop"


class BoxEdge(Instruction):
    """Stands on all qubits where a box starts, and again where it ends."""

    def __init__(self, size: int, box: BoxOp, wires: list[int], is_end: bool) -> None:
        super().__init__("box_edge", size, 0, [])
        self.box, self.wires, self.is_end = box, wires, is_end


def opened(circuit: QuantumCircuit) -> QuantumCircuit:
    if not circuit.has_control_flow_op():
        return circuit
    result, is_changed = circuit.copy_empty_like(), False
    for item in circuit.data:
        op, wires = item.operation, [circuit.find_bit(qubit).index for qubit in item.qubits]
        # The swaps of a route would not fit into a box with a duration.
        is_box = isinstance(op, BoxOp) and op.duration is None and _length(op) < math.inf
        if not wires or not (is_box or (isinstance(op, ForLoopOp) and _length(op) < _MAX_UNROLLED)):
            result.append(item, copy=False)
            continue
        values, counter, body = ([0], None, op.body) if is_box else op.params
        # Qiskit cannot compose a body that it has routed, so its instructions are copied first.
        body = QuantumCircuit.from_instructions(
            body.data, qubits=body.qubits, clbits=body.clbits, global_phase=body.global_phase
        )
        if is_box:
            result.append(BoxEdge(circuit.num_qubits, op, wires, is_end=False), result.qubits)
        for value in values:
            own = body.assign_parameters({counter: value}) if counter in body.parameters else body
            result.compose(own, item.qubits, item.clbits, inplace=True)
        if is_box:
            result.append(BoxEdge(circuit.num_qubits, op, wires, is_end=True), result.qubits)
        is_changed = True
    return opened(result) if is_changed else circuit


def check_jumps(block: QuantumCircuit, is_moved: bool = False) -> None:
    """Qiskit's router undoes its swaps at the end of a loop's body, which a jump would skip."""
    holders = {qubit: qubit for qubit in block.qubits}
    for item in block.data:
        if item.name == "swap":
            a, b = item.qubits
            holders[a], holders[b] = holders[b], holders[a]
        elif item.name in _JUMPS or item.is_control_flow():
            is_away = is_moved or [*holders.values()] != block.qubits
            if is_away and item.name in _JUMPS:
                raise ValueError(
                    "A loop needs swaps before a break or continue, which Qiskit cannot route. Put "
                    "the rest of its body under an if instead, or keep its gates to coupled qubits."
                )
            for body in getattr(item.operation, "blocks", ()):
                check_jumps(body, is_away and not item.name.endswith("_loop"))


def _length(op: Any) -> float:
    """How many instructions it unrolls to. Infinite if it has jumps, stores or variables."""
    blocks = getattr(op, "blocks", ())
    if op.name in (*_JUMPS, "store") or any(b.num_identifiers for b in blocks):
        return math.inf
    once = 1 + sum(_length(item.operation) for block in blocks for item in block.data)
    return once * max(len(op.params[0]), 1) if isinstance(op, ForLoopOp) else once
