"""A unitary by the structure rules, with the blocks that they leave solved as new problems."""

import math

from cirq_zxz._core.circuit.gate_list import GateList
from cirq_zxz._core.effort import Effort
from cirq_zxz._core.graph.hardware import Hardware
from cirq_zxz._core.two_qubit.retarget import retarget
from cirq_zxz._methods.fitting.template import MAX_FITTED_QUBITS
from cirq_zxz._synthesis.strategies.generic_unitary import recursed
from cirq_zxz._synthesis.strategies.parts import best_layout
from cirq_zxz._synthesis.strategies.problem import Candidate, Contest, Problem
from cirq_zxz._synthesis.structure.plan import Block
from cirq_zxz._synthesis.structure.planner import Planner


def rules(problem: Problem, contest: Contest) -> None:
    if problem.is_unitary and not problem.is_plain and not _closed_form_suffices(problem):
        _apply_rules(problem, contest, problem.tolerances, fits=False)


def rules_with_fits(problem: Problem, contest: Contest) -> None:
    if problem.is_unitary and problem.may_fit and contest.has_structure and problem.size > 3:
        _apply_rules(problem, contest, problem.tolerances, fits=True)


def loose_rules(problem: Problem, contest: Contest) -> None:
    """Takes the matrix for a structured one that is within the budget."""
    if problem.is_unitary and not problem.is_plain:
        for infidelity in problem.budget.allowances(contest.bound):
            reach = math.sqrt(infidelity * len(problem.columns))
            _apply_rules(problem, contest, [reach, reach / 2, reach / 6], fits=problem.may_fit)


def _closed_form_suffices(problem: Problem) -> bool:
    """On two qubits the closed form is optimal, but it ignores rounding and the choice of pair."""
    has_places = problem.may_place and not problem.hardware.is_uniform
    return problem.size == 2 and not (problem.repair or problem.is_open or has_places)


def _apply_rules(
    problem: Problem, contest: Contest, tolerances: list[float], *, fits: bool
) -> None:
    """Offers the rules' plan at each tolerance in turn, until one is accurate enough to pass."""
    leaf_size = MAX_FITTED_QUBITS if fits and problem.size > 3 else 2
    pricing = problem.pricing(leaf_size)
    for tolerance in tolerances:
        if not (plan := Planner(pricing, tolerance).structured_plan(problem.columns)):
            return
        contest.has_structure = True
        estimate, wires, pieces = best_layout(problem, plan, pricing)
        hardware = problem.hardware.restricted(wires)
        generic = pricing.generic_cost(hardware.coupling)
        # A closed form that collapses comes out below its estimate, but seldom by half.
        if estimate > (min(contest.bound, generic) if fits else 2 * contest.bound):
            return
        parts = (
            piece
            if isinstance(piece, GateList)
            else _block(problem, contest, piece, hardware.restricted(piece.wires), leaf_size > 2)
            for piece in pieces
        )
        gates = retarget(GateList.join(parts), problem.size, problem.entangler)
        if contest.offer(Candidate(gates, wires)):
            return


def _block(
    problem: Problem, contest: Contest, block: Block, hardware: Hardware, fits: bool
) -> GateList:
    effort = problem.effort if fits else Effort.FAST
    # The whole matrix gets a search of its own, so a block as large needs none.
    work = problem.search_work * (len(block.wires) < problem.size)
    options = {"effort": effort, "is_plain": block.known_cost is None, "search_work": work}
    part = problem.part(block.matrix, hardware, **options)
    if block.is_multiplexor:
        return recursed(part, fits=fits, is_multiplexor=True).gates.on(block.wires)
    return contest.solve(part).gates.on(block.wires)
