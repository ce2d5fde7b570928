"""Time evolution within an error, beside Qiskit's product formulas and under a device's noise."""

import functools
import itertools

import cirq
import numpy as np
from scipy.linalg import expm

from benchmarks import peers
from benchmarks.hamiltonians import lattice, molecule, pauli_sum
from benchmarks.measure import figure, infidelity, slashed, table, timed
from benchmarks.plots import plot_evolution
from benchmarks.simulation import noise_model, overlap
from cirq_zxz import compile_circuit, evolution
from cirq_zxz._core.evolution.terms import String, Terms
from cirq_zxz._synthesis.evolution import samples

BUDGET, MAX_STEPS = 1e-3, 24
WORKLOADS = {
    "Tilted Ising chain of 10, t = 1": (lattice("tilted", 10), 1.0),
    "Heisenberg chain of 10, t = 1": (lattice("heisenberg", 10), 1.0),
    "Ising model on 2×5, t = 0.5": (lattice("ising", (2, 5)), 0.5),
    "Molecule of 6 with random integrals, t = 0.1": (molecule(6), 0.1),
}


def ours(terms, time, budget, effort):
    """The gates, the true infidelity over all inputs, and the seconds."""
    hamiltonian = pauli_sum(terms)
    program = cirq.Circuit(evolution(hamiltonian, time))
    result, seconds = timed(
        functools.partial(
            compile_circuit, program, max_infidelity=budget, effort=effort, progress=False
        )
    )
    true = infidelity(expm(-1j * time * hamiltonian.matrix()), result.circuit.unitary())
    return result.two_qubit_count, true, seconds


def as_terms(size, rows):
    """From rows of letters, wires and an angle."""
    pairs = ((sorted(zip(wires, letters, strict=True)), angle) for letters, wires, angle in rows)
    return Terms.of(
        size,
        [
            (String(tuple(w for w, _ in own), tuple("IXZY".index(p) for _, p in own)), angle)
            for own, angle in pairs
        ],
    )


def qiskit_formulas(terms, time, order, keeps_order):
    """For more and more steps: the infidelity and the circuit."""
    import qiskit
    from qiskit.circuit.library import PauliEvolutionGate
    from qiskit.quantum_info import SparsePauliOp
    from qiskit.synthesis import SuzukiTrotter

    operator = SparsePauliOp.from_list([(word[::-1], weight) for word, weight in terms])
    size = operator.num_qubits
    whole = as_terms(size, [(p, wires, time * w.real) for p, wires, w in operator.to_sparse_list()])
    sample = samples.random_sample(whole, 0)
    for steps in range(1, MAX_STEPS + 1):
        formula = SuzukiTrotter(order, steps, preserve_order=keeps_order)
        circuit, gate = (
            qiskit.QuantumCircuit(size),
            PauliEvolutionGate(operator, time, synthesis=formula),
        )
        circuit.append(gate, circuit.qubits)
        rows = [(p, wires, float(angle) / 2) for p, wires, angle in formula.expand(gate)]
        yield samples.infidelity(as_terms(size, rows), sample), circuit


def qiskit_gates(circuit):
    return peers.qiskit_count(peers.level_3(circuit))


def qiskit_best(terms, time):
    """The circuit of its shortest formula within the budget."""
    ways = itertools.product((1, 2, 4), (True, False))
    found = (
        next((c for error, c in qiskit_formulas(terms, time, *way) if error <= BUDGET), None)
        for way in ways
    )
    return min(filter(None, found), key=qiskit_gates)


def row(name, terms, time):
    counts, errors, seconds = zip(
        *(ours(terms, time, BUDGET, e) for e in ("fast", "auto")), strict=True
    )
    shares = slashed(f"{error / BUDGET:.2f}" for error in errors)
    theirs = qiskit_gates(qiskit_best(terms, time))
    return [name, slashed(counts), theirs, shares, slashed(map(figure, seconds))]


def plot(terms, time):
    curves = {
        f"cirq-zxz, {effort}": [
            ours(terms, time, budget, effort)[:2] for budget in (1e-1, 1e-2, 1e-3, 1e-4)
        ]
        for effort in ("fast", "auto")
    }
    for order, most in (1, 14), (2, 12), (4, 3):
        formulas = itertools.islice(qiskit_formulas(terms, time, order, False), most)
        curves[f"Qiskit, order {order}"] = [(qiskit_gates(c), error) for error, c in formulas]
    plot_evolution(curves)


def under_noise(budget):
    """A Néel state of six spins, evolved on the noisy virtual machine."""
    hamiltonian = pauli_sum(lattice("heisenberg", 6))
    qubits, start = sorted(hamiltonian.qubits), np.eye(64)[0b101010]
    program = cirq.Circuit(evolution(hamiltonian, 1.0))
    result = compile_circuit(program, "willow_pink", max_infidelity=budget, progress=False)
    starts, ends = ([own[q] for q in qubits] for own in (result.initial_map, result.final_map))
    wanted = (
        (expm(-1j * hamiltonian.matrix()) @ start)
        .reshape((2,) * 6)
        .transpose([*map(ends.index, starts)])
    )
    fidelity = overlap(
        result.circuit.with_noise(noise_model("willow_pink")), starts, start, wanted.ravel()
    )
    return [budget, result.two_qubit_count, f"{result.infidelity:.1e}", f"{fidelity:.3f}"]


def run():
    ours(lattice("tilted", 6), 1.0, BUDGET, "auto")  # Loads the kernels.
    plot(lattice("tilted", 8), 1.0)
    header = [
        "Within 1e-3, fast / auto",
        "Our CZ",
        "Qiskit's best",
        "True error / budget",
        "Seconds",
    ]
    first = table(header, [row(name, *case) for name, case in WORKLOADS.items()])
    header = ["`max_infidelity`", "CZ", "Infidelity without noise", "Fidelity with noise"]
    return f"{first}\n\n{table(header, [under_noise(budget) for budget in (1e-4, 1e-2, 'device')])}"
