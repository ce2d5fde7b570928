"""Free fermions in evolutions, in runs of gates and in states, against SciPy, Cirq and quimb."""

import itertools

import cirq
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import block_diag, expm
from scipy.sparse.linalg import expm_multiply
from scipy.stats import unitary_group

from benchmarks import chains
from benchmarks.fermions import determinant, orbital_rotation, slater
from benchmarks.hamiltonians import lattice, molecule, pauli_sum, trotter_step
from cirq_zxz import compile_circuit, evolution, prepare_state
from tests.oracle import seeds
from tests.slow import slow

Q = cirq.LineQubit.range(100)


def evolving(terms, time):
    return cirq.Circuit(evolution(pauli_sum(terms), time))


def as_ring(terms):
    closing = [(w[0] + w[2:] + w[1], c) for w, c in terms if "I" not in w[:2]]
    return terms + closing


def random_state(n):
    return cirq.testing.random_superposition(2**n, random_state=n)


def exactly(terms, time, state):
    strings = pauli_sum(terms)
    matrix = sum(string.sparse_matrix(Q[: len(terms[0][0])]) for string in strings)
    return expm_multiply(-1j * time * matrix, state)


def made_of(result, state=0):
    """The circuit's final state, in the program's order of qubits and with its phase."""
    qubits = sorted(result.initial_map)
    starts, ends = (
        [places[q] for q in qubits] for places in (result.initial_map, result.final_map)
    )
    made = result.circuit.final_state_vector(initial_state=state, qubit_order=starts, dtype=complex)
    return (
        result.global_phase
        * made.reshape((2,) * len(qubits)).transpose([*map(starts.index, ends)]).ravel()
    )


def neel(n):
    return np.eye(1, 2**n, cirq.big_endian_bits_to_int(chains.neel(n)), dtype=complex)[0]


@pytest.mark.parametrize(
    ("terms", "target", "most"),
    [
        (lattice("xy", 13), "willow_pink", 156),
        (as_ring(lattice("ising", 9)), "cz", 180),
        slow(as_ring(lattice("xy", 14)), "cz", 450),
        slow(orbital_rotation(13), "willow_pink", 156),
    ],
)
def test_exact_evolution(terms, target, most):
    result, state = compile_circuit(evolving(terms, 10), target), random_state(len(terms[0][0]))
    assert result.two_qubit_count <= most
    assert np.linalg.norm(made_of(result, state) - exactly(terms, 10, state)) < 1e-10


@given(seeds, st.integers(9, 10), st.booleans(), st.booleans())
def test_any_quadratic_terms_in_any_axes(seed, n, is_ring, is_known):
    rng = np.random.default_rng(seed)
    spans = [
        (a, b) for a, b in itertools.combinations(range(n), 2) if b == a + 1 or rng.random() < 0.1
    ]
    words = [
        ("I" * a + p + "Z" * (b - a - 1) + q).ljust(n, "I")
        for a, b in spans
        for p, q in rng.choice(["X", "Y"], (2, 2))
    ]
    words += [("I" * a + "Z").ljust(n, "I") for a in range(n)]
    words += [rng.choice(["X", "Y"]) + "I" * (n - 2) + rng.choice(["X", "Y"])] * is_ring
    names = [dict(zip("IXYZ", ["I", *rng.permutation([*"XYZ"])], strict=True)) for _ in range(n)]
    terms = [("".join(map(dict.get, names, word)), rng.normal()) for word in words]
    # Each qubit starts along its own axis, which is a state of free fermions.
    states = {"X": [cirq.H], "Y": [cirq.H, cirq.S], "Z": []}
    start = cirq.Circuit(cirq.X(q) ** rng.integers(2) for q in Q[:n])
    start.append(gate(q) for q, own in zip(Q, names, strict=False) for gate in states[own["Z"]])
    program = start + evolving(terms, 2) + evolving(terms[::2] + terms[-n - 1 :], -1)
    result = compile_circuit(program, effort="fast", preserve="state" if is_known else "unitary")
    state = 0 if is_known else random_state(n)
    wanted = program.final_state_vector(initial_state=state, dtype=complex)
    assert np.linalg.norm(made_of(result, state) - wanted) < 1e-10
    assert is_ring or result.two_qubit_count <= 2 * n * (n - 1)


def test_exact_evolution_of_a_basis_state_takes_half_the_gates():
    terms = as_ring(lattice("xy", 14))
    result = compile_circuit(chains.quench(terms, 10), effort="fast", preserve="state")
    assert result.two_qubit_count <= 14**2 / 2
    assert np.linalg.norm(made_of(result) - exactly(terms, 10, neel(14))) < 1e-10


