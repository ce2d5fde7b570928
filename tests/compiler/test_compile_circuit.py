"""Whole programs."""

import cirq
import cirq_aqt
import cirq_google
import cirq_ionq
import networkx as nx
import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.matrices import haar
from benchmarks.measure import two_qubit_count
from benchmarks.peers import cirq_pipeline
from benchmarks.programs import phase_estimation
from cirq_zxz import ZXZGate, compile_circuit
from tests.oracle import (
    PROMISE,
    compiled,
    engine_calls,
    graph_file,
    implemented,
    line_file,
    samples,
    seeds,
    state_error,
)

a, b, c, d = Q = cirq.NamedQubit.range(4, prefix="q")
t = sympy.Symbol("t")
WILLOW = cirq_google.engine.create_device_from_processor_id("willow_pink")


@pytest.mark.slow
def test_phase_estimation_on_the_virtual_willow():
    program = phase_estimation(haar(2), 3)
    result = compile_circuit(program, "willow_pink")
    engine = cirq_google.engine.create_noiseless_virtual_engine_from_latest_templates()
    counts = engine.get_sampler("willow_pink").run(result.circuit, repetitions=20_000)
    state = cirq.drop_terminal_measurements(program).final_state_vector()
    expected = (np.abs(state.reshape(8, 4)) ** 2).sum(axis=1)
    measured = np.bincount(counts.data["phase"], minlength=8) / 20_000
    assert np.abs(measured - expected).max() < 0.025
    peer = cirq_pipeline(program, "cz", WILLOW.metadata.nx_graph)
    assert result.two_qubit_count < two_qubit_count(peer)


DOMAIN = {
    cirq.H: 1,
    cirq.T: 1,
    cirq.CNOT: 2,
    cirq.SWAP: 2,
    cirq.ISWAP**0.3: 2,
    cirq.TOFFOLI: 3,
    cirq.QuantumFourierTransformGate(3): 3,
    ZXZGate(haar(3)): 3,
    cirq.MatrixGate(haar(2)).controlled(control_values=[0]): 3,
}
TARGETS = ["cz", "cnot", "ms", "sycamore", "willow_pink", "weber", "ionq_aria", "ionq_forte", "aqt"]


@given(st.sampled_from(TARGETS), seeds, st.sampled_from(["fast", "fast", "auto"]))
def test_random_program(target, seed, effort):
    circuit = cirq.testing.random_circuit(5, 5 if effort == "fast" else 3, 0.9, DOMAIN, seed)
    circuit.append(cirq.global_phase_operation(1j))
    result = compiled(circuit, target, effort=effort)
    if target in ("willow_pink", "weber"):
        cirq_google.engine.create_device_from_processor_id(target).validate_circuit(result.circuit)


@pytest.mark.parametrize(
    ("operation", "most"),
    [
        (cirq.MatrixGate(haar(4)).on(d, a, c, b), 62),
        (cirq.MatrixGate(haar(3)).on(a, b, c).controlled_by(d), 35),
        (cirq.ControlledOperation([d], ZXZGate(haar(2)).on(a, b)), 9),
        (cirq.ControlledGate(cirq.rz(1.9e-5), num_controls=2).on(a, b, c), 4),
        (cirq.X(a).controlled_by(b, c, d), 14),
        (cirq.qft(*Q, without_reverse=True), 12),
        (cirq.PauliString({a: cirq.X, b: cirq.Y, c: cirq.Z}) ** 0.3, 4),
        (cirq.PauliString({a: cirq.X, b: cirq.Y, c: cirq.Z}, coefficient=1j), 0),
        (ZXZGate(np.kron(haar(1), haar(1, 1))).on(a, b), 0),
    ],
    ids=range(9),
)
def test_each_gate_takes_the_cheaper_way(operation, most):
    assert compiled(cirq.Circuit(operation)).two_qubit_count <= most


@pytest.mark.parametrize(
    ("gate", "values", "most"),
    [
        (cirq.X, [1] * 7, 98),
        (cirq.rx(1e-3), [1] * 9, 74),
        (cirq.rz(1.9e-5), [1, 0] * 6, 110),
        (cirq.MatrixGate(haar(2)), [0] + [1] * 7, 250),
    ],
)
def test_many_controls_keep_small_angles(gate, values, most):
    qubits = cirq.LineQubit.range(len(values) + gate.num_qubits())
    program = cirq.Circuit(gate.controlled(control_values=values).on(*qubits))
    result = compile_circuit(program, effort="fast")
    assert state_error(program, result) <= PROMISE
    assert result.two_qubit_count <= most


