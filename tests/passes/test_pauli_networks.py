"""Products of Pauli rotations and Clifford circuits, however they are written."""

import cirq
import cirq_google
import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.hamiltonians import coupled_cluster, hubbard, molecule, random_terms, trotter_step
from benchmarks.measure import error_up_to_phase
from benchmarks.programs import clifford_t, fourier_of_basis_state
from cirq_zxz import compile_circuit
from tests.oracle import (
    PROMISE,
    compiled,
    implemented,
    is_same_on_paulis,
    samples,
    seeds,
    state_error,
)
from tests.slow import slow

LINE = cirq.LineQubit.range
ANSATZ = coupled_cluster(6, 2)


def with_symbols(terms):
    return trotter_step([(word, sympy.Symbol(f"t{i}")) for i, (word, _) in enumerate(terms)], np.pi)


def fast_count(program, target="cz"):
    return compile_circuit(cirq.Circuit(program), target, effort="fast").two_qubit_count


@given(seeds, st.integers(2, 6), st.sampled_from(["cz", "willow_pink", "weber", "ms"]))
def test_random_terms_keep_their_order_and_phase(seed, weight, target):
    terms = random_terms(6, 10, weight, seed)
    # Terms that come again merge, some to a Clifford gate or to nothing.
    terms += [
        (word, (seed + i) % 3 * 2.5 * np.pi - own) for i, (word, own) in enumerate(terms[:3:-1])
    ]
    compiled(trotter_step(terms), target, effort=["fast", "auto"][seed % 4 == 0])


@pytest.mark.slow
@pytest.mark.parametrize(("target", "most"), [("cz", 540), ("willow_pink", 800)])
def test_molecule(target, most):
    program = trotter_step(molecule(8))
    result = compile_circuit(program, target, effort="fast")
    assert state_error(program, result) <= 1e-10
    assert result.two_qubit_count <= most


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:The circuit is too long")
def test_a_short_network_that_routes_badly_does_not_end_the_search():
    """All-to-all, the network leaves a third of the gates. Routed, it would take over 1,900."""
    assert compile_circuit(trotter_step(hubbard(4, 8)), "willow_pink").two_qubit_count <= 1650


def test_a_network_may_lag_where_the_costly_rotations_come_late():
    """The long strings of the hops between rows come last. As ladders, the step takes 3,400."""
    result = compile_circuit(trotter_step(hubbard(5, 10)), effort="fast")
    assert result.two_qubit_count <= 1400


def test_fourteen_qubits():
    program = trotter_step(random_terms(14, 40, 7))
    result = compile_circuit(program, "willow_pink", effort="fast")
    assert state_error(program, result) <= 1e-10
    assert result.two_qubit_count < 40 * 12


def test_plain_gates_do_as_well_as_phasors():
    program = trotter_step(ANSATZ)
    plain = cirq.decompose(program, keep=lambda op: len(op.qubits) <= 2)
    assert compiled(plain, effort="fast").two_qubit_count <= 1.15 * fast_count(program) <= 75


def test_exponential_of_a_sum():
    q, words = LINE(6), ["XXXXXX", "ZZZZZZ", "XXYYII", "ZZIIZZ"]
    total = sum(0.1 * i * cirq.DensePauliString(word).on(*q) for i, word in enumerate(words, 1))
    assert compiled(cirq.PauliSumExponential(total, 0.7)).two_qubit_count <= 16


@pytest.mark.parametrize("target", ["cz", slow("willow_pink")])
def test_symbols_cost_nothing(target):
    program = with_symbols(ANSATZ)
    result = compile_circuit(program, target, effort="fast")
    # On a graph, a narrow beam scatters by a fifth between tables that differ only slightly.
    room = 1.05 if target == "cz" else 1.2
    assert result.two_qubit_count <= room * fast_count(trotter_step(ANSATZ), target)
    values = {f"t{i}": np.sin(i) for i in range(len(ANSATZ))}
    wanted = cirq.resolve_parameters(program, values).unitary()
    assert error_up_to_phase(implemented(result, values), wanted) <= PROMISE
    if target == "willow_pink":
        serializer = cirq_google.CircuitSerializer()
        sent = serializer.deserialize(serializer.serialize(result.circuit))
        assert cirq.parameter_names(sent) == set(values)


@pytest.mark.parametrize("target", ["cz", "willow_pink"])
def test_only_the_rotation_needs_the_control(target):
    (rotation,) = trotter_step([("IXYZXYZXY", 1)]).all_operations()
    assert compiled(rotation.controlled_by(cirq.q(0)), target).two_qubit_count <= 16


