"""Qiskit's circuits through our pass manager and through its level 3, on a heavy-hex backend."""

import functools
import statistics

import numpy as np

from benchmarks import peers
from benchmarks.measure import figure, table, timed
from benchmarks.sections.programs import PROGRAMS
from cirq_zxz import qiskit_pass_manager


@functools.cache
def backend():
    from qiskit_ibm_runtime.fake_provider import FakeTorino

    return FakeTorino()


def ours(circuit, effort="auto"):
    return peers.qiskit_count(qiskit_pass_manager(backend(), effort=effort).run(circuit))


def theirs(circuit, seed=0):
    import qiskit

    options = {"optimization_level": 3, "seed_transpiler": seed, "qubits_initially_zero": False}
    return peers.qiskit_count(qiskit.transpile(circuit, backend(), **options))


def compared(circuit):
    """The count and the time with fast, with auto, and for Qiskit."""
    runs = [timed(functools.partial(theirs, circuit, seed)) for seed in range(3)]
    best = min(count for count, _ in runs), statistics.median(seconds for _, seconds in runs)
    return [*(timed(functools.partial(ours, circuit, effort)) for effort in ("fast", "auto")), best]


def run():
    circuits = {name: peers.qiskit_program(program) for name, program in PROGRAMS.items()}
    compared(next(iter(circuits.values())))  # Each library loads what it needs.
    figures = np.array([*map(compared, circuits.values())])
    rows = [
        [name, *(f"{count:.0f} in {figure(seconds)} s" for count, seconds in own)]
        for name, own in zip(circuits, figures, strict=True)
    ]
    means = np.exp(np.log(figures[:, :2] / figures[:, 2:]).mean(axis=0))
    cells = (f"{gates:.2f} in {figure(time)} times the time" for gates, time in means)
    rows.append(["Geometric mean over Qiskit's", *cells, ""])
    return table(["CZ gates", "`fast`", "`auto`", "Qiskit's level 3"], rows)
