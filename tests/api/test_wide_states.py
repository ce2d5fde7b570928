"""States that are given as tensors or by bit strings, against quimb and Cirq's simulator."""

import itertools

import cirq
import numpy as np
import pytest
import quimb.tensor as qtn
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from benchmarks.chains import final_state, in_quimb, overlap, random_amplitudes, random_tensors
from cirq_zxz import prepare_state
from tests.oracle import seeds
from tests.slow import slow


def made_overlap(result, wanted):
    return result.global_phase * overlap(wanted, final_state(result.circuit, result.qubits))


def vector(result):
    made = result.circuit.final_state_vector(qubit_order=result.qubits, dtype=complex)
    return result.global_phase * made


def sparse_run(result):
    """The final amplitudes by bit strings, for a circuit that never spreads over very many."""
    index, state = {qubit: i for i, qubit in enumerate(result.qubits)}, {0: result.global_phase}
    frames = dict.fromkeys(index, np.eye(2))  # One-qubit gates wait, since most of them cancel.

    def apply(matrix, qubits):
        masks, new = [1 << index[qubit] for qubit in qubits], {}
        spread = [sum(itertools.compress(masks, bits)) for bits in np.ndindex((2,) * len(masks))]
        for key, value in state.items():
            for bits, entry in zip(spread, matrix[:, spread.index(key & spread[-1])], strict=True):
                new[key & ~spread[-1] | bits] = new.get(key & ~spread[-1] | bits, 0) + entry * value
        return {key: value for key, value in new.items() if abs(value) > 1e-13}

    hadamard = cirq.unitary(cirq.H)
    for op in result.circuit.all_operations():
        if len(op.qubits) == 1:
            frames[op.qubits[0]] = cirq.unitary(op) @ frames[op.qubits[0]]
            continue
        # Each qubit stays in the basis in which the state has fewer amplitudes.
        turns = []
        for qubit in op.qubits:
            options = [(apply(own @ frames[qubit], [qubit]), own) for own in (np.eye(2), hadamard)]
            state, frames[qubit] = min(options, key=lambda option: len(option[0]))
            turns.append(frames[qubit])
        state = apply(np.kron(*turns) @ cirq.unitary(op) @ np.kron(*turns), op.qubits)
    for qubit, frame in frames.items():
        state = apply(frame, [qubit])
    return {f"{key:0{len(index)}b}"[::-1]: value for key, value in state.items()}


def w_state(n):
    return {"0" * i + "1" + "0" * (n - i - 1): n**-0.5 for i in range(n)}


@pytest.mark.parametrize(
    ("n", "bond", "target", "gates", "depth"),
    [
        (50, 2, "willow_pink", 97, 50),
        (14, 4, "cz", 87, 45),
        slow(50, 4, "willow_pink", 375, 210),
        slow(21, 3, "sqrt_iswap", 140, 75),
        slow(15, 8, "ms", 300, 150),
    ],
)
def test_matrix_product_state(n, bond, target, gates, depth):
    tensors = random_tensors(n, bond)
    result = prepare_state(tensors, target)
    assert result.two_qubit_count <= gates
    assert result.two_qubit_depth <= depth
    assert result.infidelity == 0
    assert made_overlap(result, in_quimb(tensors)) == pytest.approx(1, abs=1e-9)


@given(seeds, st.integers(1, 15), st.sampled_from(["cz", "willow_pink"]))
def test_any_bonds(seed, n, target):
    rng = np.random.default_rng(seed)
    bonds = [1, *rng.integers(1, 5, n - 1), 1]
    tensors = [rng.normal(size=(a, 2, b, 2)) @ [1, 1j] for a, b in itertools.pairwise(bonds)]
    wanted = np.ones(1)
    for tensor in tensors:
        wanted = np.tensordot(wanted, tensor, 1)
    tensors[0] /= np.linalg.norm(wanted)
    result = prepare_state(tensors, target, effort="fast")
    assert np.linalg.norm(vector(result) - wanted.ravel() / np.linalg.norm(wanted)) < 1e-10


def test_ends_without_their_outer_index_and_quimb_give_the_same_state():
    tensors = random_tensors(14, 2)
    state = in_quimb(tensors)
    moved = state.copy()
    moved.permute_arrays("prl")
    moved.equalize_norms_(1.0)
    for form in [tensors[0][0], *tensors[1:-1], tensors[-1][..., 0].tolist()], state, moved:
        assert np.allclose(vector(prepare_state(form)), state.to_dense().ravel(), atol=1e-11)


def test_tensors_with_few_amplitudes_get_a_tree():
    tensors = [np.diag([0.6, 0.8j])[None], *[np.eye(2)[:, :, None] * np.eye(2)] * 18]
    tensors = [*tensors, np.eye(2)[:, ::-1, None]]
    tensors[3], tensors[4] = (
        tensors[3] @ [[1, 2], [0, 1]],
        np.tensordot([[1, -2], [0, 1]], tensors[4], 1),
    )
    result = prepare_state(tensors)
    assert (result.two_qubit_count, result.two_qubit_depth) == (19, 5)
    assert np.isclose(made_overlap(result, in_quimb(tensors)), 1, atol=1e-10)


def test_given_qubits_hold_the_state_in_their_order():
    qubits, tensors = cirq.GridQubit.rect(3, 5, top=4, left=3), random_tensors(15, 2)
    result = prepare_state(tensors, "willow_pink", qubits=qubits, effort="fast")
    assert result.qubits == tuple(qubits)
    assert np.allclose(vector(result), in_quimb(tensors).to_dense().ravel(), atol=1e-11)


