"""Ops for the operations that reach the circuit as they are."""

import cirq

from cirq_zxz._core.circuit.op import Kept, Measure, Op, Reset
from cirq_zxz._emit.moments import keys_touched
from cirq_zxz._gates.barrier import Barrier


def kept(op: cirq.Operation) -> Kept:
    """On wires from 0."""
    wires, gate, keys = tuple(range(len(op.qubits))), op.gate, keys_touched(op)
    if isinstance(gate, cirq.MeasurementGate):
        return Measure(wires, op, keys)
    if isinstance(gate, cirq.ResetChannel):
        return Reset(wires, op)
    is_idle = isinstance(gate, cirq.WaitGate | cirq.IdentityGate | Barrier)
    is_symbolic_gate = cirq.is_parameterized(gate) and not isinstance(gate, cirq.RandomGateChannel)
    return Kept(
        wires, op, keys, needs_coupling=not is_idle, known_unital=is_idle or is_symbolic_gate
    )


def is_barrier(op: Op) -> bool:
    return isinstance(op, Kept) and isinstance(op.operation.gate, Barrier)
