"""Matrices, states and isometries on the target clifford_t."""

import cirq
import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import block_diag, expm

import cirq_zxz
from benchmarks.matrices import haar, nudged, structured
from tests.passes.clifford_t.judge import is_native, synthesized
from tests.slow import slow

Q = cirq.LineQubit.range(5)
SEEDS = st.integers(0, 2**16)
EXACT = {
    "T": (cirq.T(Q[0]), 1),
    "a long word": ([cirq.H(Q[0]), cirq.T(Q[0])] * 30, 30),
    "controlled S": (cirq.CZ(*Q[:2]) ** 0.5, 3),
    "controlled H": (cirq.H(Q[1]).controlled_by(Q[0]), 2),
    "root of iSWAP": (cirq.SQRT_ISWAP(*Q[:2]), 2),
    "swap": (cirq.SWAP(*Q[:2]), 0),
    "Toffoli": (cirq.CCX(*Q[:3]), 7),
    "Fredkin": (cirq.CSWAP(*Q[:3]), 7),
    "Toffoli and T": ([cirq.CCX(Q[3], Q[0], Q[2]), cirq.T(Q[1])], 8),
    "Toffolis with shared controls": ([cirq.CCX(*Q[:3]), cirq.CCX(Q[0], Q[1], Q[3])], 7),
}


def clifford(n, seed):
    gates = {cirq.H: 1, cirq.S: 1, cirq.CNOT: 2}
    return cirq.testing.random_circuit(Q[:n], 20, 0.9, gates, random_state=seed).unitary(Q[:n])


@pytest.mark.parametrize("name", EXACT)
@pytest.mark.parametrize("distance", [0, 1e-6, 1e-15])
def test_an_exact_matrix_stays_exact(name, distance):
    operations, count = EXACT[name]
    result = synthesized(1j**0.3 * cirq.Circuit(operations).unitary(), distance)
    assert (result.t_count, result.infidelity) == (count, 0)


@given(st.integers(2, 4), SEEDS)
def test_cliffords_and_their_states_take_no_t(n, seed):
    assert synthesized(clifford(n, seed)).t_count == 0
    assert synthesized(clifford(n, seed)[:, 0]).t_count == 0


def test_magic_states_are_exact():
    assert synthesized(np.array([1, 1j**0.5]) / 2**0.5).t_count == 1
    assert synthesized(cirq.unitary(cirq.CCZ).sum(axis=1) / 8**0.5).t_count == 7


def test_a_rounded_matrix_is_taken_for_the_exact_one():
    matrix = np.kron(cirq.unitary(cirq.H), cirq.unitary(cirq.CZ**0.5)).round(6)
    assert synthesized(matrix, slack=2e-6).t_count == 3


@pytest.mark.parametrize(
    ("n", "distance", "prototype"),
    [(2, 1e-3, 93), (2, 1e-6, 181), (3, 1e-3, 379), (3, 1e-6, 710), slow(4, 1e-6, 2976)],
)
def test_t_count_of_a_random_matrix(n, distance, prototype):
    result = synthesized(haar(n), distance)
    assert result.t_count <= 1.05 * prototype
    assert result.two_qubit_count <= result.t_count / 2
    assert result.infidelity_kind == "measured"


@pytest.mark.parametrize(("distance", "rz", "general"), [(1e-3, 28, 24), (1e-6, 60, 55)])
def test_mean_t_count_on_one_qubit(distance, rz, general):
    rotations = [cirq.unitary(cirq.rz(0.1 + 0.3 * k)) for k in range(20)]
    gates = [haar(1, seed) for seed in range(20)]
    for matrices, bound in (rotations, rz), (gates, general):
        assert np.mean([synthesized(m, distance).t_count for m in matrices]) <= 1.05 * bound


@pytest.mark.parametrize(("n", "bound"), [(1, 30), (3, 105), slow(6, 779), slow(7, 1750)])
def test_t_count_of_a_random_state(n, bound):
    assert synthesized(haar(n)[:, 0], 1e-3).t_count <= bound


def test_a_state_too_large_for_one_fit():
    synthesized(haar(7)[:, 0], 0.1, effort="fast")


@pytest.mark.parametrize(("n", "width", "bound"), [(7, 2, 1600), slow(6, 8, 4300)])
def test_a_thin_isometry_does_not_pay_for_a_whole_unitary(n, width, bound):
    assert synthesized(haar(n)[:, :width], 0.1, effort="fast").t_count <= bound


@pytest.mark.slow
def test_the_recursion_on_five_qubits():
    assert synthesized(haar(5), 1e-2, effort="fast").t_count <= 196 * 33


@given(st.integers(1, 3), st.integers(0, 3), SEEDS, st.sampled_from([0.9, 0.1, 1e-4]))
def test_any_columns_are_within_the_budget(n, m, seed, distance):
    synthesized(haar(n, seed)[:, : 2 ** min(m, n)], distance, effort="fast", seed=seed)


def test_block_encoding():
    matrix = np.arange(4).reshape(2, 2) + 0.5j
    result = cirq_zxz.block_encode(matrix, "clifford_t", max_infidelity=1e-8)
    corner = result.global_phase * result.circuit.unitary(result.qubits)[:2, :2]
    assert is_native(result)
    assert np.linalg.norm(corner - matrix / result.scale, 2) <= 1e-4


