"""A random three-qubit matrix on Google's noisy virtual machine, exactly and within an error."""

import cirq
import cirq_google
import numpy as np

import cirq_zxz

SHOTS = 20_000

U = cirq.testing.random_unitary(8, random_state=1)
engine = cirq_google.engine.create_default_noisy_quantum_virtual_machine(
    "willow_pink", simulator_class=cirq.DensityMatrixSimulator, seed=1
)
ideal = np.abs(U[:, 0]) ** 2

for budget in (0, 1e-2):
    result = cirq_zxz.synthesize(U, "willow_pink", max_infidelity=budget)
    # Measured in this order, each outcome is a row of the matrix.
    job = result.circuit + cirq.measure(*result.qubits, key="m")
    counts = engine.get_sampler("willow_pink").run(job, repetitions=SHOTS).histogram(key="m")
    distance = sum(abs(counts[row] / SHOTS - ideal[row]) for row in range(8)) / 2
    print(f"budget {budget}: {result.two_qubit_count} CZ, total variation distance {distance:.3f}")
