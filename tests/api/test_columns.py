"""States, isometries and block encodings."""

import cirq
import numpy as np
import pytest
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.matrices import ginibre, haar, nudged, rotated_ghz, sparse_state, states, structured
from benchmarks.measure import two_qubit_count
from cirq_zxz import block_encode, compile_circuit, prepare_state, synthesize, synthesize_isometry
from tests.oracle import PROMISE, columns_of, seeds
from tests.slow import slow, slow_except


def count(function, wanted, *arguments, **options):
    """The gates of a result that is checked against the wanted corner of its unitary."""
    result = function(wanted, *arguments, **options)
    wanted = np.reshape(wanted, (len(wanted), -1)) / result.scale
    made = columns_of(result, wanted.shape[1])[: len(wanted)]
    assert np.linalg.norm(made - wanted, 2) <= PROMISE
    assert result.two_qubit_count == two_qubit_count(result.circuit)
    return result.two_qubit_count


MOST = {
    "random": (7, 31, 130),
    "real": (7, 31, 130),
    "gaussian": (7, 36, 160),
    "product": (0, 0, 0),
    "ghz": (3, 5, 7),
    "w": (5, 9, 13),
    "staircase": (5, 9, 13),
    "dicke": (7, 31, 55),
    "sparse": (7, 18, 24),
}


@pytest.mark.parametrize("name", slow_except(MOST, "real", "sparse"))
def test_states_on_a_grid(name):
    for n, most in zip((4, 6, 8), MOST[name], strict=True):
        assert count(prepare_state, states(n)[name], "willow_pink") <= most


@pytest.mark.parametrize(("n", "most"), [(1, 0), (2, 1), (4, 7), (6, 42), (8, 199), (10, 867)])
def test_closed_form_has_the_published_count(n, most):
    assert count(prepare_state, haar(n)[0], effort="fast") <= most


@pytest.mark.slow
def test_many_qubits():
    assert count(prepare_state, states(14)["w"], effort="fast") == 25
    assert count(prepare_state, rotated_ghz(12), "willow_pink", effort="fast") == 11


@pytest.mark.parametrize("target", ["cz", "willow_pink"])
def test_factors_on_scattered_qubits_cost_what_they_do_alone(target):
    product = cirq.kron(*(haar(n, seed)[:, :1] for seed, n in enumerate((2, 1, 3, 1, 2))))
    state = product.reshape((2,) * 9).transpose(np.random.default_rng(0).permutation(9)).ravel()
    assert count(prepare_state, state, target, effort="fast") == 1 + 3 + 1


@pytest.mark.parametrize("effort", ["fast", "auto", "best"])
@pytest.mark.parametrize(("n", "amplitudes", "most"), [(12, 16, 80), (12, 32, 170), (14, 25, 150)])
def test_sparse_states(n, amplitudes, most, effort):
    assert count(prepare_state, sparse_state(n, amplitudes), effort=effort) <= most


@given(st.integers(4, 8), st.integers(1, 16), st.sampled_from(["cz", "weber", "aqt"]), seeds)
def test_sparse_states_of_any_weights(n, amplitudes, target, seed):
    state = sparse_state(n, amplitudes, seed)
    state *= 10.0 ** np.random.default_rng(seed).choice([0, 0, -6, -11], 2**n)
    count(prepare_state, state / np.linalg.norm(state), target, effort="fast")


def test_sparse_vector_from_scipy():
    state = sparse_state(12, 16)
    result = prepare_state(scipy.sparse.coo_array(state))
    assert result.circuit == prepare_state(state).circuit


@pytest.mark.slow
@pytest.mark.parametrize(("n", "columns", "most"), [(8, 2, 460), (8, 4, 980), (7, 8, 1030)])
def test_few_columns_of_many_qubits(n, columns, most):
    assert count(synthesize_isometry, haar(n)[:, :columns], effort="fast") <= most


@pytest.mark.parametrize("target", ["sqrt_iswap", "ionq_forte", "aqt"])
def test_entanglers_with_five_parameters_take_fewer(target):
    assert count(prepare_state, states(6)["random"], target) <= 26


@given(
    st.integers(2, 6),
    st.sampled_from(list(MOST)),
    st.sampled_from([1e-6, 1e-11, 1e-13, 1e-160, 1e-310]),
    seeds,
)
def test_tiny_amplitudes_stay_exact(n, name, size, seed):
    state = states(n)[name] + size * haar(n, seed)[0]
    assert count(prepare_state, state / np.linalg.norm(state), effort="fast") <= 42


@pytest.mark.slow
@given(st.lists(st.sampled_from([1, 1, 1e-7, 1e-12, 1e-14, 0]), min_size=7, max_size=7), seeds)
@settings(max_examples=10)
def test_schmidt_weights_that_repeat_or_nearly_vanish(weights, seed):
    state = (haar(3, seed) * [1, *weights] @ haar(3, seed + 1)).ravel()
    assert count(prepare_state, state / np.linalg.norm(state)) <= 42


@pytest.mark.slow
def test_given_qubits_keep_their_order():
    qubits = [cirq.GridQubit(4, column) for column in (3, 6, 4, 5, 2)]
    for columns in (*states(5).values(), haar(5)[:, :4]):
        assert (
            count(synthesize_isometry, columns, "willow_pink", qubits=qubits, effort="fast") < 300
        )


