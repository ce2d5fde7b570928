"""Programs from |0...0> to their measurements, beside Qiskit and TKET's contextual passes."""

import functools

import cirq

from benchmarks import peers, programs
from benchmarks.matrices import haar
from benchmarks.measure import figure, slashed, table, timed
from benchmarks.programs import measured
from cirq_zxz import compile_circuit

MODES = "unitary", "state", "outcomes"
PROGRAMS = {
    "Rotations and a ring of CZ, twice, 6 qubits": measured(programs.ring_ansatz(6, 2)),
    "Two Ising steps on a ring, 6 qubits": measured(programs.ising(6, 2, is_ring=True)),
    "Fourier transform of a basis state, 6 qubits": measured(programs.fourier_of_basis_state(6)),
    "Random matrix, 4 qubits": measured(
        cirq.Circuit(cirq.MatrixGate(haar(4)).on(*cirq.LineQubit.range(4)))
    ),
    "Random Clifford, 12 qubits": measured(programs.random_clifford(12)),
    "Phase estimation, 7 qubits": programs.phase_estimation(haar(2), 5),
    "Grover, 10 qubits": measured(programs.grover(6, 2)),
    "Sparse QAOA, 30 qubits": measured(programs.sparse_qaoa(30, 2)),
    "Three Ising steps on a chain, 50 qubits": measured(programs.ising(50, 3, is_ring=False)),
}


def compared(program):
    """The count and the time for each mode, for Qiskit and for TKET."""
    work = functools.partial(compile_circuit, program, progress=False)
    runs = [timed(lambda m=mode: work(preserve=m).two_qubit_count) for mode in MODES]
    for_qiskit, for_tket = peers.qiskit_job(program), peers.tket_job(program)
    runs.append(timed(lambda: peers.qiskit_count(peers.level_3(for_qiskit, starts_in_zero=True))))
    return [*runs, timed(lambda: peers.tket_contextual_count(for_tket))]


def run():
    compared(measured(programs.fourier_of_basis_state(4)))  # Each library loads what it needs.
    rows = []
    for name, program in PROGRAMS.items():
        *ours, qiskit, tket = compared(program)
        cells = [slashed(count for count, _ in ours), slashed(figure(s) for _, s in ours)]
        cells += [f"{count} in {figure(seconds)} s" for count, seconds in (qiskit, tket)]
        rows.append([name, *cells])
    return table(["Program", "Our CZ", "Our seconds", "Qiskit", "TKET"], rows)