@pytest.mark.parametrize("target", ["cz", "willow_pink", "aqt"])
def test_tiny_angles_add_up(target):
    wait = [cirq.wait(a, nanos=1)] * (target != "aqt")
    program = cirq.Circuit([cirq.rz(6e-13)(a), wait] * 1000)
    assert np.linalg.norm(implemented(compile_circuit(program, target)) - program.unitary()) < 2e-10


def test_gates_merge_across_seams():
    pair = ZXZGate(haar(2))
    assert (
        compiled(cirq.Circuit(pair(a, b), cirq.H(a), pair(b, a), cirq.CZ(a, b))).two_qubit_count
        == 3
    )
    nested = cirq.Circuit(
        cirq.CZ(a, b), cirq.H(b), cirq.CZ(b, c), cirq.CZ(c, b), cirq.H(b), cirq.CZ(a, b)
    )
    assert not compiled(nested, "sycamore").circuit
    around = cirq.Circuit(
        cirq.H(a), cirq.CZ(a, b), cirq.measure(c), cirq.X(c), cirq.CZ(a, b), cirq.H(a)
    )
    assert compile_circuit(around).circuit.all_qubits() == {c}


def test_repeated_matrix_is_synthesised_once(monkeypatch):
    calls = engine_calls(monkeypatch)
    ops = [ZXZGate(haar(3)).on(a, b, c), cirq.CZ(a, d), cirq.MatrixGate(1j * haar(3)).on(d, b, a)]
    compiled(cirq.Circuit(ops * 2), effort="fast")
    assert sum(known is None for _, known in calls) == 1


def test_ms_gates_that_cirq_takes_for_equal_stay_apart():
    gates = [cirq_ionq.MSGate(phi0=0, phi1=0, theta=theta) for theta in (0.1, 0.2)]
    compiled(cirq.Circuit(gates[0](a, b), gates[1](b, c)))


@pytest.mark.slow
def test_twenty_qubits_on_a_grid():
    rng, qubits = np.random.default_rng(0), cirq.LineQubit.range(20)
    shift = np.roll(np.eye(16), 1, axis=0)
    program = cirq.Circuit(cirq.X.on_each(qubits[::3]))
    for _ in range(4):
        program.append(ZXZGate(shift).on(*rng.choice(qubits, 4, replace=False)))
        program.append(cirq.CNOT(*rng.choice(qubits, 2, replace=False)) for _ in range(3))
    program.append(cirq.measure(*qubits[::-1], key="m"))
    result = compile_circuit(program, "willow_pink", effort="fast")
    WILLOW.validate_circuit(result.circuit)
    assert result.circuit.are_all_measurements_terminal()
    assert samples(result.circuit) == samples(program)


def test_measurements_resets_and_classical_controls(tmp_path):
    program = cirq.Circuit(
        cirq.X(a),
        cirq.CNOT(a, c),
        cirq.CNOT(a, d),
        cirq.CNOT(a, b),
        cirq.measure(d, a, b, key="first", invert_mask=(False, True)),
        cirq.reset(a),
        cirq.CNOT(c, a).with_classical_controls("first"),
        cirq.SWAP(a, d),
        cirq.measure(a, key="zero", invert_mask=(True,)),
        cirq.X(b).with_classical_controls("zero"),
        cirq.TOFFOLI(d, b, c).with_classical_controls(sympy.Symbol("first") > 4),
        cirq.SWAP(c, a).with_classical_controls("first"),
        cirq.measure(c, key="twice"),
        cirq.measure(b, key="twice"),
        cirq.measure(d, c, b, a, key="last"),
    )
    for target in ("cz", "ms", line_file(tmp_path, 4, "sqrt_iswap")):
        assert samples(compile_circuit(program, target, effort="fast").circuit) == samples(program)


def test_circuit_operations():
    body = cirq.FrozenCircuit(cirq.X(a) ** t, cirq.CNOT(a, b), cirq.measure(a, b, key="m"))
    inner = cirq.CircuitOperation(body, param_resolver={t: 1}).with_qubits(c, a)
    outer = cirq.CircuitOperation(cirq.FrozenCircuit(inner)).repeat(2, use_repetition_ids=True)
    program = cirq.Circuit(outer, inner.with_measurement_key_mapping({"m": "n"}))
    result = compile_circuit(program, "willow_pink")
    WILLOW.validate_circuit(result.circuit)
    assert samples(result.circuit) == samples(program)


LOOP = cirq.CircuitOperation(
    cirq.FrozenCircuit(cirq.CNOT(a, b), cirq.X(a), cirq.measure(b, key="m")),
    repeat_until=cirq.KeyCondition(cirq.MeasurementKey("m")),
)


