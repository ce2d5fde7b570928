"""The one value that passes through the pipeline, and what the passes must preserve of it."""

import functools
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import attrs

from cirq_zxz._core import tolerances
from cirq_zxz._core.budget import ErrorKind, Ledger
from cirq_zxz._core.circuit.dependencies import DependencyGraph
from cirq_zxz._core.circuit.op import Op
from cirq_zxz._core.graph.coupling import Coupling
from cirq_zxz._core.graph.hardware import Hardware
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._core.preserve import Preserve
from cirq_zxz._methods.pauli.form import PauliForm
from cirq_zxz._passes.program.objective import Objective
from cirq_zxz._passes.program.t_cost import TCost


@attrs.frozen
class Contract:
    """What the circuit must share with the user's program. The passes and the check read it."""

    preserve: Preserve = Preserve.UNITARY
    zeros: frozenset[int] = frozenset()  # The qubits that start in |0>. Others may be in any state.
    is_clifford: bool = False  # All its gates are Clifford gates, and must stay so.


class Slice(NamedTuple):
    """A stretch of a program with its table of Pauli rotations, if `simplify` needs one."""

    ops: list[Op]
    form: PauliForm | None
    table: Array


@attrs.frozen(eq=False, slots=False)
class Program:
    ops: list[Op]
    objective: Objective
    hardware: Hardware
    start: list[int]  # The wire on which each qubit starts...
    end: list[int]  # ...and ends.
    slack: float  # The rounding error that windows may still add, in the spectral norm.
    coupling: Coupling | None  # The pairs that the gates are on and must stay on, once they are.
    places: tuple[int, ...] | None = None  # Each wire's qubit on the hardware, once it is placed.
    contract: Contract = Contract()
    readout: list[Op] = attrs.Factory(list)  # The final measurements, on qubits and not on wires.
    phase: complex = 1  # The global phase that the ops lack.
    ledger: Ledger = attrs.Factory(Ledger)
    slices: list[Slice] | None = None  # The ops as tables, if `simplify` has no more to do to them.

    @staticmethod
    def of(
        ops: list[Op], size: int, objective: Objective, hardware: Hardware, **rest: Any
    ) -> "Program":
        """A program on `size` qubits. It counts as routed if the hardware couples all pairs."""
        coupling = Coupling.complete(size) if hardware.coupling.is_complete else None
        wires, slack = list(range(size)), tolerances.window_slack(len(ops))
        return Program(ops, objective, hardware, wires, wires, slack, coupling, **rest)

    def with_ops(self, ops: list[Op], **changes: Any) -> "Program":
        changes.setdefault("slices", None)
        return attrs.evolve(self, ops=ops, **changes)

    def replacing(
        self, takes: Callable[[Op], bool], parts: Callable[[Any], Iterable[Op]]
    ) -> "Program | None":
        """The program with `parts(op)` for each op that is taken, or None if none is."""
        if not any(map(takes, self.ops)):
            return None
        return self.with_ops([own for op in self.ops for own in (parts(op) if takes(op) else [op])])

    def approximated(
        self, ops: list[Op], angle: float, kind: ErrorKind = ErrorKind.BOUND, **changes: Any
    ) -> "Program":
        """The program with approximate ops, whose error `angle` is charged to its ledger."""
        return self.with_ops(ops, ledger=self.ledger.spending(angle, kind), **changes)

    @property
    def size(self) -> int:
        return len(self.start)

    @functools.cached_property
    def counts(self) -> Array:
        """The two-qubit gates of each op."""
        return self.objective.counts(self.ops)

    @functools.cached_property
    def graph(self) -> DependencyGraph:
        return DependencyGraph.of(self.ops)

    @functools.cached_property
    def count(self) -> int:
        return int(self.counts.sum())

    @functools.cached_property
    def t_cost(self) -> TCost:
        return TCost.of(self.ops)

    @property
    def is_unital(self) -> bool:
        """Whether all inputs of each op are equally likely, so that mean errors add up."""
        return not self.contract.zeros and all(op.is_unital for op in self.ops)

    @property
    def price(self) -> float:
        """The two-qubit count, plus the error in gates if the device's errors set the budget."""
        return self.ledger.budget.price(self.count, self.ledger.infidelity)
