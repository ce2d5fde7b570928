"""How time and memory grow with the size of a program or a state."""

import functools
import tracemalloc

import numpy as np

from benchmarks import peers, programs
from benchmarks.matrices import fading_w, rotated_ghz
from benchmarks.measure import figure, slashed, table, timed
from cirq_zxz import compile_circuit, prepare_state

LENGTHS = 1000, 10_000
SHAPES = [
    ("A measurement and a conditional gate on each pair of {} qubits", programs.feedback, 600),
    ("{} symbols that merge on one axis", programs.merging_symbols, 250),
    ("Disjoint Toffolis on {} qubits", programs.disjoint_toffolis, 150),
    ("Four Pauli strings on {} qubits", programs.long_strings, 40),
    ("X under {} controls", programs.controlled_x, 40),
]


def peak_megabytes(work):
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return round(peak / 1e6)


def long_programs():
    rows = []
    for n, target, effort in ((12, "cz", "fast"), (12, "cz", "auto"), (100, "willow_pink", "fast")):
        circuits = [programs.clifford_t(n, length) for length in LENGTHS]
        graph = peers.google_graph(target) if target != "cz" else None
        works = [
            functools.partial(compile_circuit, p, target, effort=effort, progress=False)
            for p in circuits
        ]
        runs = [timed(work, repeats=2) for work in works]
        theirs = [
            timed(functools.partial(peers.level_3, peers.qiskit_program(p), graph), repeats=2)
            for p in circuits
        ]
        rows.append(
            [
                f"{n} qubits, {target}, {effort}",
                slashed(result.two_qubit_count for result, _ in runs),
                slashed(peers.qiskit_count(circuit) for circuit, _ in theirs),
                slashed(figure(seconds) for _, seconds in runs),
                slashed(figure(a[1] / b[1]) for a, b in zip(runs, theirs, strict=True)),
                slashed(map(peak_megabytes, works)),
            ]
        )
    header = [
        "1,000 / 10,000 gates",
        "Our CZ",
        "Qiskit's",
        "Our seconds",
        "Our time / Qiskit's",
        "Our MB",
    ]
    return table(header, rows)


def compared(name, function, *cases):
    """A row for two cases, each the arguments of a call."""
    works = [functools.partial(function, *case, effort="fast", progress=False) for case in cases]
    runs = [timed(work, repeats=2) for work in works]
    return [
        name,
        slashed(result.two_qubit_count for result, _ in runs),
        slashed(figure(seconds) for _, seconds in runs),
        figure(runs[1][1] / runs[0][1]),
        slashed(map(peak_megabytes, works)),
    ]


def shapes():
    rows = [
        compared(name.format(f"{n:,} / {10 * n:,}"), compile_circuit, [make(n)], [make(10 * n)])
        for name, make, n in SHAPES
    ]
    w, ghz = fading_w(15), rotated_ghz(16)
    name = "W state on 15 qubits with amplitudes exp(−1.3k), in double / single precision"
    rows.append(compared(name, prepare_state, [w], [w.astype(np.complex64)]))
    name = "GHZ state on 16 qubits with every other one rotated, on cz / willow_pink"
    rows.append(compared(name, prepare_state, [ghz, "cz"], [ghz, "willow_pink"]))
    return table(["Shape", "CZ", "Seconds", "Ratio of times", "MB"], rows)


def run():
    return f"{long_programs()}\n\n{shapes()}"