@pytest.mark.parametrize(
    ("m", "n", "most"),
    [
        (1, 2, 2),
        (1, 3, 6),
        (2, 3, 11),
        (1, 4, 15),
        (2, 4, 28),
        (3, 4, 47),
        slow(2, 5, 60),
        slow(3, 5, 112),
    ],
)
def test_isometries_on_a_grid(m, n, most):
    assert count(synthesize_isometry, haar(n)[:, : 2**m], "willow_pink") <= most


@pytest.mark.parametrize(("m", "n"), [slow(1, 8), slow(3, 7), (5, 6), (6, 6)])
def test_large_isometry_costs_in_proportion_to_its_entries(m, n):
    whole = synthesize(haar(n), effort="fast").two_qubit_count
    assert count(synthesize_isometry, haar(n)[:, : 2**m], effort="fast") <= min(
        1.4 * 2 ** (m + n), whole
    )


@given(st.sampled_from(list(structured(4))), st.integers(1, 3), st.sampled_from([0, 1e-12, 1e-8]))
def test_columns_of_structured_matrices(name, m, distance):
    columns = nudged(structured(4)[name], distance)[:, : 2**m]
    assert count(synthesize_isometry, columns, effort="fast") <= 95


@pytest.mark.parametrize(("n", "most"), [(1, 2), (2, 8), slow(3, 32), slow(4, 128)])
def test_block_encodings_on_a_grid(n, most):
    assert count(block_encode, ginibre(n), "willow_pink") <= most


@given(
    st.lists(st.sampled_from([1, 1 - 1e-9, 1 - 1e-14, 0.5, 1e-9, 0]), min_size=3, max_size=3),
    st.sampled_from([1, 1e-300, 1e300]),
)
def test_any_singular_values_and_size(values, size):
    matrix = size * haar(2) * [1, *values] @ haar(2, 1)
    assert count(block_encode, matrix, effort="fast") <= 9
    assert block_encode(matrix, effort="fast").scale == pytest.approx(size, rel=1e-12)


def test_scale():
    assert count(block_encode, ginibre(5), scale=99, effort="fast") <= 2 * 423 + 32
    assert block_encode(haar(1), scale=3).scale == 3
    assert block_encode(2 * haar(1), scale=2 - 1e-7).scale == pytest.approx(2, rel=1e-14)


def test_forms_of_a_vector():
    state = states(3)["random"]
    forms = (
        state[:, None],
        state[None],
        state.tolist(),
        scipy.sparse.csr_array(state[None]),
        state.round(7),
    )
    for form in forms:
        assert np.allclose(columns_of(prepare_state(form), 1)[:, 0], state, atol=1e-6)


@pytest.mark.parametrize(
    ("function", "value", "message"),
    [
        (prepare_state, [1, 1], "not normalised: its norm is 1.41.*np.linalg.norm"),
        (prepare_state, [1e200, 1], "not normalised"),
        (prepare_state, [0, 0], "zero"),
        (prepare_state, [1, 0, 0], "power of two.*Pad it with zeros"),
        (prepare_state, [np.nan, 0], "NaN"),
        (prepare_state, np.eye(2), "synthesize_isometry"),
        (prepare_state, scipy.sparse.csr_array((1, 2**40)), "40 qubits, and the limit is 20"),
        (synthesize_isometry, np.ones((4, 2)) / 2, "not orthonormal"),
        (synthesize_isometry, np.eye(2, 4), "transpose"),
        (synthesize_isometry, np.eye(4, 3), "power of two"),
        (block_encode, np.zeros((2, 2)), "zero"),
        (block_encode, [1, 2], "rows and columns"),
        (synthesize_isometry, cirq.amplitude_damp(0.1), r"np.vstack\(cirq.kraus"),
        (synthesize_isometry, cirq.kraus(cirq.bit_flip(0.1)), "Kraus operators"),
        (
            lambda matrix: block_encode(matrix, scale=1),
            2 * np.eye(2),
            "below the matrix's spectral norm, 2",
        ),
        (lambda matrix: block_encode(matrix, scale=np.nan), np.eye(2), "scale must be"),
        (synthesize, [1, 0], "prepare_state"),
        (synthesize, np.eye(4, 2), "synthesize_isometry"),
        (synthesize, np.ones((2, 2)), "block_encode"),
    ],
)
def test_bad_input(function, value, message):
    with pytest.raises(ValueError, match=message):
        function(value)


@pytest.mark.parametrize(
    ("is_used", "target"), [(False, "weber"), (True, "willow_pink"), (True, "cz")]
)
def test_state_preparation_in_a_program(is_used, target):
    *own, other = qubits = cirq.LineQubit.range(4)
    preparation = cirq.StatePreparationChannel(states(3)["random"]).on(*own)
    program = cirq.Circuit([cirq.X(own[1])] * is_used, preparation, cirq.CNOT(own[0], other))
    result = compile_circuit(program, target)
    assert sum(op.gate == cirq.ResetChannel() for op in result.circuit.all_operations()) == is_used
    simulator = cirq.Simulator(dtype=np.complex128)
    made = simulator.simulate(result.circuit, qubit_order=[result.final_map[q] for q in qubits])
    wanted = simulator.simulate(program).final_state_vector
    assert cirq.allclose_up_to_global_phase(made.final_state_vector, wanted, atol=1e-10)
