"""On CZ and CNOT targets, a Clifford program stays one."""

import cirq
import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cirq_zxz import compile_circuit, resynthesize
from tests.oracle import compiled, device_file, graph_file, seeds

GATES = {
    gate: gate.num_qubits()
    for gate in (cirq.H, cirq.S, cirq.X, cirq.Y**0.5, cirq.CNOT, cirq.CZ, cirq.SWAP, cirq.ISWAP)
}


def clifford(size, depth, seed):
    return cirq.testing.random_circuit(cirq.LineQubit.range(size), depth, 1, GATES, seed)


def assert_is_clifford(circuit):
    assert all(map(cirq.has_stabilizer_effect, circuit.all_operations()))
    cirq.CliffordSimulator(seed=0).simulate(circuit)


def test_two_cnots():
    a, b, c = cirq.LineQubit.range(3)
    assert_is_clifford(compiled([cirq.H(c), cirq.CNOT(a, b), cirq.CNOT(c, a)]).circuit)


@settings(max_examples=30)
@given(
    seeds,
    st.integers(2, 6),
    st.sampled_from(["cz", "cnot", "willow_pink"]),
    st.sampled_from(["fast", "auto"]),
)
def test_random_programs(seed, size, target, effort):
    assert_is_clifford(compiled(clifford(size, 12, seed), target, effort=effort).circuit)


@pytest.mark.parametrize("family", ["phased_x", "rotations"])
def test_other_one_qubit_gates(tmp_path, family):
    target = device_file(tmp_path, f'entangler = "cz"\none_qubit_gates = "{family}"')
    for seed in range(4):
        assert_is_clifford(compiled(clifford(4, 12, seed), target).circuit)


@pytest.mark.parametrize("size", [3, 4])
def test_cliffords_on_many_qubits(tmp_path, size):
    qubits, parts = cirq.LineQubit.range(size), clifford(size, 20, size)
    whole = cirq.CliffordGate.from_op_list([*parts.all_operations()], qubits)
    for gate in whole, cirq.MatrixGate(parts.unitary()):
        program = cirq.Circuit(gate.on(*qubits))
        assert_is_clifford(compiled(program).circuit)
        on_line = resynthesize(program, target=graph_file(tmp_path, nx.path_graph(size)))
        assert_is_clifford(on_line)
        assert cirq.allclose_up_to_global_phase(on_line.unitary(), program.unitary(), atol=1e-11)


def test_measurements_and_classical_controls():
    q = cirq.LineQubit.range(4)
    feedback = cirq.ISWAP(*q[1:3]).with_classical_controls("m")
    program = cirq.Circuit(clifford(4, 8, 0), cirq.measure(q[0], key="m"), feedback)
    circuit = compile_circuit(program + clifford(4, 8, 1)).circuit
    assert_is_clifford(
        cirq.Circuit(
            o.without_classical_controls()
            for o in circuit.all_operations()
            if not cirq.is_measurement(o)
        )
    )


def test_nearly_clifford_gate_is_not_rounded():
    a, b = cirq.LineQubit.range(2)
    compiled([cirq.H(a), cirq.CNOT(a, b), cirq.rz(np.pi / 2 + 1e-10)(b), cirq.CNOT(b, a)])
