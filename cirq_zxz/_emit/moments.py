"""Packs operations into moments, several times faster than `cirq.Circuit(operations)`."""

from collections.abc import Callable, Hashable, Iterable

import cirq

from cirq_zxz._emit.sequence import paused_collector

# A device that refuses this many moments in a row is likely to take no company at all.
_LOOK_BACK = 4


def packed(
    operations: Iterable[cirq.Operation],
    *,
    has_keys: bool = False,
    accepts: Callable[[cirq.Moment], bool] | None = None,
) -> cirq.Circuit:
    """Each operation as early as its qubits allow and, if asked, its keys and a device's rules."""
    moments: list[list[cirq.Operation]] = []
    free: dict[Hashable, int] = {}
    with paused_collector():
        for op in operations:
            needs = (*op.qubits, *cirq.measurement_keys_touched(op)) if has_keys else op.qubits
            index = max([free.get(need, 0) for need in needs], default=0)
            if accepts:
                tried = range(max(index, len(moments) - _LOOK_BACK), len(moments))
                fitting = (at for at in tried if accepts(cirq.Moment(*moments[at], op)))
                index = next(fitting, len(moments))
            if index == len(moments):
                moments.append([])
            moments[index].append(op)
            for need in needs:
                free[need] = index + 1
        return cirq.Circuit.from_moments(*(cirq.Moment.from_ops(*ops) for ops in moments))
