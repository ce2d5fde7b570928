"""Fermions as ffsim takes them, and the true errors of Hubbard quenches by its simulator."""

import cirq
import ffsim
import numpy as np
import pyscf.cc
import qiskit
from scipy.sparse.linalg import expm_multiply

from benchmarks.fermions import hubbard


def one_body(terms):
    """The matrix of the hops among some Pauli words."""
    matrix = np.zeros(2 * [len(terms[0][0])])
    for word, weight in terms:
        if "X" in word:
            matrix[word.index("X"), word.rindex("X")] = 2 * weight
    return matrix + matrix.T


def circuit(*gates):
    made = qiskit.QuantumCircuit(gates[0].num_qubits)
    for gate in gates:
        made.append(gate, made.qubits)
    return made


def nitrogen_lucj():
    """One layer from CCSD amplitudes, on the 8 valence orbitals of N₂ in STO-3G."""
    atoms = [("N", (0, 0, 0)), ("N", (1.1, 0, 0))]
    molecule = pyscf.gto.M(atom=atoms, basis="sto-3g", symmetry="Dooh", verbose=0)
    amplitudes = pyscf.cc.CCSD(molecule.RHF().run(), frozen=2).run()
    pairs = [(p, p + 1) for p in range(7)], [(0, 0), (4, 4)]
    ansatz = ffsim.UCJOpSpinBalanced.from_t_amplitudes(
        amplitudes.t2, t1=amplitudes.t1, n_reps=1, interaction_pairs=pairs
    )
    start = ffsim.qiskit.PrepareHartreeFockJW(8, (5, 5))
    return circuit(start, ffsim.qiskit.UCJOpSpinBalancedJW(ansatz))


def hubbard_quench(rows, columns, time):
    """The Hamiltonian, the filled sites of each spin, the Néel state, and that state evolved."""
    (terms, modes), sites = hubbard(rows, columns, False), rows * columns
    interactions = np.array([np.zeros((sites, sites)), 4 * np.eye(sites)])
    hamiltonian = ffsim.DiagonalCoulombHamiltonian(one_body(terms)[:sites, :sites], interactions)
    filled = tuple([mode % sites for mode in modes if mode // sites == spin] for spin in (0, 1))
    operator = ffsim.linear_operator(hamiltonian, sites, tuple(map(len, filled)))
    start = ffsim.slater_determinant(sites, filled)
    return hamiltonian, filled, start, expm_multiply(-1j * time * operator, start, traceA=0)


def hubbard_error(result, rows, columns, time):
    """The true infidelity of a `neel_quench` with its spins apart. Further qubits are ignored."""
    hamiltonian, filled, _, wanted = hubbard_quench(rows, columns, time)
    wanted = ffsim.qiskit.ffsim_vec_to_qiskit_vec(wanted, hamiltonian.norb, tuple(map(len, filled)))
    modes = cirq.LineQubit.range(2 * rows * columns)
    order = [result.final_map[qubit] for qubit in reversed(modes)]
    ops = (op for op in result.circuit.all_operations() if op.qubits[0] in order)
    merged = cirq.merge_k_qubit_unitaries(cirq.Circuit(ops), k=2)
    made = cirq.Simulator().simulate(merged, qubit_order=order).final_state_vector.astype(complex)
    return 1 - abs(np.vdot(wanted, made) / np.linalg.norm(made)) ** 2
