"""What the passes of one call share: its options, and what has been found so far."""

from collections.abc import Hashable
from typing import Any

import attrs

from cirq_zxz._core.budget import Budget
from cirq_zxz._core.effort import Effort
from cirq_zxz._core.graph.coupling import Coupling
from cirq_zxz._core.graph.hardware import Hardware
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._core.program.cache import MatrixCache
from cirq_zxz._core.program.effort_levels import LEVELS, EffortLevel
from cirq_zxz._core.progress import Progress
from cirq_zxz._core.strategies.problem import Problem
from cirq_zxz._core.two_qubit.entangler import Entangler


@attrs.frozen(eq=False)
class Settings:
    entangler: Entangler
    effort: Effort
    seed: int
    progress: Progress
    budget: Budget = attrs.Factory(Budget)
    takes_symbolic_cz: bool = False
    matrices: MatrixCache = attrs.Factory(MatrixCache)
    networks: dict[Hashable, Array | None] = attrs.Factory(dict)  # None where none is shorter.

    @property
    def level(self) -> EffortLevel:
        return LEVELS[self.effort]

    def problem(self, columns: Array, coupling: Coupling, **options: Any) -> Problem:
        fields = {"effort": self.effort, "seed": self.seed, "progress": self.progress, **options}
        return Problem(columns, Hardware.ideal(coupling), self.entangler, **fields)
