"""Whole programs for the benchmarks and the tests."""

import cirq
import numpy as np

from benchmarks.matrices import haar


def phase_estimation(matrix, counting_qubits):
    """The counting qubits come first, and are measured under the key "phase"."""
    qubits = cirq.LineQubit.range(counting_qubits + len(matrix).bit_length() - 1)
    counting, system = qubits[:counting_qubits], qubits[counting_qubits:]
    return cirq.Circuit(
        cirq.H.on_each(counting),
        (
            cirq.MatrixGate(np.linalg.matrix_power(matrix, 2**k))(*system).controlled_by(control)
            for k, control in enumerate(reversed(counting))
        ),
        cirq.qft(*counting, inverse=True),
        cirq.measure(*counting, key="phase"),
    )


def scattered_blocks(num_qubits, num_blocks, seed=0):
    """A GHZ ladder, then random 4-qubit blocks on random qubits, then a measurement."""
    rng, qubits = np.random.default_rng(seed), cirq.LineQubit.range(num_qubits)
    return cirq.Circuit(
        cirq.H(qubits[0]),
        map(cirq.CNOT, qubits, qubits[1:]),
        (
            cirq.MatrixGate(haar(4, rng)).on(*rng.choice(qubits, 4, replace=False))
            for _ in range(num_blocks)
        ),
        cirq.measure(*qubits, key="m"),
    )
