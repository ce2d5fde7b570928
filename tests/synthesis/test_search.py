"""The short circuit inside a matrix."""

import cirq
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.matrices import haar, nudged, relabelled, short
from tests.oracle import checked, gate_count
from tests.slow import slow


@pytest.mark.parametrize("target", ["cz", "willow_pink"])
@pytest.mark.parametrize(
    ("name", "n", "most"), [("two_layers", 4, 9), ("two_layers", 5, 12), slow("four_layers", 4, 18)]
)
def test_layers_in_any_order_of_the_qubits(name, n, most, target):
    matrix = relabelled(short(n)[name], np.random.default_rng(n).permutation(n))
    assert checked(matrix, target).two_qubit_count <= most


@pytest.mark.slow
@pytest.mark.parametrize("n", [5, 6])
def test_four_layers(n):
    assert checked(short(n, 1)["four_layers"], "willow_pink").two_qubit_count <= 6 * (n - 1)


@pytest.mark.parametrize("target", ["sqrt_iswap", "sycamore", "iswap", "ms"])
def test_every_entangler(target):
    assert checked(short(4)["two_layers"], target).two_qubit_count <= 9


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_gates_on_any_pairs(seed):
    rng, qubits = np.random.default_rng(seed), cirq.LineQubit.range(5)
    gates = (cirq.MatrixGate(haar(2, rng)).on(*rng.permutation(qubits)[:2]) for _ in range(6))
    assert checked(cirq.Circuit(gates).unitary(qubits)).two_qubit_count <= 27


@pytest.mark.parametrize("name", ["orbital_rotation", "xy_evolution", "ising_evolution"])
@pytest.mark.parametrize("n", [4, 5, 8])
def test_free_fermions_in_closed_form(name, n):
    matrix = relabelled(short(n)[name], np.random.default_rng(n).permutation(n))
    assert gate_count(matrix) <= n * (n - 1)


@pytest.mark.parametrize(("n", "most"), [(4, 30), (5, 64), (6, 130)])
def test_reflection(n, most):
    assert checked(short(n)["householder"]).two_qubit_count <= most


def test_gate_searches_if_asked():
    assert gate_count(short(4)["two_layers"], effort="best") == 9


@pytest.mark.slow
@settings(max_examples=6)
@given(st.sampled_from(["two_layers", "orbital_rotation", "householder"]), st.integers(7, 13))
def test_nearly_short_matrix_stays_exact(name, digits):
    assert checked(nudged(short(4)[name], 10.0**-digits)).two_qubit_count <= 64