def test_loop_stays_a_loop_on_a_gate_set():
    program = cirq.Circuit(LOOP.with_qubits(d, c))
    result = compile_circuit(program, "sqrt_iswap").circuit
    assert samples(result) == samples(program)
    assert two_qubit_count(result[0].operations[0].circuit) == 2


@pytest.mark.parametrize("target", ["cz", "ms", "rainbow", "aqt"])
def test_symbols(target):
    program = cirq.Circuit(
        cirq.H(a),
        cirq.rx(t)(a),
        cirq.CNOT(a, b),
        cirq.ry(2 * t)(b),
        cirq.H(c) ** t,
        cirq.CZ(a, c) ** t,
        cirq.ZZ(b, c) ** t,
        cirq.PhasedXZGate(x_exponent=t, z_exponent=0.1, axis_phase_exponent=t).on(a),
    )
    result = compile_circuit(program, target)
    expected = cirq.resolve_parameters(program, {t: 0.3}).unitary()
    assert cirq.allclose_up_to_global_phase(implemented(result, {t: 0.3}), expected)
    if target == "aqt":
        cirq_aqt.aqt_device.get_aqt_device(3)[0].validate_circuit(result.circuit)


@pytest.mark.parametrize("target", ["cz", "willow_pink"])
def test_ignored_operations_stay(target):
    echo = cirq.X(a).with_tags("keep")
    program = cirq.Circuit(
        echo, echo, cirq.CZ(a, b), cirq.CZ(b, c), cirq.CZ(a, c).with_tags("keep")
    )
    result = compiled(program, target, tags_to_ignore=["keep"])
    kept = [op.gate for op in result.circuit.all_operations() if op.tags == ("keep",)]
    assert kept == [cirq.X, cirq.X, cirq.CZ]
    if target == "willow_pink":
        WILLOW.validate_circuit(result.circuit)


@pytest.mark.parametrize(
    "operation",
    [
        cirq.PauliStringPhasor(cirq.X(a) * cirq.Y(b), exponent_neg=0.3),
        cirq.X(a) * cirq.Z(b),
        cirq.CNOT(a, b).with_classical_controls("m"),
        cirq.DiagonalGate([t, 0.1]).controlled()(a, b),
        cirq.global_phase_operation(1j),
    ],
    ids=range(5),
)
def test_any_operation_can_be_ignored(operation):
    around = [cirq.CZ(a, b), cirq.H(b), cirq.CZ(b, c)]
    tagged = operation.with_tags("keep")
    program = cirq.Circuit(cirq.measure(a, key="m"), around, tagged, around)
    result = compile_circuit(program, tags_to_ignore="keep")
    assert [op for op in result.circuit.all_operations() if op.tags] == [tagged]


@pytest.mark.parametrize(
    "gate",
    [cirq.X, cirq.ZZ, cirq.CZ, cirq.CCZ, cirq.rx(1), cirq.X.controlled(control_values=[0])],
    ids=str,
)
def test_angles_in_single_precision(gate):
    program = cirq.Circuit((gate ** np.float32(0.3)).on(*Q[: gate.num_qubits()]))
    result = compile_circuit(program)
    assert np.linalg.norm(implemented(result) - program.unitary(), 2) < 1e-6
    assert (
        result.two_qubit_count == compiled((gate**0.3).on(*Q[: gate.num_qubits()])).two_qubit_count
    )


def test_single_tag_to_ignore():
    program = cirq.Circuit([cirq.X(a).with_tags("keep"), cirq.X(b).with_tags("k")] * 2)
    result = compile_circuit(program, tags_to_ignore="keep")
    assert [op.tags for op in result.circuit.all_operations()] == [("keep",)] * 2


def test_no_qubit_is_borrowed_from_another_island(tmp_path):
    islands = nx.disjoint_union(nx.path_graph(6), nx.path_graph(2))
    q = cirq.LineQubit.range(7)
    program = [cirq.X(q[5]).controlled_by(*q[:5]), cirq.H(q[6])]
    result = compiled(program, graph_file(tmp_path, islands), qubits=q, effort="fast")
    assert result.final_map[q[6]] == q[6]


def test_borrowed_qubit_can_still_be_prepared():
    q = cirq.LineQubit.range(7)
    prepare = cirq.FrozenCircuit(cirq.StatePreparationChannel(np.array([0, 1]))(q[6]))
    program = cirq.Circuit(cirq.X.on_each(q[:5]), cirq.X(q[5]).controlled_by(*q[:5]))
    program += cirq.Circuit(cirq.CircuitOperation(prepare), cirq.measure(*q, key="m"))
    assert samples(compile_circuit(program, "weber", effort="fast").circuit) == samples(program)


