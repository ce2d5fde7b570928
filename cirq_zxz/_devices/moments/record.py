"""The measurement record: all results in the order in which they were taken.

An operation that we do not know may read any of them by its place in that order, as Stim's feedback
and detectors do. In a program with one, all these operations keep their order.
"""

from collections.abc import Sequence

import cirq


def is_unknown(op: cirq.Operation) -> bool:
    """Whether the op is none of Cirq's own gates, and has no matrix or Kraus operators."""
    op = op.without_classical_controls().untagged
    if isinstance(op, cirq.CircuitOperation):
        return any(map(is_unknown, op.circuit.all_operations()))
    if type(op.gate or op).__module__.startswith("cirq."):
        return False
    # Cirq's `has_kraus` would decompose it, and an annotation decomposes into nothing.
    is_channel = hasattr(op.gate, "_kraus_") or hasattr(op.gate, "_mixture_")
    return not is_channel and not cirq.has_unitary(op, allow_decompose=False)


def record_of(operations: Sequence[cirq.Operation]) -> dict[int, bool]:
    """The rows of the measurements and unknown operations, each with whether it measures."""
    roles = ((row, cirq.is_measurement(op), is_unknown(op)) for row, op in enumerate(operations))
    return {row: measures for row, measures, may_read in roles if measures or may_read}
