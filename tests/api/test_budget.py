"""Accuracy traded for gates."""

import cirq
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.matrices import evolutions, haar, nudged, states, structured
from benchmarks.measure import infidelity
from benchmarks.programs import trotter
from benchmarks.simulation import state_fidelity
from cirq_zxz import compile_circuit, prepare_state, synthesize, synthesize_isometry
from tests.oracle import columns_of, implemented, seeds
from tests.slow import slow


def count(columns, budget, *arguments, **options):
    """The gates of a result whose infidelity is checked."""
    result = synthesize_isometry(columns, *arguments, max_infidelity=budget, **options)
    measured = infidelity(columns, columns_of(result, columns.shape[1]))
    assert result.infidelity == pytest.approx(measured, abs=1e-12)
    assert result.infidelity <= budget
    return result.two_qubit_count


@pytest.mark.parametrize(
    ("name", "n", "budget", "most"),
    [
        ("ising", 4, 1e-2, 11),
        slow("heisenberg", 4, 1e-3, 32),
        slow("heisenberg", 5, 1e-3, 50),
        slow("disordered", 5, 1e-3, 28),
    ],
)
def test_evolutions(name, n, budget, most):
    assert count(evolutions(n)[name], budget, "willow_pink") <= most


def test_random_matrix():
    assert count(haar(3), 1e-2) <= 12


@given(
    st.integers(1, 5),
    st.integers(0, 5),
    st.floats(1e-9, 0.5),
    seeds,
    st.sampled_from(["cz", "sqrt_iswap", "ms"]),
)
def test_promise_holds_and_never_costs_gates(n, inputs, budget, seed, target):
    columns = haar(n, seed)[:, : 2**inputs]
    exact = synthesize_isometry(columns, target, effort="fast")
    assert exact.infidelity == 0
    assert count(columns, budget, target, effort="fast") <= exact.two_qubit_count


def test_closed_form_drops_small_rotations():
    assert count(haar(6), 1e-2, effort="fast") < 1783


@pytest.mark.parametrize(("name", "most"), [("qft", 26), ("diagonal", 30), slow("ghz", 4)])
def test_rules_take_what_is_nearly_structured(name, most):
    assert count(nudged(structured(5)[name], 1e-4), 1e-6, effort="fast") <= most


@pytest.mark.slow
def test_smooth_state():
    state = states(10)["gaussian"]
    result = prepare_state(state, "willow_pink", max_infidelity=1e-3)
    assert infidelity(state[:, None], columns_of(result, 1)) <= 1e-3
    assert result.two_qubit_count <= 16


def test_device_picks_the_best_trade():
    matrix = evolutions(5)["disordered"]
    result = synthesize(matrix, "willow_pink", max_infidelity="device")
    assert (
        state_fidelity("willow_pink", matrix, result.circuit, result.qubits, result.qubits) >= 0.85
    )
    assert "infidelity 0.0" in str(result)


DOMAIN = {cirq.H: 1, cirq.CNOT: 2, cirq.CZ**0.01: 2, cirq.ISWAP**0.03: 2, cirq.CCZ**0.02: 3}


@pytest.mark.slow
@settings(max_examples=15)
@given(seeds, st.floats(1e-5, 0.2), st.sampled_from(["cz", "willow_pink"]))
def test_bound_of_a_program(seed, budget, target):
    program = cirq.testing.random_circuit(5, 8, 0.9, DOMAIN, random_state=seed)
    result = compile_circuit(program, target, effort="fast", max_infidelity=budget)
    assert infidelity(program.unitary(), implemented(result)) <= result.infidelity + 1e-12
    assert result.infidelity <= budget
    assert result.two_qubit_count <= compile_circuit(program, target, effort="fast").two_qubit_count


def test_budget_of_a_program_goes_where_it_saves_most():
    a, b, c = cirq.LineQubit.range(3)
    weak = cirq.Circuit(cirq.ZZ(a, b) ** 0.018, cirq.H(b), cirq.SWAP(b, c) ** 0.017)
    assert compile_circuit(weak, max_infidelity=1e-3, effort="fast").two_qubit_count == 2
    assert compile_circuit(trotter(3, 2), max_infidelity=0.05).two_qubit_count <= 10


def test_after_a_reset_the_worst_input_counts():
    a, b = cirq.LineQubit.range(2)
    gate = cirq.SWAP(a, b) ** 0.02  # Its mean infidelity is 7.4e-4, and its worst 9.9e-4.
    counts = [
        compile_circuit(cirq.Circuit(start, gate), max_infidelity=8e-4).two_qubit_count
        for start in ([], cirq.reset(a))
    ]
    assert counts == [0, 2]


@pytest.mark.parametrize("budget", [-1e-3, np.nan, 1, np.inf, "all", None, 1j])
def test_bad_budget(budget):
    for call, value in ((synthesize, haar(1)), (compile_circuit, cirq.Circuit())):
        with pytest.raises(ValueError, match="max_infidelity must be a number from 0 to below 1"):
            call(value, max_infidelity=budget)


def test_device_budget_needs_a_calibration():
    with pytest.raises(ValueError, match="needs a calibrated target"):
        synthesize(haar(2), "cz", max_infidelity="device")
