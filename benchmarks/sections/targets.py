"""The closed form on gate sets and grids, against the peers' whole pipelines."""

import functools

import cirq

from benchmarks import peers
from benchmarks.matrices import haar
from benchmarks.measure import figure, slashed, table, timed, two_qubit_count
from cirq_zxz import synthesize

SIZES = 3, 4, 5
# The label, our target, its entangler, and whether it is a grid.
ROWS = [
    ("CZ, all-to-all", "cz", "cz", False),
    ("√iSWAP, all-to-all", "sqrt_iswap", "sqrt_iswap", False),
    ("SYC, all-to-all", "sycamore", "sycamore", False),
    ("CZ, willow_pink", "willow_pink", "cz", True),
    ("√iSWAP, weber", "weber", "sqrt_iswap", True),
    ("SYC, weber", "weber", "sycamore", True),
]


def ours(n, target, entangler):
    return synthesize(haar(n), target, entangler=entangler, effort="fast").two_qubit_count


def with_cirq(n, entangler, graph):
    circuit = cirq.Circuit(peers.cirq_shannon(haar(n)))
    return two_qubit_count(peers.cirq_pipeline(circuit, entangler, graph))


def with_qiskit(n, graph):
    return peers.qiskit_count(peers.qiskit_transpiled(haar(n), graph))


def run():
    rows = []
    for label, target, entangler, is_grid in ROWS:
        graph = peers.google_graph(target) if is_grid else None
        mine = [timed(functools.partial(ours, n, target, entangler), 3) for n in SIZES]
        theirs = [timed(functools.partial(with_cirq, n, entangler, graph)) for n in SIZES]
        counts = (slashed(count for count, _ in runs) for runs in (mine, theirs))
        qiskit = slashed(with_qiskit(n, graph) for n in SIZES) if entangler == "cz" else ""
        rows.append([label, *counts, qiskit, figure(theirs[-1][1] / mine[-1][1])])
    rows.insert(1, ["MS, all-to-all", slashed(ours(n, "ms", None) for n in SIZES), "", "", ""])
    graph = peers.google_graph("willow_pink")
    large = slashed(ours(n, "willow_pink", None) for n in (6, 7))
    qiskit = slashed(with_qiskit(n, graph) for n in (6, 7))
    rows.append(["CZ, willow_pink, n = 6 / 7", large, "", qiskit, ""])
    header = ["Target, n = 3 / 4 / 5", "cirq-zxz", "Cirq", "Qiskit", "Cirq's time / ours at n = 5"]
    return table(header, rows)
