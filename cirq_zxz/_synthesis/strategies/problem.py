"""What a strategy is asked, and what it answers."""

from __future__ import annotations

import functools
import zlib
from typing import Any, Protocol

import attrs
import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.budget import Budget
from cirq_zxz._core.circuit.gate_list import GateList
from cirq_zxz._core.effort import Effort
from cirq_zxz._core.graph.hardware import Hardware
from cirq_zxz._core.linalg.stacks import Array, qubit_count
from cirq_zxz._core.linalg.states import support_of
from cirq_zxz._core.linalg.wide_state import Support, WideState
from cirq_zxz._core.progress import Progress, silent
from cirq_zxz._core.two_qubit.entangler import Entangler
from cirq_zxz._methods.fitting.goal import Freedom, Goal
from cirq_zxz._methods.routing.patch import best_patch
from cirq_zxz._synthesis.structure.pricing import Pricing

# With more entries than a six-qubit unitary, fits take tens of seconds and must be asked for.
_MAX_AUTO_ENTRIES = 4**6


@attrs.frozen(eq=False, slots=False)
class Problem:
    """A circuit is wanted that takes the first k basis states to the (2^n, k) `columns`."""

    columns: Array
    hardware: Hardware  # Connected. Unless `may_place`, its wire i carries qubit i.
    entangler: Entangler
    effort: Effort = Effort.FAST
    seed: int = 0
    budget: Budget = attrs.Factory(Budget)
    freedom: Freedom = Freedom.PHASE
    repair: float = 0.0  # As `Unitary.repair`: a structured matrix this near counts as equal.
    may_place: bool = False
    is_plain: bool = False  # Skips the structure rules, as when they have already failed on it.
    search_work: float = 1.0  # The share of its usual work that each search may do.
    progress: Progress = silent
    wide: WideState | None = None  # A state in place of the columns, which then have no rows.

    @property
    def size(self) -> int:
        return self.wide.size if self.wide else qubit_count(self.columns)

    @property
    def inputs(self) -> int:
        """How many wires carry the input. They are the last ones, and the others start in |0>."""
        return int(self.columns.shape[1] - 1).bit_length()

    @property
    def is_unitary(self) -> bool:
        return bool(self.columns.shape[1] == len(self.columns))

    @property
    def is_state(self) -> bool:
        return bool(self.columns.shape[1] == 1)

    @property
    def is_open(self) -> bool:
        """Whether a diagonal at the input may be left for the circuit before to absorb."""
        return self.freedom in (Freedom.DIAGONAL, Freedom.UNITARY)

    @property
    def may_fit(self) -> bool:
        is_small = self.columns.size <= _MAX_AUTO_ENTRIES
        return self.effort is Effort.BEST or (self.effort is Effort.AUTO and is_small)

    @functools.cached_property
    def support(self) -> Support | None:
        """The basis states of a state, if they are known and at most half of all."""
        if self.wide or not self.is_state:
            return self.wide.support if self.wide else None
        if 2 * len(rows := support_of(self.columns[:, 0])) > len(self.columns):
            return None
        return Support(rows[:, None] >> np.arange(self.size)[::-1] & 1 == 1, self.columns[rows, 0])

    @functools.cached_property
    def goal(self) -> Goal:
        return Goal(self.columns, self.freedom)

    @property
    def tolerances(self) -> list[float]:
        """How far a structure rule may move the matrix, in the order in which to try them."""
        return tolerances.structure_tolerances(self.size, self.repair)

    def pricing(self, leaf_size: int = 2) -> Pricing:
        return Pricing(self.entangler, leaf_size, self.hardware.coupling.is_complete)

    def rng(self, purpose: str) -> np.random.Generator:
        """Random numbers for one strategy, whose result then does not depend on the others."""
        return np.random.default_rng([self.seed, zlib.crc32(purpose.encode())])

    def patch(self, leaf_size: int) -> tuple[int, ...]:
        """The hardware wires that suit a generic matrix with leaves of that size."""
        if self.may_place:
            return tuple(sorted(best_patch(self.hardware, self.size, leaf_size).wires))
        return tuple(range(self.size))

    def errors_and_depth(self, gates: GateList, wires: tuple[int, ...]) -> tuple[float, int]:
        """The error and depth of the gates on those hardware wires, to break ties in the count."""
        places = np.array(wires)
        return self.hardware.errors_and_depth(places[gates.pairs], places)

    def part(self, columns: Array, hardware: Hardware, **changes: Any) -> Problem:
        """An exact smaller problem on given wires. The parts of a large matrix get no fits."""
        effort = self.effort if self.may_fit or self.is_state else Effort.FAST
        fields: dict[str, Any] = {"freedom": Freedom.PHASE, "may_place": False, "is_plain": False}
        fields |= {"budget": Budget(), "effort": effort, "wide": None, **changes}
        return attrs.evolve(self, columns=columns, hardware=hardware, **fields)


@attrs.frozen(eq=False)
class Candidate:
    gates: GateList  # Native, on the qubits 0 to n - 1.
    wires: tuple[int, ...]  # The hardware wire of each qubit.
    # The circuit's first columns. A strategy gives them if its own stages have checked them, and
    # the guard works them out otherwise.
    reached: Array | None = None
    infidelity: float = 0.0

    @property
    def count(self) -> int:
        return self.gates.two_qubit_count


class Contest(Protocol):
    """Where strategies hand their candidates in."""

    best: Candidate | None
    has_structure: bool  # Set by the first strategy that finds structure in the columns.

    @property
    def bound(self) -> float:
        """The count to beat, which is infinite before the first candidate."""

    def offer(self, candidate: Candidate) -> bool:
        """Keeps the candidate if it beats the best so far and passes the check.

        Returns False only if the check failed. A candidate that cannot win is not checked.
        """

    def solve(self, part: Problem) -> Candidate:
        """Runs the whole engine on a smaller problem."""
