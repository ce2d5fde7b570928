"""What fewer gates buy on Google's noisy Quantum Virtual Machine."""

import itertools

import cirq
import cirq_google
import numpy as np

from benchmarks import peers
from benchmarks.matrices import haar
from benchmarks.measure import slashed, table, two_qubit_count
from benchmarks.simulation import process_fidelity, state_fidelity
from cirq_zxz import synthesize

SHOTS = 20_000


def sampled_fidelity(processor, matrix, circuit, ends):
    """Linear cross-entropy of the machine's samples: 1 if ideal, 0 if uniform."""
    engine = cirq_google.engine.create_default_noisy_quantum_virtual_machine(
        processor, simulator_class=cirq.DensityMatrixSimulator, seed=0
    )
    measured = circuit + cirq.Moment(cirq.measure(*ends, key="m"))
    samples = engine.get_sampler(processor).run(measured, repetitions=SHOTS).data["m"]
    ideal, size = np.abs(matrix[:, 0]) ** 2, len(matrix)
    return (size * ideal[samples].mean() - 1) / (size * ideal @ ideal - 1)


def compared(processor, n):
    matrix = haar(n)
    result = synthesize(matrix, processor, progress=False)
    graph = peers.google_graph(processor).subgraph(result.qubits)
    peer, start, end = peers.cirq_pipeline_with_maps(
        cirq.Circuit(peers.cirq_shannon(matrix)), result.entangler, graph
    )
    wires = cirq.LineQubit.range(n)
    runs = [
        (result.circuit, list(result.qubits), list(result.qubits)),
        (peer, [start[q] for q in wires], [end[q] for q in wires]),
    ]
    return [
        f"{processor} ({result.entangler})",
        n,
        slashed(two_qubit_count(circuit) for circuit, _, _ in runs),
        slashed(f"{state_fidelity(processor, matrix, *run):.2f}" for run in runs),
        slashed(f"{sampled_fidelity(processor, matrix, c, ends):.2f}" for c, _, ends in runs),
    ]


def estimated(processor, entangler, n):
    result = synthesize(haar(n), processor, entangler=entangler, progress=False)
    return f"{result.estimated_fidelity:.3f} / {process_fidelity(processor, haar(n), result):.3f}"


def run():
    header = ["Device", "n", "Two-qubit gates, ours / Cirq's", "State fidelity", "Sampled fidelity"]
    rows = [compared(name, n) for name in ("willow_pink", "weber") for n in (3, 4)]
    targets = [
        ("willow_pink", "cz"),
        *itertools.product(("weber", "rainbow"), ("sqrt_iswap", "sycamore")),
    ]
    estimates = [
        [f"{name} ({gate})", *(estimated(name, gate, n) for n in (3, 4))] for name, gate in targets
    ]
    second = table(
        ["`estimated_fidelity` / simulated process fidelity", "n = 3", "n = 4"], estimates
    )
    return f"{table(header, rows)}\n\n{second}"
