"""Fits on wide chains, against quimb's matrix product states and against dense simulation."""

import cirq
import numpy as np
import pytest
import quimb.tensor as qtn
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse.linalg import expm_multiply

from benchmarks import chains
from benchmarks.chains import basis_state, evolved_state, final_state, neel, quench, true_error
from benchmarks.hamiltonians import lattice, pauli_sum, ramp
from cirq_zxz import compile_circuit, evolution
from tests.oracle import seeds
from tests.slow import slow

Q = cirq.LineQubit.range(100)


def for_its_state(program, budget=1e-2, target="cz", **options):
    return compile_circuit(program, target, max_infidelity=budget, preserve="state", **options)


def assert_measured(result, true, budget=1e-2):
    assert result.infidelity_kind == "measured"
    assert 0.5 * result.infidelity < true <= result.infidelity <= budget


def dense_overlap(result, wanted, start=0):
    order = [result.final_map[qubit] for qubit in sorted(result.final_map)]
    made = result.circuit.final_state_vector(initial_state=start, qubit_order=order, dtype=complex)
    return np.vdot(wanted, result.global_phase * made)


def dense_evolved(terms, time, state):
    strings = pauli_sum(terms)
    matrix = sum(string.sparse_matrix(strings.qubits) for string in strings)
    return expm_multiply(-1j * time * matrix, state)


def dense_neel(n):
    return cirq.one_hot(index=cirq.big_endian_bits_to_int(neel(n)), shape=2**n, dtype=complex)


@pytest.mark.slow
def test_quench():
    n, time, terms = 50, 2, lattice("tilted", 50)
    result = for_its_state(quench(terms, time), target="willow_pink")
    assert result.two_qubit_count <= 270
    assert_measured(result, true_error(result, evolved_state(terms, time, basis_state(neel(n)))))


def test_steps_that_are_written_as_gates():
    program = chains.ising_steps(16, 10, 0.9, 0.8)
    result = for_its_state(program)
    assert result.two_qubit_count <= 40
    assert_measured(result, true_error(result, final_state(program, Q[:16])))


@pytest.mark.slow
def test_gates_after_the_compressed_part_and_measurements_stay():
    tail = [cirq.CCZ(*Q[:3]), cirq.CNOT(Q[1], Q[9]), cirq.H(Q[10])]
    program = chains.ising_steps(10, 12, 0.9, 0.8) + cirq.Circuit(tail)
    result = for_its_state(program + cirq.measure(*Q[:11], key="m"))
    assert result.two_qubit_count <= 50
    assert result.circuit.all_measurement_key_names() == {"m"}
    made = cirq.drop_terminal_measurements(result.circuit).final_state_vector(
        qubit_order=[result.final_map[qubit] for qubit in Q[:11]], dtype=complex
    )
    wanted = program.final_state_vector(dtype=complex)
    assert 1 - abs(np.vdot(wanted, made)) ** 2 <= result.infidelity <= 1e-2


@pytest.mark.slow
def test_unitary_is_within_its_budget_on_a_random_state_and_keeps_its_phase():
    terms, start = (
        chains.ising(14, 0.75, 0.6),
        cirq.testing.random_superposition(2**14, random_state=1),
    )
    result = compile_circuit(cirq.Circuit(evolution(pauli_sum(terms), 1)), max_infidelity=1e-3)
    assert result.two_qubit_count <= 66
    overlap = dense_overlap(result, dense_evolved(terms, 1, start), start)
    assert result.infidelity_kind == "measured"
    assert 1 - overlap.real**2 <= result.infidelity <= 1e-3


@pytest.mark.slow
@pytest.mark.parametrize(("shape", "most"), [((2, 9), 60), ("ring", 50)])
def test_ladder_and_ring(shape, most):
    terms = lattice("tilted", 18 if shape == "ring" else shape)
    terms += [("Z" + "I" * 16 + "Z", 1.0)] * (shape == "ring")
    result = for_its_state(quench(terms, 0.6))
    assert result.two_qubit_count <= most
    assert_measured(
        result, 1 - dense_overlap(result, dense_evolved(terms, 0.6, dense_neel(18))).real ** 2
    )


