"""What a program costs on a Clifford+T target, before its sequences of T gates are known."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cirq_zxz._core.circuit.op import Conditional, Multiplexor, Op, Unstructured
from cirq_zxz._methods.fitting.multiplexors import fewest_multiplexors
from cirq_zxz._methods.pauli.rotations import Rotations
from cirq_zxz._methods.t_sequences.cliffords import is_t
from cirq_zxz._methods.t_sequences.sequences import typical_t_count

# Without a budget, no number of exact T gates is as bad as one sequence.
_FORBIDDEN = 1e9
# A sequence takes up to four gates more than is typical, and near a short word a third more.
_MARGIN = 4 / 3


class TCost(NamedTuple):
    exact: int  # T gates.
    sequences: int  # One for each multiplexor, and each rotation by another angle.

    @staticmethod
    def of(ops: Sequence[Op]) -> "TCost":
        plain = [*map(unconditional, ops)]
        rotations = Rotations.of(plain)
        shapes = (op.columns.shape for op in plain if isinstance(op, Unstructured))
        sequences = sum(type(op) is Multiplexor for op in plain) + rotations.is_inexact.sum()
        sequences += sum(fewest_multiplexors(*shape) for shape in shapes)
        return TCost(int(np.count_nonzero(is_t(rotations.turns))), int(sequences))

    def total(self, distance: float) -> float:
        """About how many T gates the program takes, if it may be off by that distance."""
        each = typical_t_count(distance / max(self.sequences, 1) ** 0.5) if distance else _FORBIDDEN
        return self.exact + self.sequences * each

    def price(self, distance: float) -> float:
        """`total` with a margin on the sequences, so that no exact circuit loses to a longer."""
        return self.exact + _MARGIN * (self.total(distance) - self.exact + 4 * self.sequences)


def unconditional(op: Op) -> Op:
    """The op without its classical controls."""
    return unconditional(op.op.at(op.wires)) if isinstance(op, Conditional) else op
