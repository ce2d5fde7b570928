"""How long a circuit may be on a device."""

import math
from typing import NamedTuple

import cirq

from cirq_zxz._devices.chip import Chip


class Limits(NamedTuple):
    operations: float = math.inf  # The readout counts as one.
    microseconds: float = math.inf

    def excess(self, circuit: cirq.Circuit, chip: Chip) -> list[str]:
        """A phrase for each limit that the circuit exceeds."""
        found = []
        if self.operations < math.inf:
            gates = (op.gate for op in circuit.all_operations())
            count = 1 + sum(not isinstance(gate, cirq.MeasurementGate) for gate in gates)
            if count > self.operations:
                found.append(f"has {count:,} operations, and the limit is {self.operations:,}")
        time = chip.nanoseconds(circuit) / 1000 if self.microseconds < math.inf else 0
        if time > self.microseconds:
            found.append(f"lasts {time:,.1f} µs, and the limit is {self.microseconds:g} µs")
        return found
