"""Packs operations into moments, several times faster than `cirq.Circuit(operations)`."""

import functools
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping
from types import MappingProxyType

import cirq

from cirq_zxz._devices.gates.sequence import paused_collector

NON_GATES = cirq.MeasurementGate, cirq.ResetChannel, cirq.WaitGate
# Only the last few moments are tried. A device that refuses those would likely refuse the rest.
_LOOK_BACK = 4
_KEYLESS = cirq.EigenGate, cirq.PhasedXZGate, cirq.PhasedXPowGate, cirq.MatrixGate
_is_subclass: Callable[[type, tuple[type, ...]], bool] = functools.lru_cache(maxsize=256)(
    issubclass
)


def is_instance(gate: object, classes: tuple[type, ...]) -> bool:
    """As `isinstance`, which is slow for Cirq's abstract classes."""
    return _is_subclass(type(gate), classes)


def keys_touched(op: cirq.Operation) -> frozenset[cirq.MeasurementKey]:
    """As `cirq.measurement_keys_touched`, but quick for the gates that most circuits hold."""
    if is_instance(op.gate, _KEYLESS):
        return frozenset()
    if isinstance(op, cirq.ClassicallyControlledOperation):
        return _keys_of(op.classical_controls) | keys_touched(op.without_classical_controls())
    return frozenset(cirq.measurement_keys_touched(op))


@functools.lru_cache(maxsize=2**12)
def _keys_of(conditions: frozenset[cirq.Condition]) -> frozenset[cirq.MeasurementKey]:
    return frozenset(key for condition in conditions for key in condition.keys)


def packed(
    operations: Iterable[cirq.Operation],
    record: Mapping[int, bool] = MappingProxyType({}),
    *,
    has_keys: bool = False,
    accepts: Callable[[cirq.Moment], bool] | None = None,
) -> cirq.Circuit:
    """Each operation as early as its qubits allow and, if asked, its keys and a device's rules."""
    moments: list[list[cirq.Operation]] = []
    # The first free moment of each qubit and key, in a list of its own that can be shared.
    clocks: dict[Hashable, list[int]] = defaultdict(lambda: [0])
    # Qubits are slow to hash, and most operations share their tuple of them with others.
    known: dict[int, tuple[Hashable, list[list[int]]]] = {}
    latest, measured = -1, None  # The moment of the record's last row, and whether it measures.
    with paused_collector():
        for row, op in enumerate(operations):
            if id(qubits := op.qubits) not in known:
                # The tuple is kept, so that no other can take its id.
                known[id(qubits)] = qubits, [clocks[qubit] for qubit in qubits]
            own, index = known[id(qubits)][1], 0
            if has_keys and (keys := keys_touched(op)):
                own = own + [clocks[key] for key in keys]
            for clock in own:
                if clock[0] > index:
                    index = clock[0]
            if row in record:
                # Measurements may share a moment. What may read them comes in another.
                index = max(index, latest + (record[row] != measured))
            if accepts:
                tried = range(max(index, len(moments) - _LOOK_BACK), len(moments))
                fitting = (at for at in tried if accepts(cirq.Moment(*moments[at], op)))
                index = next(fitting, len(moments))
            if index == len(moments):
                moments.append([])
            moments[index].append(op)
            if row in record:
                latest, measured = index, record[row]
            for clock in own:
                clock[0] = index + 1
        return circuit_of(moments)


def circuit_of(moments: Iterable[Iterable[cirq.Operation]]) -> cirq.Circuit:
    return cirq.Circuit.from_moments(*(cirq.Moment.from_ops(*ops) for ops in moments))
