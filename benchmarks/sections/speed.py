"""Gate count and time on random unitaries, for every library."""

import functools

import cirq

from benchmarks import peers
from benchmarks.matrices import haar
from benchmarks.measure import error_up_to_phase, figure, table, timed, two_qubit_count
from benchmarks.plots import plot
from cirq_zxz import ZXZGate, synthesize
from cirq_zxz._core.entanglers.cz import CZ
from cirq_zxz._devices.gates.sequence import paused_collector

SIZES = range(3, 11)
# Beyond this, fits and Cirq's decomposition take minutes.
MAX_SLOW_QUBITS = 7
PAIRS = 100


def closed_form(matrix):
    gate = ZXZGate(matrix)
    return cirq.decompose_once(gate.on(*cirq.LineQubit.range(gate.num_qubits())))


def fitted(matrix):
    return synthesize(matrix, effort="best", progress=False).circuit


def decomposed(matrix):
    return cirq.decompose(ZXZGate(matrix))


def cirq_alone(operations):
    """Only what Cirq does for such a circuit: build each gate and operation, and walk them."""
    with cirq.with_debug(False), paused_collector():
        built = [
            op if kind is None else cirq.GateOperation(kind(exponent=0.3), op.qubits)
            for kind, op in operations
        ]
    return cirq.decompose(built)


def two_qubit_line():
    """Many gates, since people have thousands of them and one is too quick to time."""
    matrices = [cirq.testing.random_unitary(4, random_state=seed) for seed in range(PAIRS)]
    qubits = cirq.LineQubit.range(2)

    def milliseconds(gate):
        seconds = timed(lambda: [cirq.decompose(gate(m).on(*qubits)) for m in matrices], 7)[1]
        return 1000 * seconds / PAIRS

    ours, theirs = milliseconds(ZXZGate), milliseconds(cirq.MatrixGate)
    return (
        f"At n = 2, a gate takes {figure(ours)} ms, which is {figure(ours / theirs)} times the "
        f"{figure(theirs)} ms of `cirq.MatrixGate`."
    )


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
        measure(ours, n, decomposed, two_qubit_count, repeats)
        measure("Qiskit", n, peers.qiskit_shannon, peers.qiskit_count, repeats)
        assert counts[ours][n] == counts["Qiskit"][n]
        mine, qiskit = times[ours][n], times["Qiskit"][n]
        operations, once = timed(functools.partial(closed_form, haar(n)), repeats)
        kinds = [(type(op.gate) if len(op.qubits) == 1 else None, op) for op in operations]
        alone = timed(functools.partial(cirq_alone, kinds), repeats)[1]
        converted, loop = timed(functools.partial(peers.qiskit_shannon_in_cirq, haar(n)), repeats)
        assert n > 4 or error_up_to_phase(cirq.Circuit(converted).unitary(), haar(n)) < 1e-8
        row = [n, counts[ours][n], figure(mine), figure(mine / loop)]
        row += [figure(seconds / qiskit) for seconds in (mine, alone, once)]
        if n <= MAX_SLOW_QUBITS:
            measure("Cirq", n, peers.cirq_shannon, two_qubit_count, 3)
            measure(best, n, fitted, two_qubit_count, 3 if n < 5 else 1)
            row += [counts["Cirq"][n], figure(times["Cirq"][n] / mine)]
        rows.append(row + [""] * (9 - len(row)))

    circuit, times["BQSKit"][3] = timed(lambda: peers.bqskit_compiled(haar(3)))
    counts["BQSKit"][3] = sum(op.num_qudits == 2 for op in circuit)
    counts["Floor"] = {n: CZ.floor(n) for n in SIZES}
    scaled = {name: {n: c / 4**n for n, c in points.items()} for name, points in counts.items()}
    plot("gate-count", scaled, "Two-qubit gates / 4ⁿ", "linear")
    plot("time", times, "Seconds", "log")

    header = [
        "n",
        "CZ, ours and Qiskit's",
        "Our seconds",
        "Our time / Qiskit's in Cirq",
        "Our time / Qiskit's",
    ]
    header += ["Cirq's part / Qiskit's", "`decompose_once` / Qiskit's"]
    header += ["Cirq's two-qubit gates", "Cirq's time / ours"]
    error = error_up_to_phase(circuit.get_unitary().numpy, haar(3))
    slower = {n: figure(times[ours][n] / times["Qiskit"][n]) for n in SIZES}
    faster = [seconds / times[ours][n] for n, seconds in times["Cirq"].items()]
    headline = (
        f"`cirq.decompose(ZXZGate(U))` is {figure(min(faster))} to {figure(max(faster))} times as "
        f"fast as Cirq's own decomposition on {SIZES[0]} to {MAX_SLOW_QUBITS} qubits. It takes "
        f"{slower[SIZES[0]]} times as long as Qiskit's on {SIZES[0]} qubits, falling to "
        f"{slower[SIZES[-1]]} on {SIZES[-1]}."
    )
    text = (
        f"{table(header, rows)}\n\n{two_qubit_line()}\n\n"
        f"At n = 3, `bqskit.compile` gives {counts['BQSKit'][3]} CNOTs "
        f"with error {error:.0e}, in {figure(times['BQSKit'][3] / times[best][3])} times the time "
        f"that `synthesize` takes for {counts[best][3]}."
    )
    return text, headline