@pytest.mark.slow
def test_evolution_of_an_entangled_state():
    terms = lattice("tilted", 24)
    gates = (cirq.MatrixGate(cirq.testing.random_unitary(4, random_state=i)) for i in range(23))
    first = cirq.Circuit(gate.on(Q[i], Q[i + 1]) for i, gate in enumerate(gates))
    result = for_its_state(first + evolution(pauli_sum(terms), 0.5))
    assert_measured(
        result, true_error(result, evolved_state(terms, 0.5, final_state(first, Q[:24])))
    )


@pytest.mark.slow
def test_hamiltonian_that_changes_in_time():
    n, steps, state = 22, 8, qtn.MPS_computational_state("+" * 22, dtype=complex)
    for share in (np.arange(steps) + 0.5) / steps:
        terms = [(w, -share if "Z" in w else share - 1) for w, _ in chains.ising(n, 1, 0)]
        state = evolved_state(terms, 2 / steps, state)
    result = for_its_state(ramp(n, 2, steps))
    assert_measured(result, true_error(result, state))


@pytest.mark.slow
def test_only_the_start_of_a_long_time_is_compressed(monkeypatch):
    from cirq_zxz._synthesis.chains.search import LIMITS

    terms, auto = lattice("tilted", 22), next(iter(LIMITS))
    monkeypatch.setitem(LIMITS, auto, LIMITS[auto]._replace(bond=1))
    plain = for_its_state(quench(terms, 3))
    monkeypatch.setitem(LIMITS, auto, LIMITS[auto]._replace(bond=64, depth=11))
    result = for_its_state(quench(terms, 3))
    assert result.two_qubit_count < plain.two_qubit_count
    assert result.infidelity_kind == "estimate"
    wanted = evolved_state(terms, 3, basis_state(neel(22)))
    assert true_error(result, wanted) <= result.infidelity <= 1e-2


def test_steps_that_cancel_get_no_gates():
    program = chains.ising_steps(8, 6, 0.9, 0.8)
    assert for_its_state(program + cirq.inverse(program)).two_qubit_count == 0


@pytest.mark.slow
@given(seeds, st.sampled_from(["cz", "sqrt_iswap"]))
def test_weak_gates_in_any_frame_and_order(seed, target):
    rng = np.random.default_rng(seed)
    q, gate = [Q[i] for i in rng.permutation(7)], cirq.FSimGate(*rng.uniform(-0.1, 0.1, 2))
    turns = [
        cirq.MatrixGate(cirq.testing.random_unitary(2, random_state=seed % 99 + i))
        for i in range(7)
    ]
    step = [*map(gate, q[::2], q[1::2]), *map(gate, q[2::2], q[1::2]), cirq.rx(0.1).on_each(q)]
    program = cirq.Circuit([turn.on(own) for turn, own in zip(turns, q, strict=True)], [step] * 5)
    result = for_its_state(program, 1e-3, target)
    overlap = dense_overlap(result, program.final_state_vector(dtype=complex))
    assert 1 - abs(overlap) ** 2 <= result.infidelity + 1e-12 <= 1e-3 + 1e-12


@pytest.mark.parametrize(("n", "target"), [(30, "cz"), slow(60, "willow_pink"), slow(100, "ms")])
def test_wide_exact_program(n, target):
    """No simulation of the compiler's own checks a program of this width."""
    rng, program = np.random.default_rng(n), cirq.Circuit()
    for _ in range(2 * n):
        gate = (cirq.CNOT, cirq.ISWAP**0.3, cirq.CCZ, cirq.T, cirq.H, cirq.ry(1))[rng.integers(6)]
        first = rng.integers(n - 2)
        program.append(gate.on(*(Q[first + i] for i in rng.permutation(3)[: gate.num_qubits()])))
    program = cirq.Circuit(cirq.ry(0.7).on_each(Q[:n])) + program
    result = compile_circuit(program, target, effort="fast")
    plain = cirq.Circuit(cirq.decompose(program, keep=lambda op: len(op.qubits) <= 2))
    assert true_error(result, final_state(plain, Q[:n])) < 1e-8
