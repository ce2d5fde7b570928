"""Time and peak memory at large sizes, each run in a process of its own."""

import multiprocessing
import resource
import sys

from benchmarks import peers
from benchmarks.matrices import haar
from benchmarks.measure import figure, table, timed
from benchmarks.sections.speed import closed_form


def measured(work, n):
    matrix = haar(n)
    work(haar(2))
    seconds = timed(lambda: work(matrix))[1]
    unit = 1 if sys.platform == "darwin" else 1024
    return seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e9


def isolated(work, n):
    # A process that is forked or spawned from this one would inherit its peak.
    with multiprocessing.get_context("forkserver").Pool(1) as pool:
        return pool.apply(measured, (work, n))


def run():
    rows = []
    for n in range(8, 12):
        (seconds, peak), qiskit = isolated(closed_form, n), isolated(peers.qiskit_shannon, n)
        rows.append([n, *map(figure, (seconds, seconds / qiskit[0], peak, peak / qiskit[1]))])
    return table(["n", "Seconds", "Time / Qiskit's", "Peak GB", "Peak / Qiskit's"], rows)
