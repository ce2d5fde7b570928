"""A normal form with one one-qubit gate between entanglers on each wire. It has no moments."""

from __future__ import annotations

import attrs
import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.circuit.gate_list import GateList
from cirq_zxz._core.circuit.kinds import LOCAL
from cirq_zxz._core.linalg.paulis import ID
from cirq_zxz._core.linalg.stacks import Array, times_2x2


@attrs.frozen(eq=False)
class Layers:
    """K entanglers on n wires, and 2K + n slots that each hold a one-qubit gate.

    Slots 2k and 2k + 1 come just before entangler k, on its first and second wire. Slot 2K + w
    ends wire w.
    """

    kinds: Array  # (K,)
    pairs: Array  # (K, 2)
    angles: Array  # (K,)
    slots: Array  # (2K + n, 2, 2)
    following: Array  # (K, 2): the slots just after each entangler.
    total: int = 0  # The number of gates in the whole program, if this is a part of one.

    @staticmethod
    def of(gates: GateList, num_wires: int, total: int = 0) -> Layers:
        """Multiplies every run of one-qubit gates together."""
        is_entangler = gates.kinds != LOCAL
        count = gates.two_qubit_count
        # An event is a gate on one wire, or a wire's end. Sorting by wire keeps the time order.
        rows = np.arange(len(gates)).repeat(1 + is_entangler)
        is_event = np.ones((len(gates), 2), bool)
        is_event[:, 1] = is_entangler
        wire = np.concatenate([gates.wires[is_event], np.arange(num_wires, dtype=np.int16)])
        closes_slot = np.concatenate([is_entangler[rows], np.ones(num_wires, bool)])
        by_wire = wire.argsort(kind="stable")
        ends = closes_slot[by_wire].nonzero()[0]
        slot = closes_slot.cumsum()[by_wire[ends]] - 1
        starts = np.concatenate([[0], ends[:-1] + 1])

        # With the longest runs first, those that still go on at each depth are a prefix.
        order = (starts - ends).argsort(kind="stable")
        starts, products = starts[order], ID[None].repeat(len(slot), axis=0)
        for depth, ended in enumerate(np.bincount(ends[order] - starts).cumsum()[:-1].tolist()):
            events = by_wire[starts[: len(slot) - ended] + depth]
            factors = gates.matrices.take(rows[events], axis=0)
            going = products[: len(factors)]
            going[:] = times_2x2(factors, going) if depth else factors
        slots = np.empty_like(products)
        slots[slot[order]] = products

        following = np.empty_like(slot)
        following[slot] = np.concatenate([slot[1:], slot[:1]])
        return Layers(
            gates.kinds[is_entangler],
            gates.wires[is_entangler],
            gates.angles[is_entangler],
            slots,
            following[: 2 * count].reshape(count, 2),
            total,
        )

    @property
    def tolerance(self) -> float:
        """The angle that a slot may lose."""
        return tolerances.negligible_angle(max(len(self.slots), self.total))

    @property
    def num_wires(self) -> int:
        return len(self.slots) - 2 * len(self.kinds)

    @property
    def before(self) -> Array:
        """(K, 2, 2, 2): the pair of one-qubit gates before each entangler."""
        return self.slots[: 2 * len(self.kinds)].reshape(-1, 2, 2, 2)

    @property
    def last(self) -> Array:
        """(n, 2, 2): the one-qubit gate that ends each wire."""
        return self.slots[2 * len(self.kinds) :]

    @property
    def slot_wires(self) -> Array:
        return np.concatenate([self.pairs.ravel(), np.arange(self.num_wires)])

    def gate_list(self) -> GateList:
        count = len(self.kinds)
        entanglers = GateList.of_entanglers(self.kinds, self.pairs, self.angles)
        gates = GateList.join([GateList.of_locals(self.slots, self.slot_wires), entanglers])
        k = np.arange(count)
        rows = np.stack([2 * k, 2 * k + 1, len(self.slots) + k], axis=1).ravel()
        return gates[np.concatenate([rows, np.arange(2 * count, len(self.slots))])]

    def transposed(self) -> Layers:
        """The circuit of the transposed unitary. Entanglers are symmetric, so they stay."""
        count, ends = len(self.kinds), np.arange(2 * len(self.kinds), len(self.slots))
        is_start = np.ones(len(self.slots), bool)
        is_start[self.following] = False
        starts = is_start.nonzero()[0]
        # The old slot that each new one is.
        old = np.concatenate([self.following[::-1].ravel(), ends])
        old[2 * count + self.slot_wires[starts]] = starts
        following = old.argsort()[: 2 * count].reshape(count, 2)[::-1]
        gates = self.kinds[::-1], self.pairs[::-1], self.angles[::-1]
        return Layers(*gates, self.slots[old].swapaxes(1, 2), following, self.total)

    def dressed(self, before: Array, after: Array) -> Layers:
        """Puts a pair of one-qubit gates on either side of every entangler."""
        slots = self.slots.copy()
        slots[: 2 * len(self.kinds)] = times_2x2(before, self.before).reshape(-1, 2, 2)
        slots[self.following] = times_2x2(slots[self.following], after)
        return attrs.evolve(self, slots=slots)
