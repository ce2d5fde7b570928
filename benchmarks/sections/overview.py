"""One task of each kind beside Cirq, Qiskit and TKET, with the default options and with time."""

import functools

import cirq
import numpy as np

from benchmarks import hamiltonians, peers, programs, t_peers
from benchmarks.matrices import haar, sparse_state, states
from benchmarks.measure import table, timed, two_qubit_count
from benchmarks.sections import evolution, heavy_hex, t_gates
from cirq_zxz import compile_circuit, prepare_state, synthesize
from cirq_zxz import evolution as evolved

# A run that is quicker than this is repeated, so that no library pays for loading.
REPEATED_BELOW = 30


def for_cirq(circuit, graph):
    return lambda: two_qubit_count(peers.cirq_pipeline(circuit, "cz", graph))


def matrix(n, target, graph):
    unitary = haar(n)
    return [
        lambda: synthesize(unitary, target, progress=False).two_qubit_count,
        for_cirq(cirq.Circuit(cirq.MatrixGate(unitary).on(*cirq.LineQubit.range(n))), graph),
        lambda: peers.qiskit_count(peers.qiskit_transpiled(unitary, graph)),
        (lambda: peers.tket_count(peers.tket_columns(unitary), graph)) if n == 3 else None,
    ]


def state(vector):
    return [
        lambda: prepare_state(vector, progress=False).two_qubit_count,
        None,
        lambda: peers.qiskit_count(peers.qiskit_columns(vector)),
        lambda: peers.tket_count(peers.tket_columns(vector)),
    ]


def program(circuit, qiskit, tket, target, graph):
    return [
        lambda: compile_circuit(circuit, target, progress=False).two_qubit_count,
        for_cirq(circuit, graph),
        lambda: peers.qiskit_count(peers.level_3(qiskit, graph)),
        lambda: peers.tket_count(tket(), graph),
    ]


def dynamics(terms):
    """Qiskit is handed the best of its formulas, and only its transpiler is timed."""
    circuit, formula = (
        cirq.Circuit(evolved(hamiltonians.pauli_sum(terms), 1.0)),
        evolution.qiskit_best(terms, 1.0),
    )
    options = {"max_infidelity": evolution.BUDGET, "progress": False}
    return [
        lambda: compile_circuit(circuit, **options).two_qubit_count,
        None,
        lambda: evolution.qiskit_gates(formula),
        None,
    ]


def on_heavy_hex(program):
    circuit = peers.qiskit_program(program)
    return [lambda: heavy_hex.ours(circuit), None, lambda: heavy_hex.theirs(circuit), None]


def in_t_gates(unitary, distance):
    """Qiskit is handed the loosest setting that was found to come within the distance."""
    work = functools.partial(t_peers.qiskit_gates, t_peers.qiskit_input(unitary))
    setting = t_gates.tuned(work, unitary, distance)[0]
    return [
        lambda: t_gates.t_count(t_gates.ours(unitary, distance)),
        None,
        lambda: t_gates.t_count(work(setting)),
        None,
    ]


def tasks():
    anywhere, willow = ("cz", None), ("willow_pink", peers.google_graph("willow_pink"))
    adder, terms = programs.adder(4), hamiltonians.molecule(8)
    sums = adder, peers.qiskit_program(adder), lambda: peers.tket_program(adder)
    step = (
        hamiltonians.trotter_step(terms),
        peers.qiskit_step(terms),
        lambda: peers.tket_step(terms),
    )
    return {
        "Random matrix, 3 qubits": matrix(3, *anywhere),
        "Random matrix, 5 qubits, on willow_pink": matrix(5, *willow),
        "Random state, 8 qubits": state(states(8)["random"]),
        "16 amplitudes on 10 qubits": state(sparse_state(10, 16)),
        "Adder, 10 qubits, on willow_pink": program(*sums, *willow),
        "Trotter step of a molecule with random integrals, 8 qubits": program(*step, *anywhere),
        "The same on willow_pink": program(*step, *willow),
        "Ising chain of 10, evolved within 1e-3": dynamics(hamiltonians.lattice("tilted", 10)),
        "Grover, 10 qubits, on IBM's heavy-hex": on_heavy_hex(programs.grover(6, 2)),
        "T gates for a random matrix, 3 qubits, within 1e-6": in_t_gates(haar(3), 1e-6),
    }


def cell(work):
    if work is None:
        return ""
    count, seconds = timed(work)
    if seconds < REPEATED_BELOW:
        count, seconds = timed(work, 1 if seconds > 3 else 3)
    digits = np.format_float_positional(seconds, 2, unique=False, fractional=False, trim="-")
    return f"{count} in {digits} s"


def run():
    rows = [[name, *map(cell, works)] for name, works in tasks().items()]
    return table(["Two-qubit gates", "cirq-zxz", "Cirq", "Qiskit", "TKET"], rows)
