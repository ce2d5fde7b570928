"""Ops are expanded by their measured cost, and asking for less never costs gates."""

import itertools

import cirq
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.hamiltonians import lattice, pauli_sum, ramp
from benchmarks.matrices import haar
from cirq_zxz import EvolutionGate, compile_circuit, evolution
from tests.oracle import seeds
from tests.slow import slow

Q = cirq.LineQubit.range(40)


def compiled(*operations, target="cz", **options):
    return compile_circuit(cirq.Circuit(operations), target, **{"effort": "fast", **options})


def count(*operations, **options):
    return compiled(*operations, **options).two_qubit_count


def infidelity(result, program, columns=None):
    qubits = sorted(program.all_qubits())
    made, wanted = (own.unitary(qubits)[:, :columns] for own in (result.circuit, program))
    return 1 - abs(np.vdot(made, wanted) / wanted.shape[1]) ** 2


def ising(size):
    return sum(cirq.Z(a) * cirq.Z(b) for a, b in itertools.pairwise(Q[:size])) + sum(
        0.9 * cirq.X(q) for q in Q[:size]
    )


@pytest.mark.parametrize(("size", "budget", "most"), [slow(6, 1e-6, 30), slow(8, 1e-3, 56)])
def test_a_budget_keeps_an_exact_circuit_that_is_shorter(size, budget, most):
    step = evolution(ising(size), 5)
    assert count(step, max_infidelity=budget) <= count(step) <= most


@pytest.mark.parametrize(("size", "pieces"), [(3, 20), (8, 20), (8, 50), slow(30, 20)])
def test_one_hamiltonian_in_pieces_costs_what_the_whole_does(size, pieces):
    hamiltonian = pauli_sum(lattice("tilted", size))
    whole = count(evolution(hamiltonian, 1), max_infidelity=1e-3)
    assert count([evolution(hamiltonian, 1 / pieces)] * pieces, max_infidelity=1e-3) == whole


def test_evolutions_that_undo_each_other_leave_only_the_rest():
    there, bond = (
        evolution(ising(40), 1),
        evolution(cirq.Z(Q[0]) * cirq.X(Q[1]) * cirq.Z(Q[2]), 0.3),
    )
    assert count(there, there**-1) == 0
    assert count(there, there**-1, bond) == count(bond)


@pytest.mark.parametrize("time", [1, 1e4])
def test_a_small_evolution_beside_a_wide_one_keeps_its_exact_circuit(time):
    small, wide = evolution(ising(3), time), evolution(ising(24), 0.1)
    both = count(small, wide, max_infidelity=1e-3)
    assert both <= count(small) + count(wide, max_infidelity=1e-3 / 4)


def test_a_commuting_evolution_prepares_a_state_as_its_gates_do():
    turn, step = evolution(sum(map(cirq.Y, Q[:24])), 0.8), evolution(ising(24), 0.5)
    options = {"max_infidelity": 1e-2, "preserve": "state"}
    assert count(turn, step, **options) == count(cirq.ry(1.6).on_each(Q[:24]), step, **options)


@pytest.mark.slow
def test_wide_evolutions_join_if_one_has_all_qubits_of_the_other():
    program = cirq.Circuit([evolution(ising(9), 0.05), evolution(ising(10), 0.05)] * 5)
    result = compile_circuit(program, effort="fast", max_infidelity=1e-3)
    assert result.two_qubit_count <= 60
    assert infidelity(result, program) <= 1e-3


@pytest.mark.parametrize("pieces", [slow(10), slow(100)])
def test_a_ramp_is_one_goal(pieces):
    program = ramp(8, 5, pieces)
    result = compile_circuit(program, max_infidelity=1e-2, preserve="state")
    assert result.two_qubit_count <= 60
    assert infidelity(result, program, columns=1) <= result.infidelity + 1e-9 <= 1e-2


def random_evolution(rng, size):
    """On three or more qubits in any order. Its terms may commute."""
    qubits = [Q[k] for k in rng.permutation(size)[: rng.integers(3, size + 1)]]
    letters = "Z" if rng.integers(3) == 0 else "XYZ"
    terms = [
        cirq.DensePauliString("".join(rng.choice([*letters], 2)), coefficient=rng.normal()).on(
            *pair
        )
        for pair in itertools.pairwise(qubits)
    ]
    hamiltonian = sum(terms) + rng.normal() + rng.normal() * cirq.Z(qubits[1])
    return EvolutionGate(hamiltonian, rng.uniform(-0.4, 0.4), qubits=qubits).on(*qubits)


@given(seeds, st.sampled_from([0, 1e-3]), st.sampled_from(["unitary", "state"]))
def test_evolutions_in_a_row_on_any_qubits(seed, budget, preserve):
    rng, program = np.random.default_rng(seed), cirq.Circuit(cirq.H.on_each(Q[:4]))
    for kind in rng.integers(4, size=5):
        program.append(random_evolution(rng, 4) if kind else cirq.T(Q[rng.integers(4)]))
    result = compile_circuit(program, effort="fast", max_infidelity=budget, preserve=preserve)
    assert infidelity(result, program, 1 if preserve == "state" else None) <= budget + 1e-12
    if not budget and preserve == "unitary":
        assert np.allclose(result.global_phase * result.circuit.unitary(Q[:4]), program.unitary())


def random_program(seed):
    """A few gates of each kind that has an expander."""
    rng, program = np.random.default_rng(seed), cirq.Circuit()
    for kind in rng.integers(6, size=3):
        gate = (
            cirq.X.controlled(4),
            cirq.MatrixGate(haar(2, rng)),
            cirq.QuantumFourierTransformGate(3),
            cirq.ry(rng.normal()).controlled(3),
            cirq.CCZ ** rng.random(),
            random_evolution(rng, 3).gate,
        )[kind]
        program.append(gate.on(*(Q[k] for k in rng.permutation(5)[: gate.num_qubits()])))
    return program + cirq.measure(*Q[:5], key="m")


TARGETS = st.sampled_from(["cz", "willow_pink"])


@given(seeds, TARGETS, st.sampled_from([1e-8, 1e-2]))
def test_a_budget_never_adds_gates(seed, target, budget):
    program = random_program(seed)
    assert count(program, target=target, max_infidelity=budget) <= count(program, target=target)


@pytest.mark.slow
@given(seeds, TARGETS)
def test_more_effort_never_adds_gates(seed, target):
    program = random_program(seed)
    assert count(program, target=target, effort="auto") <= count(program, target=target)


@given(seeds, st.integers(1, 3))
def test_ancillas_never_add_gates_to_a_controlled_gate(seed, ancillas):
    rng = np.random.default_rng(seed)
    inner = (cirq.X, cirq.ry(0.3), cirq.SWAP, cirq.MatrixGate(haar(2, rng)))[rng.integers(4)]
    gate = inner.controlled(int(rng.integers(2, 7)))
    op = gate.on(*Q[: gate.num_qubits()])
    assert count(op, ancillas=ancillas) <= count(op, ancillas=ancillas - 1)


@given(seeds, TARGETS)
def test_a_weaker_preserve_never_adds_gates(seed, target):
    modes = "unitary", "state", "outcomes"
    counts = [count(random_program(seed), target=target, preserve=mode) for mode in modes]
    assert counts == sorted(counts, reverse=True)
