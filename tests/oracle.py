"""Checks that rest on Cirq's own unitaries alone."""

import cirq
import numpy as np
from hypothesis import strategies as st

import cirq_zxz
from benchmarks.measure import two_qubit_count

PROMISE = 1e-11
seeds = st.integers(0, 2**31)


def error_of(operations, matrix, qubits=None):
    qubits = qubits or cirq.LineQubit.range(len(matrix).bit_length() - 1)
    return np.linalg.norm(cirq.Circuit(operations).unitary(qubits) - matrix, 2)


def gate_count(matrix, **options):
    """The CZs of the matrix's ZXZGate, whose decomposition is checked on the way."""
    operations = cirq.decompose(cirq_zxz.ZXZGate(matrix, **options))
    assert error_of(operations, matrix) <= PROMISE
    assert all(op.gate == cirq.CZ for op in operations if len(op.qubits) > 1)
    return two_qubit_count(operations)


def checked(matrix, *arguments, **options):
    """The result of synthesize, checked against the matrix."""
    result = cirq_zxz.synthesize(matrix, *arguments, **options)
    assert result.circuit.all_qubits() <= set(result.qubits)
    assert all(op.qubits for op in result.circuit.all_operations())
    assert result.two_qubit_count == two_qubit_count(result.circuit)
    unitary = result.global_phase * result.circuit.unitary(result.qubits)
    assert np.linalg.norm(unitary - matrix, 2) <= PROMISE
    return result


def interaction(x, y, z, seed):
    """exp(i(x·XX + y·YY + z·ZZ)) between random one-qubit gates."""
    rng = np.random.RandomState(seed)
    a, b, c, d = (cirq.testing.random_unitary(2, random_state=rng) for _ in range(4))
    parts = cirq.KakDecomposition(
        interaction_coefficients=(x, y, z),
        single_qubit_operations_before=(a, b),
        single_qubit_operations_after=(c, d),
    )
    return cirq.unitary(parts)


def device_file(folder, text, name="device.toml"):
    path = folder / name
    path.write_text(text, encoding="utf-8")
    return path


def line_file(folder, n, entangler="cz"):
    couplings = [[i, i + 1] for i in range(n - 1)]
    return device_file(folder, f'entangler = "{entangler}"\nqubits = {n}\ncouplings = {couplings}')
