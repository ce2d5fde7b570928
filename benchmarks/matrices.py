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

    def clifford_layer():
        a, b = (wires[i] for i in rng.permutation(n)[:2])
        return cirq.H(a), cirq.S(b), cirq.CNOT(a, b)

    paulis = cirq.X, cirq.Y, cirq.Z
    string = cirq.PauliString(dict(zip(wires, paulis * n, strict=False)))
    families = {
        "identity": np.eye(size),
        "local": cirq.kron(*(random(1) for _ in wires)),
        "product": anywhere(np.kron(random(2), random(n - 2))),
        "diagonal": np.diag(np.exp(1j * rng.uniform(-np.pi, np.pi, size))),
        "multi_controlled_x": of(cirq.X(wires[-1]).controlled_by(*wires[:-1])),
        "multi_controlled_u": select(np.eye(size - 2), random(1)),
        "grover_diffusion": np.ones((size, size)) * 2 / size - np.eye(size),
        "qaoa_cost": chain_evolution(n, -0.4, [cirq.Z]),
        "pauli_rotation": scipy.linalg.expm(0.3j * string.matrix(wires)),
        "controlled": anywhere(select(np.eye(size // 2), random(n - 1))),
        "multiplexor": anywhere(select(random(n - 1), random(n - 1))),
        "uniformly_controlled": select(*(random(1) for _ in range(size // 2))),
        "qubit_reversal": of(cirq.QubitPermutationGate(range(n)[::-1]).on(*wires)),
        "increment": np.eye(size)[np.arange(size) - 1],
        "ghz": of(cirq.H(wires[0]), itertools.starmap(cirq.CNOT, bonds)),
        "clifford": of(clifford_layer() for _ in range(4 * n)),
        "qft": np.fft.ifft(np.eye(size), norm="ortho"),
        "ising_evolution": evolutions(n)["ising"],
        "heisenberg_evolution": evolutions(n)["heisenberg"],
        "permutation": rng.permutation(np.eye(size)),
        "real_orthogonal": scipy.stats.ortho_group.rvs(size, random_state=rng),
    }
    return {name: matrix.astype(complex) for name, matrix in families.items()}


def brick_wall(n, gates_by_layer):
    """Layers of two-qubit gates on a line, on the even and the odd bonds in turn."""
    wires = cirq.LineQubit.range(n)
    bonds = list(itertools.pairwise(wires))
    layers = enumerate(gates_by_layer)
    return cirq.Circuit(
        make().on(*bond) for k, make in layers for bond in bonds[k % 2 :: 2]
    ).unitary(wires)


def chain_evolution(n, time, bond_terms, fields=()):
    """exp(-i·time·H) for those Pauli pairs on every bond, and (Pauli, strengths) fields."""
    wires = cirq.LineQubit.range(n)
    terms = [p(a) * p(b) for a, b in itertools.pairwise(wires) for p in bond_terms]
    terms += [h * p(q) for p, strengths in fields for h, q in zip(strengths, wires, strict=True)]
    return scipy.linalg.expm(-1j * time * cirq.PauliSum.from_pauli_strings(terms).matrix(wires))


@functools.cache
def short(n, seed=0):
    """Name to matrix, for those that look generic and have a short circuit."""
    rng = np.random.default_rng(seed)
    state = states(n, seed)["random"]
    two_level, rows = np.eye(2**n, dtype=complex), rng.permutation(2**n)[:2]
    two_level[rows[:, None], rows] = haar(1, rng)
    return {
        "two_layers": brick_wall(n, [lambda: cirq.MatrixGate(haar(2, rng))] * 2),
        "four_layers": brick_wall(n, [lambda: cirq.MatrixGate(haar(2, rng))] * 4),
        "orbital_rotation": brick_wall(n, [lambda: cirq.givens(rng.uniform(0.2, 1.3))] * n),
        "xy_evolution": chain_evolution(n, 0.8, [cirq.X, cirq.Y]),
        "ising_evolution": evolutions(n)["ising"],
        "householder": np.eye(2**n) - 2 * np.outer(state, state.conj()),
        "two_level": two_level,
    }


@functools.cache
def evolutions(n, seed=0):
    """Name to matrix, for spin chains that an error budget makes much cheaper."""
    exchange, disorder = [cirq.X, cirq.Y, cirq.Z], np.random.default_rng(seed).uniform(-1, 1, n)
    return {
        "ising": chain_evolution(n, 1, [cirq.Z], [(cirq.X, [1] * n)]),
        "heisenberg": chain_evolution(n, 0.7, exchange),
        "disordered": chain_evolution(n, 0.3, exchange, [(cirq.Z, disorder)]),
    }


@functools.cache
def states(n, seed=0):
    """Name to unit vector."""
    rng, size = np.random.default_rng(seed), 2**n
    ones = np.bitwise_count(np.arange(size))

    def random(length):
        return rng.normal(size=2 * length).view(complex)

    wires = cirq.LineQubit.range(n)
    stairs = cirq.Circuit(cirq.MatrixGate(haar(2, rng)).on(*b) for b in itertools.pairwise(wires))
    families = {
        "random": random(size),
        "real": random(size).real,
        "gaussian": np.exp(-(np.linspace(-1.5, 1.5, size) ** 2)),
        "product": cirq.kron(*(random(2) for _ in wires), shape_len=1),
        "ghz": np.isin(ones, (0, n)),
        "w": ones == 1,
        "dicke": ones == 2,
        "staircase": stairs.final_state_vector(dtype=complex),
        "sparse": rng.permutation(np.pad(random(4), (0, size - 4))),
    }
    return {name: v.astype(complex) / np.linalg.norm(v) for name, v in families.items()}


def sparse_state(n, count, seed=0):
    """So many random amplitudes at random places."""
    rng, state = np.random.default_rng(seed), np.zeros(2**n, complex)
    state[rng.choice(2**n, count, replace=False)] = rng.normal(size=2 * count).view(complex)
    return state / np.linalg.norm(state)


def ginibre(n, seed=0):
    """A matrix of independent complex normal entries, which is far from unitary."""
    return np.random.default_rng(seed).normal(size=(2**n, 2 ** (n + 1))).view(complex)


def fading_w(n):
    """One excitation, with the amplitude exp(-1.3k) on the k-th qubit from the end."""
    state = np.zeros(2**n, complex)
    state[1 << np.arange(n)] = np.exp(-1.3 * np.arange(n))
    return state / np.linalg.norm(state)


def rotated_ghz(n):
    """A GHZ state in which every other qubit has been rotated."""
    turns = [cirq.unitary(cirq.ry((0.3 + 0.1 * k) * (k % 2 == 0))) for k in range(n)]
    return sum(cirq.kron(*(turn[:, [bit]] for turn in turns)) for bit in (0, 1))[:, 0] / 2**0.5


def permutation_matrix(images):
    return np.eye(len(images))[:, images]


_WORDS = np.random.default_rng(0).integers(0, 16, 32)
# Classical functions, each as the image of every number. PRESENT is a block cipher.
PERMUTATIONS = {
    "x_under_3": [*range(14), 15, 14],
    "present": [12, 5, 6, 11, 9, 0, 10, 13, 3, 14, 15, 8, 4, 7, 1, 2],
    "random_6": np.random.default_rng(0).permutation(64),
    "times_7_mod_55": np.concatenate([7 * np.arange(55) % 55, np.arange(55, 64)]),
    "table_32x4": np.arange(512) ^ _WORDS.repeat(16),
}
