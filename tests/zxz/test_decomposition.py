"""What `cirq.decompose(ZXZGate(U))` gives."""

import itertools
from unittest import mock

import cirq
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.matrices import haar, nudged, structured
from benchmarks.measure import two_qubit_count
from cirq_zxz import ZXZGate
from cirq_zxz._core.two_qubit import native
from tests.oracle import PROMISE, error_of, gate_count, interaction, seeds
from tests.slow import slow

PAPER = {1: 0, 2: 3, 3: 19, 4: 95, 5: 423, 6: 1783}
PLAIN = {1: 0, 2: 6, 3: 36, 4: 168, 5: 720, 6: 2976}


@pytest.mark.parametrize("n", PAPER)
def test_random_matrix_has_the_papers_counts(n):
    assert gate_count(haar(n)) == PAPER[n]
    assert gate_count(haar(n), optimize=False) == PLAIN[n]


@pytest.mark.slow
def test_eight_qubits_follow_the_formula_and_act_right_on_a_state():
    matrix, qubits = haar(8), cirq.LineQubit.range(8)
    operations = cirq.decompose_once(ZXZGate(matrix).on(*qubits))
    assert two_qubit_count(operations) == (22 * 4**8 - 72 * 2**8 + 80) / 48
    state = cirq.testing.random_superposition(256, random_state=0)
    args = cirq.ApplyUnitaryArgs(
        state.reshape((2,) * 8).copy(), np.empty((2,) * 8, complex), range(8)
    )
    result = cirq.apply_unitaries(operations, qubits, args)
    assert np.linalg.norm(result.ravel() - matrix @ state) <= PROMISE


@given(st.permutations([cirq.q(3), cirq.q(1, 2), cirq.q("a")]), seeds)
def test_any_qubits_in_any_order(qubits, seed):
    matrix = haar(3, seed)
    assert error_of(cirq.decompose(ZXZGate(matrix).on(*qubits)), matrix, qubits) <= PROMISE


@pytest.mark.parametrize("n", [3, slow(4)])
@pytest.mark.parametrize("distance", [1e-4, 1e-6, 1e-8, 1e-10, 1e-12, 1e-13, 1e-14])
def test_nearly_structured_matrices_stay_exact(n, distance):
    for name, matrix in structured(n).items():
        assert gate_count(nudged(matrix, distance)) <= PAPER[n], name


@pytest.mark.parametrize("name", structured(3))
def test_plain_recursion_is_exact_at_repeated_eigenvalues(name):
    assert gate_count(structured(3)[name], optimize=False) <= PLAIN[3]


def test_eigenvalue_on_the_pole_of_the_cayley_transform():
    for phase in (2.7, -2.7, np.pi - 2.7, 2.7 + 1e-9):
        basis = haar(2)
        block = basis @ np.diag(np.exp(1j * np.array([phase, phase, 0, 1]))) @ basis.conj().T
        matrix = np.kron(np.diag([1, 0]), block @ haar(2, 1)) + np.kron(np.diag([0, 1]), haar(2, 1))
        assert gate_count(matrix) <= 9
        assert gate_count(matrix, optimize=False) <= PLAIN[3]


@pytest.mark.parametrize(
    ("point", "count"),
    [
        ((0, 0, 0), 0),
        ((np.pi / 2, 0, np.pi), 0),
        ((np.pi / 4, 0, 0), 1),
        ((0, -np.pi / 4, np.pi / 2), 1),
        ((5e-7, 0, 0), 2),
        ((1e-10, 0, 0), 2),
        ((np.pi / 4 - 1e-10, 0, 0), 2),
        ((np.pi / 4, np.pi / 4, 0), 2),
        ((0.3, 0.2, 1e-10), 3),
        ((np.pi / 4, np.pi / 4, 0.3), 3),
        ((np.pi / 4, np.pi / 4, np.pi / 4), 3),
    ],
)
def test_two_qubit_matrix_gets_its_minimum(point, count):
    assert [gate_count(interaction(*point, seed)) for seed in range(5)] == [count] * 5


@pytest.mark.parametrize("matrix", [haar(1), haar(3), *structured(3).values()])
def test_one_qubit_runs_are_as_short_as_can_be(matrix):
    qubits = cirq.LineQubit.range(len(matrix).bit_length() - 1)
    operations = cirq.decompose_once(ZXZGate(matrix).on(*qubits))
    for qubit in qubits:
        own = [op for op in operations if qubit in op.qubits]
        for size, group in itertools.groupby(own, lambda op: len(op.qubits)):
            run = list(group)
            if size == 1:
                assert all(1e-13 < abs(op.gate.exponent) <= 1 for op in run)
                assert len(run) == fewest_rotations(cirq.Circuit(run).unitary())


def fewest_rotations(unitary):
    paulis = [cirq.unitary(p) for p in (cirq.X, cirq.Y, cirq.Z)]
    turned = [unitary @ p @ unitary.conj().T for p in paulis]
    rotation = np.array([[np.trace(p @ t).real / 2 for t in turned] for p in paulis])
    fixed = np.abs(rotation - np.eye(3)).max(axis=0) < 1e-13
    if fixed.any():
        return 0 if fixed.all() else 1
    return 2 if (np.abs(rotation + np.eye(3) * 5) < 1e-13).any() else 3


@pytest.mark.parametrize(
    ("gates", "length"),
    [
        ([cirq.I], 0),
        ([cirq.Y**0.3], 1),
        ([cirq.X**-0.9], 1),
        ([cirq.Z], 1),
        ([cirq.H], 2),
        *(([a**0.3, b**-0.8], 2) for a, b in itertools.permutations([cirq.X, cirq.Y, cirq.Z], 2)),
    ],
)
def test_one_qubit_gate_takes_the_fewest_rotations(gates, length):
    matrix = cirq.Circuit(gate(cirq.q(0)) for gate in gates).unitary()
    operations = cirq.decompose(ZXZGate(matrix))
    assert sum(len(op.qubits) for op in operations) == length
    assert error_of(operations, matrix) <= PROMISE


@pytest.mark.parametrize(
    "matrix", [haar(2), np.exp(2e-6j) * np.eye(2), cirq.unitary(cirq.rz(1.9e-5))]
)
def test_decomposition_stays_right_under_control(matrix):
    gate = ZXZGate(matrix)
    control = cirq.LineQubit(-1)
    operations = [op.controlled_by(control) for op in cirq.decompose(gate)]
    expected = cirq.unitary(cirq.ControlledGate(cirq.MatrixGate(matrix)))
    assert error_of(operations, expected, cirq.LineQubit.range(-1, gate.num_qubits())) <= PROMISE


def test_a_failure_of_lapack_raises(monkeypatch):
    matrix, svd = haar(4), np.linalg.svd

    def sloppy(a, **options):
        return svd(a + 1e-8 * (a.shape[-1] == 8), **options)

    monkeypatch.setattr(np.linalg, "svd", sloppy)
    with pytest.raises(ArithmeticError, match="Lost accuracy"):
        cirq.decompose(ZXZGate(matrix))


@pytest.mark.parametrize("digits", [16, 7])
def test_two_qubits_are_solved_once(digits):
    matrix = cirq.testing.random_unitary(4, random_state=1).round(digits)
    with mock.patch.object(native, "kak", wraps=native.kak) as kak:
        circuit = cirq.Circuit(cirq.decompose(ZXZGate(matrix)))
    assert kak.call_count == 1
    assert np.abs(circuit.unitary() - matrix).max() < 1e-11 + 10.0**-digits
