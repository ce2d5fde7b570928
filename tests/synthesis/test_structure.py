"""Structured matrices get short circuits."""

import itertools

import cirq
import numpy as np
import pytest
import scipy.linalg
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.matrices import haar, nudged, relabelled, structured
from benchmarks.measure import two_qubit_count
from cirq_zxz import ZXZGate
from tests.oracle import checked, error_of, gate_count, line_file, seeds
from tests.slow import slow

MOST = {
    "identity": (0, 0, 0),
    "local": (0, 0, 0),
    "product": (3, 6, 22),
    "diagonal": (6, 14, 30),
    "multi_controlled_x": (6, 14, 30),
    "multi_controlled_u": (6, 14, 30),
    "grover_diffusion": (6, 14, 30),
    "qaoa_cost": (4, 6, 8),
    "pauli_rotation": (4, 6, 8),
    "controlled": (9, 45, 205),
    "multiplexor": (9, 45, 205),
    "uniformly_controlled": (8, 20, 44),
    "qubit_reversal": (3, 6, 6),
    "increment": (7, 21, 51),
    "ghz": (2, 3, 4),
    "clifford": (6, 12, 20),
    "qft": (9, 18, 26),
    "ising_evolution": (13, 51, 213),
    "heisenberg_evolution": (9, 40, 111),
    "permutation": (11, 63, 165),
}


@pytest.mark.parametrize("n", [3, slow(4), slow(5)])
@pytest.mark.parametrize("name", MOST)
def test_counts_in_any_order_and_phase(name, n):
    assert gate_count(structured(n)[name]) <= MOST[name][n - 3]
    rng = np.random.default_rng(n)
    moved = np.exp(2.5j) * relabelled(structured(n, 1)[name], rng.permutation(n))
    assert gate_count(moved) <= MOST[name][n - 3]


@given(st.sampled_from(["multi_controlled_u", "controlled", "qaoa_cost", "product"]), seeds)
def test_structure_behind_one_qubit_gates(name, seed):
    before, after = (cirq.kron(*(haar(1, seed + 4 * k + i) for i in range(4))) for k in (0, 1))
    assert gate_count(after @ structured(4)[name] @ before) <= MOST[name][1]


@given(st.permutations(range(5)))
def test_qubit_permutation_takes_three_gates_a_swap(order):
    matrix = cirq.unitary(cirq.QubitPermutationGate(order))
    orbits = {
        frozenset(itertools.accumulate(range(5), lambda i, _: order[i], initial=s)) for s in order
    }
    assert gate_count(matrix) <= 3 * (5 - len(orbits))


@given(st.permutations(range(8)), seeds)
def test_any_permutation_of_three_bits_with_any_phases(images, seed):
    phases = np.exp(1j * np.random.default_rng(seed).uniform(-4, 4, 8))
    assert gate_count(np.eye(8)[images]) <= 11
    assert gate_count(np.eye(8)[images] * phases) <= 11


@pytest.mark.parametrize(("weight", "most"), [(2, 8), (3, 12)])
@given(seeds)
def test_sparse_diagonal_with_angles_that_wrap(weight, most, seed):
    rng = np.random.default_rng(seed)
    spins = np.array(list(itertools.product((1, -1), repeat=5)))
    terms = [spins[:, i : i + weight].prod(axis=1) for i in range(6 - weight)]
    phases = rng.uniform(-9, 9, len(terms) + 6) @ [*terms, *spins.T, np.ones(32)]
    assert gate_count(np.diag(np.exp(1j * phases))) <= most


def test_pauli_product_and_idle_qubit():
    assert gate_count(cirq.unitary(cirq.DensePauliString("XYZ"))) == 0
    assert gate_count(relabelled(np.kron(cirq.unitary(cirq.CNOT), np.eye(2)), [2, 0, 1])) == 1


def test_controlled_product_and_many_controls():
    assert gate_count(scipy.linalg.block_diag(np.eye(8), structured(3)["local"])) == 6
    assert gate_count(scipy.linalg.block_diag(np.eye(28), haar(2))) <= 3 + 30 + 3


def test_weak_entangler_beside_idle_qubits_is_kept():
    assert gate_count(np.kron(np.eye(4), cirq.unitary(cirq.XX**1e-9))) == 2


@pytest.mark.parametrize("name", ["local", "product", "qft", "controlled", "pauli_rotation"])
@pytest.mark.parametrize("rounding", [lambda m: m.round(6), lambda m: m.astype(np.complex64)])
def test_rounded_matrix_keeps_its_structure_within_the_repair(name, rounding):
    matrix = rounding(np.exp(0.4j) * structured(4)[name])
    nearest = scipy.linalg.polar(matrix.astype(complex))[0]
    operations = cirq.decompose(ZXZGate(matrix))
    assert two_qubit_count(operations) <= MOST[name][1]
    assert error_of(operations, nearest) <= np.linalg.norm(matrix - nearest)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "most"), [("ghz", 7), ("qft", 68), ("diagonal", 254), ("clifford", 30)]
)
def test_eight_qubits(name, most):
    assert gate_count(structured(8)[name]) <= most


@pytest.mark.parametrize(
    ("name", "most"), [("ghz", 4), ("qaoa_cost", 8), ("local", 0), ("product", 28)]
)
def test_placement_on_a_grid_follows_the_structure(name, most):
    matrix = relabelled(structured(5)[name], [3, 0, 4, 2, 1])
    assert checked(matrix, "willow_pink", effort="fast").two_qubit_count <= most


def test_graph_keeps_the_cheaper_of_structured_and_generic():
    qubits = [cirq.GridQubit(4, column) for column in (3, 6, 4, 5)]
    generic = checked(haar(4), "willow_pink", qubits=qubits, effort="fast").two_qubit_count
    for matrix in structured(4).values():
        assert (
            checked(matrix, "willow_pink", qubits=qubits, effort="fast").two_qubit_count <= generic
        )


GATES = {cirq.H: 1, cirq.T: 1, cirq.X**0.3: 1, cirq.CNOT: 2, cirq.SWAP: 2, cirq.CZ**0.2: 2}


@given(st.integers(1, 8), seeds)
def test_matrix_of_any_short_circuit(depth, seed):
    domain = {**GATES, cirq.TOFFOLI: 3, cirq.FREDKIN: 3}
    circuit = cirq.testing.random_circuit(4, depth, 0.8, domain, random_state=seed)
    assert gate_count(circuit.unitary(cirq.NamedQubit.range(4, prefix=""))) <= 95


@pytest.mark.parametrize("n", [3, 4, 5])
def test_distant_qubits_are_bridged(tmp_path, n):
    qubits = cirq.LineQubit.range(n)
    matrix = cirq.Circuit(cirq.CNOT(qubits[0], qubits[-1])).unitary(qubits)
    result = checked(matrix, line_file(tmp_path, n), qubits=qubits, effort="fast")
    assert result.two_qubit_count == 4 * (n - 2)


@pytest.mark.parametrize("distance", np.geomspace(3e-10, 1e-8, 8))
def test_structure_that_strays_too_far_gives_way_to_the_exact_one(distance):
    matrix = scipy.linalg.block_diag(*(nudged(np.eye(4), distance, seed) for seed in (0, 1)))
    operations = cirq.decompose(ZXZGate(matrix * (1 + 1e-9)))
    assert two_qubit_count(operations) <= 9
    assert error_of(operations, matrix) <= 3e-9
