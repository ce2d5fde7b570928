"""The number theory alone, judged by Cirq's unitary of the gates that it spells."""

import cirq
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import block_diag, expm

from cirq_zxz._methods.t_sequences import norm_equation
from cirq_zxz._methods.t_sequences.gates import GateWriter
from cirq_zxz._methods.t_sequences.pairing import paired, paired_cost
from cirq_zxz._methods.t_sequences.sequences import exact_sequence, sequence
from cirq_zxz._methods.t_sequences.words import Word
from tests.slow import slow

GATES = {"h": cirq.H, "s": cirq.S, "sdg": cirq.S**-1, "t": cirq.T, "tdg": cirq.T**-1}
GATES |= {"x": cirq.X, "y": cirq.Y, "z": cirq.Z, "cx": cirq.CNOT}
PAULIS = [cirq.unitary(pauli) for pauli in (cirq.I, cirq.X, cirq.Z, cirq.Y)]
SEEDS = st.integers(0, 2**16)


def written(writer):
    """The unitary on two wires with its phase, and the names of its gates."""
    qubits, gates = cirq.LineQubit.range(2), writer.taken([0, 1])
    circuit = cirq.Circuit(GATES[name](*(qubits[wire] for wire in wires)) for name, wires in gates)
    return writer.phase * circuit.unitary(qubits), [name for name, _ in gates]


def spelled(steps):
    writer = GateWriter()
    writer.multiplex(0, 1, steps)
    unitary, names = written(writer)
    return unitary, names.count("t") + names.count("tdg"), names.count("cx")


def checked(branches, distance, **options):
    found = sequence(np.array(branches), distance, **options)
    unitary, t_count, cnots = spelled(found.steps)
    assert np.linalg.norm(unitary - block_diag(branches[0], branches[-1]), 2) <= distance + 1e-13
    assert t_count == found.t_count
    return t_count, cnots


def general(seed):
    return cirq.testing.random_special_unitary(2, random_state=np.random.RandomState(seed))


def rz(angle):
    return cirq.unitary(cirq.rz(angle))


@given(st.tuples(*[st.integers(-2000, 2000)] * 4))
def test_norm_equation_is_solved_where_it_can_be(element):
    square = norm_equation.squared_modulus(element)
    assert norm_equation.squared_modulus(norm_equation.solution(*square[:2])) == square


@pytest.mark.parametrize("number", [(7, 0), (3, 1), (1, 1), (-2, 0)])
def test_norm_equation_without_a_solution(number):
    assert norm_equation.solution(*number) is None


@pytest.mark.parametrize("distance", [0.5, 1e-3, 1e-7, 1e-13])
@given(st.floats(-7, 7), st.floats(-7, 7))
def test_two_rotations_take_about_one_word(distance, first, second):
    assert checked([rz(first)], distance)[0] <= -4 * np.log2(distance) + 8
    assert checked([rz(first), rz(second)], distance)[0] <= -4 * np.log2(distance) + 16


@pytest.mark.parametrize("distance", [0.5, 1e-3, 1e-6, slow(1e-9)])
@given(SEEDS)
def test_two_general_gates_take_about_one_word(distance, seed):
    t_count, cnots = checked([general(seed)], distance)
    assert t_count <= -3 * np.log2(distance) + 1
    assert cnots == 0
    t_count, cnots = checked([general(seed), general(seed + 1)], distance)
    assert t_count <= -3 * np.log2(distance) + 4
    assert cnots <= t_count / 2 + 2


@pytest.mark.parametrize("size", [0, 2e-6, 1e-5, 1e-4, 1e-3])
@pytest.mark.parametrize("word", [PAULIS[0], rz(np.pi / 4), -1j * cirq.unitary(cirq.H)])
def test_a_gate_near_a_short_word(word, size):
    near = word @ expm(1j * size * (0.6 * PAULIS[1] + 0.8 * PAULIS[2]))
    assert checked([near], 1e-6)[0] <= 86
    assert checked([PAULIS[0], near], 1e-6)[0] <= 94


def test_three_rotations_stand_in_for_the_search():
    assert checked([general(1), general(2)], 1e-13, may_search=False)[0] <= 9 * 46


@st.composite
def words(draw):
    axes = np.cumsum(draw(st.lists(st.integers(1, 2), max_size=7)), dtype=int) + draw(
        st.integers(0, 2)
    )
    return Word(tuple((axes % 3 + 1).tolist()), draw(st.integers(0, 47)))


@given(st.lists(st.tuples(words(), words()), min_size=8, max_size=8))
def test_paired_words_cost_what_was_foreseen(pairs):
    for first, second in pairs:
        if (len(first.axes) - len(second.axes)) % 2:
            assert paired_cost(first, second) == np.inf
            continue
        unitary, t_count, _ = spelled(paired(first, second))
        alone = [spelled(paired(word, word))[0][:2, :2] for word in (first, second)]
        np.testing.assert_allclose(unitary, block_diag(*alone), atol=1e-13)
        assert min(len(first.axes), len(second.axes)) < 2 or t_count == paired_cost(first, second)


@given(words())
def test_a_word_is_recognised_from_its_matrix(word):
    matrix = spelled(paired(word, word))[0][:2, :2]
    assert exact_sequence(matrix).t_count == len(word.axes)
    assert exact_sequence(matrix @ rz(1e-11)) is None


@given(st.lists(st.tuples(st.integers(0, 3), st.integers(1, 3), st.integers(-17, 17)), max_size=12))
def test_rotations_are_spelled_with_their_phase(rotations):
    writer, wanted = GateWriter(), np.eye(4)
    for p, q, halves in rotations:
        if p:
            writer.rotate_pair(0, 1, p, q, halves / 2)
        else:
            writer.rotate(1, q, halves / 2)
        wanted = expm(-1j * np.pi / 8 * halves * np.kron(PAULIS[p], PAULIS[q])) @ wanted
    np.testing.assert_allclose(written(writer)[0], wanted, atol=1e-13)
