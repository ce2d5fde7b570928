"""The qubits of a device, with what is known of their errors and timing."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import attrs
import cirq
import networkx as nx
import numpy as np

from cirq_zxz._core.circuit.counts import layer_count
from cirq_zxz._core.graph.coupling import Coupling
from cirq_zxz._core.graph.hardware import Hardware
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._devices.moments.moments import is_instance

Pair = tuple[cirq.Qid, cirq.Qid]

# Z rotations are done in software, and readout is no part of the estimate.
_FREE = cirq.ZPowGate, cirq.MeasurementGate, cirq.ResetChannel, cirq.WaitGate, cirq.IdentityGate


class Durations(NamedTuple):
    """In nanoseconds. Unknown ones are zero."""

    one_qubit: float = 0.0
    two_qubit: float = 0.0


class Noise(NamedTuple):
    gate_errors: Array  # (n, n), with those of one-qubit gates on the diagonal.
    idle_rates: Array  # (n,): the error of a nanosecond without a gate.
    lag: float = 0.0  # The nanoseconds that all qubits wait after a moment with a two-qubit gate.


@attrs.frozen(eq=False)
class Chip:
    """Wire i of `hardware` is `qubits[i]`."""

    qubits: tuple[cirq.Qid, ...]
    hardware: Hardware
    noise: Noise | None = None
    durations: Durations = attrs.Factory(Durations)

    @staticmethod
    def of(
        qubits: Sequence[cirq.Qid],
        pairs: Mapping[Pair, float],
        gate_errors: Sequence[float] | None = None,
        readout_errors: Sequence[float] | None = None,
        idle_rates: Sequence[float] | None = None,
        durations: Durations | None = None,
        lag: float = 0.0,
    ) -> Chip:
        """A chip from its coupled pairs and their errors. It is calibrated with `gate_errors`."""
        wires = {qubit: wire for wire, qubit in enumerate(qubits)}
        errors = np.zeros((len(qubits), len(qubits)))
        for (a, b), error in pairs.items():
            errors[wires[a], wires[b]] = errors[wires[b], wires[a]] = error
        coupling = Coupling.of(len(qubits), ((wires[a], wires[b]) for a, b in pairs))
        own, readout, idle = (
            np.array(rates or [0.0] * len(qubits))
            for rates in (gate_errors, readout_errors, idle_rates)
        )
        durations = durations or Durations()
        # All qubits sit out the lag, so it counts for those with a gate too.
        idle_per_layer, with_lag = idle * (sum(durations) + lag), own + idle * lag
        hardware = Hardware(
            coupling, errors + np.add.outer(with_lag, with_lag), readout, idle_per_layer
        )
        noise = None if gate_errors is None else Noise(errors + np.diag(own), idle, lag)
        return Chip(tuple(qubits), hardware, noise, durations)

    @property
    def room(self) -> int:
        """The most qubits that are connected."""
        return max(map(len, nx.connected_components(self.hardware.coupling.graph)), default=0)

    def restricted(self, wires: Sequence[int]) -> Chip:
        rows, noise = np.array(wires, int), self.noise
        if noise is not None:
            noise = Noise(noise.gate_errors[rows[:, None], rows], noise.idle_rates[rows], noise.lag)
        qubits = tuple(self.qubits[wire] for wire in wires)
        return Chip(qubits, self.hardware.restricted(wires), noise, self.durations)

    def gate_error(self, size: int) -> float:
        """About what one more two-qubit gate costs a well-placed circuit on so many qubits."""
        errors = sorted(self.hardware.pair_errors[edge] for edge in self.hardware.coupling.edges)
        if not errors or self.noise is None:
            return 0.0
        idling = np.median(self.noise.idle_rates) * sum(self.durations) * (size > 2)
        return float(np.median(errors[: 8 * max(size, 1)]) + idling)

    def fidelity(self, circuit: cirq.Circuit) -> float | None:
        """The chance that no gate fails and no qubit decays, if there is a calibration."""
        if self.noise is None:
            return None
        wires = {qubit: wire for wire, qubit in enumerate(self.qubits)}
        gates = (op.qubits for op in circuit.all_operations() if not is_instance(op.gate, _FREE))
        a, b = np.array([(wires[on[0]], wires[on[-1]]) for on in gates], int).reshape(-1, 2).T
        one, two = self.durations
        busy = np.bincount(a, np.where(a == b, one, two), len(wires))
        busy = busy + np.bincount(b, np.where(a == b, 0, two), len(wires))
        lags = (any(len(op.qubits) == 2 for op in moment.operations) for moment in circuit)
        time = self.nanoseconds(circuit) + (self.noise.lag and self.noise.lag * sum(lags))
        idling = self.noise.idle_rates @ (time - busy)
        return float(np.prod(1 - self.noise.gate_errors[a, b]) * np.exp(-idling))

    def nanoseconds(self, circuit: cirq.Circuit) -> float:
        """The circuit's duration without readout. A moment lasts as long as its longest gate."""
        if not any(self.durations):
            return 0.0
        return sum(max(self._lengths(moment), default=0.0) for moment in circuit)

    def _lengths(self, moment: cirq.Moment) -> Iterator[float]:
        for op in moment.operations:
            if not is_instance(gate := op.gate, _FREE):
                yield self.durations[len(op.qubits) > 1]
            elif isinstance(gate, cirq.WaitGate) and not cirq.is_parameterized(gate):
                yield float(gate.duration.total_nanos())


def two_qubit_count(circuit: cirq.AbstractCircuit) -> int:
    return sum(1 for _ in _gate_pairs(circuit))


def t_count(circuit: cirq.AbstractCircuit) -> int:
    """The number of T gates and their inverses. The body of a loop counts once."""
    total = 0
    for op in circuit.all_operations():
        inner = op.without_classical_controls().untagged if op.gate is None else op
        if isinstance(inner, cirq.CircuitOperation):
            total += t_count(inner.circuit)
        elif type(inner.gate) is cirq.ZPowGate:
            total += inner.gate.exponent in (0.25, -0.25)
    return total


def two_qubit_depth(circuit: cirq.AbstractCircuit) -> int:
    """The longest chain of two-qubit gates."""
    return layer_count(_gate_pairs(circuit))


def _gate_pairs(circuit: cirq.AbstractCircuit) -> Iterator[Sequence[cirq.Qid]]:
    """The qubits of each two-qubit gate. The body of a loop counts once."""
    for op in circuit.all_operations():
        if len(qubits := op.qubits) < 2:
            continue
        # Only an operation without a gate of its own can be a loop or have classical controls.
        inner = op.without_classical_controls().untagged if op.gate is None else op
        if inner.gate is None and isinstance(inner, cirq.CircuitOperation):
            names = inner.qubit_map
            yield from ([names.get(q, q) for q in pair] for pair in _gate_pairs(inner.circuit))
        elif len(qubits) == 2 and not is_instance(inner.gate, _FREE):
            yield qubits
