"""A program as a flat list of items on numbered wires."""

from collections.abc import Sequence

import attrs
import cirq

from cirq_zxz._core.unitary import Unitary


@attrs.frozen(eq=False)
class Item:
    """A unitary, or an operation that stays as it is but for its qubits."""

    wires: tuple[int, ...]
    content: Unitary | cirq.Operation
    conditions: tuple[cirq.Condition, ...] = ()

    def on(self, wires: Sequence[int]) -> "Item":
        """The same item with wire i renamed to `wires[i]`."""
        return Item(tuple(wires[wire] for wire in self.wires), self.content, self.conditions)

    @property
    def unitary(self) -> Unitary:
        """The content, for an item that is known to be a unitary."""
        assert isinstance(self.content, Unitary)
        return self.content

    @property
    def is_block(self) -> bool:
        """Whether it is a unitary that needs a synthesis on the couplings."""
        return isinstance(self.content, Unitary) and len(self.wires) > 2

    @property
    def is_mergeable(self) -> bool:
        return isinstance(self.content, Unitary) and not self.conditions

    @property
    def is_swap(self) -> bool:
        return self.content is SWAP and not self.conditions

    @property
    def needs_coupling(self) -> bool:
        if isinstance(self.content, Unitary):
            return len(self.wires) > 1
        return len(self.wires) > 1 and not isinstance(
            self.content.gate, cirq.MeasurementGate | cirq.WaitGate | cirq.IdentityGate
        )

    @property
    def keys(self) -> set[cirq.MeasurementKey]:
        """The measurement keys that it reads or writes."""
        keys = {key for condition in self.conditions for key in condition.keys}
        if isinstance(self.content, Unitary):
            return keys
        return keys | cirq.measurement_keys_touched(self.content)


SWAP = Unitary.of(cirq.unitary(cirq.SWAP))


def split_off_final_measurements(items: list[Item]) -> tuple[list[Item], list[Item]]:
    """The rest of the program, and the measurements that nothing else comes after."""
    body: list[Item] = []
    final: list[Item] = []
    busy: set[object] = set()
    for item in reversed(items):
        needs = {*item.wires, *item.keys}
        is_measurement = isinstance(getattr(item.content, "gate", None), cirq.MeasurementGate)
        if is_measurement and busy.isdisjoint(needs):
            final.append(item)
        else:
            body.append(item)
            busy |= needs
    return body[::-1], final[::-1]
