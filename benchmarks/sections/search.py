"""Matrices that look generic and have a short circuit."""

import functools
import statistics

from benchmarks import peers
from benchmarks.matrices import short
from benchmarks.measure import slashed, table, timed
from cirq_zxz import synthesize

SIZES, SEEDS = (4, 5, 6), 3


def cell(name, n, target):
    work = functools.partial(synthesize, target=target, progress=False)
    runs = [timed(functools.partial(work, short(n, seed)[name])) for seed in range(SEEDS)]
    return max(result.two_qubit_count for result, _ in runs), statistics.median(s for _, s in runs)


def run():
    rows = []
    for name in short(4):
        own, grid = ([cell(name, n, target) for n in SIZES] for target in ("cz", "willow_pink"))
        qiskit = (peers.qiskit_count(peers.qiskit_transpiled(short(n)[name])) for n in SIZES)
        counts = (slashed(count for count, _ in runs) for runs in (own, grid))
        rows.append([name, *counts, slashed(qiskit), slashed(f"{s:.1f}" for _, s in own)])
    header = [
        "Matrix, n = 4 / 5 / 6",
        "All-to-all",
        "willow_pink",
        "Qiskit, all-to-all",
        "Our seconds",
    ]
    return table(header, rows)
