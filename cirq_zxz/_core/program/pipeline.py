"""The passes between a lowered program and one of native pairs on couplings, in their order."""

from cirq_zxz._core.program.approximation import drop_weak_gates, spend_budget
from cirq_zxz._core.program.blocks import synthesise_blocks
from cirq_zxz._core.program.cancel import cancel
from cirq_zxz._core.program.fourier import fourier_regions
from cirq_zxz._core.program.mapping import (
    open_clifford_blocks,
    place_as_matrix,
    place_with_its_swaps,
    route,
)
from cirq_zxz._core.program.passes import Pass, always, at_each_effort, cheapest
from cirq_zxz._core.program.pauli_networks import network_regions, network_windows
from cirq_zxz._core.program.program import Program
from cirq_zxz._core.program.scheduling import schedule
from cirq_zxz._core.program.simplify import simplify
from cirq_zxz._core.program.swaps import drop_swaps
from cirq_zxz._core.program.symbolic_cz import symbolic_czs
from cirq_zxz._core.program.toffolis import expand_toffolis
from cirq_zxz._core.program.windows import long_windows, matrix_windows

WINDOWS: list[Pass] = [long_windows, network_windows, matrix_windows]
# Windows gain little inside a network, so unless that halves the gates they are also tried alone.
SHORTEN = cheapest([network_regions, *WINDOWS], [always, *WINDOWS], stop_at_share=0.5)
# The first step does nothing for a program without swaps, and the second for one that is routed.
ROUTE: list[Pass] = [cheapest([drop_swaps, route], [place_with_its_swaps]), route]
MAP = cheapest(
    [network_regions, *ROUTE],  # Wins for Pauli rotations and Cliffords.
    [always, *WINDOWS, *ROUTE],  # Wins where the gates are already on few pairs.
    [fourier_regions, drop_swaps, simplify, network_windows, route],
    stop_at_share=0.55,
)
REFINE: list[Pass] = [simplify, SHORTEN]
FINISH = cheapest([spend_budget], [always, cheapest([synthesise_blocks, *REFINE])])


def _searches(*passes: Pass) -> Pass:
    """Also tries dropping weak gates first, which saves their swaps and lets others cancel."""
    return at_each_effort(cheapest([always, *passes], [drop_weak_gates, simplify, *passes]))


ALL_TO_ALL: list[Pass] = [
    cancel,
    expand_toffolis,
    simplify,
    cheapest([always], [fourier_regions, simplify]),
    _searches(SHORTEN, route, FINISH),  # Here `route` only picks the best qubits.
]
ON_A_GRAPH: list[Pass] = [
    cancel,
    expand_toffolis,
    cheapest(
        [always, drop_swaps, simplify, _searches(MAP, *REFINE, FINISH)],
        [place_with_its_swaps, simplify, _searches(SHORTEN, FINISH)],  # Wins for a swap network.
        [at_each_effort(place_as_matrix, FINISH)],  # Wins for some programs on three qubits.
    ),
]
IN_PLACE: list[Pass] = [cancel, simplify, _searches(SHORTEN, FINISH)]
# For a program whose check has failed.
CAREFUL: list[Pass] = [expand_toffolis, route, synthesise_blocks]


def passes_for(program: Program) -> list[Pass]:
    passes = ON_A_GRAPH
    if program.coupling:
        passes = ALL_TO_ALL if program.coupling.is_complete else IN_PLACE
    passes = [*passes, symbolic_czs]
    return [open_clifford_blocks, cheapest([symbolic_czs, *passes], [always, *passes]), schedule]
