"""Where the passes of one call take their matrices: to memory first, and then to the engine."""

import math
from typing import Any, NamedTuple

import attrs
import numpy as np

from cirq_zxz._core.circuit.gate_list import GateList
from cirq_zxz._core.circuit.op import Op
from cirq_zxz._core.effort import Effort
from cirq_zxz._core.engine.solve import solve
from cirq_zxz._core.graph.coupling import Coupling
from cirq_zxz._core.graph.hardware import Hardware
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._core.program.frames import block_form
from cirq_zxz._core.program.memory import Memory
from cirq_zxz._core.progress import Progress, silent
from cirq_zxz._core.search.signs import purity
from cirq_zxz._core.strategies.problem import Candidate, Problem
from cirq_zxz._core.two_qubit.entangler import Entangler
from cirq_zxz._core.two_qubit.native import gates_of


class Attempt(NamedTuple):
    """How hard a matrix is tried."""

    effort: Effort
    search_work: float  # As `Problem` has it.


RULES = Attempt(Effort.FAST, 0)
# The purities of its wires, which one-qubit gates do not change.
_FREDKIN = sorted(purity(np.eye(8)[[0, 1, 2, 3, 4, 6, 5, 7]], (wire,)) for wire in range(3))


@attrs.define
class Workshop:
    entangler: Entangler
    effort: Effort
    seed: int
    progress: Progress
    memory: Memory = attrs.Factory(Memory)
    work: float = 0.0  # What windows may still spend, in about milliseconds.
    slack: float = 0.0  # The error that windows may still add, in the spectral norm.

    def problem(self, columns: Array, coupling: Coupling, **options: Any) -> Problem:
        fields = {"effort": self.effort, "seed": self.seed, "progress": self.progress, **options}
        return Problem(columns, Hardware.ideal(coupling), self.entangler, **fields)

    def circuit(self, matrix: Array, repair: float, coupling: Coupling) -> GateList:
        """A matrix is synthesised once, and again only where its couplings are missing."""
        note, order, phase = self.memory.recall(matrix)
        own = coupling.restricted(order)
        attempt = self._needed(note.matrix, Attempt(self.effort, 1))
        if (gates := note.shortest(own)) is None or attempt not in note.tried:
            # In the given order of the qubits, the count is that of `synthesize`.
            found = solve(self.problem(matrix, coupling, repair=repair, **attempt._asdict())).gates
            gates = found.on(np.argsort(order).tolist()).times(1 / phase)
            note.circuits.append(gates)
            note.tried.add(attempt)
        return gates.on(order).times(phase)

    def shorter(
        self,
        matrix: Array,
        ops: list[Op],
        count: int,
        coupling: Coupling,
        attempt: Attempt,
        work: float,
    ) -> GateList | None:
        """Fewer than `count` gates for the product of ops. Memory answers also without `work`."""
        note, order, phase = self.memory.recall(matrix)
        own = coupling.restricted(order)
        best, attempt = note.shortest(own), self._needed(note.matrix, attempt, count)
        if (own, attempt) not in note.tried and work <= self.work:
            self.work -= work
            note.tried.add((own, attempt))
            if best is None or best.two_qubit_count > count:
                best = gates_of(ops, self.entangler).on(np.argsort(order).tolist()).times(1 / phase)
            problem = self.problem(note.matrix, own, progress=silent, **attempt._asdict())
            found = solve(problem, Candidate(best, tuple(range(own.size)), note.matrix))
            if found.count < count and (best := found.gates) not in note.circuits:
                note.circuits.append(best)
        if best is None or best.two_qubit_count >= count:
            return None
        return best.on(order).times(phase)

    def _needed(self, matrix: Array, attempt: Attempt, count: float = math.inf) -> Attempt:
        """No search beats the known Toffoli and Fredkin circuits, if a CNOT is one gate."""
        if not attempt.search_work or len(matrix) != 8 or self.entangler.cnot_cost > 1:
            return attempt
        is_fredkin = count <= 7 - self.entangler.is_tunable and np.allclose(
            sorted(purity(matrix, (w,)) for w in range(3)), _FREDKIN
        )
        return RULES if is_fredkin or block_form(matrix) else attempt
