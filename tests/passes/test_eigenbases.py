"""Matrices that commute are made in one eigenbasis."""

import cirq
import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.hamiltonians import lattice, pauli_sum
from benchmarks.matrices import haar
from cirq_zxz import EvolutionGate, MultiplexorGate, ZXZGate, compile_circuit, resynthesize
from tests.oracle import PROMISE, compiled, implemented, seeds

Q = cirq.LineQubit.range(9)
T = sympy.Symbol("t")


def powers(gate, count):
    """The controlled powers of phase estimation."""
    system = Q[count : count + gate.num_qubits()]
    return [(gate**2**k).on(*system).controlled_by(Q[k]) for k in range(count)]


@pytest.mark.parametrize("kind", [ZXZGate, cirq.MatrixGate])
def test_powers_take_two_bases_and_a_rotation_each(kind):
    assert compiled(powers(kind(haar(3)), 4), effort="fast").two_qubit_count <= 2 * 19 + 4 * 8


def test_controlled_evolutions():
    gate = EvolutionGate(pauli_sum(lattice("tilted", 3)), 0.7)
    assert compiled(powers(gate, 4), effort="fast").two_qubit_count <= 2 * 19 + 4 * 8


@pytest.mark.parametrize("model", ["ising", "xy"])
def test_free_fermions_are_taken_to_their_normal_modes(model):
    gate = EvolutionGate(pauli_sum(lattice(model, 4)), 1)
    assert compiled(powers(gate, 3), effort="fast").two_qubit_count <= 2 * 12 + 3 * 8


def test_a_short_formula_is_kept():
    program = cirq.Circuit(powers(EvolutionGate(pauli_sum(lattice("tilted", 6)), 0.05), 2))
    assert compile_circuit(program, effort="fast", max_infidelity=1e-2).two_qubit_count < 100


def test_repeated_eigenvalues_make_short_diagonals():
    matrix = haar(3) * np.exp(1j * np.repeat([0.3, 1.1], 4)) @ haar(3).conj().T
    assert compiled(powers(ZXZGate(matrix), 4), effort="fast").two_qubit_count <= 2 * 19 + 4 * 2


def test_a_short_circuit_of_its_own_is_kept():
    ops = powers(ZXZGate(cirq.kron(*(haar(1, np.random.default_rng(k)) for k in range(3)))), 2)
    assert compiled(ops, effort="fast").two_qubit_count <= 2 * 3 * 2


def test_clifford_gates_stay_so():
    words = "XXI", "YYI", "ZZX", "XXX"
    gates = [ZXZGate(cirq.DensePauliString(word)).controlled() for word in words * 2]
    result = compiled([gate.on(Q[k % 3], *Q[3:6]) for k, gate in enumerate(gates)], effort="fast")
    assert all(map(cirq.has_stabilizer_effect, result.circuit.all_operations()))


@given(seeds, st.sampled_from(["cz", "willow_pink", "ionq_aria"]))
def test_any_gates_between_commuting_matrices(seed, target):
    rng = np.random.default_rng(seed)
    bases, ops = [haar(2, rng), haar(2, rng)], []
    for _ in range(6):
        basis = bases[int(rng.random() < 0.2)]
        matrix = basis * np.exp(1j * rng.integers(4, size=4)) @ basis.conj().T
        controls = [Q[k] for k in rng.permutation(3)[: rng.integers(1, 3)]]
        values = rng.integers(2, size=len(controls)).tolist()
        ops.append(ZXZGate(matrix).on(*Q[3:5]).controlled_by(*controls, control_values=values))
        ops.append(cirq.H(Q[rng.choice([0, 0, 1, 2, 3])]))
    compiled(ops, target, effort="fast")


@pytest.mark.parametrize("controls", [(0, 0, 0), (0, 1, 0)])
def test_a_later_gate_on_the_control_does_not_join_the_basis(controls):
    gate = ZXZGate(haar(2))
    ops = [
        [(gate**2**k).on(*Q[2:4]).controlled_by(Q[c]), cirq.H(Q[c])] for k, c in enumerate(controls)
    ]
    compiled(
        [ops, gate.on(*Q[2:4]).controlled_by(Q[0]), ZXZGate(haar(3)).on(Q[0], *Q[2:4])],
        effort="fast",
    )


def test_a_wire_that_later_becomes_a_target_keeps_its_gates():
    def power(k, last):
        return ZXZGate(np.kron(np.linalg.matrix_power(haar(3), k), cirq.unitary(last))).on(*Q[:4])

    compiled([power(1, cirq.I), cirq.H(Q[3]), power(3, cirq.I), power(4, cirq.X)], effort="fast")


def test_one_control_that_is_measured_and_used_again():
    gate = ZXZGate(haar(3))
    program = cirq.Circuit(
        [
            cirq.H(Q[0]),
            (gate**2**k).on(*Q[1:4]).controlled_by(Q[0]),
            cirq.H(Q[0]),
            cirq.measure(Q[0], key=str(k)),
        ]
        for k in range(4)
    )
    assert compile_circuit(program, effort="fast").two_qubit_count <= 2 * 19 + 4 * 8


def test_targets_that_meet_only_through_their_control_stay_in_place():
    left, middle, right = (cirq.GridQubit(5, column) for column in (4, 5, 6))
    gate = ZXZGate(haar(2))
    program = cirq.Circuit(
        [(gate**k).on(left, right).controlled_by(middle), cirq.H(middle)] for k in (1, 2)
    )
    made = resynthesize(program, target="willow_pink", effort="fast")
    assert cirq.allclose_up_to_global_phase(made.unitary(), program.unitary())


@pytest.mark.parametrize("gate", [ZXZGate(haar(3)), MultiplexorGate(haar(2), cirq.SWAP)])
@pytest.mark.parametrize("controls", [0, 1])
def test_a_symbolic_power_is_compiled_once(gate, controls):
    program = cirq.Circuit((gate**T).on(*Q[:3]).controlled_by(*Q[3 : 3 + controls]))
    result = compile_circuit(program, effort="fast")
    assert result.two_qubit_count <= 2 * 19 + 2 ** (3 + controls) - 2
    for value in 1, -0.4, 3:
        wanted = cirq.Circuit(
            (gate**value).on(*Q[:3]).controlled_by(*Q[3 : 3 + controls])
        ).unitary()
        assert np.allclose(cirq.resolve_parameters(program, {"t": value}).unitary(), wanted)
        parts = cirq.resolve_parameters(cirq.Circuit(cirq.decompose(program)), {"t": value})
        assert np.allclose(parts.unitary(), wanted)
        made = implemented(result, {"t": value})
        assert cirq.allclose_up_to_global_phase(made, wanted, atol=10 * PROMISE)
