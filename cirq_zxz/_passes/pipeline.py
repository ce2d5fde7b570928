"""The passes between a lowered program and one of native pairs on couplings, in four stages."""

import attrs

from cirq_zxz._core.graph.coupling import Coupling
from cirq_zxz._passes.cut_down.known_states import follow_known_states, is_one_state
from cirq_zxz._passes.cut_down.stabilisers import prepare_stabiliser_state
from cirq_zxz._passes.cut_down.unobserved import drop_unobserved
from cirq_zxz._passes.expand.chains import compress_gates
from cirq_zxz._passes.expand.cliffords import expand_cliffords
from cirq_zxz._passes.expand.eigenbases import share_eigenbases
from cirq_zxz._passes.expand.evolutions import (
    expand_evolutions,
    expand_evolutions_otherwise,
    join_evolutions,
)
from cirq_zxz._passes.expand.fermions import merge_matchgates
from cirq_zxz._passes.expand.gates import cancel_permutations, expand_gates
from cirq_zxz._passes.expand.toffolis import expand_toffolis
from cirq_zxz._passes.finish.approximation import drop_weak_gates, spend_budget
from cirq_zxz._passes.finish.scheduling import schedule
from cirq_zxz._passes.program.objective import Objective
from cirq_zxz._passes.program.passes import (
    Pass,
    at_each_effort,
    before_routing,
    cheapest,
    hurried_if,
    identity,
    if_it_applies,
    run,
    unless_far_behind,
    with_and_without,
)
from cirq_zxz._passes.program.program import Program
from cirq_zxz._passes.program.settings import Settings
from cirq_zxz._passes.refine.blocks import planned_count, synthesise_blocks
from cirq_zxz._passes.refine.pauli_networks import network_regions, network_windows
from cirq_zxz._passes.refine.windows import long_windows, matrix_windows
from cirq_zxz._passes.route.mapping import drop_swaps, place_as_matrix, place_with_its_swaps, route
from cirq_zxz._passes.shorten.cancel import cancel
from cirq_zxz._passes.shorten.fourier import fourier_lines, fourier_networks
from cirq_zxz._passes.shorten.simplify import expand_rotations, simplify
from cirq_zxz._passes.shorten.symbolic_cz import symbolic_czs

# These come before all else and for every objective, since they decide which wires must meet.
AFTER_LOWERING: list[Pass] = [join_evolutions, cancel_permutations, share_eigenbases, expand_gates]
# The same where each gate is to be made by itself.
GATE_BY_GATE = [step for step in AFTER_LOWERING if step is not share_eigenbases]
# Toffolis and larger matrices cancel here, while they are still whole.
EXPAND: list[Pass] = [expand_rotations, expand_cliffords, cancel]
WINDOWS: list[Pass] = [long_windows, network_windows, matrix_windows]
# Swaps merge with their neighbours, so routes are compared after `simplify`. The first step is for
# a program with swaps of its own, which may be what makes it fit.
ROUTE: list[Pass] = [
    cheapest([drop_swaps, route, simplify], [place_with_its_swaps]),
    route,
    simplify,
]

# 1. What needs no search.
SHORTEN: list[Pass] = [drop_swaps, simplify, cheapest([identity], [fourier_networks, simplify])]
# 2. Onto the couplings. How well a circuit routes shows only afterwards, so several are tried.
MAP = cheapest(
    [place_as_matrix],  # Wins for some programs on three qubits.
    [network_regions, *ROUTE],  # Wins for Pauli rotations and Cliffords.
    [identity, *WINDOWS, *ROUTE],  # Wins where the gates are already on few pairs.
    [fourier_lines, drop_swaps, simplify, network_windows, route, simplify],
    enough=0.4,
    is_race=True,
)
# 3. Searches on the couplings. Windows gain little inside a network, so they are tried alone too.
REFINE: list[Pass] = [
    simplify,
    with_and_without(network_regions, then=WINDOWS, enough=0.5, is_race=True),
]
# 4. Blocks become gates, within the budget or exactly, and those gates are then refined too. If all
# pairs are coupled, nothing has been routed, and `route` picks the best qubits.
FINISH: list[Pass] = [
    route,
    cheapest([spend_budget], [identity, if_it_applies(synthesise_blocks, *REFINE)]),
]

# The stages that search depend on the effort. Dropping weak gates before them saves their swaps.
# `simplify` comes before all efforts, so that their races start from one and the same program.
_STAGES: list[Pass] = [before_routing(MAP), *REFINE, *FINISH]
_SEARCH = at_each_effort(cheapest([drop_weak_gates, simplify, *_STAGES], [identity, *_STAGES]))
_FOR_ANY_INPUT: list[Pass] = [
    *EXPAND,
    expand_toffolis,
    with_and_without(
        symbolic_czs,
        place_with_its_swaps,  # Wins for a swap network.
        then=[*SHORTEN, simplify, _SEARCH, symbolic_czs],
    ),
]
# Where less than the unitary is to be preserved, a program is cut down to what its run needs.
_CUT_DOWN: list[Pass] = [drop_unobserved, follow_known_states, drop_unobserved]
_FOR_THE_RUN: list[Pass] = [
    drop_unobserved,
    *EXPAND,
    drop_swaps,
    with_and_without(prepare_stabiliser_state, then=_CUT_DOWN),
    *_FOR_ANY_INPUT,
]
_WITHOUT_EVOLUTIONS: list[Pass] = [
    cheapest([hurried_if(is_one_state, *_FOR_ANY_INPUT)], _FOR_THE_RUN),
    # The shorter circuit has other gates at its two ends, which may go in their turn.
    cheapest([identity], [*_CUT_DOWN, synthesise_blocks, *REFINE]),
]
_COMPILE = with_and_without(
    expand_evolutions_otherwise, then=[expand_evolutions, *_WITHOUT_EVOLUTIONS]
)
PIPELINE: list[Pass] = [
    unless_far_behind(compress_gates, merge_matchgates, then=[_COMPILE]),
    schedule,
]
# For a program whose check has failed.
CAREFUL: list[Pass] = [
    expand_evolutions,
    expand_rotations,
    expand_cliffords,
    expand_toffolis,
    route,
    synthesise_blocks,
]


class TwoQubitGates(Objective):
    """The fewest two-qubit gates, and then the least error."""

    def pipeline(self, is_careful: bool) -> list[Pass]:
        return CAREFUL if is_careful else PIPELINE

    def rank(self, program: Program) -> tuple[float, ...]:
        return program.price, program.ledger.angle

    def estimate(self, program: Program, settings: Settings) -> tuple[float, ...]:
        """The all-to-all count, with blocks as planned. Swaps are free if routing is to come."""
        program = run([expand_rotations, expand_toffolis, drop_swaps, simplify], program, settings)
        program = attrs.evolve(program, coupling=Coupling.complete(program.size))
        program = run(SHORTEN, program, settings)
        count = program.count + planned_count(program.ops, settings)
        return (program.ledger.budget.price(count, program.ledger.infidelity),)
