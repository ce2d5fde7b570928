"""Free fermions for the benchmarks and the tests."""

import itertools

import numpy as np


def hopping(n, a, b, weight):
    """weight·(a†b + b†a) for the modes a < b, as Pauli words."""
    return [("I" * a + p + "Z" * (b - a - 1) + p + "I" * (n - b - 1), weight / 2) for p in "XY"]


def orbital_rotation(n, seed=0):
    """Random hopping between all pairs of modes."""
    rng, pairs = np.random.default_rng(seed), itertools.combinations(range(n), 2)
    return [term for a, b in pairs for term in hopping(n, a, b, rng.normal() / n**0.5)]


def slater(n, filled, seed=0):
    """The vector of a determinant of random real orbitals."""
    orbitals, state = (
        np.linalg.qr(np.random.default_rng(seed).normal(size=(n, n)))[0],
        np.zeros(2**n),
    )
    for modes in itertools.combinations(range(n), filled):
        state[sum(2 ** (n - 1 - mode) for mode in modes)] = np.linalg.det(orbitals[:filled, modes])
    return state
