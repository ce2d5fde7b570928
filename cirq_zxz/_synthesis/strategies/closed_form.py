"""A unitary by the block-ZXZ recursion."""

import attrs

from cirq_zxz._core.circuit.counts import paper_count
from cirq_zxz._core.two_qubit.retarget import retarget
from cirq_zxz._synthesis.strategies.generic_unitary import recursed
from cirq_zxz._synthesis.strategies.problem import Contest, Problem


def closed_form(problem: Problem, contest: Contest) -> None:
    n = problem.size
    # The recursion's multiplexed rotations alone cost this much, unless a small one collapses.
    rotations = paper_count(n) - 2 * 4**n // 16 - 1
    if not problem.is_unitary or contest.bound < (rotations if n > 4 else n):
        return
    # On two qubits the rules give this same circuit, unless a diagonal may be left undone.
    if n == 2 and contest.best and not problem.is_open:
        return
    found = recursed(problem, fits=False)
    if contest.has_structure:
        found = attrs.evolve(found, gates=retarget(found.gates, n, problem.entangler))
    contest.offer(found)
