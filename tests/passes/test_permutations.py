"""Permutation matrices are exact in Clifford+T, and short on other targets."""

import cirq
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.matrices import PERMUTATIONS, permutation_matrix
from cirq_zxz import ZXZGate, compile_circuit, synthesize
from tests.oracle import PROMISE, columns_of, compiled, seeds

Q = cirq.LineQubit.range(16)


class Adder(cirq.ArithmeticGate):
    def __init__(self, bits):
        self.bits = bits

    def registers(self):
        return [[2] * self.bits] * 2

    def with_registers(self, *registers):
        raise NotImplementedError

    def apply(self, total, addend):
        return total + addend


def on_line(gate):
    return gate.on(*Q[: gate.num_qubits()])


def checked_on_a_state(op, *arguments, **options):
    """For a program that is too wide for its matrix, or that has ancillas."""
    result = compile_circuit(cirq.Circuit(op), *arguments, **{"effort": "fast", **options})
    state = cirq.testing.random_superposition(2 ** len(op.qubits), random_state=0)
    wanted = cirq.Circuit(op).final_state_vector(initial_state=state, dtype=complex)
    padding = 0, len(state) * (2 ** len(result.ancillas) - 1)
    made = result.circuit.final_state_vector(
        initial_state=np.pad(state, padding),
        qubit_order=[*result.ancillas, *sorted(op.qubits)],
        dtype=complex,
    )
    assert np.linalg.norm(result.global_phase * made - np.pad(wanted, padding)) <= 10 * PROMISE
    return result


@pytest.mark.parametrize(
    ("name", "ancillas", "most"),
    [
        ("x_under_3", 1, 15),
        ("present", 1, 29),
        ("random_6", 1, 560),
        ("times_7_mod_55", 1, 110),
        ("table_32x4", 5, 140),
    ],
)
def test_t_counts(name, ancillas, most):
    op = on_line(ZXZGate(permutation_matrix(PERMUTATIONS[name])))
    assert checked_on_a_state(op, "clifford_t", ancillas=ancillas).t_count <= most


@given(seeds, st.integers(0, 2), st.integers(1, 3))
def test_any_signed_permutation_under_any_controls_is_exact(seed, controls, ancillas):
    rng = np.random.default_rng(seed)
    size = 2 ** rng.integers(2, 5)
    matrix = permutation_matrix(rng.permutation(size)) * 1j ** rng.integers(4, size=size)
    values = rng.integers(2, size=controls).tolist()
    gate = cirq.MatrixGate(matrix).controlled(controls, values)
    assert checked_on_a_state(on_line(gate), "clifford_t", ancillas=ancillas).infidelity == 0


@given(seeds)
def test_a_qubit_is_needed_just_where_the_determinant_is_not_1(seed):
    rng = np.random.default_rng(seed)
    matrix = permutation_matrix(rng.permutation(16)) * 1j ** rng.integers(4, size=16)
    matrix[:, 0] /= np.linalg.det(matrix).round()
    result = synthesize(matrix, "clifford_t", effort="fast")
    assert np.linalg.norm(columns_of(result, 16) - matrix, 2) <= PROMISE

    matrix[:, 0] *= -1
    with pytest.raises(ValueError, match=r"needs one more qubit.*ancillas=1"):
        compile_circuit(cirq.Circuit(on_line(ZXZGate(matrix))), "clifford_t", effort="fast")
    assert not compiled(
        [on_line(ZXZGate(matrix)), cirq.H(Q[4])], "clifford_t", effort="fast"
    ).ancillas


@pytest.mark.parametrize(("target", "ancillas"), [("clifford_t", 0), ("clifford_t", 2), ("cz", 3)])
@pytest.mark.parametrize("name", ["random_6", "table_32x4"])
def test_a_permutation_and_its_inverse_cancel(name, target, ancillas):
    op = on_line(ZXZGate(permutation_matrix(PERMUTATIONS[name])))
    program = cirq.Circuit(op, op**-1, cirq.H(Q[9]))
    assert compile_circuit(program, target, effort="fast", ancillas=ancillas).two_qubit_count == 0


def test_controls_in_several_states_keep_their_short_circuit():
    odd = cirq.SumOfProducts([state for state in np.ndindex(2, 2, 2) if sum(state) % 2])
    op = cirq.X(Q[3]).controlled_by(*Q[:3], control_values=odd)
    assert compiled([op, cirq.H(Q[4])], "clifford_t", effort="fast").t_count == 0


def test_ancillas_are_not_advised_for_an_angle():
    program = cirq.Circuit(cirq.X(Q[3]).controlled_by(*Q[:3]), cirq.rz(0.3).on(Q[0]))
    with pytest.raises(ValueError, match="an error must be allowed") as error:
        compile_circuit(program, "clifford_t", ancillas=1)
    assert "ancilla" not in str(error.value)


def test_an_arithmetic_gate_under_controls_beyond_twelve_qubits():
    op = on_line(Adder(3).controlled(7, [1, 0, 1, 1, 1, 0, 1]))
    assert checked_on_a_state(op, "clifford_t", ancillas=1).t_count < 500


def test_a_function_that_cannot_be_undone_is_refused():
    gate = cirq.MatrixGate(permutation_matrix([1, 1, *range(2, 16)]), unitary_check=False)
    with pytest.raises(ValueError, match="Cannot compile"):
        compile_circuit(cirq.Circuit(on_line(gate.controlled(9))), "clifford_t", ancillas=1)


def test_a_look_up_table_gains_on_other_targets():
    op = on_line(ZXZGate(permutation_matrix(PERMUTATIONS["table_32x4"])))
    assert checked_on_a_state(op, ancillas=5).two_qubit_count <= 200


def test_t_gates_on_a_pair_that_multiply_to_a_clifford_gate_go():
    def turn(word, eighths):
        string = cirq.DensePauliString(word).on(*Q[:2])
        return cirq.PauliStringPhasor(string, exponent_neg=eighths / 4)

    # (H·S)³ is a phase, and so is the same under a control.
    hadamard = [turn("IY", -1), cirq.CZ(*Q[:2]), turn("IY", 1)]
    identity = [[hadamard, turn("ZI", 1), turn("IZ", 1), turn("ZZ", -1)] * 3, turn("ZI", -1)]
    assert compiled([identity, cirq.CCX(*Q[:3])], "clifford_t").t_count == 7