@pytest.mark.slow
def test_budget_holds_for_a_known_input_that_is_no_basis_state():
    terms = [term for term in lattice("xy", 13) if "Z" not in term[0]]
    start = cirq.Circuit(cirq.X.on_each(Q[:13:2]), cirq.ry(0.1).on_each(Q[:13]))
    program = cirq.Circuit(cirq.reset_each(*Q[:13])) + start + evolving(terms, 1)
    result = compile_circuit(program, max_infidelity=0.02)
    gates = cirq.Circuit(op for op in result.circuit.all_operations() if cirq.has_unitary(op))
    made = gates.final_state_vector(
        qubit_order=[result.final_map[q] for q in Q[:13]], dtype=complex
    )
    wanted = exactly(terms, 1, start.final_state_vector(dtype=complex))
    assert 1 - abs(np.vdot(wanted, made)) ** 2 <= result.infidelity + 1e-9 <= 0.02


def test_formula_still_wins_where_the_terms_nearly_commute():
    result = compile_circuit(
        evolving(chains.ising(13, 1e-3, 0), 10), effort="fast", max_infidelity=1e-2
    )
    assert result.two_qubit_count <= 24


@pytest.mark.parametrize("order", [np.random.default_rng(0).permutation(13), np.roll(range(13), 5)])
def test_chain_in_another_order_of_its_qubits(order):
    terms = [("".join(word[i] for i in order), weight) for word, weight in lattice("ising", 13)]
    result, state = compile_circuit(evolving(terms, 5), effort="fast"), random_state(13)
    assert result.two_qubit_count <= 156
    assert np.linalg.norm(made_of(result, state) - exactly(terms, 5, state)) < 1e-10


@pytest.mark.parametrize(
    ("terms", "is_known", "most"),
    [
        (lattice("ising", 14), False, 70),
        slow(lattice("xy", 14), True, 66),
        slow(as_ring(lattice("xy", 14)), False, 100),
        slow(as_ring(lattice("ising", 13)), False, 100),
    ],
)
def test_fitted_layers(terms, is_known, most):
    n, options = len(terms[0][0]), {"preserve": "state"} if is_known else {}
    program = chains.quench(terms, 0.8) if is_known else evolving(terms, 0.8)
    result = compile_circuit(program, max_infidelity=1e-2, **options)
    assert result.two_qubit_count <= most
    state = neel(n) if is_known else random_state(n)
    overlap = np.vdot(exactly(terms, 0.8, state), made_of(result, 0 if is_known else state))
    assert result.infidelity <= 1e-2
    assert 1 - overlap**2 == pytest.approx(
        result.infidelity, rel=1e-6 if is_known else 0.15, abs=1e-9 if is_known else 2e-3
    )


@pytest.mark.slow
def test_fit_of_a_wide_chain():
    terms, start = lattice("ising", 100), chains.in_quimb(chains.random_tensors(100, 1))
    result = compile_circuit(evolving(terms, 1), max_infidelity=1e-3)
    assert result.two_qubit_count <= 600
    assert chains.true_error(result, chains.evolved_state(terms, 1, start), start) <= 1e-3


@pytest.mark.slow
def test_steps_of_an_ising_chain_merge():
    program, state = chains.ising_steps(12, 40, 0.9, 0), random_state(12)
    result = compile_circuit(program, "willow_pink")
    assert result.two_qubit_count <= 132
    assert result.two_qubit_depth <= 24
    wanted = program.final_state_vector(initial_state=state, dtype=complex)
    assert np.linalg.norm(made_of(result, state) - wanted) < 1e-10


@pytest.mark.slow
@given(seeds, st.integers(3, 5), st.sampled_from(["unitary", "state"]))
def test_runs_of_matchgates_in_any_frames_between_other_gates(seed, n, preserve):
    rng, program = np.random.default_rng(seed), cirq.Circuit()
    q = [Q[i] for i in rng.permutation(n)]
    for _ in range(2):
        program.append(cirq.X(own) ** rng.integers(2) for own in q)
        for i in [*range(n - 1)] * (n + 1):
            turns = [cirq.MatrixGate(cirq.testing.random_unitary(2, random_state=i)).on(q[i])]
            gate = (cirq.givens(rng.normal()), cirq.XX ** rng.normal(), cirq.ISWAP)[rng.integers(3)]
            program.append(
                [
                    turns,
                    cirq.inverse(turns),
                    gate.on(*q[i : i + 2][:: rng.choice([1, -1])]),
                    cirq.rz(rng.normal()).on(q[i]),
                ]
            )
        program.append([cirq.CZ(*q[:2]) ** 0.3, cirq.H(q[-1])])
    result = compile_circuit(program, preserve=preserve)
    assert result.two_qubit_count <= 2 * n * (n - 1) + 4 + 2 * n
    state = 0 if preserve == "state" else random_state(n)
    wanted = program.final_state_vector(initial_state=state, dtype=complex)
    assert np.linalg.norm(made_of(result, state) - wanted) < 1e-10


