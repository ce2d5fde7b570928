"""The simulator of formulas, against SciPy's matrix exponential."""

import cirq
import numpy as np
from hypothesis import given
from scipy.linalg import expm

from cirq_zxz._core.evolution import simulation
from cirq_zxz._core.evolution.terms import String, Terms
from cirq_zxz._synthesis.evolution.samples import infidelity, infidelity_and_slopes, random_sample
from tests.oracle import seeds


def random_terms(seed):
    rng = np.random.default_rng(seed)
    wires = (tuple(sorted(rng.permutation(4)[: rng.integers(1, 5)].tolist())) for _ in range(6))
    strings = [String(own, tuple(rng.integers(1, 4, len(own)).tolist())) for own in wires]
    return Terms(4, strings, rng.normal(size=6) * 3)


def matrices(terms):
    q = cirq.LineQubit.range(terms.size)
    for (wires, paulis), angle in terms.pairs():
        string = cirq.PauliString({q[w]: "IXZY"[p] for w, p in zip(wires, paulis, strict=True)})
        yield angle * string.matrix(q)


@given(seeds)
def test_evolution_and_formula(seed):
    terms, identity = random_terms(seed), np.eye(16, dtype=complex)
    assert abs(simulation.evolved(terms, identity) - expm(-1j * sum(matrices(terms)))).max() < 1e-12
    product = np.linalg.multi_dot([expm(-1j * term) for term in matrices(terms)][::-1])
    assert abs(simulation.applied(terms, identity) - product).max() < 1e-12


@given(seeds)
def test_slopes(seed):
    terms = random_terms(seed)
    sample = random_sample(terms, 0, 3)
    value, slopes = infidelity_and_slopes(terms, sample)
    moved = [terms.with_angles(terms.angles + step) for step in 1e-7 * np.eye(6)]
    assert np.allclose([(infidelity(m, sample) - value) / 1e-7 for m in moved], slopes, atol=1e-5)


@given(seeds)
def test_rotations_on_one_pair_are_joined_in_order(seed):
    rng = np.random.default_rng(seed)
    choices = [(0,), (1,), (2,), (3,), (4,), (0, 1), (0, 1), (1, 3), (2, 3), (0, 2, 3)]
    wires = [choices[index] for index in rng.integers(len(choices), size=20)]
    strings = [String(own, tuple(rng.integers(1, 4, len(own)).tolist())) for own in wires]
    terms = Terms(5, strings, rng.normal(size=20))
    sample = random_sample(terms, 0, 5)
    made = sample.start
    for term in matrices(terms):
        made = expm(-1j * term) @ made
    assert abs(simulation.applied(terms, sample.start) - made).max() < 1e-12
    value, slopes = infidelity_and_slopes(terms, sample)
    moved = [terms.with_angles(terms.angles + step) for step in 1e-7 * np.eye(20)]
    assert np.allclose([(infidelity(m, sample) - value) / 1e-7 for m in moved], slopes, atol=1e-5)
