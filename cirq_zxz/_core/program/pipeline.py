"""The passes between a lowered program and one of native pairs on couplings, in their order."""

import attrs

from cirq_zxz._core.program.approximation import drop_weak_gates, spend_budget
from cirq_zxz._core.program.blocks import synthesise_blocks
from cirq_zxz._core.program.cancel import cancel
from cirq_zxz._core.program.fourier import fourier_regions
from cirq_zxz._core.program.mapping import place_as_matrix, place_without_swaps, route
from cirq_zxz._core.program.networks import network_regions, network_windows
from cirq_zxz._core.program.passes import Pass, cheapest, keep, run
from cirq_zxz._core.program.program import Program
from cirq_zxz._core.program.settings import Settings
from cirq_zxz._core.program.simplify import simplify
from cirq_zxz._core.program.swaps import drop_swaps
from cirq_zxz._core.program.toffolis import expand_toffolis
from cirq_zxz._core.program.windows import matrix_windows

WINDOWS: list[Pass] = [network_windows, matrix_windows]
# Where the gates are on couplings, and stay on them.
SHORTEN: list[Pass] = [cheapest([keep], [fourier_regions]), network_regions, *WINDOWS]
MAP: list[Pass] = [
    cheapest(
        [keep, *WINDOWS, drop_swaps, route],
        [fourier_regions, drop_swaps, simplify, route],
        [network_regions, drop_swaps, route],
    ),
]
REFINE: list[Pass] = [simplify, network_regions, *WINDOWS]
FINISH: list[Pass] = [
    cheapest([spend_budget], [keep, cheapest([synthesise_blocks, *REFINE])]),
]


def _or_approximated(*passes: Pass) -> Pass:
    """A gate that goes early takes its swaps with it, and lets others cancel."""
    return cheapest([keep, *passes], [drop_weak_gates, simplify, *passes])


ALL_TO_ALL: list[Pass] = [
    cancel,
    expand_toffolis,
    simplify,
    _or_approximated(*SHORTEN, route, *FINISH),
]
ON_A_GRAPH: list[Pass] = [
    cancel,
    expand_toffolis,
    cheapest(
        [drop_swaps, simplify, _or_approximated(*MAP, *REFINE, *FINISH)],
        [place_without_swaps, *REFINE, *FINISH],
        [place_as_matrix, *FINISH],
    ),
]
IN_PLACE: list[Pass] = [cancel, simplify, _or_approximated(network_regions, *WINDOWS, *FINISH)]
# For a program whose check has failed.
PLAIN: list[Pass] = [expand_toffolis, route, synthesise_blocks]


def compiled(program: Program, settings: Settings, *, is_careful: bool) -> Program:
    if is_careful:
        return run(PLAIN, program, settings)
    passes = (
        ON_A_GRAPH
        if not program.coupling
        else ALL_TO_ALL
        if program.coupling.is_complete
        else IN_PLACE
    )

    def with_less_effort(program: Program, settings: Settings) -> Program | None:
        lower = settings.plan.lower
        return lower and run([whole], program, attrs.evolve(settings, effort=lower))

    # With the result of less effort among the alternatives, more never gives more gates.
    whole = cheapest([with_less_effort], [keep, *passes])
    return run([whole], program, settings)
