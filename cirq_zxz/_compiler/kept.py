"""Operations that reach the compiled circuit unchanged, such as measurements, waits and noise.

The passes cannot look into them, so each is wrapped in an op that says what they need to know.
"""

from collections.abc import Hashable, Sequence

import attrs
import cirq

from cirq_zxz._core.circuit.op import Kept, Measure, Op, Reset
from cirq_zxz._devices.moments.moments import keys_touched
from cirq_zxz._devices.target import Target
from cirq_zxz._gates.barrier import Barrier


def kept(op: cirq.Operation) -> Kept:
    """Wraps an operation in a `Kept` op on wires from 0."""
    wires, gate, keys = tuple(range(len(op.qubits))), op.gate, keys_touched(op)
    if isinstance(gate, cirq.MeasurementGate):
        return Measure(wires, op, keys)
    if isinstance(gate, cirq.ResetChannel):
        return Reset(wires, op)
    is_idle = isinstance(gate, cirq.WaitGate | cirq.IdentityGate | Barrier)
    is_symbolic_gate = cirq.is_parameterized(gate) and not isinstance(gate, cirq.RandomGateChannel)
    return Kept(
        wires,
        op,
        keys,
        needs_coupling=not is_idle,
        known_unital=is_idle or is_symbolic_gate,
        is_barrier=isinstance(gate, Barrier),
    )


def takes_ignored(op: cirq.Operation, target: Target) -> bool:
    """Whether an operation may stay uncompiled. A gate set allows any, a device only its own."""
    if target.chip is None:
        return True
    return (len(op.qubits) <= 2 or not kept(op).needs_coupling) and target.takes(op)


def with_tags(op: Op, tags: Sequence[Hashable], target: Target) -> Op:
    """Puts the tags back on a measurement, if the target then still takes it."""
    if isinstance(op, Kept) and op.keys and target.takes(own := op.operation.with_tags(*tags)):
        return attrs.evolve(op, operation=own)
    return op