@pytest.mark.parametrize(
    ("matrix", "sequences"),
    [
        (np.kron(haar(1), haar(2)), 4),
        (block_diag(np.eye(8), haar(3)), 26),
        (np.diag(np.exp(1j * np.arange(8) ** 2)), 4),
        (expm(0.3j * cirq.DensePauliString("XYZX").on(*Q[:4]).matrix()), 1),
    ],
)
def test_structure_is_used(matrix, sequences):
    assert synthesized(matrix, 1e-3).t_count <= sequences * (33 + 1.5 * np.log2(sequences))


@pytest.mark.parametrize("size", [1e-13, 1e-9, 1e-7])
def test_a_nearly_exact_matrix_is_taken_for_the_exact_one(size):
    assert synthesized(nudged(cirq.unitary(cirq.CCX), size), 1e-5).t_count == 7


@pytest.mark.parametrize("size", [2e-6, 1e-4, 1e-2])
@pytest.mark.parametrize("gate", [cirq.I, cirq.T, cirq.CNOT])
def test_a_matrix_just_beyond_the_budget_from_an_exact_one(gate, size):
    assert (
        synthesized(nudged(cirq.unitary(gate), size), 1e-6).t_count <= 100 * gate.num_qubits() ** 2
    )


@pytest.mark.parametrize(("n", "effort"), [(1, "auto"), (2, "fast"), slow(3, "auto")])
def test_the_tightest_budget_in_high_precision(n, effort):
    result = cirq_zxz.synthesize(haar(n), "clifford_t", max_infidelity=1e-20, effort=effort)
    with mpmath.workdps(40):
        made = np.array(mpmath.eye(2**n).tolist()).reshape((2,) * n + (-1,))
        for op in result.circuit.all_operations():
            axes = [result.qubits.index(qubit) for qubit in op.qubits]
            moved = np.moveaxis(made, axes, range(len(axes)))
            turned = precisely(op.gate) @ moved.reshape(2 ** len(axes), -1)
            made = np.moveaxis(turned.reshape(moved.shape), range(len(axes)), axes)
        gap = result.global_phase * made.reshape(2**n, -1) - haar(n)
    assert np.linalg.norm(gap.astype(complex), 2) <= 1e-10


def precisely(gate):
    """Each entry is 0, or an eighth root of unity, over √2 for H."""

    def entry(value):
        root = mpmath.expjpi(mpmath.mpf(round(4 * np.angle(value) / np.pi)) / 4)
        return root * mpmath.sqrt(mpmath.mpf(round(2 * abs(value) ** 2)) / 2)

    return np.array([[entry(value) for value in row] for row in cirq.unitary(gate)])


def test_refusals_name_a_remedy():
    with pytest.raises(ValueError, match=r"max_infidelity=1e-12.* about 7\d\d T gates"):
        cirq_zxz.synthesize(haar(3), "clifford_t")
    with pytest.raises(ValueError, match=r"too small.*Allow a larger"):
        cirq_zxz.synthesize(haar(1), "clifford_t", max_infidelity=1e-32)
    with pytest.raises(ValueError, match="needs a calibrated target"):
        cirq_zxz.synthesize(haar(1), "clifford_t", max_infidelity="device")


def test_a_large_generic_state_is_refused_without_a_search(monkeypatch):
    monkeypatch.setattr("cirq_zxz._passes.clifford_t.circuits.short_circuit", None)
    state = cirq.testing.random_superposition(2**18, random_state=1)
    with pytest.raises(ValueError, match="the limit is 3,000,000"):
        cirq_zxz.prepare_state(state, "clifford_t", max_infidelity=1e-6)


def test_a_large_state_with_structure_is_still_searched():
    """Each qubit is entangled with one in the other half, so the middle cut has full rank."""
    qubits = cirq.LineQubit.range(13)
    pairs = [cirq.MatrixGate(haar(2, seed)).on(*qubits[seed::7]) for seed in range(6)]
    state = cirq.Circuit(pairs, cirq.ry(1)(qubits[6])).final_state_vector(dtype=complex)
    result = cirq_zxz.prepare_state(state, "clifford_t", max_infidelity=1e-2, effort="fast")
    made = result.circuit.final_state_vector(qubit_order=result.qubits, dtype=complex)
    assert result.t_count < 1000
    assert np.linalg.norm(result.global_phase * made - state) <= 0.1


def test_a_seed_gives_one_circuit():
    first, second = (synthesized(haar(2), 1e-4, seed=3).circuit for _ in range(2))
    assert first == second


def test_other_targets_have_no_t_count():
    assert cirq_zxz.synthesize(cirq.T).t_count is None
    assert str(cirq_zxz.synthesize(cirq.CCX, "clifford_t")).startswith(
        "clifford_t: 7 T gates, 6 two"
    )


@pytest.mark.slow
@pytest.mark.parametrize("name", structured(3))
def test_every_structure_and_its_neighbours(name):
    for size in (0, 1e-12, 1e-8, 3e-6, 1e-3):
        matrix = nudged(structured(3)[name], size)
        assert synthesized(matrix, 1e-6, effort="fast").t_count <= 13 * 66
