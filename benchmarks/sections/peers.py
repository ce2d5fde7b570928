"""The search beside BQSKit and Qiskit's approximate compiler, exact and at equal infidelity."""

import functools

from benchmarks import peers
from benchmarks.matrices import evolutions, haar, short
from benchmarks.measure import figure, infidelity, table, timed
from cirq_zxz import synthesize

CASES = [
    ("two_layers", short(4)["two_layers"], 0),
    ("ising", evolutions(4)["ising"], 1e-2),
    ("disordered", evolutions(4)["disordered"], 1e-2),
    ("random", haar(3), 1e-2),
]


def qiskit_least(matrix, budget, ours):
    """It has to be told the count, so it gets ours, and then more until it succeeds."""
    for count in (ours, 3 * ours // 2, 2 * ours):
        made, seconds = timed(functools.partial(peers.qiskit_approximated, matrix, count))
        if infidelity(matrix, made) <= max(budget, 1e-8):
            return count, seconds
    return f"over {count}", seconds


def run():
    rows = []
    synthesize(haar(3))
    for name, matrix, budget in CASES:
        result, seconds = timed(
            functools.partial(synthesize, matrix, max_infidelity=budget, progress=False)
        )
        circuit, theirs = timed(functools.partial(peers.bqskit_compiled, matrix, budget))
        count, qiskit = qiskit_least(matrix, budget, result.two_qubit_count)
        reached = infidelity(matrix, circuit.get_unitary().numpy)
        rows.append(
            [
                f"{name}, n = {len(result.qubits)}",
                budget,
                f"{result.two_qubit_count} at {result.infidelity:.0e} in {seconds:.1f} s",
                f"{sum(op.num_qudits == 2 for op in circuit)} at {abs(reached):.0e}",
                figure(theirs / seconds),
                count,
                figure(qiskit / seconds),
            ]
        )
    header = ["Matrix", "Budget", "Ours", "BQSKit", "Its time / ours", "Qiskit", "Its time / ours"]
    return table(header, rows)
