"""Whole programs on willow_pink."""

import functools

import cirq

from benchmarks import peers
from benchmarks.matrices import haar
from benchmarks.measure import figure, table, timed, two_qubit_count
from benchmarks.programs import phase_estimation, scattered_blocks
from cirq_zxz import compile_circuit

PROGRAMS = {
    "Phase estimation, 2 + 3 qubits": phase_estimation(haar(2), 3),
    "Four random 4-qubit blocks in 20 qubits": scattered_blocks(20, 4),
}


def run():
    graph, rows = peers.google_graph("willow_pink"), []
    compile_circuit(cirq.Circuit(), "willow_pink")
    for name, program in PROGRAMS.items():
        ours, seconds = timed(
            functools.partial(compile_circuit, program, "willow_pink", progress=False)
        )
        peer, peer_seconds = timed(functools.partial(peers.cirq_pipeline, program, "cz", graph))
        times = figure(seconds), figure(seconds / peer_seconds)
        rows.append([name, ours.two_qubit_count, two_qubit_count(peer), *times])
    return table(["Program", "Our CZ", "Cirq's CZ", "Our seconds", "Our time / Cirq's"], rows)
