"""What each effort buys for a program. All work is counted, so that a seed gives one circuit."""

from typing import Any, NamedTuple

from cirq_zxz._core.effort import Effort
from cirq_zxz._methods.routing.placement import MAX_PATCHES, RoutingEffort


class Attempt(NamedTuple):
    """How hard the engine tries a matrix."""

    effort: Effort
    search_work: float  # The share of its usual work that each search may do.
    only_prunes: bool = False  # It only tries to take gates out of the circuit that there is.

    @property
    def options(self) -> dict[str, Any]:
        return {"effort": self.effort, "search_work": self.search_work}


class MatrixWindows(NamedTuple):
    """A way to try windows as matrices."""

    attempt: Attempt
    least: dict[int, int]  # For each number of wires, the fewest CNOTs that are worth a try.
    patience: float  # How many windows may fail to get shorter, in a program of 100 gates.
    reward: float = 6  # How many more may fail after each success.


class NetworkWindows(NamedTuple):
    """A way to try windows as Pauli networks."""

    wires: int  # At most.
    width: int  # Of the beam.
    patience: float  # These two are as in `MatrixWindows`.
    reward: float = 6


class EffortLevel(NamedTuple):
    lower: Effort | None  # The next lower effort, whose result competes with this one's.
    routing: RoutingEffort
    matrix_work: float  # The `search_work` with which `place_as_matrix` tries a whole program.
    network_widths: tuple[int, ...]  # Of the beams that try a region as a Pauli network, in turn.
    network_windows: NetworkWindows | None
    matrix_windows: tuple[MatrixWindows, ...]
    approximated_wires: int  # The width of the windows on which a budget is spent...
    approximated_windows: int  # ...how many of them are tried...
    approximation_work: float  # ...and their work together, as a share of one matrix's search.
    # For Clifford+T. The limit on count/√distance, to which the time for general gates is
    # proportional, and how often the budget may be shared out anew.
    lattice_work: float
    sharing_rounds: int


RULES = Attempt(Effort.FAST, 0)
_PRUNING = Attempt(Effort.AUTO, 0.02, only_prunes=True)
_SEARCH = Attempt(Effort.AUTO, 0.4)

LEVELS = {
    Effort.FAST: EffortLevel(
        lower=None,
        routing=RoutingEffort(2, 3, 30),
        matrix_work=0,
        network_widths=(3,),
        network_windows=None,
        matrix_windows=(MatrixWindows(RULES, {3: 12}, 1),),
        approximated_wires=4,
        approximated_windows=4,
        approximation_work=0,
        lattice_work=1e7,
        sharing_rounds=1,
    ),
    Effort.AUTO: EffortLevel(
        lower=Effort.FAST,
        routing=RoutingEffort(5, 3, 90),
        matrix_work=0.05,
        network_widths=(3, 16),
        network_windows=NetworkWindows(wires=5, width=24, patience=35, reward=13),
        matrix_windows=(
            MatrixWindows(RULES, {3: 10, 4: 22, 5: 50}, 1),
            MatrixWindows(_PRUNING, {3: 6}, 2.5),
        ),
        approximated_wires=6,
        approximated_windows=6,
        approximation_work=0.1,
        lattice_work=1e8,
        sharing_rounds=6,
    ),
    Effort.BEST: EffortLevel(
        lower=Effort.AUTO,
        routing=RoutingEffort(MAX_PATCHES, 6, 720),
        matrix_work=1,
        network_widths=(3, 16, 128),
        network_windows=NetworkWindows(wires=7, width=64, patience=200),
        matrix_windows=(
            MatrixWindows(RULES, {3: 4, 4: 10, 5: 22, 6: 60}, 5),
            MatrixWindows(_PRUNING, {3: 4, 4: 9}, 12),
            MatrixWindows(_SEARCH, {3: 5, 4: 9}, 1.5, reward=0.5),
        ),
        approximated_wires=6,
        approximated_windows=24,
        approximation_work=0.9,
        lattice_work=1e9,
        sharing_rounds=16,
    ),
}
