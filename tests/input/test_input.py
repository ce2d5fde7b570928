"""Matrices as people have them."""

import tracemalloc

import cirq
import numpy as np
import pytest
import scipy.linalg
import scipy.sparse
import sympy

import cirq_zxz
from benchmarks.matrices import haar, structured
from benchmarks.measure import two_qubit_count
from cirq_zxz import MultiplexorGate, ZXZGate, block_zxz_step, synthesize
from tests.oracle import PROMISE, error_of

CNOT = np.eye(4)[[0, 1, 3, 2]]
a, b = cirq.LineQubit.range(2)


class OnlyUnitary:
    def _unitary_(self):
        return CNOT


@pytest.mark.parametrize(
    "value",
    [
        CNOT.astype(int).tolist(),
        tuple(map(tuple, CNOT)),
        list(CNOT),
        *(
            CNOT.astype(dtype)
            for dtype in (bool, np.uint8, np.float16, np.complex64, ">f8", object)
        ),
        CNOT.view(np.matrix),
        scipy.sparse.csr_matrix(CNOT),
        scipy.sparse.coo_array(CNOT),
        np.broadcast_to(CNOT, (4, 4)),
        np.asfortranarray(CNOT),
        np.kron(CNOT, np.ones((2, 2)))[::2, ::2],
        sympy.Matrix(CNOT.astype(int)),
        cirq.CNOT,
        cirq.CNOT(b, a),
        cirq.Circuit(cirq.CNOT(a, b)),
        ZXZGate(CNOT).on(a, b),
        OnlyUnitary(),
    ],
    ids=lambda value: type(value).__name__,
)
def test_every_form_gives_the_same_gate(value):
    assert ZXZGate(value) == ZXZGate(CNOT)


def test_callers_array_is_left_alone():
    for matrix in (haar(2), haar(2).round(6)):
        before = matrix.copy()
        synthesize(matrix)
        assert (matrix == before).all()
        assert matrix.flags.writeable


@pytest.mark.parametrize(
    "matrix", [haar(3).round(6), haar(3).astype(np.complex64), haar(3) * (1 + 1e-7)]
)
def test_nearly_unitary_matrix_is_replaced_by_the_nearest(matrix):
    nearest = scipy.linalg.polar(matrix.astype(complex))[0]
    gate = ZXZGate(matrix)
    assert np.abs(cirq.unitary(gate) - nearest).max() <= 1e-14
    assert error_of(cirq.decompose(gate), nearest) <= PROMISE


def test_a_loose_atol_does_not_loosen_the_circuit():
    for matrix in (haar(3), structured(3)["qft"]):
        assert error_of(cirq.decompose(ZXZGate(2 * matrix, atol=10)), matrix) <= PROMISE


def test_repair_survives_inverse_and_control():
    gate = ZXZGate(np.kron(haar(1), haar(1, 1)).round(6))
    assert two_qubit_count(cirq.decompose(gate**-1)) == 0
    assert two_qubit_count(cirq.decompose(gate.controlled())) == 4


@pytest.mark.parametrize("entry", [ZXZGate, synthesize, block_zxz_step])
@pytest.mark.parametrize(
    ("value", "message"),
    [
        (np.eye(2) * 1.001, r"not unitary.*0\.002.*raise atol"),
        (np.zeros((2, 2)), "not unitary"),
        (np.eye(2) * 1e200, "not unitary"),
        ([[1, 0], [0, np.nan]], r"NaN or infinity.*\(1, 1\)"),
        ([[np.inf, 0], [0, 1]], "NaN or infinity"),
        (np.ones((2, 4)), r"square.*\(2, 4\)"),
        (np.ones(4), "square"),
        (np.ones((2, 2, 2)), "square"),
        ([], "square"),
        (1, "square"),
        ([[1, 0], [1]], "different lengths"),
        (np.eye(3), "power of two.*block_diag"),
        ([[1]], "power of two"),
        (cirq.IdentityGate(qid_shape=(4,)), "Qudits"),
        (cirq.X ** sympy.Symbol("t"), "symbols"),
        (sympy.Matrix([[sympy.Symbol("t"), 0], [0, 1]]), "symbols"),
        (cirq.measure(a), "no unitary"),
        (cirq.XPowGate, "is a class"),
        ("U.npy", "not a matrix of numbers"),
        ([["1", "0"], ["0", "1"]], "not a matrix of numbers"),
        (None, "not a matrix of numbers"),
    ],
)
def test_bad_matrix_names_its_cause(entry, value, message):
    with pytest.raises(ValueError, match=message):
        entry(value)


