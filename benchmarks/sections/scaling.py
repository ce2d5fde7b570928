"""How time and memory grow with a program's length."""

import functools
import tracemalloc

from benchmarks import peers
from benchmarks.measure import figure, slashed, table, timed
from benchmarks.programs import clifford_t
from cirq_zxz import compile_circuit

LENGTHS = 1000, 10_000


def peak_megabytes(work):
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return round(peak / 1e6)


def run():
    rows = []
    for n, target, effort in ((12, "cz", "fast"), (12, "cz", "auto"), (100, "willow_pink", "fast")):
        programs = [clifford_t(n, length) for length in LENGTHS]
        graph = peers.google_graph(target) if target != "cz" else None
        works = [
            functools.partial(compile_circuit, p, target, effort=effort, progress=False)
            for p in programs
        ]
        runs = [timed(work) for work in works]
        theirs = [
            timed(functools.partial(peers.level_3, peers.qiskit_program(p), graph))
            for p in programs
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
