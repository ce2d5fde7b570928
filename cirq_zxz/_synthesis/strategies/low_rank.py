"""Reflections, and other matrices that are a multiple of the identity on all but a few states."""

import functools

import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.circuit.gate_list import GateList
from cirq_zxz._core.linalg.eigen import unitary_eig
from cirq_zxz._core.linalg.paulis import ID
from cirq_zxz._core.linalg.stacks import Array, dagger, nearest_unitary, probe_states
from cirq_zxz._methods.fitting.goal import Freedom
from cirq_zxz._synthesis.strategies.parts import assembled, inverse, pinned, solved_part
from cirq_zxz._synthesis.strategies.problem import Contest, Problem
from cirq_zxz._synthesis.structure.diagonals import diagonal_plans
from cirq_zxz._synthesis.structure.plan import Plan

_MAX_RANK = 4


def low_rank(problem: Problem, contest: Contest) -> None:
    n = problem.size
    if not problem.is_unitary or problem.is_plain or n < 4 or contest.bound < 2**n:
        return
    if found := _moved_states(problem.columns, min(_MAX_RANK, 2 ** (n - 3)), problem.tolerances[0]):
        contest.has_structure = True
        own, wires = pinned(problem)
        phase, vectors, entries = found
        plan = (GateList.of_locals(phase * ID, 0), *phases_on(own, contest, vectors, entries))
        contest.offer(assembled(own, plan, wires))


def phases_on(problem: Problem, contest: Contest, vectors: Array, entries: Array) -> Plan:
    """Multiplies each orthonormal vector by its entry, as V·D·V† for an isometry V onto them."""
    n = problem.size
    gates = solved_part(problem, contest, vectors, range(n), Freedom.DIAGONAL)[0]
    diagonal = np.pad(entries, (0, 2**n - len(entries)), constant_values=1)
    middle = min(diagonal_plans(diagonal, tolerances.FIT_RESIDUAL), key=problem.pricing().cost)
    return inverse(gates, problem), *middle, gates


def _moved_states(
    matrix: Array, most: int, tolerance: float
) -> tuple[complex, Array, Array] | None:
    """The common eigenvalue, the other eigenvectors, and their eigenvalues over the common one."""
    # The common eigenvalue adds up in the trace, and each of the others takes at most 2 off it.
    if (
        abs(matrix.trace())
        < len(matrix) - 2 * most - len(matrix) * tolerance - tolerances.PREFILTER
    ):
        return None
    probes = _orthonormal_probes(len(matrix), 2 * most + 2)
    images = matrix @ probes
    # Seen through the probes, the common eigenvalue is still more than half of all.
    values = np.linalg.eigvals(dagger(probes) @ images)
    common = complex(np.median(values.real), np.median(values.imag))
    if abs(abs(common) - 1) > tolerances.PREFILTER + tolerance:
        return None
    common /= abs(common)
    span, sizes, _ = np.linalg.svd(images - common * probes, full_matrices=False)
    if not 0 < (rank := int((sizes > tolerance).sum())) <= most:
        return None
    span = np.linalg.qr(matrix @ span[:, :rank] - common * span[:, :rank])[0]
    (phases,), (vectors,) = unitary_eig(
        nearest_unitary(dagger(span) @ matrix @ span / common)[None]
    )
    return common, span @ vectors, np.exp(1j * phases)


@functools.cache
def _orthonormal_probes(dimension: int, count: int) -> Array:
    return np.linalg.qr(probe_states(dimension, count))[0]
