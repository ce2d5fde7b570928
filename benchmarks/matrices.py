"""Seeded families of unitaries for the benchmarks and the tests, in Cirq's qubit order."""

import functools
import itertools

import cirq
import numpy as np
import scipy.linalg
import scipy.stats


def haar(n, seed=0):
    return scipy.stats.unitary_group.rvs(2**n, random_state=seed)


def relabelled(matrix, order):
    """The same gate with its qubit i on wire order[i]."""
    wires = cirq.LineQubit.range(len(order))
    return cirq.Circuit(cirq.MatrixGate(matrix).on(*(wires[i] for i in order))).unitary(wires)


def nudged(matrix, distance, seed=0):
    """An exact unitary at that spectral distance, in a random direction."""
    basis = scipy.stats.unitary_group.rvs(len(matrix), random_state=seed)
    phases = distance * np.linspace(-1, 1, len(matrix))
    return matrix @ (basis * np.exp(1j * phases)) @ basis.conj().T


@functools.cache
def structured(n, seed=0):
    """Name to matrix, for the kinds of gate that people compile. Needs n >= 3."""
    rng = np.random.default_rng(seed)
    size, wires = 2**n, cirq.LineQubit.range(n)
    bonds = list(itertools.pairwise(wires))

    def random(k):
        return haar(k, rng)

    def of(*operations):
        return cirq.Circuit(operations).unitary(wires)

    def select(*blocks):
        return scipy.linalg.block_diag(*blocks)

    def anywhere(matrix):
        return relabelled(matrix, rng.permutation(n))

    def evolve(time, terms):
        return scipy.linalg.expm(-1j * time * cirq.PauliSum.from_pauli_strings(terms).matrix(wires))

    def clifford_layer():
        a, b = (wires[i] for i in rng.permutation(n)[:2])
        return cirq.H(a), cirq.S(b), cirq.CNOT(a, b)

    paulis = cirq.X, cirq.Y, cirq.Z
    couplings = [cirq.Z(a) * cirq.Z(b) for a, b in bonds]
    families = {
        "identity": np.eye(size),
        "local": cirq.kron(*(random(1) for _ in wires)),
        "product": anywhere(np.kron(random(2), random(n - 2))),
        "diagonal": np.diag(np.exp(1j * rng.uniform(-np.pi, np.pi, size))),
        "multi_controlled_x": of(cirq.X(wires[-1]).controlled_by(*wires[:-1])),
        "multi_controlled_u": select(np.eye(size - 2), random(1)),
        "grover_diffusion": np.ones((size, size)) * 2 / size - np.eye(size),
        "qaoa_cost": evolve(-0.4, couplings),
        "pauli_rotation": evolve(
            -0.3, [cirq.PauliString(dict(zip(wires, paulis * n, strict=False)))]
        ),
        "controlled": anywhere(select(np.eye(size // 2), random(n - 1))),
        "multiplexor": anywhere(select(random(n - 1), random(n - 1))),
        "uniformly_controlled": select(*(random(1) for _ in range(size // 2))),
        "qubit_reversal": of(cirq.QubitPermutationGate(range(n)[::-1]).on(*wires)),
        "increment": np.eye(size)[np.arange(size) - 1],
        "ghz": of(cirq.H(wires[0]), itertools.starmap(cirq.CNOT, bonds)),
        "clifford": of(clifford_layer() for _ in range(4 * n)),
        "qft": np.fft.ifft(np.eye(size), norm="ortho"),
        "ising_evolution": evolve(1, couplings + [cirq.X(q) for q in wires]),
        "heisenberg_evolution": evolve(0.7, [p(a) * p(b) for a, b in bonds for p in paulis]),
        "permutation": rng.permutation(np.eye(size)),
        "real_orthogonal": scipy.stats.ortho_group.rvs(size, random_state=rng),
    }
    return {name: matrix.astype(complex) for name, matrix in families.items()}
