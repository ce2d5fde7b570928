"""What an op carries where it is no unitary, beside a Cirq operation that stays as it is."""

import attrs
import cirq

from cirq_zxz._core.circuit.op import Op
from cirq_zxz._emit.moments import keys_touched
from cirq_zxz._targets.target import NO_GATES


@attrs.frozen(eq=False)
class Conditional:
    op: Op  # On wires from 0.
    conditions: tuple[cirq.Condition, ...]


@attrs.frozen
class Barrier(cirq.Gate):
    """Keeps gates from merging across it, and leaves no trace."""

    def _num_qubits_(self) -> int:
        return 1


def kept(op: cirq.Operation) -> Op:
    """The operation as it is, on wires from 0."""
    is_free = isinstance(op.gate, (*NO_GATES, cirq.IdentityGate, Barrier))
    keys = keys_touched(op)
    return Op(tuple(range(len(op.qubits))), payload=op, keys=keys, groups=() if is_free else None)


def gate_of(op: Op) -> cirq.Gate | None:
    return op.payload.gate if isinstance(op.payload, cirq.Operation) else None
