"""What each effort buys for a program. All work is counted, so that a seed gives one circuit."""

from typing import NamedTuple

from cirq_zxz._core.effort import Effort
from cirq_zxz._core.routing.placement import Thoroughness


class Attempt(NamedTuple):
    """How hard the engine tries a matrix."""

    effort: Effort
    search_work: float  # As `Problem` has it.


class Stage(NamedTuple):
    """A way to try windows as matrices."""

    attempt: Attempt
    # For each number of wires: the fewest gates worth a try, and about its milliseconds.
    sizes: dict[int, tuple[int, float]]


class Plan(NamedTuple):
    lower: Effort | None  # Its result is among the alternatives.
    routing: Thoroughness
    network_widths: tuple[int, ...]  # Of the beams that try a region as a Pauli network, in turn.
    window_wires: int  # The most of a window that is tried as one...
    window_width: int  # ...with a beam this wide...
    window_patience: int  # ...until so many have failed in a short program.
    stages: tuple[Stage, ...]
    stage_work: float  # The milliseconds that they share in a short program.
    approximated_wires: int  # The most of a window that takes a share of a budget.
    approximated_windows: int
    approximation_work: float  # Their share of the work of one search.


import os

E = lambda k, d: float(os.environ.get(k, d))
RULES = Attempt(Effort.FAST, 0)
_RULES = Stage(RULES, {3: (4, 35), 4: (10, 90), 5: (22, 250), 6: (60, 900)})
_PRUNING = Stage(Attempt(Effort.AUTO, 0.02), {3: (5, 220), 4: (14, 450)})
_SEARCH = Stage(Attempt(Effort.AUTO, 0.4), {3: (5, 1200), 4: (9, 2500), 5: (20, 6000)})

PLANS = {
    Effort.FAST: Plan(
        lower=None,
        routing=Thoroughness(2, 3, 40),
        network_widths=(2,),
        window_wires=0,
        window_width=0,
        window_patience=0,
        stages=(),
        stage_work=0,
        approximated_wires=4,
        approximated_windows=4,
        approximation_work=0,
    ),
    Effort.AUTO: Plan(
        lower=Effort.FAST,
        routing=Thoroughness(5, 4, 144),
        network_widths=(2, 16),
        window_wires=int(E("ww", 5)),
        window_width=int(E("wb", 16)),
        window_patience=int(E("wp", 40)),
        stages=(_RULES, _PRUNING),
        stage_work=E("sw", 0),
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
        stages=(_RULES, _PRUNING, _SEARCH),
        stage_work=2400,
        approximated_wires=6,
        approximated_windows=24,
        approximation_work=0.9,
    ),
}
