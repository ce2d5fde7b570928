"""T counts beside Qiskit, pygridsynth and PyZX, each at its measured error."""

import functools

import cirq
import numpy as np

from benchmarks import hamiltonians, peers, programs, t_peers
from benchmarks.matrices import haar
from benchmarks.measure import figure, table, timed
from cirq_zxz import compile_circuit, prepare_state, synthesize

DISTANCES = 1e-3, 1e-6
GATES = {"h": cirq.H, "s": cirq.S, "sdg": cirq.S**-1, "t": cirq.T, "tdg": cirq.T**-1}
GATES |= {"x": cirq.X, "y": cirq.Y, "z": cirq.Z, "cx": cirq.CNOT}
MATRICES = {name: cirq.unitary(gate) for name, gate in GATES.items()}
NAMES = {gate: name for name, gate in GATES.items()}


def multiplied(gates, shape):
    """The first columns of the circuit's unitary."""
    size = shape[0].bit_length() - 1
    state, held = np.eye(*shape, dtype=complex).reshape((2,) * size + (-1,)), {}
    for name, wires in [*gates, *((None, [wire]) for wire in range(size))]:
        if name and name != "cx":
            held[wires[0]] = MATRICES[name] @ held.get(wires[0], np.eye(2))
            continue
        matrix = cirq.kron(*(held.pop(wire, np.eye(2)) for wire in wires))
        matrix = (MATRICES[name] @ matrix if name else matrix).reshape((2, 2) * len(wires))
        state = cirq.targeted_left_multiply(matrix, state, wires)
    return state.reshape(shape)


def distance_of(gates, wanted):
    """The spectral distance at the best global phase."""
    wanted = wanted.reshape(len(wanted), -1)
    made = multiplied(gates, wanted.shape)
    overlap = made.conj().T @ wanted
    phases = np.angle(np.linalg.eigvals(overlap / overlap.trace()))
    phase = np.angle(overlap.trace()) + (phases.max() + phases.min()) / 2
    return np.linalg.norm(np.exp(1j * phase) * made - wanted, 2)


def ours(source, distance, effort="auto"):
    make = {1: prepare_state, 2: synthesize, None: compile_circuit}[getattr(source, "ndim", None)]
    result = make(source, "clifford_t", max_infidelity=distance**2, effort=effort, progress=False)
    return [(NAMES[op.gate], [q.x for q in op.qubits]) for op in result.circuit.all_operations()]


def t_count(gates):
    return sum(name in ("t", "tdg") for name, _ in gates)


def measured(work, wanted, setting):
    """T gates, CNOTs, the distance and the seconds."""
    gates, seconds = timed(functools.partial(work, setting))
    cnots = sum(name == "cx" for name, _ in gates)
    return t_count(gates), cnots, distance_of(gates, wanted), seconds


def tuned(work, wanted, distance):
    """A peer gets help: its own setting is moved until it comes just within the distance.

    Returns that setting, and what was measured with it.
    """
    runs, setting = {}, distance / (len(wanted) // 2)
    while len(runs) < 5 and not any(0.6 * distance <= run[2] <= distance for run in runs.values()):
        runs[setting] = measured(work, wanted, setting)
        setting *= min(0.85 * distance / runs[setting][2], 100)
    return min(runs.items(), key=lambda item: (item[1][2] > distance, item[1][0]))


def tasks():
    """For each, its instances as our input, Qiskit's, and the columns that they stand for."""

    def of(*arrays):
        return [(array, t_peers.qiskit_input(array), array) for array in arrays]

    fourier, terms = cirq.Circuit(cirq.qft(*cirq.LineQubit.range(8))), hamiltonians.molecule(8)
    step = hamiltonians.trotter_step(terms)
    return {
        "Rz, mean of 20": of(*(cirq.unitary(cirq.rz(0.1 + 0.3 * k)) for k in range(20))),
        "Random matrix, 1 qubit, mean of 20": of(*(haar(1, seed) for seed in range(20))),
        **{f"Random matrix, {n} qubits": of(haar(n)) for n in (2, 3, 4)},
        "Random state, 6 qubits": of(haar(6)[:, 0]),
        "Fourier transform, 8 qubits": [
            (fourier, peers.qiskit_program(fourier), fourier.unitary())
        ],
        "Trotter step with random integrals, 8 qubits": [
            (step, peers.qiskit_step(terms), step.unitary())
        ],
    }


def cell(runs, distance):
    count, _, error, seconds = np.mean(runs, axis=0)
    return f"{count:.0f} at {error / distance:.2f} in {figure(seconds)} s"


def approximate_rows():
    for name, instances in tasks().items():
        for distance in DISTANCES:
            own, fast, qiskit, grid = [], [], [], []
            for source, theirs, wanted in instances:
                own.append(measured(functools.partial(ours, source), wanted, distance))
                fast.append(
                    measured(functools.partial(ours, source, effort="fast"), wanted, distance)
                )
                qiskit.append(
                    tuned(functools.partial(t_peers.qiskit_gates, theirs), wanted, distance)[1]
                )
                if getattr(source, "ndim", None) == 2:
                    work = functools.partial(t_peers.pygridsynth_gates, source)
                    grid.append(tuned(work, wanted, distance)[1])
            cells = [cell(runs, distance) if runs else "" for runs in (own, fast, qiskit, grid)]
            yield [name, f"{distance:.0e}", f"{own[0][1]}", *cells]
    for n in (5, 6):
        run = measured(functools.partial(ours, haar(n)), haar(n), 1e-6)
        yield [f"Random matrix, {n} qubits", "1e-06", run[1], cell([run], 1e-6), "", "", ""]


def exact_rows():
    exact = {
        "Adder, 18 qubits": programs.adder(8),
        "Grover, 10 qubits": programs.grover(6, 2),
        "Clifford+T, 16 qubits": programs.clifford_t(16, 200),
    }
    for name, program in exact.items():
        result, seconds = timed(lambda p=program: compile_circuit(p, "clifford_t", progress=False))
        gates, theirs = timed(lambda p=program: t_peers.qiskit_gates(peers.qiskit_program(p), 1e-9))
        runs = [(result.t_count, seconds), (t_count(gates), theirs)]
        runs.append(timed(functools.partial(t_peers.pyzx_t_count, program)))
        yield [name, result.two_qubit_count, *(f"{n} in {figure(s)} s" for n, s in runs)]


def run():
    ours(haar(2), 1e-2), ours(programs.adder(1), 0)  # The kernels are loaded before any is timed.
    header = ["Input", "Distance", "Our CNOTs", "Our T", "With `fast`", "Qiskit", "pygridsynth"]
    exact = table(["Exact program", "Our CNOTs", "Our T", "Qiskit", "PyZX"], [*exact_rows()])
    return f"{table(header, [*approximate_rows()])}\n\n{exact}"
