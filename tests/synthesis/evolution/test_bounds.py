"""The commutator bounds, against the true errors of small formulas."""

import numpy as np
import pytest
from scipy.linalg import expm

from cirq_zxz._core.budget import ErrorKind
from cirq_zxz._synthesis.evolution.bounds import bounded_formula, step_distances
from cirq_zxz._synthesis.evolution.task import Task
from cirq_zxz._synthesis.evolution.trotter import product_formula
from tests.synthesis.evolution.test_simulation import matrices, random_terms
from tests.synthesis.evolution.test_trotter import scaled, tilted_chain, true_infidelity, unitary


def difference(terms, order):
    return unitary(product_formula(terms, order, 1)) - expm(-1j * sum(matrices(terms)))


@pytest.mark.parametrize("seed", range(12))
def test_distances_are_bounded(seed):
    terms = scaled(random_terms(seed), 0.3 / 2 ** (seed % 6))
    for order in 1, 2:
        true = difference(terms, order)
        for max_pairs in 0, 12, 1000:
            frobenius, spectral = (step_distances(terms, s, max_pairs) for s in (False, True))
            assert np.linalg.norm(true) / 4 <= frobenius[order - 1] + 1e-14
            assert np.linalg.norm(true, 2) <= spectral[order - 1] + 1e-14


def test_is_tight_for_a_short_step():
    terms = scaled(tilted_chain(4), 0.01)
    for order, bound in enumerate(step_distances(terms), 1):
        assert 1 <= bound / (np.linalg.norm(difference(terms, order)) / 4) < 2.5


@pytest.mark.parametrize("seed", range(4))
def test_formula_is_within_its_bound(seed):
    terms = scaled(random_terms(seed), 0.2)
    found = bounded_formula(Task(terms, 1e-3), None)
    assert found.kind is ErrorKind.BOUND
    assert true_infidelity(found.formula, terms) - 1e-12 <= found.infidelity <= 1e-3
    assert bounded_formula(Task(terms, 1e-3), found) is None


def test_steps_grow_slowly_with_the_width():
    narrow, wide = (bounded_formula(Task(tilted_chain(n), 1e-2), None) for n in (20, 320))
    assert len(wide.formula) < 16 * 2.3 * len(narrow.formula)


@pytest.mark.parametrize("time", [1e5, 1e300])
def test_gives_up_on_too_many_rotations(time):
    assert bounded_formula(Task(tilted_chain(30, time), 1e-3), None) is None
