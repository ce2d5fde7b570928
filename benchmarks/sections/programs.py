"""Whole programs beside Qiskit, all-to-all and on willow_pink."""

import functools

import cirq
import numpy as np

from benchmarks import peers, programs
from benchmarks.matrices import haar
from benchmarks.measure import figure, slashed, table, timed
from cirq_zxz import compile_circuit

EFFORTS = "fast", "auto", "best"
PROGRAMS = {
    "Adder, 10 qubits": programs.adder(4),
    "Grover, 10 qubits": programs.grover(6, 2),
    "Fourier transform, 12 qubits": cirq.Circuit(cirq.qft(*cirq.LineQubit.range(12))),
    "Dense QAOA, 8 qubits": programs.qaoa(8, 2),
    "Trotter ring, 6 qubits": programs.trotter(6, 5),
    "Pauli exponentials, 5 qubits": programs.pauli_exponentials(5, 20),
    "Phase estimation, 5 qubits": programs.phase_estimation(haar(2), 3),
    "Random blocks, 20 qubits": programs.scattered_blocks(20, 4),
    "Clifford+T, 16 qubits": programs.clifford_t(16, 200),
}


def compared(program, target):
    """The count and the time for each effort, and last for Qiskit."""
    graph = peers.google_graph(target) if target != "cz" else None
    qiskit = peers.best_of_three(peers.qiskit_program(program), graph)
    work = functools.partial(compile_circuit, program, target, progress=False)
    ours = [timed(functools.partial(work, effort=effort)) for effort in EFFORTS]
    return [*((result.two_qubit_count, seconds) for result, seconds in ours), qiskit]


def run():
    compile_circuit(cirq.Circuit(), "willow_pink")
    rows = [[name] for name in (*PROGRAMS, "Gates / Qiskit's", "Time / Qiskit's")]
    for target in ("cz", "willow_pink"):
        figures = np.array([compared(program, target) for program in PROGRAMS.values()])
        cells = [[slashed(counts[:-1]), counts[-1]] for counts in figures[..., 0].astype(int)]
        gates, times = np.exp(np.log(figures[:, :-1] / figures[:, -1:]).mean(axis=0)).T
        cells += [[slashed(f"{v:.2f}" for v in gates), ""], [slashed(map(figure, times)), ""]]
        rows = [row + more for row, more in zip(rows, cells, strict=True)]
    return table(["Program", "All-to-all", "Qiskit", "willow_pink", "Qiskit"], rows)
