"""Formulas for wide lattices, against SciPy's sparse exponential."""

import itertools

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import expm_multiply

from benchmarks.sections.estimates import lattice
from cirq_zxz._core.budget import ErrorKind
from cirq_zxz._core.effort import Effort
from cirq_zxz._core.evolution.terms import String, Terms
from cirq_zxz._synthesis.evolution.solve import solve
from cirq_zxz._synthesis.evolution.task import Approximation, Task, estimated_gates
from cirq_zxz._synthesis.evolution.wide import patch_formula

PAULIS = {1: [[0, 1], [1, 0]], 2: [[1, 0], [0, -1]], 3: [[0, -1j], [1j, 0]]}


def matrix(string, size):
    total, done = sparse.eye(1), 0
    for wire, pauli in zip(*string, strict=True):
        total = sparse.kron(sparse.kron(total, sparse.eye(2 ** (wire - done))), PAULIS[pauli])
        done = wire + 1
    return sparse.kron(total, sparse.eye(2 ** (size - done)), "csr")


def random_state(size):
    state = np.random.default_rng(7).normal(size=(2**size, 2)) @ [1, 1j]
    return state / np.linalg.norm(state)


def true_infidelity(hamiltonian, formula, start=None):
    size = hamiltonian.size
    matrices = {string: matrix(string, size) for string in {*hamiltonian.strings, *formula.strings}}
    state = random_state(size) if start is None else start
    wanted = expm_multiply(-1j * sum(a * matrices[s] for s, a in hamiltonian.pairs()), state)
    for string, angle in formula.pairs():
        state = np.cos(angle) * state - 1j * np.sin(angle) * (matrices[string] @ state)
    return 1 - abs(np.vdot(wanted, state)) ** 2


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


@pytest.mark.parametrize(
    ("model", "shape", "time", "budget", "effort"),
    [
        ("ising", (1, 13), 0.3, 1e-2, Effort.FAST),
        slow("tilted", (1, 13), 1, 1e-7, Effort.FAST),
        slow("tilted", (1, 13), 9, 1e-2, Effort.FAST),
        slow("tilted", (1, 13), 7, 1e-1, Effort.AUTO),
        slow("xy", (2, 7), 0.4, 1e-2, Effort.AUTO),
    ],
)
def test_an_estimate_covers_the_true_error(model, shape, time, budget, effort):
    hamiltonian = lattice(model, shape, time, disorder=0.5)
    found = patch_formula(Task(hamiltonian, budget, effort, max_measured_wires=0), None)
    assert found.kind is ErrorKind.ESTIMATE
    assert true_infidelity(hamiltonian, found.formula) <= found.infidelity <= budget


@pytest.mark.slow
@pytest.mark.parametrize(("budget", "gates"), [(1e-2, 70), (1e-3, 98)])
def test_a_fit_on_patches_is_measured_on_the_whole(budget, gates):
    hamiltonian = lattice("tilted", (1, 15), 1)
    found = patch_formula(Task(hamiltonian, budget), None)
    assert found.kind is ErrorKind.MEASURED
    assert estimated_gates(found.formula) <= gates
    assert found.infidelity == pytest.approx(true_infidelity(hamiltonian, found.formula), rel=0.1)
    assert found.infidelity <= budget


@pytest.mark.slow
def test_a_known_input_is_measured_and_never_estimated():
    hamiltonian, start = lattice("tilted", (1, 13), 0.5), np.eye(2**13, 1, dtype=complex)
    found = patch_formula(Task(hamiltonian, 1e-2, inputs=start, max_measured_wires=0), None)
    assert found.kind is ErrorKind.MEASURED
    assert found.infidelity == pytest.approx(true_infidelity(hamiltonian, found.formula, start))


@pytest.mark.slow
def test_a_chain_of_sixty():
    reports = []
    task = Task(lattice("tilted", (1, 60), 1), 1e-2, progress=lambda *own: reports.append(own))
    assert estimated_gates(patch_formula(task, None).formula) <= 414
    assert {"Fitting a formula on patches", "Estimating the error"} <= {s for s, _ in reports}
    assert all(0 <= fraction <= 1 for _, fraction in reports)


def test_commuting_terms_are_exact():
    hamiltonian = Terms.of(30, [(String((wire, wire + 1), (2, 2)), 9.0) for wire in range(29)])
    assert solve(Task(hamiltonian, 1e-3))[:2] == (hamiltonian, 0)


def test_nothing_comes_back_that_is_no_shorter():
    hamiltonian = lattice("tilted", (1, 15), 1)
    best = Approximation(hamiltonian, 0, ErrorKind.MEASURED)
    assert patch_formula(Task(hamiltonian, 1e-3), best) is None


def with_bonds(bonds):
    chain = lattice("tilted", (1, 30), 1)
    return Terms.of(30, chain.pairs() + [(String(own, (1,) * len(own)), 0.1) for own in bonds])


@pytest.mark.parametrize(
    "task",
    [
        Task(with_bonds((0, wire) for wire in range(1, 30)), 1e-2),
        Task(with_bonds(itertools.combinations(range(30), 2)), 1e-2),
        Task(with_bonds([(0, 1, 2)]), 1e-2),
        Task(lattice("tilted", (1, 30), 1e9), 1e-2),
        Task(lattice("tilted", (1, 15), 1), 1e-2, Effort.FAST),
        Task(lattice("tilted", (1, 12), 1), 1e-2),
    ],
    ids=["star", "all-to-all", "three wires", "too long", "fast and measured", "narrow"],
)
def test_other_tasks_are_left_to_other_methods(task):
    assert patch_formula(task, None) is None
