"""Packs operations into moments, several times faster than `cirq.Circuit(operations)`."""

import functools
from collections.abc import Callable, Hashable, Iterable, Mapping
from types import MappingProxyType

import cirq

from cirq_zxz._emit.sequence import paused_collector

NON_GATES = cirq.MeasurementGate, cirq.ResetChannel, cirq.WaitGate
# Only the last few moments are tried. A device that refuses those would likely refuse the rest.
_LOOK_BACK = 4
_KEYLESS = cirq.EigenGate, cirq.PhasedXZGate, cirq.PhasedXPowGate, cirq.MatrixGate


def keys_touched(op: cirq.Operation) -> frozenset[cirq.MeasurementKey]:
    """As `cirq.measurement_keys_touched`, but quick for the gates that most circuits hold."""
    if isinstance(op.gate, _KEYLESS):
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
    free: dict[Hashable, int] = {}
    latest, measured = -1, None  # The moment of the record's last row, and whether it measures.
    with paused_collector():
        for row, op in enumerate(operations):
            needs = (*op.qubits, *keys_touched(op)) if has_keys else op.qubits
            index = max([free.get(need, 0) for need in needs], default=0)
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
            for need in needs:
                free[need] = index + 1
        return circuit_of(moments)


def circuit_of(moments: Iterable[Iterable[cirq.Operation]]) -> cirq.Circuit:
    return cirq.Circuit.from_moments(*(cirq.Moment.from_ops(*ops) for ops in moments))
