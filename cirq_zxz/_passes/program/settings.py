"""How the passes of one call work, as opposed to what they work on."""

import logging
from collections.abc import Callable, Hashable
from typing import Any

import attrs

from cirq_zxz._core.effort import Effort
from cirq_zxz._core.graph.coupling import Coupling
from cirq_zxz._core.graph.hardware import Hardware
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._core.progress import Progress
from cirq_zxz._core.two_qubit.entangler import Entangler
from cirq_zxz._passes.program.cache import Cache
from cirq_zxz._passes.program.effort_levels import LEVELS, EffortLevel
from cirq_zxz._synthesis.strategies.problem import Problem

Log = Callable[[str], None]


def debug_log() -> Log | None:
    """Our debug log, or None while it is off, which spares counting gates for each message."""
    logger = logging.getLogger("cirq_zxz")
    return logger.debug if logger.isEnabledFor(logging.DEBUG) else None


@attrs.frozen(eq=False)
class Settings:
    entangler: Entangler
    effort: Effort
    seed: int
    progress: Progress
    log: Log | None = attrs.Factory(debug_log)
    cache: Cache = attrs.Factory(Cache)
    # For each race of `cheapest` and its program: each alternative's result at the lower efforts.
    standings: dict[Hashable, dict[int, Any]] = attrs.Factory(dict)
    may_add_spares: bool = False  # Routing may pass through unused qubits of the device.

    @property
    def level(self) -> EffortLevel:
        return LEVELS[self.effort]

    def problem(self, columns: Array, coupling: Coupling, **options: Any) -> Problem:
        """The problem of making `columns` on those couplings, for the synthesis engine."""
        fields = {"effort": self.effort, "seed": self.seed, "progress": self.progress, **options}
        return Problem(columns, Hardware.ideal(coupling), self.entangler, **fields)
