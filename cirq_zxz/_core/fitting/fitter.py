"""The bounded searches over starts, templates and gate counts."""

import attrs
import numpy as np

from cirq_zxz._core.circuit.entanglers import Kind
from cirq_zxz._core.circuit.gate_list import GateList
from cirq_zxz._core.fitting.model import Model
from cirq_zxz._core.fitting.solver import Fit, solve
from cirq_zxz._core.fitting.templates import round_robin, shuffled
from cirq_zxz._core.layout.coupling import Coupling
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._core.progress import Progress
from cirq_zxz._core.zxz.counts import floor_count

MAX_FITTED_QUBITS = 5
_ITERATIONS = 120

# For each size, the attempts in order: gates beyond the floor, and starts run as one batch.
_ATTEMPTS = {
    3: [(0, 2), (0, 6), (0, 16), (0, 32), (0, 64), (1, 8), (1, 32), (2, 16), (3, 16)],
    4: [*[(0, 1)] * 6, *[(1, 1)] * 8, (2, 2), (3, 2), (6, 2)],
    5: [(extra, 1) for extra in (0, 0, 1, 2, 3, 4, 4, 4, 4, 8, 16)],
}
# Batches of random templates that are tried at each length below the best one known.
_SHORTER_BATCHES = (16, 48, 96)


@attrs.frozen(eq=False)
class Fitter:
    """Fits in one entangler. The generator is the only source of randomness."""

    entangler: Kind
    rng: np.random.Generator
    progress: Progress

    def fit(
        self, unitary: Array, coupling: Coupling, bound: int, *, up_to_diagonal: bool = False
    ) -> Fit | None:
        """A checked circuit of fewer than `bound` entanglers, as near the floor as it gets."""
        floor = floor_count(coupling.size, self.entangler, up_to_diagonal=up_to_diagonal)
        for extra, starts in _ATTEMPTS[coupling.size]:
            if floor + extra >= bound:
                break
            templates = [round_robin(coupling, floor + extra, self.rng) for _ in range(starts)]
            if found := self._solve(unitary, coupling, templates, up_to_diagonal):
                return found
        return None

    def shorten(
        self, unitary: Array, coupling: Coupling, bound: int, *, is_structured: bool
    ) -> GateList | None:
        """The shortest circuit found below both `bound` and the floor, for three qubits."""
        best = None
        count = min(bound, floor_count(coupling.size, self.entangler)) - 1
        if not is_structured:
            # A generic matrix fails here at once, and is spared the search.
            templates = [round_robin(coupling, count, self.rng) for _ in range(2)]
            if not (best := self._solve(unitary, coupling, templates)):
                return None
            count -= 1
        # One length can be out of reach where the next shorter is not, since CZs cancel in pairs.
        misses = 0
        while count >= 2 and misses < 2:
            misses += 1
            for starts in _SHORTER_BATCHES:
                templates = [shuffled(coupling, count, self.rng) for _ in range(starts)]
                if found := self._solve(unitary, coupling, templates):
                    best, misses = found, 0
                    break
            count -= 1
        return best.gates if best else None

    def _solve(
        self, unitary: Array, coupling: Coupling, templates: list[Array], diagonal: bool = False
    ) -> Fit | None:
        model = Model.random(self.entangler, np.array(templates), coupling.size, self.rng)
        stage = f"fitting {len(templates[0])} gates"
        return solve(
            unitary,
            model,
            _ITERATIONS,
            up_to_diagonal=diagonal,
            report=lambda fraction: self.progress(stage, fraction),
        )
