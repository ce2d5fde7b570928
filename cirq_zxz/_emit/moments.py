"""Packs operations into moments, several times faster than `cirq.Circuit(operations)`."""

from collections.abc import Hashable, Iterable

import cirq

from cirq_zxz._emit.sequence import paused_collector


def packed(operations: Iterable[cirq.Operation], *, has_keys: bool = False) -> cirq.Circuit:
    """Each operation as early as its qubits allow and, if asked, the keys that it touches."""
    moments: list[list[cirq.Operation]] = []
    free: dict[Hashable, int] = {}
    with paused_collector():
        for op in operations:
            needs = (*op.qubits, *cirq.measurement_keys_touched(op)) if has_keys else op.qubits
            index = max([free.get(need, 0) for need in needs], default=0)
            if index == len(moments):
                moments.append([])
            moments[index].append(op)
            for need in needs:
                free[need] = index + 1
        return cirq.Circuit.from_moments(*(cirq.Moment.from_ops(*ops) for ops in moments))
