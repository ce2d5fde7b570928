"""From a task to its shortest formula: every method that applies, the quickest first."""

from collections.abc import Callable

import attrs
import numpy as np

from cirq_zxz._core.evolution.simulation import applied, evolved
from cirq_zxz._core.evolution.terms import Terms
from cirq_zxz._core.linalg.stacks import probe_states
from cirq_zxz._synthesis.evolution.bounds import bounded_formula
from cirq_zxz._synthesis.evolution.lattices import fitted_layers
from cirq_zxz._synthesis.evolution.molecules import pruned_formula
from cirq_zxz._synthesis.evolution.task import Approximation, ErrorKind, Task, estimated_gates
from cirq_zxz._synthesis.evolution.trotter import plain_formula
from cirq_zxz._synthesis.evolution.wide import patch_formula

# Up to this size a formula is multiplied out, and it may be tightened so many times.
_MAX_DENSE_WIRES, _TIGHTENINGS = 10, 5
# Up to this size, so many steps of Arnoldi's method find the worst error to within the margin.
_MAX_ARNOLDI_WIRES, _ARNOLDI_STEPS, _MARGIN = 16, 20, 1.1

# It is told the best formula so far, and gives None if it does not apply or finds none in budget.
Method = Callable[[Task, Approximation | None], Approximation | None]
METHODS: list[Method] = [
    plain_formula,
    fitted_layers,
    pruned_formula,
    patch_formula,
    bounded_formula,
]


def solve(task: Task) -> Approximation | None:
    """None if every formula within the error would be too long."""
    if task.is_worst_case:
        return _for_worst_input(task)
    best = None
    for method in METHODS:
        found = method(task, best)
        if found and (not best or estimated_gates(found.formula) < estimated_gates(best.formula)):
            best = found
    return best


def _for_worst_input(task: Task) -> Approximation | None:
    """Asks for ever smaller mean errors until the worst is small enough, or else takes a bound."""
    size = task.hamiltonian.size
    if size <= (_MAX_DENSE_WIRES if task.needs_proof else _MAX_ARNOLDI_WIRES):
        mean = task.infidelity / size
        for _ in range(_TIGHTENINGS):
            if not (found := solve(attrs.evolve(task, infidelity=mean, is_worst_case=False))):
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
    back, errors = hamiltonian.with_angles(-hamiltonian.angles), []
    basis = probe_states(2**formula.size, 1)
    for _ in range(_ARNOLDI_STEPS):
        errors.append(evolved(back, applied(formula, basis[:, -1:])) - basis[:, -1:])
        basis = np.linalg.qr(np.hstack([basis, errors[-1]]))[0]
    return _MARGIN * float(np.linalg.norm(np.hstack(errors), 2)) ** 2
