"""What a zero start and final measurements save. tests/compile/test_preserve.py has the oracle."""

import cirq
import numpy as np
import pytest
import sympy

from benchmarks import programs
from benchmarks.matrices import haar
from cirq_zxz import compile_circuit, from_qasm
from tests.oracle import PROMISE

Q = a, b, c, d = cirq.LineQubit.range(4)
MATRIX = cirq.MatrixGate(haar(4))(*Q)
# No qubit is known after it, since it entangles five.
SPREAD = programs.ring_ansatz(5, 2)


def final_state(circuit, qubits):
    circuit = cirq.resolve_parameters(circuit, {"t": 0.3})
    return circuit.final_state_vector(
        qubit_order=qubits, dtype=complex, ignore_terminal_measurements=True
    )


def count(operations, preserve, target="cz", **options):
    """Of a program that is measured at its end, and whose result is checked."""
    program = programs.measured(cirq.Circuit(operations))
    result, qubits = (
        compile_circuit(program, target, preserve=preserve, **options),
        sorted(program.all_qubits()),
    )
    made = result.global_phase * final_state(result.circuit, [result.final_map[q] for q in qubits])
    wanted = final_state(program, qubits)
    gap = made - wanted if preserve == "state" else abs(made) - abs(wanted)
    assert np.linalg.norm(gap) <= PROMISE
    return result.two_qubit_count


@pytest.mark.parametrize(
    ("program", "most"),
    [
        (programs.ring_ansatz(6, 2), 6),
        (programs.ising(6, 2, True), 12),
        (programs.fourier_of_basis_state(6), 0),
        (MATRIX, 6),
        (programs.random_clifford(12), 30),
    ],
    ids=["ansatz", "ising", "fourier", "matrix", "clifford"],
)
def test_outcomes(program, most):
    assert count(program, "outcomes") <= most


def test_state_of_a_matrix_on_a_grid():
    assert count(MATRIX, "state", "willow_pink") <= 7


def test_reset_gives_a_known_qubit():
    program = cirq.Circuit(MATRIX, cirq.reset_each(*Q), MATRIX, cirq.measure(*Q))
    assert compile_circuit(program, preserve="outcomes").two_qubit_count <= 6


def test_toffoli_onto_zero_takes_three_gates():
    before = count([SPREAD, cirq.I(cirq.q(5))], "state", effort="fast")
    assert count([SPREAD, cirq.CCX(a, c, cirq.q(5))], "state", effort="fast") <= before + 3


def test_toffoli_before_measurements_takes_three_gates():
    turned = [SPREAD, cirq.ry(0.4).on_each(SPREAD.all_qubits())]
    before = count(turned, "outcomes", effort="fast")
    assert count([turned, cirq.CCX(a, c, d)], "outcomes", effort="fast") <= before + 3


def test_matrix_with_some_known_qubits_is_an_isometry():
    gate = cirq.MatrixGate(haar(3))(a, *cirq.LineQubit.range(5, 7))
    assert count([SPREAD, gate], "state") <= count(SPREAD, "state") + 6


def test_symbols_before_a_measurement():
    program = [cirq.H.on_each(Q), [cirq.ZZ(a, q) ** sympy.Symbol("t") for q in Q[1:]]]
    assert count(program, "outcomes") == 0


def test_classical_program_becomes_flips():
    assert count([cirq.X.on_each(a, b, d), programs.adder(3)], "state") == 0


@pytest.mark.parametrize(("preserve", "gates"), [("unitary", 2), ("state", 0), ("outcomes", 0)])
def test_gates_pass_a_measurement_that_they_commute_with(preserve, gates):
    turns = cirq.ry(1).on_each(a, b)
    program = cirq.Circuit(
        turns, cirq.CNOT(a, b), cirq.measure(a), cirq.CNOT(a, b), turns, cirq.measure(b)
    )
    assert compile_circuit(program, preserve=preserve).two_qubit_count == gates


@pytest.mark.parametrize(
    ("gates", "most"),
    [("h q; cz q[0], q[1]; barrier q;", 0), ("x q[1]; barrier q; cx q[0], q[1]; barrier q;", 1)],
)
def test_barrier_stops_all_but_the_look_at_a_measurement(gates, most):
    program = from_qasm(f"qreg q[2]; creg c[2]; {gates} measure q -> c;")
    assert compile_circuit(program, preserve="outcomes").two_qubit_count == most


def test_toffoli_keeps_the_gates_that_take_its_target_to_zero():
    program = cirq.Circuit(cirq.X(c), cirq.X(d), cirq.H.on_each(a, b), cirq.wait(a), cirq.wait(b))
    program += [cirq.measure(c), cirq.CNOT(d, c), cirq.CCX(a, b, c), cirq.H.on_each(a, b, c)]
    result = compile_circuit(program + cirq.measure(a, b, c), preserve="outcomes", effort="fast")
    gates = cirq.Circuit(
        op for op in result.circuit.all_operations() if not cirq.is_measurement(op)
    )
    wanted = cirq.Circuit(cirq.H.on_each(a, b), cirq.CCX(a, b, c), cirq.H.on_each(a, b, c))
    made = (abs(final_state(gates, Q)) ** 2).reshape(8, 2).sum(axis=1)
    assert np.allclose(made, abs(final_state(wanted, Q[:3])) ** 2)


def test_prepared_state_is_known():
    bell = cirq.StatePreparationChannel(np.array([0.6, 0, 0, 0.8]))(a, b)
    program = cirq.Circuit(bell, cirq.CNOT(a, b), cirq.CZ(b, c))
    assert compile_circuit(program, preserve="state").two_qubit_count == 0
