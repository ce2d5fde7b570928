"""Fidelities under the noise model of Google's Quantum Virtual Machine."""

import functools

import cirq
import cirq_google
import numpy as np

from benchmarks.matrices import haar

STATES = 4


@functools.cache
def noise_model(processor):
    properties = cirq_google.engine.load_device_noise_properties(processor)
    return cirq_google.NoiseModelFromGoogleNoiseProperties(properties)


def overlap(noisy, qubits, start, wanted):
    result = cirq.DensityMatrixSimulator().simulate(
        noisy, qubit_order=qubits, initial_state=start.astype(np.complex64)
    )
    return np.vdot(wanted, result.final_density_matrix @ wanted).real


def state_fidelity(processor, matrix, circuit, starts, ends):
    """The mean over random input states."""
    noisy, n = circuit.with_noise(noise_model(processor)), len(starts)
    axes = [*map(ends.index, starts)]
    return np.mean(
        [
            overlap(
                noisy, starts, state, (matrix @ state).reshape((2,) * n).transpose(axes).ravel()
            )
            for state in haar(n, 1)[:STATES]
        ]
    )


def process_fidelity(processor, matrix, result):
    """On half of a maximally entangled state, whose other half is free of noise."""
    noisy = result.circuit.with_noise(noise_model(processor))
    qubits = [*result.qubits, *cirq.NamedQubit.range(len(result.qubits), prefix="mirror")]
    size = len(matrix)
    return overlap(noisy, qubits, np.eye(size).ravel() / size**0.5, matrix.ravel() / size**0.5)
