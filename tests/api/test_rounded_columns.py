"""States and isometries in single precision or printed digits keep their structure."""

import cirq
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.matrices import fading_w, haar, sparse_state, states
from cirq_zxz import compile_circuit, prepare_state, synthesize_isometry
from tests.oracle import PROMISE, columns_of, seeds
from tests.slow import slow, slow_except

LINE = cirq.LineQubit.range


def turns(n):
    return cirq.Circuit(cirq.ry(0.3 * i + 0.2).on(qubit) for i, qubit in enumerate(LINE(n)))


def ghz(n):
    return cirq.Circuit(cirq.H(LINE(n)[0]), map(cirq.CNOT, LINE(n), LINE(n)[1:])) + turns(n)


def bell_pairs(n):
    pairs = zip(LINE(n), LINE(n)[n // 2 :], strict=False)
    return cirq.Circuit([cirq.H(a), cirq.CNOT(a, b)] for a, b in pairs) + turns(n)


def normalised(columns):
    columns = columns.astype(complex)
    return columns / np.linalg.norm(columns, axis=0)


def printed(columns, form):
    return np.vectorize(lambda x: complex(format(x, form)))(columns)


ROUNDINGS = {
    "single": lambda columns: columns.astype(np.complex64),
    "single, normalised": lambda columns: normalised(columns.astype(np.complex64)),
    "8 places": lambda columns: columns.round(8),
    "8 places, normalised": lambda columns: normalised(columns.round(8)),
    "8 digits": lambda columns: printed(columns, ".8g"),
}


def count(given, most_error=2e-6, **options):
    """The gates of a result whose infidelity is what Cirq's simulator finds."""
    result = (prepare_state if given.ndim == 1 else synthesize_isometry)(given, **options)
    left, _, right = np.linalg.svd(given.reshape(len(given), -1).astype(complex), False)
    wanted, k = left @ right, len(right)
    error = np.linalg.norm(columns_of(result, k) - wanted) / k**0.5
    assert error <= most_error
    assert error == pytest.approx(result.infidelity**0.5, rel=1e-3, abs=PROMISE * 10)
    return result.two_qubit_count


@pytest.mark.parametrize(("circuit", "gates"), [(turns(8), 0), (ghz(10), 9), (bell_pairs(8), 4)])
def test_states_from_the_simulator(circuit, gates):
    state = cirq.Simulator().simulate(circuit).final_state_vector
    assert count(state) == count(state, effort="fast") == gates


@pytest.mark.parametrize("rounding", slow_except(ROUNDINGS, "single", "8 places"))
def test_each_kind_of_rounding(rounding):
    rounded = ROUNDINGS[rounding]
    assert count(rounded(ghz(8).final_state_vector(dtype=complex))) == 7
    assert count(rounded(ghz(5).unitary()[:, :2])) == 4
    assert count(rounded(turns(6).unitary()[:, :4])) == 0


def test_noise_in_place_of_zeros():
    state = sparse_state(10, 8)
    noisy = (state + 1e-7 * haar(10)[0]).astype(np.complex64)
    assert count(noisy) == count(state)


@pytest.mark.slow
def test_amplitudes_below_the_rounding_cost_nothing():
    assert count(fading_w(15).astype(np.complex64), effort="fast") <= 19


def test_many_qubits_are_not_taken_for_generic():
    assert count(cirq.Simulator().simulate(ghz(14)).final_state_vector) == 13


def test_no_atol_asks_for_the_very_numbers():
    state = normalised(turns(4).final_state_vector(dtype=np.complex64))
    assert count(state, PROMISE, atol=0) > 0


@given(st.sampled_from(list(states(2))), st.sampled_from([1e-5, 1e-7, 1e-9]), seeds)
def test_exact_states_with_small_parts_stay_exact(name, size, seed):
    count(normalised(states(4)[name] + size * haar(4, seed)[0]), PROMISE, effort="fast")


@pytest.mark.parametrize("small", [1e-4, 1e-6, 1e-7, 2.0**-22, 1e-9])
def test_a_small_amplitude_in_round_numbers_is_no_rounding(small):
    assert count(normalised(np.array([1, 0, 0, small])), PROMISE) == 1


@given(st.sampled_from(list(states(2))), st.sampled_from(list(ROUNDINGS)), seeds)
def test_the_error_of_a_rounded_state_is_reported(name, rounding, seed):
    count(ROUNDINGS[rounding](states(5, seed)[name]), effort="fast")


@pytest.mark.parametrize("budget", [0, slow(1e-20), slow(1e-3)])
def test_rounded_state_in_a_program(budget):
    state = cirq.Simulator().simulate(ghz(6)).final_state_vector
    program = cirq.Circuit(cirq.StatePreparationChannel(state).on(*LINE(6)))
    result = compile_circuit(program, "willow_pink", max_infidelity=budget)
    order = [result.final_map[qubit] for qubit in LINE(6)]
    made = result.circuit.final_state_vector(qubit_order=order, dtype=complex)
    across = made - normalised(state) * np.vdot(normalised(state), made)
    assert result.two_qubit_count == 5
    assert np.linalg.norm(across) ** 2 <= result.infidelity <= max(budget, 1e-11)


def test_few_values_that_were_printed_and_normalised():
    for n in (2, 4):
        state = cirq.Circuit(cirq.ry(0.7).on_each(LINE(n))).final_state_vector(dtype=complex)
        assert count(normalised(state.round(8))) == 0


def test_square_isometry_is_treated_as_a_matrix():
    matrix = cirq.unitary(cirq.QuantumFourierTransformGate(4)).astype(np.complex64)
    assert synthesize_isometry(matrix, effort="fast").two_qubit_count <= 14
