"""Plain product formulas, against SciPy's matrix exponential."""

import numpy as np
import pytest
from scipy.linalg import expm

from cirq_zxz._core.budget import ErrorKind
from cirq_zxz._core.evolution.terms import String, Terms
from cirq_zxz._synthesis.evolution.solve import solve
from cirq_zxz._synthesis.evolution.task import Task, estimated_gates
from cirq_zxz._synthesis.evolution.trotter import (
    half_diagonal,
    orderings,
    plain_formula,
    product_formula,
)
from tests.synthesis.evolution.test_simulation import matrices, random_terms


def unitary(formula):
    product = identity = np.eye(2**formula.size)
    strings = matrices(formula.with_angles(np.ones(len(formula))))
    for string, angle in zip(strings, formula.angles, strict=True):
        product = (np.cos(angle) * identity - 1j * np.sin(angle) * string) @ product
    return product


def true_infidelity(formula, hamiltonian):
    exact = expm(-1j * sum(matrices(hamiltonian)))
    return 1 - abs(np.vdot(exact, unitary(formula)) / len(exact)) ** 2


def scaled(terms, factor):
    return terms.with_angles(terms.angles * factor)


def tilted_chain(size, time=1.0):
    bonds = [(String((i, i + 1), (2, 2)), time) for i in range(size - 1)]
    fields = [(String((i,), (p,)), (1 - p / 10) * time) for i in range(size) for p in (1, 2)]
    return Terms.of(size, bonds + fields)


@pytest.mark.parametrize("order", [1, 2, 4])
def test_error_falls_with_the_order(order):
    terms = scaled(random_terms(1), 0.3)
    few, many = (true_infidelity(product_formula(terms, order, n), terms) for n in (4, 8))
    assert few / many == pytest.approx(4**order, rel=0.3)


def test_commuting_groups_merge():
    x, y = ([String((i,), (pauli,)) for i in range(2)] for pauli in (1, 3))
    formula = product_formula(Terms(2, x + y, np.full(4, 4.0)), 2, 2)
    assert formula.strings == x + y + x[::-1] + y[::-1] + x
    assert formula.angles.tolist() == [1, 1, 2, 2, 2, 2, 2, 2, 1, 1]


@pytest.mark.parametrize("terms", [random_terms(2), tilted_chain(4)])
def test_orderings_keep_the_hamiltonian(terms):
    for ordering in [*orderings(terms), half_diagonal(terms)]:
        assert np.allclose(sum(matrices(ordering)), sum(matrices(terms)))


@pytest.mark.parametrize("budget", [0.5, 1e-2, 1e-7])
@pytest.mark.parametrize("seed", range(3))
def test_reports_its_error(seed, budget):
    terms = scaled(random_terms(seed), 0.3)
    found = plain_formula(Task(terms, budget), None)
    assert found.kind is ErrorKind.MEASURED
    assert found.infidelity == pytest.approx(true_infidelity(found.formula, terms), abs=1e-12)
    assert found.infidelity <= budget


def test_is_no_longer_than_qiskit():
    assert estimated_gates(plain_formula(Task(tilted_chain(10), 1e-3), None).formula) <= 116


@pytest.mark.parametrize(("time", "budget"), [(1e5, 1e-3), (1e300, 1e-3), (1, 1e-300), (1, 0)])
def test_gives_up_on_too_many_rotations(time, budget):
    assert plain_formula(Task(tilted_chain(3, time), budget), None) is None


def test_commuting_terms_are_exact_at_any_time():
    terms = Terms(2, [String((0, 1), (p, p)) for p in (1, 2, 3)], np.full(3, 1e12))
    assert solve(Task(terms, 1e-9)).formula.pairs() == terms.pairs()


def test_leaves_wide_hamiltonians():
    assert plain_formula(Task(tilted_chain(4), 1e-2, max_measured_wires=3), None) is None