def test_ion_programs_are_native():
    program = cirq.Circuit(
        cirq.measure(d, key="early"), cirq.TOFFOLI(a, b, c), cirq.measure(a, b, key="m")
    )
    native = compile_circuit(program, "ionq_aria", effort="fast").circuit
    assert cirq_ionq.Serializer().serialize_single_circuit(native).input["gateset"] == "native"
    native = compile_circuit(program, "aqt", effort="fast").circuit
    cirq_aqt.aqt_device.get_aqt_device(4)[0].validate_circuit(native)


def test_placement():
    grid = [cirq.GridQubit(4, 5), cirq.GridQubit(4, 4)]
    placed = compile_circuit(cirq.Circuit(cirq.CNOT(*grid)), "willow_pink")
    assert placed.initial_map == placed.final_map == {qubit: qubit for qubit in grid}
    given = compiled(cirq.Circuit(cirq.CNOT(b, a)), "willow_pink", qubits=grid)
    assert given.initial_map == {a: grid[0], b: grid[1]}
    chain = cirq.LineQubit.range(12)
    ghz = cirq.Circuit(map(cirq.CNOT, chain, chain[1:]))
    assert compile_circuit(ghz, "willow_pink").two_qubit_count == 11


@pytest.mark.parametrize("target", TARGETS)
def test_empty_program(target):
    assert compile_circuit(cirq.Circuit(), target).circuit == cirq.Circuit()


class Adder(cirq.ArithmeticGate):
    def registers(self):
        return [2] * 8, [2] * 7

    def with_registers(self, *registers):
        raise NotImplementedError

    def apply(self, target, addend):
        return target + addend


@pytest.mark.parametrize(
    ("operations", "target", "message"),
    [
        ([cirq.reset(a)], "weber", r"weber cannot take the operation reset\(q0\)"),
        ([cirq.reset(a)], "ionq_aria", "reset"),
        ([cirq.depolarize(0.1)(a)], "cz", "depolarize"),
        ([cirq.rx(t)(a)], "ionq_aria", r"Rx.*\(q0\). Resolve"),
        ([cirq.measure(a, key="m"), cirq.X(a)], "ionq_aria", "at the end"),
        ([cirq.measure(a, key="m"), cirq.measure(b, key="m")], "aqt", "key of its own"),
        ([cirq.measure(a, key="m"), cirq.X(b).with_classical_controls("m")], "aqt", "classical"),
        ([cirq.CNOT(a, b).with_tags("keep")], "willow_pink", "CNOT.*Remove its tag"),
        ([LOOP], "willow_pink", "fixed number"),
        ([cirq.MatrixGate(np.eye(2) * 2, unitary_check=False)(a)], "cz", "not unitary"),
        ([cirq.MatrixGate(haar(4))(*Q).controlled_by(*cirq.LineQubit.range(9))], "cz", "13 qubits"),
        ([Adder().on(*cirq.LineQubit.range(15))], "cz", "15 qubits.*limit for a matrix is 12"),
        ([cirq.H(a), cirq.StatePreparationChannel(np.ones(2))(a)], "weber", "no reset"),
        ([cirq.IdentityGate(qid_shape=(3,))(cirq.LineQid(0, 3))], "cz", "qudit"),
        (cirq.H.on_each(cirq.LineQubit.range(24)), "rainbow", "only 23"),
    ],
)
def test_what_the_target_cannot_take_is_named(operations, target, message):
    with pytest.raises(ValueError, match=message):
        compile_circuit(cirq.Circuit(operations), target, tags_to_ignore=["keep"])


def test_matrix_is_no_program():
    with pytest.raises(ValueError, match="pass a matrix to synthesize"):
        compile_circuit(haar(1))


def test_classical_control_on_a_gate_set_object():
    program = cirq.Circuit(
        cirq.X(a), cirq.measure(a), cirq.X(b).with_classical_controls("q0"), cirq.measure(b)
    )
    assert samples(compile_circuit(program, cirq.CZTargetGateset()).circuit) == samples(program)


def test_one_measurement_of_very_many_qubits():
    q = cirq.LineQubit.range(1000)
    circuit = compile_circuit(cirq.Circuit(cirq.X(q[1]), cirq.measure(*q, key="m"))).circuit
    assert [op.qubits for op in circuit[-1]] == [tuple(q)]
