"""What a program costs on a Clifford+T target, before its sequences of T gates are known."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cirq_zxz._core.circuit.op import Conditional, Multiplexor, Op, Unstructured
from cirq_zxz._core.clifford_t.sequences import typical_t_count
from cirq_zxz._core.fitting.multiplexors import fewest_multiplexors
from cirq_zxz._core.pauli.writer import Writer

# Without a budget, no number of exact T gates is as bad as one sequence.
_FORBIDDEN = 1e9


class TCost(NamedTuple):
    exact: int  # T gates.
    sequences: int  # One for each multiplexor, and each rotation by another angle.

    @staticmethod
    def of(ops: Sequence[Op]) -> "TCost":
        plain = [*map(unconditional, ops)]
        wires = sorted({wire for op in plain for wire in op.wires})
        turns = Writer(wires, keeps_t=True).written([*plain, Op(tuple(wires))])[1]
        shapes = (op.columns.shape for op in plain if isinstance(op, Unstructured))
        sequences = sum(type(op) is Multiplexor for op in plain) + np.count_nonzero(turns % 0.5)
        sequences += sum(fewest_multiplexors(*shape) for shape in shapes)
        return TCost(int(np.count_nonzero(turns % 1 == 0.5)), int(sequences))

    def total(self, distance: float) -> float:
        """About how many T gates it takes within that distance."""
        each = typical_t_count(distance / max(self.sequences, 1) ** 0.5) if distance else _FORBIDDEN
        return self.exact + self.sequences * each


def unconditional(op: Op) -> Op:
    """The op without its classical controls."""
    return unconditional(op.op.at(op.wires)) if isinstance(op, Conditional) else op
