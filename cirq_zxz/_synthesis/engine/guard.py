"""Checks a candidate against its problem, so that no strategy can return a wrong circuit."""

import attrs
import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.circuit.product import reached
from cirq_zxz._core.linalg.stacks import probe_states
from cirq_zxz._methods.fitting.goal import Freedom
from cirq_zxz._synthesis.strategies.problem import Candidate, Problem

# Above this size a circuit's whole unitary costs far more than its synthesis.
MAX_EXACT_QUBITS = 6


def checked(problem: Problem, candidate: Candidate) -> Candidate | None:
    """The candidate with its columns, phase and infidelity, if it is exact or within the budget."""
    columns, goal, made = problem.columns, problem.goal, candidate.reached
    if made is columns:
        return candidate
    limit = tolerances.structure_error_limit(problem.size, problem.repair)
    if made is None and problem.is_unitary and problem.size > MAX_EXACT_QUBITS:
        states = probe_states(len(columns), 4)
        if np.linalg.norm(reached(candidate.gates, states) - columns @ states, 2) <= limit:
            return attrs.evolve(candidate, reached=columns)
        if not problem.budget:
            return None
    if made is None:
        made = reached(candidate.gates, np.eye(*columns.shape, dtype=complex))
    gap = goal.gap(made)[: goal.width if problem.freedom is Freedom.LOWER_HALF else None]
    is_exact = np.linalg.norm(gap) <= limit or np.linalg.norm(gap, 2) <= limit
    infidelity = 0.0 if is_exact else max(float(goal.infidelities(made)), np.finfo(float).tiny)
    if not problem.budget.allows(infidelity):
        return None
    gates = candidate.gates
    if problem.freedom in (Freedom.PHASE, Freedom.LOWER_HALF):
        phase = goal.phases(made)[0]
        if abs(phase - 1) > tolerances.NOISE:
            gates, made = gates.times(phase), made * phase
    return Candidate(gates, candidate.wires, made, infidelity)
