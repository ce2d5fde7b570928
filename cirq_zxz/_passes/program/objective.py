"""What the passes minimise for a target, and the passes that do so."""

from __future__ import annotations

import abc
from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING, ClassVar

import attrs
import numpy as np

from cirq_zxz._core.circuit.op import MatrixOp, Op, Subcircuit, SymbolicCZ
from cirq_zxz._core.graph.hardware import Hardware
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._core.two_qubit.entangler import Entangler
from cirq_zxz._core.two_qubit.native import native_counts

if TYPE_CHECKING:
    from cirq_zxz._passes.program.passes import Pass
    from cirq_zxz._passes.program.program import Program
    from cirq_zxz._passes.program.settings import Settings


@attrs.frozen
class Objective(abc.ABC):
    """What a target wants few of. Each subclass is defined in the file of its pipeline."""

    entangler: Entangler
    takes_symbolic_cz: bool = False  # Whether any power of CZ with symbols is one gate.
    is_spectral: ClassVar[bool] = False  # How errors are measured, as `Ledger` explains.
    # Whether neighbouring gates may be multiplied, which hides their angles.
    may_fuse: ClassVar[bool] = True

    @abc.abstractmethod
    def pipeline(self, is_careful: bool) -> list[Pass]:
        """The passes to run. The careful pipeline shortens nothing, and follows a failed check."""

    @abc.abstractmethod
    def rank(self, program: Program) -> tuple[float, ...]:
        """A sort key for programs: the lower, the better."""

    @abc.abstractmethod
    def estimate(self, program: Program, settings: Settings) -> tuple[float, ...]:
        """The cost of a part of a program after a few quick passes, to compare expansions."""

    def is_settled(self, gates: Sequence[MatrixOp]) -> bool:
        """Whether a gate's own decomposition is to be kept, without trying its matrix."""
        return False

    def change(self, old: Program, new: Program) -> str:
        """What a pass has gained, for the log."""
        return f"{old.count} -> {new.count} two-qubit gates"

    def counts(self, ops: Sequence[Op]) -> Array:
        """The two-qubit gates of each op. A block counts only once it has been synthesised."""
        counts = native_counts(ops, self.entangler)
        if not {Subcircuit, SymbolicCZ}.isdisjoint(map(type, ops)):
            for row, op in enumerate(ops):
                if isinstance(op, Subcircuit):
                    counts[row] = op.gates.two_qubit_count
                counts[row] += type(op) is SymbolicCZ
        return counts


def errors_and_depth(
    ops: Sequence[Op], counts: Array, hardware: Hardware, places: Sequence[int] | None
) -> tuple[float, int]:
    """The expected number of hardware errors (0 without places), and the two-qubit depth."""
    clocks: Counter[int] = Counter()
    uses: Counter[tuple[int, ...]] = Counter()
    for row in np.flatnonzero(counts).tolist():
        op, count = ops[row], counts.item(row)
        if isinstance(op, Subcircuit):
            uses.update(map(tuple, np.take(op.wires, op.gates.pairs).tolist()))
        else:
            uses[op.wires] += count
        time = max([clocks[wire] for wire in op.wires]) + count
        for wire in op.wires:
            clocks[wire] = time
    depth = max(clocks.values(), default=0)
    if not places or not uses:
        return 0.0, depth
    pairs, times = np.take(places, [*uses]), np.array([*uses.values()])
    return hardware.expected_errors(np.unique(pairs), pairs, times, depth), depth
