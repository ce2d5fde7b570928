"""Hamiltonians and ansätze for the benchmarks and the tests, as lists of weighted Pauli words."""

import itertools

import cirq
import numpy as np

from cirq_zxz import evolution


def _lowering(mode):
    """By Jordan and Wigner."""
    *below, own = cirq.LineQubit.range(mode + 1)
    return cirq.PauliString(cirq.Z.on_each(below)) * (cirq.X(own) + 1j * cirq.Y(own)) / 2


def _excitation(sources, targets):
    """Each half of the result is the other's adjoint."""
    there = back = 1
    for source, target in zip(sources, targets, strict=True):
        old, new = _lowering(source), _lowering(target)
        there, back = _adjoint(new) * there * old, _adjoint(old) * back * new
    return there, back


def _adjoint(operator):
    return sum(term.with_coefficient(term.coefficient.conjugate()) for term in operator)


def _terms(operator, n):
    qubits = cirq.LineQubit.range(n)
    words = ("".join(str(term.get(q, "I")) for q in qubits) for term in operator)
    pairs = zip(words, (term.coefficient.real for term in operator), strict=True)
    return [(word, weight) for word, weight in pairs if abs(weight) > 1e-12 and set(word) != {"I"}]


def _spin(modes):
    return sum(mode % 2 for mode in modes)


def molecule(n, seed=0):
    """Random one- and two-electron integrals on n spin orbitals, the terms in sorted order."""
    rng, total = np.random.default_rng(seed), cirq.PauliSum()
    for count in (1, 2):
        groups = itertools.combinations(range(n), count)
        for sources, targets in itertools.combinations_with_replacement(groups, 2):
            if _spin(sources) == _spin(targets):
                total += rng.normal() * sum(_excitation(sources, targets))
    return sorted(_terms(total, n))


def coupled_cluster(n, electrons, seed=0):
    """The unitary ansatz with single and double excitations."""
    rng, terms = np.random.default_rng(seed), []
    for count in (1, 2):
        for sources in itertools.combinations(range(electrons), count):
            for targets in itertools.combinations(range(electrons, n), count):
                if _spin(sources) == _spin(targets):
                    there, back = _excitation(sources, targets)
                    terms += _terms(1j * rng.normal() * (there - back), n)
    return terms


def hubbard(rows, columns):
    """Fermions with spin on a grid."""
    sites, total = np.arange(rows * columns).reshape(rows, columns), cirq.PauliSum()
    bonds = [bond for line in (*sites, *sites.T) for bond in itertools.pairwise(line.tolist())]
    for (a, b), shift in itertools.product(bonds, (0, sites.size)):
        total -= sum(_excitation([a + shift], [b + shift]))
    for site in range(sites.size):
        total += 4 * _excitation(*[[site, site + sites.size]] * 2)[0]
    return _terms(total, 2 * sites.size)


def random_terms(n, count, weight, seed=0):
    rng, terms = np.random.default_rng(seed), []
    for _ in range(count):
        word = np.full(n, "I")
        word[rng.choice(n, weight, replace=False)] = rng.choice(list("XYZ"), weight)
        terms.append(("".join(word), rng.normal()))
    return terms


def trotter_step(terms, time=0.1):
    """The product of exp(-i·time·weight·P), in the order of the terms."""
    qubits = cirq.LineQubit.range(len(terms[0][0]))
    return cirq.Circuit(
        cirq.PauliStringPhasor(
            cirq.DensePauliString(word).on(*qubits),
            exponent_neg=weight * (time / np.pi),
            exponent_pos=-weight * (time / np.pi),
        )
        for word, weight in terms
    )


def lattice(model, shape, seed=0):
    """An open chain or grid with unit couplings. Heisenberg and XY models get random Z fields."""
    rng, sites = (
        np.random.default_rng(seed),
        np.arange(np.prod(shape)).reshape(np.atleast_1d(shape)[0], -1),
    )
    bonds = sorted(
        bond for line in (*sites, *sites.T) for bond in itertools.pairwise(line.tolist())
    )

    def word(pauli, *on):
        return "".join(pauli if site in on else "I" for site in range(sites.size))

    couplings = {"heisenberg": "XYZ", "xy": "XY", "ising": "Z", "tilted": "Z"}[model]
    terms = [(word(pauli, *bond), 1.0) for bond in bonds for pauli in couplings]
    for site in range(sites.size):
        fields = {"ising": {"X": 2.0}, "tilted": {"X": 0.9, "Z": 0.8}}.get(model)
        terms += [(word(p, site), w) for p, w in (fields or {"Z": rng.uniform(-1, 1)}).items()]
    return terms


def pauli_sum(terms):
    qubits = cirq.LineQubit.range(len(terms[0][0]))
    strings = (
        cirq.DensePauliString(word, coefficient=weight).on(*qubits) for word, weight in terms
    )
    return cirq.PauliSum.from_pauli_strings([*strings])


def ramp(n, time, steps):
    """From the ground state of -ΣX towards -ΣZZ on a chain, in so many evolutions."""
    qubits = cirq.LineQubit.range(n)
    field = -sum(map(cirq.X, qubits))
    bonds = -sum(cirq.Z(a) * cirq.Z(b) for a, b in itertools.pairwise(qubits))
    shares = (np.arange(steps) + 0.5) / steps
    return cirq.Circuit(
        cirq.H.on_each(qubits),
        (evolution((1 - share) * field + share * bonds, time / steps) for share in shares.tolist()),
    )
