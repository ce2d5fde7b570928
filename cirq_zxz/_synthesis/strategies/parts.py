"""Puts a circuit together from smaller problems, and lays it out on the hardware."""

from collections.abc import Sequence

import attrs
import numpy as np

from cirq_zxz._core.circuit.gate_list import GateList
from cirq_zxz._core.circuit.op import inverted, ops_of
from cirq_zxz._core.effort import Effort
from cirq_zxz._core.graph.coupling import Coupling
from cirq_zxz._core.graph.hardware import Hardware
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._core.two_qubit.native import gates_of
from cirq_zxz._core.two_qubit.retarget import retarget
from cirq_zxz._methods.fitting.goal import Freedom
from cirq_zxz._methods.routing.patch import best_patch
from cirq_zxz._methods.routing.placement import Placer, RoutingEffort
from cirq_zxz._synthesis.strategies.problem import Candidate, Contest, Problem
from cirq_zxz._synthesis.structure.layout import Pieces, distant, layouts, plan_weights
from cirq_zxz._synthesis.structure.plan import Block, Plan
from cirq_zxz._synthesis.structure.pricing import Pricing

# Beyond this many gates times entries, a circuit is not simulated: its parts were checked.
_MAX_REPLAYED = 2**24


def solved_part(
    problem: Problem, contest: Contest, columns: Array, wires: Sequence[int], freedom: Freedom
) -> tuple[GateList, Array]:
    """Gates for `columns` on those wires, and the matrix that `freedom` let them leave undone.

    The gates' first columns times that matrix are `columns`. Unplaced wires are taken as a line.
    """
    coupling = problem.hardware.coupling
    if coupling.is_complete or (not problem.may_place and coupling.connects(wires)):
        coupling = coupling.restricted(wires)
    else:
        coupling = Coupling.line(len(wires))
    # Parts are many and often seem to have structure that they lack, so only "best" searches them.
    work = problem.search_work * (problem.effort is Effort.BEST)
    part = problem.part(columns, Hardware.ideal(coupling), freedom=freedom, search_work=work)
    found = contest.solve(part)
    assert found.reached is not None
    return found.gates.on(wires), part.goal.gauge(found.reached)


def best_layout(
    problem: Problem, plan: Plan, pricing: Pricing
) -> tuple[int, tuple[int, ...], Pieces]:
    """The estimated count, the hardware wires and the pieces of the cheapest layout."""
    routing_effort = RoutingEffort(patches=4, passes=3, width=40)
    placer = Placer(problem.hardware, problem.entangler, routing_effort, problem.rng("layout"))
    placements = list[tuple[int, ...]]()
    if problem.may_place and not problem.hardware.is_uniform:
        placements += placer.patches(plan_weights(plan, problem.size), connected=True)
    # The patch of a generic matrix is of no use to a wide state, and would take long to find.
    if not (problem.wide and placements):
        placements.append(tuple(range(problem.size)) if problem.wide else problem.patch(2))
    options = []
    for wires in placements:
        hardware = problem.hardware.restricted(wires)
        own = attrs.evolve(placer, hardware=hardware)
        for pieces in layouts(plan, own, starts_anywhere=problem.is_state):
            pieces = [
                retarget(p, problem.size, problem.entangler) if isinstance(p, GateList) else p
                for p in pieces
            ]
            cost = sum(
                piece.two_qubit_count
                if isinstance(piece, GateList)
                else pricing.block_cost(piece, hardware.coupling.restricted(piece.wires))
                for piece in pieces
            )
            options.append((cost, wires, pieces))
        if all(isinstance(s, GateList) and not len(distant(s, hardware.coupling)) for s in plan):
            break
    least = min(option[0] for option in options)
    ties = [option for option in options if option[0] == least]
    # Blocks have no gates yet, and their estimates are too rough for a tie to mean anything.
    if len(ties) > 1 and not any(isinstance(step, Block) for step in plan):
        ties.sort(key=lambda option: problem.errors_and_depth(_joined(option[2]), option[1]))
    return ties[0]


def _joined(pieces: Pieces) -> GateList:
    return GateList.join(piece for piece in pieces if isinstance(piece, GateList))


def assembled(problem: Problem, plan: Plan, wires: tuple[int, ...] = ()) -> Candidate:
    """The candidate for a plan without blocks, whose parts have all been checked.

    A problem that comes from `pinned` or `on_wires` needs its `wires` on the whole hardware.
    """
    _, chosen, pieces = best_layout(problem, plan, problem.pricing())
    gates = _joined(pieces)
    is_large = problem.wide or gates.two_qubit_count * problem.columns.size > _MAX_REPLAYED
    return Candidate(gates, wires or chosen, problem.columns if is_large else None)


def pinned(problem: Problem) -> tuple[Problem, tuple[int, ...]]:
    """The problem on fixed wires that stay connected as the first are dropped, and those wires."""
    if not problem.may_place:
        return problem, tuple(range(problem.size))
    wires = best_patch(problem.hardware, problem.size, 2).wires
    return on_wires(problem, wires), wires


def on_wires(problem: Problem, wires: Sequence[int]) -> Problem:
    """The problem with qubit i on the hardware's `wires[i]`."""
    return attrs.evolve(problem, hardware=problem.hardware.restricted(wires), may_place=False)


def inverse(gates: GateList, problem: Problem) -> GateList:
    """The inverse of a native circuit, in as many native gates."""
    return gates_of(inverted(ops_of(gates)), problem.entangler)


def completed(columns: Array, width: int) -> Array:
    """The columns, and more that are orthonormal to them."""
    if columns.shape[1] == width:
        return columns
    extra = np.linalg.qr(np.hstack([columns, np.eye(len(columns), width)]))[0]
    return np.hstack([columns, extra[:, columns.shape[1] : width]])
