"""States and programs on wide chains, and their true errors by quimb."""

import itertools

import cirq
import numpy as np
import quimb.tensor as qtn

from benchmarks.hamiltonians import pauli_sum
from cirq_zxz import evolution

CUTOFF = 1e-12


def neel(n):
    return [1 - site % 2 for site in range(n)]


def quench(terms, time):
    """An evolution of the Néel state."""
    qubits = cirq.LineQubit.range(len(terms[0][0]))
    return cirq.Circuit(cirq.X.on_each(qubits[::2]), evolution(pauli_sum(terms), time))


def ising(n, x, z):
    """ZZ on neighbours, and the fields x and z."""
    parts = ("ZZ", 1.0), ("X", x), ("Z", z)
    return [
        (word.rjust(end, "I").ljust(n, "I"), weight)
        for word, weight in parts
        for end in range(len(word), n + 1)
        if weight
    ]


def ising_steps(n, steps, x, z, step=0.1):
    """First-order steps of `ising`, written as gates."""
    q = cirq.LineQubit.range(n)
    bonds = [
        cirq.ZZ(q[i], q[i + 1]) ** (2 * step / np.pi) for k in (0, 1) for i in range(k, n - 1, 2)
    ]
    fields = cirq.rx(2 * step * x).on_each(q), cirq.rz(2 * step * z).on_each(q) if z else []
    return cirq.Circuit([bonds, fields] * steps)


def random_tensors(n, bond, seed=0):
    rng, sizes = np.random.default_rng(seed), [min(2**i, 2 ** (n - i), bond) for i in range(n + 1)]
    tensors = [
        rng.normal(size=(a, 2, b, 2)) @ [1, 1j] / (4 * b) ** 0.5
        for a, b in itertools.pairwise(sizes)
    ]
    scale = in_quimb(tensors).norm() ** (-1 / n)
    return [scale * tensor for tensor in tensors]


def random_amplitudes(n, count, seed=0):
    rng = np.random.default_rng(seed)
    words = sorted({"".join(rng.choice(["0", "1"], n)) for _ in range(count)})
    values = rng.normal(size=(len(words), 2)) @ [1, 1j]
    return dict(zip(words, values / np.linalg.norm(values), strict=True))


def in_quimb(tensors):
    return qtn.MatrixProductState([tensors[0][0], *tensors[1:-1], tensors[-1][..., 0]], shape="lpr")


def basis_state(bits):
    return qtn.MPS_computational_state("".join(map(str, bits)), dtype=complex)


def final_state(circuit, order, start=None):
    """What the circuit makes of |0...0>, or of `start`, with the qubits of `order` as the sites."""
    simulator = qtn.CircuitMPS(
        len(order), psi0=start, cutoff=CUTOFF, gate_opts={"cutoff_mode": "rsum2"}
    )
    sites = {qubit: site for site, qubit in enumerate(order)}
    for op in cirq.merge_k_qubit_unitaries(circuit, k=2).all_operations():
        simulator.apply_gate_raw(cirq.unitary(op), [sites[qubit] for qubit in op.qubits])
    return simulator.psi


def evolved_state(terms, time, start):
    """By quimb's steps of fourth order, for terms on single sites and on neighbours."""
    singles, pairs = {}, {}
    for word, weight in terms:
        sites = tuple(site for site, letter in enumerate(word) if letter != "I")
        found, key = (singles, sites[0]) if len(sites) == 1 else (pairs, sites)
        found[key] = found.get(key, 0) + weight * cirq.unitary(
            cirq.DensePauliString(word.strip("I"))
        )
    hamiltonian = qtn.LocalHam1D(start.L, pairs, singles)
    options = {"cutoff": CUTOFF, "cutoff_mode": "rsum2"}
    steps = qtn.TEBD(start, hamiltonian, split_opts=options, progbar=False)
    steps.update_to(time, dt=time / np.ceil(abs(time) / 0.125), order=4)
    return steps.pt


def overlap(wanted, made):
    return wanted.H @ made / (wanted.norm() * made.norm())


def true_error(result, wanted, start=None):
    """The infidelity of the final state of a prepared state's circuit, or of a compiled program."""
    order = getattr(result, "qubits", None) or [
        result.final_map[q] for q in sorted(result.final_map)
    ]
    return 1 - abs(overlap(wanted, final_state(result.circuit, order, start))) ** 2