@pytest.mark.parametrize(
    "value",
    [
        np.broadcast_to(0.0, (2**13, 2**13)),
        scipy.sparse.eye(2**13),
        [[0] * 2**13] * 2**13,
        cirq.QuantumFourierTransformGate(13),
        cirq.Circuit(cirq.H.on_each(cirq.LineQubit.range(13))),
    ],
    ids=lambda value: type(value).__name__,
)
def test_oversized_matrix_is_refused_before_it_is_copied(value):
    tracemalloc.start()
    with pytest.raises(ValueError, match=r"13 qubits.*30,745,943 two-qubit gates"):
        ZXZGate(value)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2**20


@pytest.mark.parametrize("atol", [-1, np.nan, "1e-5", None])
def test_bad_atol(atol):
    with pytest.raises(ValueError, match="atol must be"):
        ZXZGate(CNOT, atol=atol)


def test_multiplexor_needs_equal_sizes():
    with pytest.raises(ValueError, match="same size"):
        MultiplexorGate(cirq.X, cirq.CZ)


a, b, c = Q = cirq.LineQubit.range(3)
X, Y, Z = cirq.X, cirq.Y, cirq.Z


@pytest.mark.parametrize(
    "total",
    [X(a) * X(b) + 0.5 * Z(a) * Z(b), X(c) + 0.3 * Z(a) + 2, 1j * Y(c) * Z(a) + 2j * Z(b) * Z(a)],
    ids=["overlapping", "unsorted", "antihermitian"],
)
def test_exponential_of_a_pauli_sum(total):
    result, matrix = cirq_zxz.synthesize(cirq.PauliSumExponential(total, 0.7)), total.matrix()
    wanted = scipy.linalg.expm(0.7 * matrix * (1j if cirq.is_hermitian(matrix) else 1))
    assert np.allclose(
        result.global_phase * result.circuit.unitary(result.qubits), wanted, 0, 1e-11
    )


@pytest.mark.parametrize(
    ("value", "matrix"),
    [
        (
            0.5 * Z(b) * X(a) + Y(b) - 2,
            np.kron(cirq.unitary(X), np.diag([0.5, -0.5]))
            + np.kron(np.eye(2), cirq.unitary(Y))
            - 2 * np.eye(4),
        ),
        (3 * Z(a), np.diag([3, -3])),
        (2 * cirq.DensePauliString("IZ"), np.diag([2, -2, 2, -2])),
        (X + 2 * Z, [[2, 1], [1, -2]]),
        *((np.arange(1, 1 + np.prod(s)).reshape(s),) * 2 for s in [(3, 3), (1, 1), (2, 3), (4, 1)]),
    ],
    ids=range(8),
)
def test_block_of_an_operator_or_of_any_shape(value, matrix):
    result = cirq_zxz.block_encode(value, effort="fast")
    unitary = result.scale * result.global_phase * result.circuit.unitary(result.qubits)
    wanted = np.zeros((len(unitary) // 2,) * 2, complex)
    wanted[: len(matrix), : len(matrix[0])] = matrix
    assert len(wanted) < 2 * max(*np.shape(matrix), 2)
    assert np.allclose(unitary[: len(wanted), : len(wanted)], wanted, 0, 1e-10)


def test_advice_for_a_channel_works():
    with pytest.raises(ValueError, match=r"np.vstack\(cirq.kraus\(channel\)\)"):
        cirq_zxz.synthesize(channel := cirq.amplitude_damp(0.3))
    result = cirq_zxz.synthesize_isometry(np.vstack(cirq.kraus(channel)))
    unitary = result.global_phase * result.circuit.unitary(result.qubits)
    assert np.allclose(unitary[:, :2].reshape(2, 2, 2), cirq.kraus(channel))


@pytest.mark.parametrize(
    ("gate", "target", "is_channel"),
    [
        (cirq.amplitude_damp(0.3), "cz", True),
        (cirq.depolarize(0.1), "willow_pink", True),
        (cirq.X.with_probability(0.5), "cz", True),
        (cirq.testing.SingleQubitGate(), "cz", False),
    ],
    ids=range(4),
)
def test_channel_in_a_program_gets_the_same_advice(gate, target, is_channel):
    with pytest.raises(ValueError, match="cannot take") as error:
        cirq_zxz.compile_circuit(cirq.Circuit(gate(cirq.q(0))), target)
    assert ("np.vstack(cirq.kraus(channel))" in str(error.value)) == is_channel
