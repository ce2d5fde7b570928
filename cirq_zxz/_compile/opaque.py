"""The ops that no pass looks into, because they hold Cirq's objects."""

from collections.abc import Hashable

import attrs
import cirq

from cirq_zxz._core.circuit.op import Op
from cirq_zxz._emit.moments import NON_GATES, keys_touched
from cirq_zxz._gates.barrier import Barrier


@attrs.define(eq=False, slots=False)
class Kept(Op):
    """An operation that stays as it is. A measurement may span more wires than it reads."""

    operation: cirq.Operation
    touched_keys: frozenset[Hashable]
    needs_coupling: bool

    @staticmethod
    def of(op: cirq.Operation) -> "Kept":
        """On wires from 0."""
        is_free = isinstance(op.gate, (*NON_GATES, cirq.IdentityGate, Barrier))
        return Kept(tuple(range(len(op.qubits))), op, keys_touched(op), not is_free)

    @property
    def keys(self) -> frozenset[Hashable]:
        return self.touched_keys

    @property
    def meetings(self) -> list[tuple[int, ...]]:
        return super().meetings if self.needs_coupling else []

    @property
    def is_unital(self) -> bool:
        gate = self.operation.gate
        is_known = isinstance(gate, cirq.MeasurementGate | cirq.WaitGate | Barrier)
        is_symbolic = gate is not None and cirq.is_parameterized(gate)
        return is_known or (is_symbolic and not isinstance(gate, cirq.RandomGateChannel))


@attrs.define(eq=False, slots=False)
class Conditional(Op):
    """An op under classical controls."""

    op: Op  # On wires from 0.
    conditions: tuple[cirq.Condition, ...]
    read_keys: frozenset[Hashable]

    @property
    def keys(self) -> frozenset[Hashable]:
        return self.read_keys | self.op.keys

    @property
    def meetings(self) -> list[tuple[int, ...]]:
        return self.op.at(self.wires).meetings

    @property
    def is_unital(self) -> bool:
        return False


def gate_of(op: Op) -> cirq.Gate | None:
    return op.operation.gate if isinstance(op, Kept) else None
