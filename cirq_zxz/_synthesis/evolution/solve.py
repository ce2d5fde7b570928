"""From a task to its shortest formula: every method that applies, the quickest first.

A Hamiltonian with stages is solved as a whole, and also in parts where that may be shorter.
"""

import math
from collections.abc import Callable

import attrs
import numpy as np

from cirq_zxz._core.budget import ErrorKind
from cirq_zxz._core.effort import Effort
from cirq_zxz._core.evolution.simulation import applied, evolved
from cirq_zxz._core.evolution.terms import Schedule, String, Terms, from_table, joined
from cirq_zxz._core.linalg.stacks import probe_states
from cirq_zxz._methods.fitting.solver import one_blas_thread
from cirq_zxz._synthesis.evolution.bounds import bounded_formula
from cirq_zxz._synthesis.evolution.lattices import fitted_layers
from cirq_zxz._synthesis.evolution.molecules import pruned_formula
from cirq_zxz._synthesis.evolution.task import (
    MAX_ROTATIONS,
    Approximation,
    Task,
    estimated_gates,
    gates_to_beat,
)
from cirq_zxz._synthesis.evolution.trotter import plain_formula
from cirq_zxz._synthesis.evolution.wide import patch_formula

_MAX_DENSE_WIRES = 10  # Up to this size, the worst error comes from the whole matrix.
_TIGHTENINGS = 5  # So many mean errors are tried for a budget on the worst one.
# Up to this size, so many steps of Arnoldi's method find the worst error to within the margin.
_MAX_ARNOLDI_WIRES, _ARNOLDI_STEPS, _MARGIN = 16, 20, 1.1
# Up to so many parts are always tried. More are tried only while they can be expected to win.
_FEW_PARTS = 4
# A Hamiltonian with stages is fitted in one piece, which gains little above this strength.
_MAX_FITTED_STRENGTH = 16

# A method gets the best formula so far. It gives None if it does not apply or misses the budget.
Method = Callable[[Task, Approximation | None], Approximation | None]
METHODS: list[Method] = [
    plain_formula,
    fitted_layers,
    pruned_formula,
    patch_formula,
    bounded_formula,
]


def solve(task: Task) -> Approximation | None:
    """The shortest formula found within the task's error, or None if all would be too long."""
    hamiltonian = task.hamiltonian
    if hamiltonian.commutes:
        return Approximation(hamiltonian.retimed(hamiltonian), 0.0, ErrorKind.BOUND)
    best = _as_whole(task)
    if not isinstance(hamiltonian, Schedule):
        return best
    parts = hamiltonian.stages
    if not best or (task.effort is not Effort.FAST and hamiltonian.strength > _MAX_FITTED_STRENGTH):
        parts = [joined(parts[: len(parts) // 2]), joined(parts[len(parts) // 2 :])]
    return _in_parts(task, parts, gates_to_beat(best)) or best


def _in_parts(task: Task, parts: list[Terms], gates: float) -> Approximation | None:
    """The parts' formulas in a row, if they take fewer than `gates` gates.

    The square roots of their errors add up. Each part gets a share of what is left of that sum, in
    proportion to its norm.
    """
    norms = [0.0 if part.commutes else part.norm for part in parts]
    # Until a part is solved, it counts as one pass through its terms. Few formulas are shorter.
    costs = [estimated_gates(part) if len(parts) > _FEW_PARTS else 0 for part in parts]
    rotations, spent, kind = list[tuple[String, float]](), 0.0, ErrorKind.BOUND
    for index, part in enumerate(parts):
        left = max(math.sqrt(task.infidelity) - spent, 0)
        share = norms[index] and left * norms[index] / sum(norms[index:])
        own = attrs.evolve(task, hamiltonian=part, infidelity=share**2)
        if sum(costs) >= gates or not (found := solve(own)):
            return None
        rotations += found.formula.pairs()
        if len(rotations) > MAX_ROTATIONS:
            return None
        costs[index] = estimated_gates(found.formula)
        spent, kind = spent + found.infidelity**0.5, max(kind, found.kind, key=[*ErrorKind].index)
        if task.inputs is not None:
            task = attrs.evolve(task, inputs=applied(found.formula, task.inputs), spins=None)
        elif task.spins is not None:
            # The state is no product any more, so the next parts must hold for any input.
            task = attrs.evolve(task, spins=None, is_worst_case=True)
    formula = Terms.of(task.hamiltonian.size, rotations)
    return Approximation(formula, spent**2, kind) if estimated_gates(formula) < gates else None


@one_blas_thread()
def _as_whole(task: Task) -> Approximation | None:
    if task.infidelity <= 0:
        return None
    if task.is_worst_case:
        return _for_worst_input(task)
    best = None
    for method in METHODS:
        found = method(task, best)
        if found and estimated_gates(found.formula) < gates_to_beat(best):
            best = found
    return best


def _for_worst_input(task: Task) -> Approximation | None:
    """Asks for ever smaller mean errors until the worst is small enough, or else takes a bound."""
    size = task.hamiltonian.size
    if size <= (_MAX_DENSE_WIRES if task.needs_proof else _MAX_ARNOLDI_WIRES):
        mean = task.infidelity / size
        for _ in range(_TIGHTENINGS):
            if not (found := _as_whole(attrs.evolve(task, infidelity=mean, is_worst_case=False))):
                return None
            if (worst := _worst_error(found.formula, task.hamiltonian)) <= task.infidelity:
                return Approximation(found.formula, worst, ErrorKind.MEASURED)
            mean = 0.8 * min(mean, found.infidelity) * task.infidelity / worst
    on_patches = attrs.evolve(task, max_measured_wires=0)
    return (not task.needs_proof and patch_formula(on_patches, None)) or bounded_formula(task, None)


def _worst_error(formula: Terms, hamiltonian: Terms) -> float:
    """The squared spectral distance between the formula and the evolution."""
    if formula.size <= _MAX_DENSE_WIRES:
        basis = np.eye(2**formula.size, dtype=complex)
        return float(np.linalg.norm(applied(formula, basis) - evolved(hamiltonian, basis), 2)) ** 2
    back, errors = from_table(hamiltonian.size, hamiltonian.strings, -hamiltonian.table[::-1]), []
    basis = probe_states(2**formula.size, 1)
    for _ in range(_ARNOLDI_STEPS):
        errors.append(evolved(back, applied(formula, basis[:, -1:])) - basis[:, -1:])
        basis = np.linalg.qr(np.hstack([basis, errors[-1]]))[0]
    return _MARGIN * float(np.linalg.norm(np.hstack(errors), 2)) ** 2
