"""One task of each kind beside Cirq, Qiskit and TKET, with the default options and with time."""

import cirq
import numpy as np

from benchmarks import hamiltonians, peers, programs
from benchmarks.matrices import haar, sparse_state, states
from benchmarks.measure import table, timed, two_qubit_count
from cirq_zxz import compile_circuit, prepare_state, synthesize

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
        "Trotter step of a molecule, 8 qubits": program(*step, *anywhere),
        "The same on willow_pink": program(*step, *willow),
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
