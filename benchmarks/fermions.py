"""Fermions for the benchmarks and the tests."""

import itertools

import cirq
import numpy as np

from benchmarks.hamiltonians import pauli_sum
from cirq_zxz import evolution


def hopping(n, a, b, weight):
    """weight·(a†b + b†a) for the modes a < b, as Pauli words."""
    return [("I" * a + p + "Z" * (b - a - 1) + p + "I" * (n - b - 1), weight / 2) for p in "XY"]


def orbital_rotation(n, seed=0):
    """Random hopping between all pairs of modes."""
    rng, pairs = np.random.default_rng(seed), itertools.combinations(range(n), 2)
    return [term for a, b in pairs for term in hopping(n, a, b, rng.normal() / n**0.5)]


def orbitals(n, seed=0):
    return np.linalg.qr(np.random.default_rng(seed).normal(size=(n, n)))[0]


def determinant(rows):
    """The state vector with a fermion in each row's orbital."""
    filled, n = rows.shape
    state = np.zeros(2**n, rows.dtype)
    for modes in itertools.combinations(range(n), filled):
        state[sum(2 ** (n - 1 - mode) for mode in modes)] = np.linalg.det(rows[:, modes])
    return state


def slater(n, filled, seed=0):
    return determinant(orbitals(n, seed)[:filled])


def hubbard(rows, columns, is_interleaved):
    """The terms at U = 4, and the filled modes of the Néel state. OpenFermion interleaves spins."""
    sites, n = np.arange(rows * columns).reshape(rows, columns), 2 * rows * columns
    modes = np.arange(n).reshape(-1, 2) if is_interleaved else np.arange(n).reshape(2, -1).T
    bonds = [bond for line in (*sites, *sites.T) for bond in itertools.pairwise(line)]
    terms = [term for a, b in bonds for pair in modes[[a, b]].T for term in hopping(n, *pair, -1.0)]
    for up, down in modes.tolist():
        for own in [up], [down], [up, down]:
            terms.append(("".join("IZ"[i in own] for i in range(n)), (-1.0) ** len(own)))
    return terms, [modes[site, sum(place) % 2].item() for place, site in np.ndenumerate(sites)]


def neel_quench(rows, columns, is_interleaved, time):
    terms, filled = hubbard(rows, columns, is_interleaved)
    flips = (cirq.X(cirq.LineQubit(mode)) for mode in filled)
    return cirq.Circuit(flips, evolution(pauli_sum(terms), time))
