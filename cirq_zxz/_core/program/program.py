"""The one value that passes through the pipeline, and what it costs."""

import math
from collections import Counter
from typing import NamedTuple

import attrs
import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.budget import Budget
from cirq_zxz._core.circuit.op import Op, Subcircuit, SymbolicCZ
from cirq_zxz._core.graph.coupling import Coupling
from cirq_zxz._core.graph.hardware import Hardware
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._core.pauli.form import PauliForm
from cirq_zxz._core.two_qubit.entangler import Entangler
from cirq_zxz._core.two_qubit.native import native_counts


class Cost(NamedTuple):
    """Costs compare in this order."""

    gates: float  # Two-qubit gates. With a budget, its price for them and for the error.
    angle: float
    errors: float  # Those that a calibration expects, once the wires have their places.
    depth: int


class Slice(NamedTuple):
    """A stretch of a program and, if it has any pair, the same as a table."""

    ops: list[Op]
    form: PauliForm | None
    table: Array


@attrs.frozen(eq=False)
class Program:
    ops: list[Op]
    start: list[int]  # The wire on which each qubit starts...
    end: list[int]  # ...and ends.
    hardware: Hardware
    places: tuple[int, ...] | None  # The hardware's wire for each wire, once that is settled.
    coupling: Coupling | None  # The pairs that the gates are on and must stay on, once they are.
    slack: float  # The rounding error that windows may still add, in the spectral norm.
    is_unital: bool  # No resets, classical controls or ancillas: budgets may use the mean error.
    is_clifford: bool = False  # All its gates are Clifford gates, and must stay so.
    angle: float = 0.0  # Bounds the error of approximation: the infidelity is at most sin²(angle).
    # Its ops as tables, which the first pass that needs them makes for the next ones too.
    slices: list[Slice] = attrs.field(init=False, factory=list)
    _counts: dict[Entangler, Array] = attrs.field(init=False, factory=dict)

    @staticmethod
    def of(
        ops: list[Op], size: int, hardware: Hardware, places: tuple[int, ...] | None, in_place: bool
    ) -> "Program":
        coupling = Coupling.complete(size) if hardware.coupling.is_complete else None
        if in_place and places:
            coupling = hardware.coupling.restricted(places)
        wires, slack = list(range(size)), tolerances.window_slack(len(ops))
        is_unital = all(op.is_unital for op in ops)
        return Program(ops, wires, wires, hardware, places, coupling, slack, is_unital)

    @property
    def size(self) -> int:
        return len(self.start)

    def with_ops(self, ops: list[Op]) -> "Program":
        return attrs.evolve(self, ops=ops)

    def counts(self, entangler: Entangler) -> Array:
        """The native gates of each op that is a pair."""
        if entangler not in self._counts:
            self._counts[entangler] = native_counts(self.ops, entangler)
        return self._counts[entangler]

    def cost(self, entangler: Entangler, budget: Budget) -> Cost:
        """Blocks count only once they have been synthesised."""
        counts, clocks = self.counts(entangler).tolist(), [0] * self.size
        uses: Counter[tuple[int, ...]] = Counter()
        for row, op in enumerate(self.ops):
            if isinstance(op, Subcircuit):
                counts[row] = op.gates.two_qubit_count
                uses.update(map(tuple, np.take(op.wires, op.gates.pairs).tolist()))
            elif counts[row] or type(op) is SymbolicCZ:
                counts[row] = counts[row] or 1
                uses[op.wires] += counts[row]
            if counts[row]:
                time = max([clocks[wire] for wire in op.wires]) + counts[row]
                for wire in op.wires:
                    clocks[wire] = time
        gates = budget.price(sum(counts), math.sin(self.angle) ** 2)
        depth, errors = max(clocks, default=0), 0.0
        if self.places and uses:
            pairs = np.take(self.places, [*uses])
            times = np.array([*uses.values()])
            errors = self.hardware.expected_errors(np.unique(pairs), pairs, times, depth)
        return Cost(gates, self.angle, errors, depth)
