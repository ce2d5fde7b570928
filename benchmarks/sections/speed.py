"""Gate count and time on random unitaries, for every library."""

import functools

import cirq

from benchmarks import peers
from benchmarks.matrices import haar
from benchmarks.measure import error_up_to_phase, figure, table, timed, two_qubit_count
from benchmarks.plots import plot
from cirq_zxz import ZXZGate, synthesize
from cirq_zxz._core.entanglers.cz import CZ

SIZES = range(3, 11)
# Beyond this, fits and Cirq's decomposition take minutes.
MAX_SLOW_QUBITS = 7


def closed_form(matrix):
    gate = ZXZGate(matrix)
    return cirq.decompose_once(gate.on(*cirq.LineQubit.range(gate.num_qubits())))


def fitted(matrix):
    return synthesize(matrix, effort="best", progress=False).circuit


def decomposed(matrix):
    return cirq.decompose(ZXZGate(matrix))


def run():
    ours, best = "cirq-zxz, closed form", "cirq-zxz, fitted"
    counts = {name: {} for name in (ours, best, "Qiskit", "Cirq", "BQSKit")}
    times = {name: {} for name in counts}

    def measure(name, n, work, count, repeats):
        result, times[name][n] = timed(functools.partial(work, haar(n)), repeats)
        counts[name][n] = count(result)

    rows = []
    for n in SIZES:
        repeats = 7 if n <= 8 else 2
        measure(ours, n, closed_form, two_qubit_count, repeats)
        measure("Qiskit", n, peers.qiskit_shannon, peers.qiskit_count, repeats)
        mine, qiskit = times[ours][n], times["Qiskit"][n]
        row = [n, counts[ours][n], counts["Qiskit"][n], figure(mine), figure(mine / qiskit)]
        if n <= MAX_SLOW_QUBITS:
            measure("Cirq", n, peers.cirq_shannon, two_qubit_count, 3)
            measure(best, n, fitted, two_qubit_count, 3 if n < 5 else 1)
            whole = timed(functools.partial(decomposed, haar(n)), repeats)[1]
            row += [counts["Cirq"][n], figure(times["Cirq"][n] / whole)]
        rows.append(row + [""] * (7 - len(row)))

    circuit, times["BQSKit"][3] = timed(lambda: peers.bqskit_compiled(haar(3)))
    counts["BQSKit"][3] = sum(op.num_qudits == 2 for op in circuit)
    counts["Floor"] = {n: CZ.floor(n) for n in SIZES}
    scaled = {name: {n: c / 4**n for n, c in points.items()} for name, points in counts.items()}
    plot("gate-count", scaled, "Two-qubit gates / 4ⁿ", "linear")
    plot("time", times, "Seconds", "log")

    header = ["n", "Our CZ", "Qiskit's CX", "Our seconds", "Our time / Qiskit's"]
    header += ["Cirq's two-qubit gates", "Cirq's time / ours"]
    error = error_up_to_phase(circuit.get_unitary().numpy, haar(3))
    return (
        f"{table(header, rows)}\n\nAt n = 3, `bqskit.compile` gives {counts['BQSKit'][3]} CNOTs "
        f"with error {error:.0e}, in {figure(times['BQSKit'][3] / times[best][3])} times the time "
        f"that `synthesize` takes for {counts[best][3]}."
    )
