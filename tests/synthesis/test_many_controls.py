"""Gates with many controls."""

import cirq
import numpy as np
import pytest
import scipy.linalg
from hypothesis import given, settings
from hypothesis import strategies as st

import cirq_zxz
from benchmarks.matrices import haar, short
from benchmarks.programs import controlled_x
from cirq_zxz import compile_circuit
from tests.oracle import PROMISE, gate_count, seeds, state_error


def count(gate, controls, *, spare=False):
    *qubits, other = cirq.LineQubit.range(len(controls) + gate.num_qubits() + 1)
    program = cirq.Circuit(
        gate.controlled(control_values=controls).on(*qubits), [cirq.H(other)] * spare
    )
    result = compile_circuit(program, effort="fast")
    assert state_error(program, result) <= PROMISE
    return result.two_qubit_count


@pytest.mark.parametrize(
    ("controls", "x", "linear"), [(7, 98, 50), (8, 132, 62), (10, 204, 86), (14, 384, 134)]
)
def test_counts(controls, x, linear):
    assert count(cirq.X, [1] * controls) <= x
    assert count(cirq.ry(0.3), [1] * controls) <= linear
    assert count(cirq.X, [1] * controls, spare=True) <= linear + 12


@pytest.mark.slow
@given(st.lists(st.integers(0, 1), min_size=4, max_size=8), st.integers(1, 2), seeds, st.booleans())
@settings(max_examples=12)
def test_any_gate_under_any_values(controls, size, seed, spare):
    assert count(cirq.MatrixGate(haar(size, seed)), controls, spare=spare) <= 320


@pytest.mark.parametrize(("gate", "most"), [(cirq.X, 98), (cirq.ry(0.3), 50)])
def test_bare_matrix(gate, most):
    assert gate_count(scipy.linalg.block_diag(np.eye(254), cirq.unitary(gate))) <= most


def test_two_level_matrix():
    assert gate_count(short(8)["two_level"]) <= 140


def test_gate_and_its_inverse_cancel():
    op = cirq.ry(0.3).controlled(9).on(*cirq.LineQubit.range(10))
    assert not compile_circuit(cirq.Circuit(op, op**-1), effort="fast").circuit


def test_measured_qubit_is_not_borrowed():
    *qubits, other = cirq.LineQubit.range(8)
    program = cirq.Circuit(
        cirq.Moment(cirq.measure(other)), cirq.Moment(cirq.X.controlled(6).on(*qubits))
    )
    assert compile_circuit(
        program, "ionq_forte", effort="fast"
    ).circuit.are_all_measurements_terminal()


def test_thirty_controls_form_no_table_of_their_states():
    gate = cirq.rz(1).controlled(30)
    result = cirq_zxz.compile_circuit(
        cirq.Circuit(gate.on(*cirq.LineQubit.range(31))), effort="fast"
    )
    assert result.two_qubit_count <= 12 * 30


def test_sixty_controls_without_a_spare_qubit():
    assert compile_circuit(controlled_x(60), effort="fast").two_qubit_count <= 5404
