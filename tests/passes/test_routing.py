"""Placement and routing of programs."""

import cirq
import cirq_google
import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.matrices import haar
from benchmarks.programs import clifford_t
from cirq_zxz import ZXZGate, compile_circuit
from tests.oracle import compiled, graph_file, is_same_on_paulis, seeds, state_error

G, LINE = cirq.GridQubit, cirq.LineQubit.range
WILLOW = cirq_google.engine.create_device_from_processor_id("willow_pink")


@pytest.mark.parametrize("target", ["rainbow", "weber", "willow_pink"])
def test_program_on_which_cirqs_router_raises(target):
    pairs = ["12", "23", "10", "30", "03", "30", "03", "23", "01", "31", "20"]
    result = compiled(
        [cirq.CNOT(*map(cirq.q, map(int, pair))) for pair in pairs], target, effort="fast"
    )
    cirq_google.engine.create_device_from_processor_id(target).validate_circuit(result.circuit)


DOMAIN = {cirq.H: 1, cirq.T: 1, cirq.X: 1, cirq.CNOT: 2, cirq.CZ**0.3: 2, cirq.SWAP: 2, cirq.CCX: 3}
DOMAIN |= {cirq.CSWAP: 3, cirq.CCZ: 3, ZXZGate(haar(3)): 3}


@pytest.mark.slow
@settings(max_examples=40)
@given(st.integers(3, 7), seeds, st.sampled_from(["cz", "sqrt_iswap", "ms"]), st.booleans())
def test_random_program_on_a_random_graph(tmp_path_factory, size, seed, entangler, is_pinned):
    rng = np.random.default_rng(seed)
    graph = nx.compose(
        nx.random_labeled_tree(size, seed=seed), nx.gnm_random_graph(size, seed % 3, seed)
    )
    circuit = cirq.testing.random_circuit(
        int(rng.integers(3, size + 1)), 8, 0.9, DOMAIN, random_state=seed
    )
    places = [cirq.q(int(i)) for i in rng.permutation(size)][: len(circuit.all_qubits())]
    path = graph_file(tmp_path_factory.mktemp("graph"), graph, entangler)
    result = compiled(circuit, path, effort="fast", qubits=places if is_pinned else None)
    pairs = [op.qubits for op in result.circuit.all_operations() if len(op.qubits) == 2]
    assert all(graph.has_edge(a.x, b.x) for a, b in pairs)
    assert [*result.initial_map.values()] == places if is_pinned else not result.spare_qubits


@pytest.mark.parametrize(
    "graph",
    [*map(nx.cycle_graph, (16, 20, 24)), nx.path_graph(80), nx.grid_2d_graph(6, 6)],
    ids=lambda graph: len(graph),
)
def test_graph_that_fits_the_chip_takes_no_more_gates(graph):
    names = np.random.default_rng(0).permutation(len(graph))
    qubits = {node: cirq.NamedQubit(f"n{name}") for node, name in zip(graph, names, strict=True)}
    layer = [
        cirq.H.on_each(qubits.values()),
        [cirq.CZ(qubits[a], qubits[b]) for a, b in graph.edges],
    ]
    program = cirq.Circuit([layer] * 3)
    result = compile_circuit(program, "willow_pink", effort="fast")
    assert result.two_qubit_count <= 3 * len(graph.edges)
    assert is_same_on_paulis(program, result)
    WILLOW.validate_circuit(result.circuit)


def test_swap_network_keeps_its_line():
    q = LINE(8)
    gate = cirq.FSimGate(1.2, 0.4)
    layers = [
        [gate(a, b), cirq.SWAP(a, b)]
        for k in range(8)
        for a, b in zip(q[k % 2 :: 2], q[k % 2 + 1 :: 2], strict=False)
    ]
    assert compiled(layers, "willow_pink", effort="fast").two_qubit_count <= 3 * len(layers)


def test_program_on_the_devices_qubits_stays_on_them():
    program = [cirq.CZ(G(4, 4), G(4, 5)), cirq.CZ(G(7, 7), G(7, 8))]
    result = compiled(program, "willow_pink")
    assert result.circuit == cirq.Circuit(program)
    assert not result.spare_qubits
    named = [cirq.CZ(*LINE(2)), cirq.CZ(*LINE(2, 4))]
    assert (
        compiled(named, "willow_pink", qubits=sorted(result.initial_map)).circuit == result.circuit
    )


def test_pinned_qubits_meet_through_those_between_them():
    result = compiled([cirq.CNOT(G(4, 4), G(4, 7))], "willow_pink")
    assert sorted(result.spare_qubits) == [G(4, 5), G(4, 6)]
    assert "routed through: q(4, " in str(result)
    assert all(start == qubit for qubit, start in result.initial_map.items())
    WILLOW.validate_circuit(result.circuit)


def test_pinned_qubits_that_cannot_meet(tmp_path):
    path = graph_file(tmp_path, nx.Graph([(0, 1), (2, 3)]))
    with pytest.raises(ValueError, match="no couplings"):
        compile_circuit(cirq.Circuit(cirq.CZ(*LINE(2))), path, qubits=LINE(1, 3))


def test_random_program_is_routed_with_few_swaps():
    # Qiskit 2.6 at level 3 takes 238.
    program = clifford_t(16, 200)
    result = compile_circuit(program, "willow_pink", effort="fast")
    assert result.two_qubit_count <= 210
    assert state_error(program, result) < 1e-10


def test_qubit_that_meets_all_others_walks_past_them():
    hub, *others = LINE(41)
    program = cirq.Circuit([cirq.CZ(hub, other), cirq.H(hub)] for other in others)
    result = compile_circuit(program, "willow_pink", effort="fast")
    assert is_same_on_paulis(program, result)
    # From a start that ignores the order of the visits, it takes about 140.
    assert result.two_qubit_count <= 110


@pytest.mark.slow
def test_long_program_on_many_qubits():
    rng, qubits = np.random.default_rng(0), LINE(100)
    pairs = (rng.choice(100, 2, replace=False) for _ in range(600))
    program = cirq.Circuit(
        cirq.X.on_each(qubits[::3]), (cirq.CNOT(qubits[a], qubits[b]) for a, b in pairs)
    )
    with pytest.warns(UserWarning, match="too long"):
        result = compile_circuit(program, "willow_pink", effort="fast")
    assert is_same_on_paulis(program, result, strings=1)
    WILLOW.validate_circuit(result.circuit)
    assert result.two_qubit_count < 15 * 600


def test_closed_circuit_of_a_window_is_routed(monkeypatch):
    """A circuit of over 1,200 gates is not opened. Here that holds for all, to be quick."""
    monkeypatch.setattr("cirq_zxz._passes.refine.blocks._MAX_OPENED_GATES", 0)
    q, rng = LINE(4), np.random.default_rng(0)
    pairs = [(0, 1), (2, 3), (1, 2), (0, 2), (1, 3)] * 8
    program = [cirq.MatrixGate(haar(2, rng))(q[a], q[b]) for a, b in pairs]
    program.append(ZXZGate(haar(3))(q[0], q[3], q[1]))
    result = compiled(program, "weber", entangler="sycamore", effort="fast")
    cirq_google.engine.create_device_from_processor_id("weber").validate_circuit(result.circuit)
