"""What fewer gates and fewer layers buy on Google's noisy Quantum Virtual Machine."""

import itertools
import pathlib
import tempfile

import cirq
import cirq_google
import numpy as np

from benchmarks import peers
from benchmarks.matrices import haar, states
from benchmarks.measure import slashed, table, two_qubit_count
from benchmarks.simulation import noise_model, overlap, process_fidelity, state_fidelity
from cirq_zxz import compile_circuit, prepare_state, synthesize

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


def best_line(processor, n, folder):
    """A device file with only the line of qubits on which a chain of gates errs least."""
    wires = cirq.LineQubit.range(n)
    chain = cirq.Circuit(cirq.CZ(a, b) for a, b in itertools.pairwise(wires))
    places = compile_circuit(chain, processor, progress=False).initial_map
    cells = [[places[wire].row, places[wire].col] for wire in wires]
    couplings = [[a, b] for a, b in itertools.pairwise(cells)]
    path = pathlib.Path(folder, f"line{n}.toml")
    path.write_text(f'entangler = "cz"\nqubits = {cells}\ncouplings = {couplings}', "utf-8")
    return path


def against_a_line(name, wanted, processor="willow_pink"):
    function, n = (prepare_state, synthesize)[wanted.ndim - 1], len(wanted).bit_length() - 1
    with tempfile.TemporaryDirectory() as folder:
        targets = processor, best_line(processor, n, folder)
        results = [function(wanted, target, progress=False) for target in targets]

    def fidelity(result):
        if wanted.ndim == 2:
            return process_fidelity(processor, wanted, result)
        noisy = result.circuit.with_noise(noise_model(processor))
        return overlap(noisy, result.qubits, np.eye(2**n)[0], wanted)

    return [
        name,
        n,
        slashed(result.two_qubit_count for result in results),
        slashed(result.two_qubit_depth for result in results),
        slashed(f"{fidelity(result):.3f}" for result in results),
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
    shallow = [
        ("Random matrix", haar(4)),
        ("Random state", states(6)["random"]),
        ("GHZ state", states(9)["ghz"]),
        ("W state", states(9)["w"]),
    ]
    third = table(
        ["willow_pink, ours / on a line", "n", "Two-qubit gates", "Layers", "Fidelity"],
        [against_a_line(*case) for case in shallow],
    )
    return f"{table(header, rows)}\n\n{second}\n\n{third}"
