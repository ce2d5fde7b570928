"""Phase estimation and permutation matrices, beside Qiskit."""

import functools

import cirq

from benchmarks import peers, programs, t_peers
from benchmarks.matrices import PERMUTATIONS, haar, permutation_matrix
from benchmarks.measure import figure, table, timed
from cirq_zxz import ZXZGate, compile_circuit

SIZES = (3, 4), (4, 5), (5, 4)
ANCILLAS = {"table_32x4": 5}
MAX_PEER_QUBITS = 6  # Qiskit takes millions of T gates for a larger matrix.


def cell(count, seconds):
    return f"{count} in {figure(seconds)} s"


def ours(program, target, **options):
    work = functools.partial(compile_circuit, program, target, progress=False, **options)
    result, seconds = timed(work, 2)
    return cell(result.two_qubit_count if result.t_count is None else result.t_count, seconds)


def phase_row(system, counting):
    program = programs.phase_estimation(haar(system), counting)
    cells = [ours(program, "cz", effort=effort) for effort in ("fast", "auto")]
    return [
        f"{system} + {counting}",
        *cells,
        cell(*peers.best_of_three(peers.qiskit_program(program), None)),
    ]


def permutation_row(name, images):
    gate, ancillas = ZXZGate(matrix := permutation_matrix(images)), ANCILLAS.get(name, 1)
    program = cirq.Circuit(gate.on(*cirq.LineQubit.range(gate.num_qubits())))
    row = [name, ancillas, *(ours(program, own, ancillas=ancillas) for own in ("clifford_t", "cz"))]
    theirs, seconds = timed(functools.partial(peers.qiskit_transpiled, matrix))
    row.append(cell(peers.qiskit_count(theirs), seconds))
    if gate.num_qubits() > MAX_PEER_QUBITS:
        return [*row, ""]
    gates, seconds = timed(lambda: t_peers.qiskit_gates(t_peers.qiskit_input(matrix), 1e-6))
    return [*row, cell(sum(name in ("t", "tdg") for name, _ in gates), seconds)]


def run():
    phases = table(
        ["System + counting qubits", "`fast`", "`auto`", "Qiskit"],
        [phase_row(*own) for own in SIZES],
    )
    header = [
        "Permutation",
        "Ancillas",
        "Our T, exact",
        "Our CZ",
        "Qiskit's CZ",
        "Qiskit's T, approximate",
    ]
    return f"{phases}\n\n{table(header, [permutation_row(*own) for own in PERMUTATIONS.items()])}"
