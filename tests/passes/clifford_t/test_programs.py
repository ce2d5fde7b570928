"""Whole programs on the target clifford_t."""

import pickle

import cirq
import numpy as np
import pytest
import qiskit
import sympy
from hypothesis import given
from hypothesis import strategies as st
from qiskit.quantum_info import Operator

import cirq_zxz
from benchmarks import programs
from benchmarks.hamiltonians import lattice, pauli_sum
from benchmarks.matrices import haar
from cirq_zxz._methods.t_sequences import sequences
from tests.oracle import device_file
from tests.passes.clifford_t.judge import compiled, is_native, t_count

Q = cirq.LineQubit.range(12)
SEEDS = st.integers(0, 2**16)
EXACT_GATES = {cirq.H: 1, cirq.S: 1, cirq.T: 1, cirq.T**-1: 1, cirq.CNOT: 2, cirq.CZ: 2}
OTHER_GATES = {cirq.rz(0.3): 1, cirq.ry(1e-4): 1, cirq.ISWAP**0.3: 2, cirq.CCX: 3, cirq.SWAP: 2}


class Spelled(cirq.Gate):
    """A gate with a matrix, and a decomposition that drops the phase."""

    def __init__(self, circuit):
        self.circuit = circuit

    def _num_qubits_(self):
        return len(self.circuit.all_qubits())

    def _unitary_(self):
        return 1j**0.2 * self.circuit.unitary()

    def _decompose_(self, qubits):
        return self.circuit.transform_qubits(dict(zip(Q, qubits, strict=False))).all_operations()


def random_circuit(n, depth, gates, seed):
    gates = {gate: size for gate, size in gates.items() if size <= n}
    return cirq.testing.random_circuit(Q[:n], depth, 1, gates, random_state=seed)


@given(st.integers(1, 5), SEEDS, st.sampled_from([0, 1e-3]))
def test_an_exact_program_never_gains_a_t(n, seed, distance):
    circuit = random_circuit(n, 60, EXACT_GATES, seed)
    assert compiled(circuit, distance).t_count <= t_count(circuit)


