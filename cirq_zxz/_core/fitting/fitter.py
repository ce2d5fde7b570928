"""The bounded searches over starts, templates and gate counts."""

import attrs
import numpy as np

from cirq_zxz._core.circuit.gate_list import GateList
from cirq_zxz._core.fitting.model import Model
from cirq_zxz._core.fitting.solver import Fit, solve
from cirq_zxz._core.fitting.templates import mutated, round_robin, shuffled
from cirq_zxz._core.layout.coupling import Coupling
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._core.progress import Progress
from cirq_zxz._core.two_qubit.entangler import Entangler

MAX_FITTED_QUBITS = 5
_ITERATIONS = 120

# For each size, the attempts in order: gates beyond the floor, and starts run as one batch.
_ATTEMPTS = {
    3: [(0, 2), (0, 6), (0, 16), (0, 32), (0, 64), (1, 8), (1, 32), (2, 16), (3, 16)],
    4: [*[(0, 1)] * 6, *[(1, 1)] * 8, (2, 2), (3, 2), (6, 2)],
    5: [(extra, 1) for extra in (0, 0, 1, 2, 3, 4, 4, 4, 4, 8, 16)],
}
# The search for short templates: generations at one and at two gates below the best known.
_GENERATIONS = (12, 3)
_POPULATION, _PARENTS = 64, 10


@attrs.frozen(eq=False)
class Fitter:
    """Fits in one entangler. The generator is the only source of randomness."""

    entangler: Entangler
    rng: np.random.Generator
    progress: Progress

    def fit(
        self, unitary: Array, coupling: Coupling, bound: int, *, up_to_diagonal: bool = False
    ) -> Fit | None:
        """A checked circuit of fewer than `bound` entanglers, as near the floor as it gets."""
        floor = self.entangler.floor(coupling.size, up_to_diagonal=up_to_diagonal)
        for extra, starts in _ATTEMPTS[coupling.size]:
            if floor + extra >= bound:
                break
            templates = [round_robin(coupling, floor + extra, self.rng) for _ in range(starts)]
            if found := self._solve(unitary, coupling, templates, up_to_diagonal)[0]:
                return found
        return None

    def shorten(self, unitary: Array, coupling: Coupling, bound: int) -> GateList | None:
        """The shortest circuit found below `bound`, for a three-qubit matrix with structure."""
        best, misses = None, 0
        longest = min(bound - 1, self.entangler.floor(coupling.size) + 1)
        for count in range(longest, 1, -1):
            # CZs cancel in pairs, so one length can be out of reach where the next is not.
            found = self._evolve(unitary, coupling, count, _GENERATIONS[misses])
            best, misses = (found.gates, 0) if found else (best, misses + 1)
            if misses == len(_GENERATIONS):
                break
        return best

    def _evolve(self, unitary: Array, coupling: Coupling, count: int, rounds: int) -> Fit | None:
        """Tries random templates, and variations of those that came closest."""
        closest: dict[bytes, tuple[float, Array]] = {}
        for generation in range(rounds):
            size = _POPULATION if generation else _POPULATION // 4
            parents = sorted(closest.values(), key=lambda entry: entry[0])[:_PARENTS]
            templates = [mutated(t, coupling, self.rng) for _, t in parents * 3]
            templates += [shuffled(coupling, count, self.rng) for _ in range(size - len(templates))]
            found, errors = self._solve(unitary, coupling, templates)
            if found or generation * _POPULATION > 2 * len(coupling.edges) ** count:
                return found
            for template, error in zip(templates, errors.tolist(), strict=True):
                # A template that keeps failing makes room for others.
                known = closest.get(template.tobytes())
                closest[template.tobytes()] = (1.5 * known[0] if known else error), template
        return None

    def _solve(
        self, unitary: Array, coupling: Coupling, templates: list[Array], diagonal: bool = False
    ) -> tuple[Fit | None, Array]:
        model = Model.random(self.entangler, np.array(templates), coupling.size, self.rng)
        stage = f"fitting {len(templates[0])} gates"
        return solve(
            unitary,
            model,
            _ITERATIONS,
            up_to_diagonal=diagonal,
            report=lambda fraction: self.progress(stage, fraction),
        )
