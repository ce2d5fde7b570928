"""What each effort buys for a program. All work is counted, so that a seed gives one circuit."""

from typing import Any, NamedTuple

from cirq_zxz._core.effort import Effort
from cirq_zxz._core.routing.placement import Thoroughness


class Attempt(NamedTuple):
    """How hard the engine tries a matrix."""

    effort: Effort
    search_work: float  # As `Problem` has it.
    only_prunes: bool = False

    @property
    def options(self) -> dict[str, Any]:
        return {"effort": self.effort, "search_work": self.search_work}


class Stage(NamedTuple):
    """A way to try windows as matrices."""

    attempt: Attempt
    least: dict[int, int]  # For each number of wires, the fewest CNOTs that are worth a try.
    patience: float  # The failures after which it gives up, for each hundred gates.


class Plan(NamedTuple):
    lower: Effort | None  # Its result is among the alternatives.
    routing: Thoroughness
    network_widths: tuple[int, ...]  # Of the beams that try a region as a Pauli network, in turn.
    window_wires: int  # The most of a window that is tried as one...
    window_width: int  # ...with a beam this wide...
    window_patience: int  # ...until so many have failed in a short program.
    stages: tuple[Stage, ...]
    approximated_wires: int  # The most of a window that takes a share of a budget.
    approximated_windows: int
    approximation_work: float  # Their share of the work of one search.


RULES = Attempt(Effort.FAST, 0)
_PRUNING = Attempt(Effort.AUTO, 0.02, only_prunes=True)
_SEARCH = Attempt(Effort.AUTO, 0.4)

PLANS = {
    Effort.FAST: Plan(
        lower=None,
        routing=Thoroughness(2, 3, 40),
        network_widths=(2,),
        window_wires=0,
        window_width=0,
        window_patience=0,
        stages=(Stage(RULES, {3: 12}, 1),),
        approximated_wires=4,
        approximated_windows=4,
        approximation_work=0,
    ),
    Effort.AUTO: Plan(
        lower=Effort.FAST,
        routing=Thoroughness(5, 4, 144),
        network_widths=(2, 16),
        window_wires=5,
        window_width=24,
        window_patience=60,
        stages=(
            Stage(RULES, {3: 10, 4: 22, 5: 50}, 1),
            Stage(_PRUNING, {3: 6}, 2.5),
        ),
        approximated_wires=6,
        approximated_windows=6,
        approximation_work=0.1,
    ),
    Effort.BEST: Plan(
        lower=Effort.AUTO,
        routing=Thoroughness(16, 6, 480),
        network_widths=(2, 16, 128),
        window_wires=7,
        window_width=64,
        window_patience=400,
        stages=(
            Stage(RULES, {3: 4, 4: 10, 5: 22, 6: 60}, 20),
            Stage(_PRUNING, {3: 4, 4: 9}, 60),
            Stage(_SEARCH, {3: 5, 4: 9}, 3),
        ),
        approximated_wires=6,
        approximated_windows=24,
        approximation_work=0.9,
    ),
}