def test_budget_lowers_the_bonds():
    gates = (
        cirq.FSimGate(0.3, 0.2).on(*cirq.LineQubit.range(i, i + 2))
        for i in [*range(0, 29, 2), *range(1, 29, 2)] * 2
    )
    q = cirq.LineQubit.range(30)
    state = final_state(cirq.Circuit(cirq.ry(0.4 + 0.1 * i)(q[i]) for i in range(30)) + gates, q)
    exact, near = (prepare_state(state, effort="fast", max_infidelity=own) for own in (0, 1e-2))
    assert near.two_qubit_count < exact.two_qubit_count / 2
    assert 1 - made_overlap(near, state).real ** 2 == pytest.approx(near.infidelity, abs=1e-8)
    assert 1e-3 < near.infidelity <= 1e-2


@pytest.mark.parametrize(
    ("n", "count", "gates"), [(24, 6, 60), slow(30, 100, 1500), slow(200, 8, 700)]
)
def test_few_amplitudes(n, count, gates):
    amplitudes = random_amplitudes(n, count)
    result = prepare_state(amplitudes)
    assert result.two_qubit_count <= gates
    assert sparse_run(result) == pytest.approx(amplitudes, abs=1e-10)


@given(seeds, st.integers(1, 15), st.integers(1, 12), st.sampled_from(["cz", "willow_pink"]))
def test_any_amplitudes(seed, n, count, target):
    amplitudes, wanted = random_amplitudes(n, count, seed), np.zeros(2**n, complex)
    wanted[[int(word, 2) for word in amplitudes]] = [*amplitudes.values()]
    assert np.linalg.norm(vector(prepare_state(amplitudes, target, effort="fast")) - wanted) < 1e-10


def test_amplitudes_with_structure():
    cat = prepare_state({"0" * 1000: 0.6, "1" * 1000: 0.8})
    assert (cat.two_qubit_count, cat.two_qubit_depth) == (999, 10)
    # No few controls tell the zeros and one other string from the rest.
    amplitudes = dict.fromkeys(["0" * 40, *w_state(40)], 41 ** (-0.5))
    result = prepare_state(amplitudes)
    assert result.two_qubit_count < 80
    made = final_state(result.circuit, result.qubits)
    assert all(
        result.global_phase * made.amplitude(word) == pytest.approx(41**-0.5) for word in amplitudes
    )


def test_budget_drops_small_amplitudes():
    amplitudes = {word: 0.01 * value for word, value in random_amplitudes(30, 80).items()}
    result = prepare_state({"01" * 15: (1 - 1e-4) ** 0.5, **amplitudes}, max_infidelity=2e-4)
    assert result.two_qubit_count == 0
    assert result.infidelity == pytest.approx(1e-4)


def test_sparse_vector_of_scipy_is_no_dict_of_bit_strings():
    assert np.allclose(
        vector(prepare_state(sparse.dok_array([[0.6, 0, 0, 0.8]]))), [0.6, 0, 0, 0.8]
    )


def test_clifford_t():
    result = prepare_state({"0" * 14: 0.6, "1" * 14: 0.8}, "clifford_t", max_infidelity=1e-6)
    assert np.linalg.norm(vector(result) - np.r_[0.6, np.zeros(2**14 - 2), 0.8]) ** 2 <= 1e-6
    assert prepare_state({"0" * 40: 0.5**0.5, "1" * 40: 0.5**0.5}, "clifford_t").t_count == 0


@pytest.mark.slow
def test_smooth_function_takes_as_few_gates_on_many_points():
    wanted = np.exp(-(np.linspace(-4, 4, 2**20) ** 2) / 4)
    result = prepare_state(wanted := wanted / np.linalg.norm(wanted), max_infidelity=1e-3)
    assert result.two_qubit_count <= 10
    assert 1 - abs(np.vdot(wanted, vector(result))) ** 2 <= 1e-3


ONE = np.array([[[1.0], [0.0]]])


@pytest.mark.parametrize(
    ("state", "message"),
    [
        (
            [ONE, np.ones((2, 2, 1))],
            r"Tensor 1 has the shape \(2, 2, 1\), but it must be \(1, 2, 1\)",
        ),
        ([np.ones((2, 2, 2))] * 3, "Tensor 0 .* outer bond of 1"),
        ([ONE, np.ones((1, 1, 2)), ONE], "Tensor 1 .* np.moveaxis"),
        ([ONE, np.ones((1, 2)), ONE], "Only the first and the last"),
        ([ONE, ONE * np.nan], "Tensor 1 is not an array of finite numbers"),
        ([ONE * 1e200] * 20, "not normalised"),
        ([ONE, ONE * 0], "its norm is 0"),
        ([ONE] * 1001, "limit is 1000"),
        (qtn.MPS_rand_state(6, 2, cyclic=True), "not cyclic"),
        ({}, "empty"),
        ({"01": 0.6, "1": 0.8}, "The key '1' does not fit"),
        ({3: 1}, "string of 0s and 1s"),
        ({"0a": 1}, "string of 0s and 1s"),
        ({"01": "1"}, "Give a number"),
        ({"01": 1, "10": 1}, "its norm is 1.414"),
        ({"0" * 1001: 1}, "limit is 1000"),
    ],
)
def test_bad_state(state, message):
    with pytest.raises(ValueError, match=message):
        prepare_state(state)


def test_state_with_too_many_gates_is_refused():
    with pytest.raises(ValueError, match="too entangled"):
        prepare_state(random_amplitudes(40, 5000))
