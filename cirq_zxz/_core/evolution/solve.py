"""From a task to its shortest formula: every method that applies, the quickest first."""

from collections.abc import Callable

import attrs
import numpy as np

from cirq_zxz._core.evolution.bounds import bounded_formula
from cirq_zxz._core.evolution.lattices import fitted_layers
from cirq_zxz._core.evolution.molecules import pruned_formula
from cirq_zxz._core.evolution.simulation import applied, evolved
from cirq_zxz._core.evolution.task import Approximation, ErrorKind, Task, estimated_gates
from cirq_zxz._core.evolution.trotter import plain_formula
from cirq_zxz._core.evolution.wide import patch_formula

# Up to this size a formula is multiplied out, and it may be tightened so many times.
_MAX_DENSE_WIRES, _TIGHTENINGS = 10, 5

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
    if size <= _MAX_DENSE_WIRES:
        basis, mean = np.eye(2**size, dtype=complex), task.infidelity / size
        wanted = evolved(task.hamiltonian, basis)
        for _ in range(_TIGHTENINGS):
            if not (found := solve(attrs.evolve(task, infidelity=mean, is_worst_case=False))):
                return None
            worst = float(np.linalg.norm(applied(found.formula, basis) - wanted, 2)) ** 2
            if worst <= task.infidelity:
                return Approximation(found.formula, worst, ErrorKind.MEASURED)
            mean = 0.8 * min(mean, found.infidelity) * task.infidelity / worst
    return bounded_formula(task, None)
