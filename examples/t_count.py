"""The T gates that a Fourier transform takes on an error-corrected machine, by its accuracy."""

import cirq

import cirq_zxz

qubits = cirq.LineQubit.range(6)
program = cirq.Circuit(cirq.qft(*qubits))

for distance in (1e-2, 1e-4, 1e-6):
    # On this target the budget is the square of the distance for the worst input.
    result = cirq_zxz.compile_circuit(program, "clifford_t", max_infidelity=distance**2)
    print(f"within {distance:.0e}: {result.t_count} T gates and {result.two_qubit_count} CNOTs")

# An exact program needs no budget. With an ancilla, X under five controls is one.
flip = cirq.Circuit(cirq.X.controlled(5).on(*qubits))
result = cirq_zxz.compile_circuit(flip, "clifford_t", ancillas=1)
print(f"X under 5 controls: {result.t_count} T gates")
