"""Among circuits of one count, programs get a shallow one, with few pulses."""

import itertools

import cirq
import networkx as nx
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.measure import error_up_to_phase
from cirq_zxz import compile_circuit
from tests.oracle import compiled, implemented, samples, seeds, state_error

LINE = cirq.LineQubit.range


def pulses(circuit):
    singles = (op for op in circuit.all_operations() if len(op.qubits) == 1)
    return sum(abs(cirq.unitary(op)[0, 1]) > 1e-9 for op in singles)


@pytest.mark.parametrize("target", ["willow_pink", cirq.CZTargetGateset(allow_partial_czs=True)])
@pytest.mark.parametrize("size", [2, 8])
def test_ghz_circuit_has_no_needless_pulse(size, target):
    q = LINE(size)
    result = compiled([cirq.H(q[0]), map(cirq.CNOT, q, q[1:])], target)
    assert pulses(result.circuit) == 2 * size - 1


@given(seeds, st.sampled_from(["cz", "cnot", "iswap", "sqrt_iswap", "ms"]))
def test_flips_pass_any_entangler_rightly(seed, target):
    domain = {cirq.X: 1, cirq.Y: 1, cirq.T: 1, cirq.H: 1, cirq.CZ: 2, cirq.ISWAP: 2}
    circuit = compiled(
        cirq.testing.random_circuit(4, 6, 0.9, domain, seed), target, effort="fast"
    ).circuit
    for qubit in circuit.all_qubits() if target == "cz" else ():
        tilts = [
            abs(cirq.unitary(op)[0, 1]) for op in circuit.all_operations() if op.qubits == (qubit,)
        ]
        tilts = [tilt for tilt in tilts if tilt > 1e-9]
        assert len(tilts) < 2 or max(tilts) < 1 - 1e-9


def zz_layer(graph):
    index = {node: cirq.q(i) for i, node in enumerate(graph)}
    return cirq.Circuit(cirq.ZZ(index[a], index[b]) ** 0.3 for a, b in graph.edges)


@pytest.mark.parametrize("seed", range(3))
def test_commuting_layer_is_an_edge_colouring(seed):
    graph = nx.random_regular_graph(4, 30, seed)
    assert compile_circuit(zz_layer(graph), "ms").two_qubit_depth <= 5
    # Each triangle saves a CZ, which comes first, and may cost layers.
    result, triangles = compile_circuit(zz_layer(graph)), sum(nx.triangles(graph).values()) // 3
    assert result.two_qubit_count <= 120 - triangles
    assert result.two_qubit_depth <= 10 + 2 * triangles


def test_layer_without_triangles():
    program = zz_layer(nx.hypercube_graph(4))
    result = compile_circuit(program, effort="fast")
    assert result.two_qubit_count <= 64
    assert result.two_qubit_depth <= 10
    assert state_error(program, result) < 1e-11


def test_gates_keep_their_place_beside_a_measurement():
    q = LINE(6)
    chain = [*map(cirq.CZ, q, q[1:])]
    program = cirq.Circuit(cirq.X(q[5]), chain, cirq.measure(q[5], key="a"))
    program += [cirq.X(q[0]).with_classical_controls("a"), chain, cirq.measure(*q, key="b")]
    result = compile_circuit(program)
    assert samples(result.circuit) == samples(program)
    assert result.two_qubit_depth <= 4


PARTIAL = cirq.CZTargetGateset(allow_partial_czs=True)


@pytest.mark.parametrize("exponent", [0.3, sympy.Symbol("t")])
@pytest.mark.parametrize(("target", "gates"), [("cz", 2), ("willow_pink", 2), (PARTIAL, 1)])
def test_chain_takes_two_rounds(target, gates, exponent):
    q = LINE(9)
    program = cirq.Circuit(cirq.H.on_each(q), map(cirq.ZZ**exponent, q, q[1:]), cirq.H.on_each(q))
    result = compile_circuit(program, target)
    assert (result.two_qubit_count, result.two_qubit_depth) == (8 * gates, 2 * gates)
    wanted = cirq.resolve_parameters(program, {"t": 0.3}).unitary()
    assert error_up_to_phase(implemented(result, {"t": 0.3}), wanted) < 1e-11


@pytest.mark.parametrize("effort", ["fast", "auto", "best"])
def test_partial_czs_with_symbols_do_not_grow(effort):
    pairs = itertools.combinations(LINE(6), 2)
    program = cirq.Circuit(cirq.CZ(*pair) ** sympy.Symbol("t") for pair in pairs)
    result = compile_circuit(program, PARTIAL, effort=effort)
    assert result.two_qubit_count == 15
    assert result.two_qubit_depth <= 6


def test_each_final_measurement_is_as_late_as_it_can_be():
    a, b = LINE(2)
    program = cirq.Circuit(cirq.measure(a, key="x"), cirq.measure(a, key="y"), cirq.measure(b))
    assert [*map(len, compile_circuit(program, "willow_pink").circuit)] == [1, 2]