@pytest.mark.parametrize(
    ("n", "filled", "target"), [(8, 3, "cz"), (10, 5, "willow_pink"), slow(16, 8, "cz")]
)
def test_slater_determinant(n, filled, target):
    result = prepare_state(wanted := slater(n, filled), target, effort="fast")
    assert result.two_qubit_count < 2 * filled * (n - filled)
    assert result.two_qubit_depth < 2 * (n - 1)
    made = result.circuit.final_state_vector(qubit_order=result.qubits, dtype=complex)
    assert np.linalg.norm(result.global_phase * made - wanted) < 1e-10


def test_a_merge_that_saves_little_does_not_double_the_work(caplog):
    with caplog.at_level("DEBUG", "cirq_zxz"):
        compile_circuit(trotter_step(molecule(8)), effort="fast")
        compile_circuit(chains.ising_steps(20, 3, 0.9, 0))
    assert sum(line.startswith("expand_rotations") for line in caplog.messages) == 2


@pytest.mark.parametrize("angle", [1e-2, 1e-4])
def test_determinant_near_a_basis_state_keeps_its_accuracy_and_depth(angle):
    mixing = np.random.default_rng(0).normal(size=(9, 9))
    wanted = determinant(expm(angle * (mixing - mixing.T))[::2])
    result = prepare_state(wanted, effort="fast")
    made = result.circuit.final_state_vector(qubit_order=Q[:9], dtype=complex)
    assert np.linalg.norm(result.global_phase * made - wanted) < 1e-13
    assert result.two_qubit_depth <= 15


@given(seeds, st.integers(4, 8), st.data())
def test_determinant_with_some_orbitals_on_few_modes(seed, n, data):
    filled, mixed = data.draw(st.integers(1, n - 1)), data.draw(st.integers(2, n))
    rotation = block_diag(unitary_group.rvs(mixed, random_state=seed), np.eye(n - mixed))
    rng = np.random.default_rng(seed)
    orbitals = rotation[rng.permutation(n)[:filled]][:, rng.permutation(n)]
    result = prepare_state(wanted := determinant(orbitals), effort="fast")
    assert result.two_qubit_count < 2 * filled * (n - filled)
    made = result.circuit.final_state_vector(qubit_order=Q[:n], dtype=complex)
    assert np.linalg.norm(result.global_phase * made - wanted) < 1e-10


def test_state_with_pairing():
    terms = lattice("ising", 9)
    terms = [(word.translate(str.maketrans("XZ", "ZX")), weight) for word, weight in terms]
    result = prepare_state(wanted := exactly(terms, 3, neel(9)), effort="fast")
    assert result.two_qubit_count <= 40
    made = result.circuit.final_state_vector(qubit_order=result.qubits, dtype=complex)
    assert np.linalg.norm(result.global_phase * made - wanted) < 1e-10


@pytest.mark.slow
def test_orbital_rotations_of_ffsim_merge():
    import ffsim
    import qiskit
    from qiskit.providers.fake_provider import GenericBackendV2
    from qiskit.quantum_info import Statevector

    from cirq_zxz import qiskit_pass_manager

    circuit = qiskit.QuantumCircuit(10)
    circuit.append(ffsim.qiskit.PrepareHartreeFockJW(5, (2, 2)), circuit.qubits)
    for seed in range(3):
        rotation = ffsim.random.random_unitary(5, seed=seed)
        circuit.append(ffsim.qiskit.OrbitalRotationJW(5, rotation), circuit.qubits)
    backend = GenericBackendV2(10, basis_gates=["cz", "rz", "sx", "x"], noise_info=False)
    for preserve, most in ("unitary", 40), ("state", 22):
        made = qiskit_pass_manager(backend, preserve=preserve).run(circuit)
        assert made.count_ops()["cz"] <= most
        places = made.layout.final_index_layout()
        assert np.allclose(
            Statevector(made).probabilities(places), Statevector(circuit).probabilities()
        )


@pytest.mark.slow
def test_a_merged_run_leaves_an_evolution_its_effort():
    step = evolving(lattice("tilted", 6), 1).transform_qubits(lambda qubit: qubit + 6)
    run = chains.ising_steps(6, 20, 0.9, 0)
    alone = compile_circuit(step, max_infidelity=1e-3).two_qubit_count
    assert compile_circuit(run + step, max_infidelity=1e-3).two_qubit_count <= 1.1 * alone + 30


def test_a_fit_is_not_taken_for_short_chains_that_are_exact_in_fewer_gates():
    terms = [
        (w, c) for w, c in lattice("xy", 15) if all("I" in w[k : k + 2] for k in (2, 5, 8, 11))
    ]
    assert compile_circuit(evolving(terms, 2), max_infidelity=1e-6).two_qubit_count <= 30
