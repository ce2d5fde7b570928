"""States and programs on wide chains, beside AQC-Tensor, with their true errors by quimb."""

import functools
import itertools

import cirq
import numpy as np
import qiskit
import quimb.tensor as qtn
from qiskit_addon_aqc_tensor import generate_ansatz_from_circuit
from qiskit_addon_aqc_tensor.objective import MaximizeStateFidelity
from qiskit_addon_aqc_tensor.simulation import tensornetwork_from_circuit
from qiskit_addon_aqc_tensor.simulation.quimb import QuimbSimulator
from scipy import optimize

from benchmarks import chains
from benchmarks.hamiltonians import lattice, pauli_sum
from benchmarks.measure import figure, table, timed
from cirq_zxz import compile_circuit, evolution, prepare_state

TARGET, BUDGET = "willow_pink", 1e-2
PEER_SITES, PEER_TIME = 32, 2


def state_row(name, state, target=TARGET, **options):
    work = functools.partial(prepare_state, state, target, progress=False, **options)
    result, seconds = timed(work, 2)
    return [name, target, result.two_qubit_count, result.two_qubit_depth, figure(seconds)]


def state_rows():
    yield state_row("50 sites, bond 2", chains.random_tensors(50, 2))
    yield state_row("50 sites, bond 4", chains.random_tensors(50, 4))
    for n in (250, 1000):
        yield state_row(f"{n} sites, bond 2", chains.random_tensors(n, 2), "cz")
    yield state_row("100 amplitudes on 30 qubits", chains.random_amplitudes(30, 100), "cz")
    bell = np.exp(-(np.linspace(-4, 4, 2**20) ** 2) / 4)
    name = "exp(-x²/4) on 2²⁰ points, within 1e-3"
    yield state_row(name, bell / np.linalg.norm(bell), "cz", max_infidelity=1e-3)


def program_row(name, program, wanted, start=None, budget=BUDGET):
    options = {"max_infidelity": budget, "preserve": "state" if start is None else "unitary"}
    work = functools.partial(compile_circuit, program, TARGET, progress=False, **options)
    (quick, quick_seconds), (result, seconds) = timed(lambda: work(effort="fast")), timed(work)
    return [
        name,
        f"{quick.two_qubit_count} in {figure(quick_seconds)} s",
        f"{result.two_qubit_count} in {figure(seconds)} s",
        result.two_qubit_depth,
        f"{result.infidelity:.1e}",
        f"{chains.true_error(result, wanted, start):.1e}",
    ]


def quench_row(name, terms, time):
    wanted = chains.evolved_state(terms, time, chains.basis_state(chains.neel(len(terms[0][0]))))
    return program_row(name, chains.quench(terms, time), wanted)


def program_rows():
    yield quench_row("Tilted Ising, 50 sites, t = 2", lattice("tilted", 50), 2)
    yield quench_row("Heisenberg, 50 sites, t = 1", lattice("heisenberg", 50), 1)
    steps = chains.ising_steps(40, 20, 0.9, 0.8)
    wanted = chains.final_state(steps, sorted(steps.all_qubits()))
    yield program_row("20 Ising steps as gates, 40 sites", steps, wanted)
    terms, start = chains.ising(50, 0.75, 0.6), qtn.MPS_rand_state(50, 2, dtype=complex, seed=0)
    program, wanted = (
        cirq.Circuit(evolution(pauli_sum(terms), 2)),
        chains.evolved_state(terms, 2, start),
    )
    yield program_row(
        "Ising unitary, 50 sites, t = 2, within 1.5e-3", program, wanted, start, 1.5e-3
    )
    spins = [
        (word, 0.25)
        for word, _ in lattice("heisenberg", PEER_SITES)
        if word.count("I") < PEER_SITES - 1
    ]
    yield quench_row(f"Heisenberg as S·S, {PEER_SITES} sites, t = {PEER_TIME}", spins, PEER_TIME)
    (count, error), seconds = timed(aqc_tensor)
    yield ["The same by AQC-Tensor", "", f"{count} in {figure(seconds)} s", "", "", f"{error:.1e}"]


def qiskit_steps(steps):
    """Second-order steps of S·S from the Néel state."""
    circuit = qiskit.QuantumCircuit(PEER_SITES)
    circuit.x(range(0, PEER_SITES, 2))
    for layer in range(2 * steps + 1):
        angle = PEER_TIME / steps / (4 if layer in (0, 2 * steps) else 2)
        for site in range(layer % 2, PEER_SITES - 1, 2):
            for gate in circuit.rxx, circuit.ryy, circuit.rzz:
                gate(angle, site, site + 1)
    return circuit


def aqc_tensor():
    """Its gates after Qiskit's level 3, and its error, at the fewest steps within the budget."""
    settings = QuimbSimulator(functools.partial(qtn.CircuitMPS, cutoff=1e-10), "jax")
    goal = tensornetwork_from_circuit(qiskit_steps(20), settings)
    for steps in itertools.count(2):
        ansatz, start = generate_ansatz_from_circuit(
            qiskit_steps(steps), qubits_initially_zero=True
        )
        loss = MaximizeStateFidelity(goal, ansatz, settings).loss_function
        found = optimize.minimize(
            loss, start, method="L-BFGS-B", jac=True, options={"maxiter": 100}
        )
        if found.fun <= BUDGET:
            circuit = ansatz.assign_parameters(found.x)
            native = qiskit.transpile(circuit, basis_gates=["cz", "u"], optimization_level=3)
            return native.count_ops()["cz"], found.fun


def run():
    states = table(["State", "Target", "CZ", "Depth", "Seconds"], [*state_rows()])
    header = ["Program", "`fast`", "`auto`", "Depth", "Reported error", "True error"]
    return f"{states}\n\n{table(header, [*program_rows()])}"
