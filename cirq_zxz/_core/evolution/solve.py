"""From a task to its shortest formula: every method that applies, the quickest first."""

from collections.abc import Callable

from cirq_zxz._core.evolution.bounds import bounded_formula
from cirq_zxz._core.evolution.lattices import fitted_layers
from cirq_zxz._core.evolution.molecules import pruned_formula
from cirq_zxz._core.evolution.task import Approximation, Task, estimated_gates
from cirq_zxz._core.evolution.trotter import plain_formula
from cirq_zxz._core.evolution.wide import patch_formula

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
    best = None
    for method in METHODS:
        found = method(task, best)
        if found and (not best or estimated_gates(found.formula) < estimated_gates(best.formula)):
            best = found
    return best
