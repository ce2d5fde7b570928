"""Columns without structure, by fits of a fixed sequence of gates."""

import attrs

from cirq_zxz._core.budget import Budget
from cirq_zxz._core.two_qubit.native import gates_of
from cirq_zxz._methods.fitting.qubit_choice import fitting_patch
from cirq_zxz._methods.fitting.template import MAX_FITTED_QUBITS, floor, template_fit
from cirq_zxz._synthesis.strategies.generic_unitary import recursed
from cirq_zxz._synthesis.strategies.problem import Candidate, Contest, Problem

# Columns of six qubits are fitted whole if they need no more gates than this.
_MAX_GATES_ON_SIX = 130


def template(problem: Problem, contest: Contest) -> None:
    _fit(problem, contest, 0)


def short_template(problem: Problem, contest: Contest) -> None:
    """Fits fewer gates than an exact circuit needs, within the budget."""
    for infidelity in problem.budget.allowances(contest.bound):
        _fit(problem, contest, infidelity)


def _fit(problem: Problem, contest: Contest, infidelity: float) -> None:
    if not problem.may_fit or problem.size < 3:
        return
    n, least = problem.size, floor(problem.goal, problem.entangler)
    if n <= MAX_FITTED_QUBITS or (n == 6 and least <= _MAX_GATES_ON_SIX):
        if least // (2 if infidelity else 1) >= contest.bound:
            return
        wires, coupling = fitting_patch(problem.hardware, n, least)
        arguments = coupling, problem.entangler, contest.bound
        rng = problem.rng("template")
        if ops := template_fit(problem.goal, *arguments, rng, problem.progress, infidelity):
            contest.offer(Candidate(gates_of(ops, problem.entangler), wires))
    elif problem.is_unitary:
        hardware = problem.hardware.restricted(problem.patch(MAX_FITTED_QUBITS))
        cost = problem.pricing(MAX_FITTED_QUBITS).generic_cost(hardware.coupling)
        if cost < contest.bound + (infidelity > 0) * least / 8:
            contest.offer(recursed(attrs.evolve(problem, budget=Budget(infidelity)), fits=True))
