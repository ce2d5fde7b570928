"""Trotter steps and ansätze beside TKET and Qiskit, all-to-all and on willow_pink."""

import functools

from benchmarks import hamiltonians, peers
from benchmarks.measure import figure, slashed, table, timed
from benchmarks.sections.programs import EFFORTS
from cirq_zxz import compile_circuit

TERMS = {
    "Molecule, 8 qubits": lambda: hamiltonians.molecule(8),
    "Molecule, 10 qubits": lambda: hamiltonians.molecule(10),
    "Coupled cluster, 12 qubits": lambda: hamiltonians.coupled_cluster(12, 4),
    "Hubbard 3×3, 18 qubits": lambda: hamiltonians.hubbard(3, 3),
    "Hubbard 5×10, 100 qubits": lambda: hamiltonians.hubbard(5, 10),
    "Random of weight 6, 14 qubits": lambda: hamiltonians.random_terms(14, 200, 6),
}


def compared(terms, target):
    """The count and the time for each effort, for TKET and for Qiskit."""
    graph = peers.google_graph(target) if target != "cz" else None
    work = functools.partial(
        compile_circuit, hamiltonians.trotter_step(terms), target, progress=False
    )
    runs = [timed(lambda e=effort: work(effort=e).two_qubit_count) for effort in EFFORTS]
    runs.append(timed(lambda: peers.tket_count(peers.tket_step(terms), graph)))
    return [*runs, peers.best_of_three(peers.qiskit_step(terms), graph)]


def run():
    rows = []
    for name, make in TERMS.items():
        for target in ("cz", "willow_pink"):
            *ours, tket, qiskit = compared(make(), target)
            cells = [slashed(count for count, _ in ours), slashed(figure(s) for _, s in ours)]
            cells += [f"{count} in {figure(seconds)} s" for count, seconds in (tket, qiskit)]
            rows.append([name, len(make()), target, *cells])
    return table(["Program", "Terms", "Target", "Our CZ", "Our seconds", "TKET", "Qiskit"], rows)