@pytest.mark.parametrize(
    ("size", "gates", "target", "most"),
    [
        (8, [cirq.CNOT], "cz", 22),
        (8, [cirq.CNOT], "willow_pink", 35),
        (12, [cirq.CNOT, cirq.H, cirq.S], "cz", 61),
        (12, [cirq.CNOT, cirq.H, cirq.S], "willow_pink", 98),
        slow(20, [cirq.CNOT, cirq.H, cirq.S], "cz", 170),
        slow(32, [cirq.CNOT, cirq.H, cirq.S], "cz", 500),
    ],
)
def test_clifford_circuits(size, gates, target, most):
    domain = {gate: gate.num_qubits() for gate in gates}
    program = cirq.testing.random_circuit(size, 8 * size, 1, domain, random_state=1)
    result = compile_circuit(program, target, effort="fast")
    assert is_same_on_paulis(program, result)
    assert result.two_qubit_count <= most


@pytest.mark.slow
@pytest.mark.parametrize("terms", [hubbard(2, 25), random_terms(100, 12, 25)], ids=["near", "far"])
def test_hundred_qubits(terms):
    """The symbols are set to quarter turns, so that Pauli strings stay strings."""
    program = with_symbols(terms[:120])
    result = compile_circuit(program, effort="fast")
    values = {f"t{i}": i % 5 / 4 for i in range(120)}
    assert is_same_on_paulis(program, result, values, strings=1)
    assert result.two_qubit_count <= sum(2 * (99 - word.count("I")) + 2 for word, _ in terms[:120])


def test_strings_on_more_qubits_than_a_search_looks_at():
    program = with_symbols(random_terms(80, 6, 80))
    result = compile_circuit(program, effort="fast")
    assert is_same_on_paulis(program, result, {f"t{i}": i % 5 / 4 for i in range(6)}, strings=1)
    assert result.two_qubit_count <= 6 * 2 * 79


def test_many_independent_sets_of_qubits():
    """Each set is checked alone, which also shows that no gate joins two."""
    parts = [
        clifford_t(4, 40, seed).transform_qubits(lambda q, seed=seed: q + 4 * seed)
        for seed in range(40)
    ]
    result = compile_circuit(cirq.Circuit.zip(*parts), effort="fast")
    assert result.two_qubit_count <= sum(map(fast_count, parts))
    for part in parts:
        starts = sorted(part.all_qubits())
        made = cirq.Circuit(op for op in result.circuit.all_operations() if op.qubits[0] in starts)
        assert error_up_to_phase(made.unitary(starts), part.unitary(starts)) <= PROMISE


def test_regions_between_other_operations():
    step, q = trotter_step(ANSATZ), LINE(6)
    there_and_back = [step, cirq.CCX(*q[:3]), cirq.CCX(*q[:3]) ** 0.5, cirq.inverse(step)]
    assert compiled(there_and_back, effort="fast").two_qubit_count <= 2.2 * fast_count(step) + 12
    # The ansatz keeps the number of electrons, so with none it does nothing.
    program = cirq.Circuit(step, cirq.measure(q[2], key="a"), step, cirq.measure(*q, key="b"))
    result = compile_circuit(program, "willow_pink", effort="fast")
    assert samples(result.circuit) == samples(program)
    assert result.two_qubit_count <= 2.4 * fast_count(step, "willow_pink")


@pytest.mark.slow
def test_repeats_of_a_step_share_their_cliffords():
    step = trotter_step(random_terms(8, 12, 6))
    program = cirq.Circuit(cirq.CircuitOperation(step.freeze(), repetitions=20))
    result = compile_circuit(program, effort="fast")
    assert state_error(program, result) <= 1e-10
    assert result.two_qubit_count < 0.8 * 20 * fast_count(step)


def test_fourier_transform_with_gates_missing():
    q = LINE(14)
    program = cirq.Circuit(
        [cirq.H(a), (cirq.CZ(a, b) ** 0.5 ** (b.x - a.x) for b in q[a.x + 1 : a.x + 11])] for a in q
    )
    result = compile_circuit(program, "willow_pink", effort="fast")
    assert state_error(program, result) <= 1e-10
    assert result.two_qubit_count <= 14**2 - 1


def test_search_of_windows_outlasts_its_first_failures():
    program = fourier_of_basis_state(6)
    result = compile_circuit(program)
    assert state_error(program, result) <= 1e-10
    assert result.two_qubit_count <= 24
