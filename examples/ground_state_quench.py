"""Prepares the ground state of an Ising chain of 24 spins, and follows it after a quench.

It needs quimb, which finds the ground state and simulates the circuits.
"""

import itertools

import cirq
import quimb
import quimb.tensor as qtn

import cirq_zxz

N, TILT = 24, 0.8
X, Z = quimb.pauli("X"), quimb.pauli("Z")


def hamiltonian(field):
    """-ΣZZ - field·ΣX - TILT·ΣZ, for quimb."""
    builder = qtn.SpinHam1D()
    builder += -1, Z, Z
    builder += -field, X
    builder += -TILT, Z
    return builder


def magnetisation(state):
    return 2 * state.magnetization(N // 2).real


def simulated(circuit, qubits):
    simulator = qtn.CircuitMPS(N)
    for op in circuit.all_operations():
        simulator.apply_gate_raw(cirq.unitary(op), [*map(qubits.index, op.qubits)])
    return simulator.psi


search = qtn.DMRG2(
    hamiltonian(0.5).build_mpo(N), bond_dims=8, p0=qtn.MPS_computational_state("0" * N)
)
search.solve(tol=1e-8)
start = cirq_zxz.prepare_state(search.state, max_infidelity=1e-4)
print(f"ground state: {start.two_qubit_count} CZ, infidelity {start.infidelity:.1e}")

# The field jumps from 0.5 to 2.
spins = start.qubits
H = -sum(cirq.Z(a) * cirq.Z(b) for a, b in itertools.pairwise(spins))
H -= sum(2 * cirq.X(spin) + TILT * cirq.Z(spin) for spin in spins)
exact = qtn.TEBD(search.state, hamiltonian(2).build_local_ham(N), dt=0.1, progbar=False)

for time in (0.3, 0.6):
    program = start.circuit + cirq_zxz.evolution(H, time)
    result = cirq_zxz.compile_circuit(program, "willow_pink", max_infidelity=1e-2, preserve="state")
    made = simulated(result.circuit, [result.final_map[spin] for spin in spins])
    exact.update_to(time)
    values = f"{magnetisation(made):.3f} for {magnetisation(exact.pt):.3f}"
    print(f"t = {time}: {result.two_qubit_count} CZ, {values} ({result.infidelity_kind})")