@pytest.mark.parametrize("n", [1, 2, 3])
def test_a_gate_keeps_its_exact_decomposition(n):
    circuit = random_circuit(n, 700 // n**2, EXACT_GATES, 1)
    assert compiled(Spelled(circuit).on(*Q[:n])).t_count <= t_count(circuit)


@given(st.integers(1, 5), SEEDS, st.sampled_from([0.3, 1e-3, 1e-5]))
def test_any_program_is_within_the_budget(n, seed, distance):
    result = compiled(
        random_circuit(n, 8, EXACT_GATES | OTHER_GATES, seed), distance, effort="fast"
    )
    assert result.infidelity_kind in ("measured", "bound")


@given(SEEDS)
def test_rotations_about_strings_are_grouped(seed):
    rng = np.random.default_rng(seed)
    strings = (cirq.DensePauliString(rng.integers(4, size=5)).on(*Q[:5]) for _ in range(12))
    rotations = [cirq.PauliStringPhasor(s, exponent_neg=rng.random()) for s in strings if s]
    assert compiled(rotations, 1e-3).t_count <= 6 * 37


def test_a_budget_adds_no_t_to_an_exact_program():
    a, b, c = Q[:3]
    gates = [cirq.CSWAP(b, a, c), cirq.T(a), cirq.T(c), cirq.CNOT(c, a), cirq.CNOT(a, c), cirq.T(a)]
    gates += [cirq.CCX(c, a, b), cirq.T(c), cirq.CCX(b, a, c), cirq.T(b), cirq.CCX(c, b, a)]
    gates += [cirq.CNOT(c, b), cirq.CSWAP(b, a, c)]
    assert compiled(gates, 0.1).t_count <= compiled(gates).t_count


@pytest.mark.parametrize("budget", [3e-12, 1e-12])
def test_rounded_gates_share_the_budget(budget):
    def rounded(angle, a, b):
        gates = cirq.H(a), cirq.T(a), cirq.H(b), cirq.CNOT(a, b), cirq.rz(angle)(b), cirq.H(a)
        return cirq.MatrixGate(cirq.Circuit(gates).unitary().round(6), unitary_check=False).on(a, b)

    circuit = cirq.Circuit(rounded(0.3 + k, Q[k % 3], Q[k % 3 + 1]) for k in range(12))
    result = cirq_zxz.compile_circuit(circuit, "clifford_t", max_infidelity=budget, effort="fast")
    assert (
        np.linalg.norm(result.global_phase * result.circuit.unitary() - circuit.unitary(), 2) < 2e-5
    )


def test_toffolis_merge():
    ands = [cirq.CCX(Q[0], Q[1], Q[2]), cirq.CCX(Q[2], Q[3], Q[4]), cirq.CCX(Q[0], Q[1], Q[2])]
    assert compiled(ands).t_count <= 15
    assert compiled([cirq.CCX(*Q[:3])] * 2).t_count == 0


def test_rotations_that_cancel_need_no_budget():
    there = [cirq.rz(0.3)(Q[0]), cirq.CNOT(*Q[:2]), cirq.MatrixGate(haar(3)).on(*Q[:3])]
    assert compiled([there, cirq.inverse(there), cirq.T(Q[0])]).t_count == 1


def test_fourier_transform():
    result = compiled(cirq.qft(*Q[:8]), 1e-3)
    assert result.t_count <= 719
    assert result.two_qubit_count <= result.t_count / 2


def test_a_long_program_on_few_qubits_costs_no_more_than_its_matrix():
    assert compiled(random_circuit(3, 150, EXACT_GATES | OTHER_GATES, 2), 1e-3).t_count <= 398


def test_a_wide_program_adds_its_errors_and_solves_an_angle_once(monkeypatch):
    calls, original = [], sequences.sequence
    monkeypatch.setattr(sequences, "sequence", lambda *a: calls.append(a) or original(*a))
    qubits = cirq.LineQubit.range(40)
    circuit = cirq.Circuit(cirq.rz(0.3).on_each(qubits))
    result = cirq_zxz.compile_circuit(circuit, "clifford_t", max_infidelity=1e-8, effort="fast")
    assert result.infidelity_kind == "bound"
    assert len(calls) <= 3
    assert result.t_count <= 20 * 60
    total = 0
    for part in result.circuit.factorize():
        gap = np.linalg.eigvals(part.unitary() @ circuit[:, part.all_qubits()].unitary().conj().T)
        total += np.ptp(np.angle(gap / gap[0])) / 2
    assert total <= result.infidelity**0.5 <= 1e-4


def test_measurements_and_classical_controls_are_kept():
    a, b = Q[:2]
    circuit = cirq.Circuit(
        cirq.ry(1.0)(a),
        cirq.measure(a, key="m"),
        cirq.MatrixGate(haar(2)).on(a, b).with_classical_controls("m"),
        cirq.rx(0.4)(b).with_classical_controls("m"),
        cirq.reset(a),
        cirq.ry(0.2)(b),
    )
    result = cirq_zxz.compile_circuit(circuit, "clifford_t", max_infidelity=1e-8)
    made, wanted = (
        cirq.final_density_matrix(own, dtype=np.complex128) for own in (result.circuit, circuit)
    )
    assert is_native(result)
    assert result.infidelity_kind == "bound"
    assert np.linalg.norm(made - wanted, 2) <= 2e-4


def test_exact_gates_under_a_classical_control_stay_exact():
    word = cirq.CircuitOperation(cirq.FrozenCircuit([cirq.H(Q[1]), cirq.T(Q[1])] * 120))
    gates = (op.with_classical_controls("m") for op in (word, cirq.CCX(*Q[1:4])))
    circuit = cirq.Circuit(cirq.H(Q[0]), cirq.measure(Q[0], key="m"), gates)
    assert cirq_zxz.compile_circuit(circuit, "clifford_t").t_count <= 127


@pytest.mark.parametrize("controls", [3, 4, 6])
def test_many_controls_are_exact_with_an_ancilla(controls):
    gate = cirq.X.controlled(controls).on(*Q[: controls + 1])
    assert compiled(gate, ancillas=1).t_count <= 8 * controls - 9
    with pytest.raises(ValueError, match="ancillas"):
        compiled(gate)


def test_preserving_less_saves_t_gates():
    circuit = cirq.Circuit(cirq.MatrixGate(haar(3)).on(*Q[:3]))
    assert compiled(circuit, 1e-3, preserve="state").t_count <= 105
    assert compiled([cirq.rz(0.3)(Q[0]), cirq.CCX(*Q[:3])], preserve="state").t_count == 0
    job = cirq.Circuit(cirq.H.on_each(Q[:3]), cirq.CCZ(*Q[:3]) ** 0.3, cirq.measure(*Q[:3]))
    assert cirq_zxz.compile_circuit(job, "clifford_t", preserve="outcomes").t_count == 0


@pytest.mark.parametrize("options", [{}, {"preserve": "state"}])
def test_an_evolution_is_within_the_budget_for_the_worst_input(options):
    hamiltonian = sum(cirq.X(Q[i]) + 0.7 * cirq.Z(Q[i]) * cirq.Z(Q[i + 1]) for i in range(5))
    result = compiled(cirq_zxz.evolution(hamiltonian, 0.5), 1e-2, effort="fast", **options)
    assert result.t_count <= 2000


def test_an_evolution_before_a_gate_under_a_classical_control():
    hamiltonian = pauli_sum(lattice("ising", 3))
    circuit = cirq.Circuit(
        cirq_zxz.evolution(hamiltonian, 0.5),
        cirq.measure(Q[0], key="m"),
        cirq.MatrixGate(cirq.testing.random_unitary(2, random_state=2))(
            Q[1]
        ).with_classical_controls("m"),
    )
    result = cirq_zxz.compile_circuit(circuit, "clifford_t", max_infidelity=1e-2, effort="fast")
    made, wanted = (
        cirq.final_density_matrix(own, dtype=np.complex128) for own in (result.circuit, circuit)
    )
    assert np.linalg.norm(made - wanted, "nuc") / 2 <= result.infidelity**0.5 <= 0.1


def test_a_wide_evolution_has_a_bound():
    hamiltonian = sum(cirq.X(Q[i]) + cirq.Z(Q[i]) * cirq.Z(Q[i + 1]) for i in range(10))
    circuit = cirq.Circuit(cirq_zxz.evolution(hamiltonian, 0.2))
    result = cirq_zxz.compile_circuit(circuit, "clifford_t", max_infidelity=1e-2, effort="fast")
    state = cirq.testing.random_superposition(2**11, random_state=1)
    made, wanted = (
        own.final_state_vector(initial_state=state, dtype=complex)
        for own in (result.circuit, circuit)
    )
    assert result.infidelity_kind == "bound"
    assert np.linalg.norm(result.global_phase * made - wanted) <= result.infidelity**0.5 <= 0.1


def test_resynthesize():
    circuit = cirq.Circuit(
        cirq.CCX(*Q[:3]), cirq.rz(0.3)(Q[0]).with_tags("keep"), cirq.T(Q[1]) ** -1
    )
    context = cirq.TransformerContext(tags_to_ignore=("keep",))
    result = cirq_zxz.resynthesize(circuit, context=context, target="clifford_t")
    cirq.testing.assert_allclose_up_to_global_phase(result.unitary(), circuit.unitary(), atol=1e-12)
    assert cirq.rz(0.3)(Q[0]).with_tags("keep") in result.all_operations()
    assert t_count(result) == 6


def test_a_kept_subcircuit_must_be_exact():
    circuit = cirq.Circuit(cirq.CircuitOperation(cirq.FrozenCircuit(cirq.rx(0.3)(Q[0]))))
    context = cirq.TransformerContext(deep=True)
    with pytest.raises(ValueError, match="leave out deep=True"):
        cirq_zxz.resynthesize(circuit, context=context, target="clifford_t", max_infidelity=1e-6)


def test_symbols_are_refused():
    with pytest.raises(ValueError, match=r"Resolve its symbols.*resolve_parameters"):
        cirq_zxz.compile_circuit(cirq.Circuit(cirq.rz(sympy.Symbol("t"))(Q[0])), "clifford_t")


@pytest.mark.parametrize(
    "operations", [[], [cirq.measure(Q[0])], [cirq.global_phase_operation(1j)]]
)
def test_programs_without_gates(operations):
    assert cirq_zxz.compile_circuit(cirq.Circuit(operations), "clifford_t").t_count == 0


def test_openqasm_has_the_gates_by_name_and_loads_in_qiskit():
    result = cirq_zxz.synthesize(haar(2), "clifford_t", max_infidelity=1e-6)
    loaded = qiskit.qasm2.loads(pickle.loads(pickle.dumps(result)).to_qasm())
    counts = loaded.count_ops()
    assert set(counts) <= {"h", "s", "sdg", "t", "tdg", "x", "y", "z", "cx"}
    assert counts["t"] + counts["tdg"] == result.t_count
    assert Operator(loaded.reverse_bits()).equiv(Operator(result.circuit.unitary()))


def test_openqasm_3_defines_the_gates():
    gates = (gate.on(Q[2]).with_classical_controls("a", "b") for gate in (cirq.H, cirq.T, cirq.Y))
    circuit = cirq.Circuit(cirq.measure(Q[0], key="a"), cirq.measure(Q[1], key="b"), gates)
    text = cirq_zxz.compile_circuit(circuit, "clifford_t").to_qasm()
    assert text.startswith("OPENQASM 3")
    assert cirq_zxz.compile_circuit(cirq_zxz.from_qasm(text), "clifford_t").t_count == 1


@pytest.mark.slow
def test_qualtran_counts_the_same_t_gates():
    from qualtran import CompositeBloq
    from qualtran.resource_counting import QECGatesCost, get_cost_value

    result = compiled([programs.adder(2), cirq.rz(0.3).on_each(Q[:3])], 1e-3)
    cost = get_cost_value(CompositeBloq.from_cirq_circuit(result.circuit), QECGatesCost())
    assert (cost.t, cost.rotation, cost.toffoli) == (result.t_count, 0, 0)


def test_device_files(tmp_path, pytestconfig):
    sample = pytestconfig.rootpath / "tests" / "data" / "device_clifford_t.toml"
    assert cirq_zxz.synthesize(cirq.CCX, sample).t_count == 7
    on_a_chip = device_file(tmp_path, sample.read_text() + "qubits = 4\n")
    with pytest.raises(ValueError, match="without 'qubits'"):
        cirq_zxz.synthesize(cirq.CCX, on_a_chip)
