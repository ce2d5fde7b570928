"""The optimiser as a Cirq transformer."""

import cirq
import cirq_google
import cirq_ionq
import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.measure import error_up_to_phase, two_qubit_count
from benchmarks.programs import trotter
from cirq_zxz import resynthesize
from tests.oracle import PROMISE, seeds

a, b, c = Q = cirq.LineQubit.range(3)
t = sympy.Symbol("t")
ROW = cirq.GridQubit.rect(1, 3, top=4, left=4)
DOMAIN = {cirq.H: 1, cirq.T: 1, cirq.CNOT: 2, cirq.SWAP: 2, cirq.CCX: 3}


@given(seeds, st.sampled_from([cirq.CZTargetGateset(), cirq.SqrtIswapTargetGateset()]))
def test_unitary_stays_and_the_gate_set_takes_it(seed, gateset):
    circuit = cirq.testing.random_circuit(4, 6, 0.9, DOMAIN, random_state=seed)
    result = resynthesize(circuit.freeze(), target=gateset, effort="fast")
    assert gateset.validate(result)
    assert (
        error_up_to_phase(result.unitary(sorted(circuit.all_qubits())), circuit.unitary())
        <= PROMISE
    )


def test_device_gets_no_routing():
    circuit = cirq.Circuit(cirq.CCX(*ROW), cirq.SWAP(*ROW[:2]), cirq.qft(*ROW))
    result = resynthesize(circuit, target="willow_pink", effort="fast")
    cirq_google.engine.create_device_from_processor_id("willow_pink").validate_circuit(result)
    assert error_up_to_phase(result.unitary(ROW), circuit.unitary()) <= PROMISE
    with pytest.raises(ValueError, match=r"no coupling.*compile_circuit"):
        resynthesize(cirq.Circuit(cirq.CZ(*ROW[::2])), target="willow_pink")
    with pytest.raises(ValueError, match="is not on willow_pink"):
        resynthesize(cirq.Circuit(cirq.CZ(a, b)), target="willow_pink")


def test_ignored_tags_and_noise_stay():
    others = [cirq.CNOT(a, b).with_tags("keep"), cirq.depolarize(0.1)(a)]
    noise = cirq.Circuit(cirq.X.with_probability(t)(a))
    assert resynthesize(noise) == noise
    circuit = cirq.Circuit([cirq.CZ(a, b), other, cirq.CZ(a, b), cirq.CZ(a, b)] for other in others)
    result = resynthesize(circuit, context=cirq.TransformerContext(tags_to_ignore=("keep",)))
    assert [*result.all_operations()] == [cirq.CZ(a, b), others[0], cirq.CZ(a, b), others[1]]


ECHO = cirq.TransformerContext(tags_to_ignore=("echo",))


def moments_of(circuit, wanted):
    return [index for index, moment in enumerate(circuit) for op in moment if wanted(op)]


@pytest.mark.parametrize("target", ["cz", "willow_pink"])
@pytest.mark.parametrize("is_nested", [False, True])
def test_echoes_keep_their_moments(target, is_nested):
    idle, *pair = ROW
    echo = cirq.FrozenCircuit.from_moments([], [], cirq.X(idle).with_tags("echo"))
    echoes = cirq.Circuit(cirq.CircuitOperation(echo, repetitions=2)) if is_nested else echo * 2
    circuit = cirq.Circuit.from_moments([cirq.H(idle), cirq.CNOT(*pair)]) + echoes
    circuit += cirq.Circuit.from_moments([], [], cirq.measure(*ROW))
    result = resynthesize(circuit, context=ECHO, target=target)
    assert moments_of(result, lambda op: idle in op.qubits) == [0, 3, 6, 9]


@given(seeds, st.sampled_from(["sqrt_iswap", cirq_google.SycamoreTargetGateset()]))
def test_no_gap_between_ignored_operations_shrinks(seed, target):
    circuit = cirq.testing.random_circuit(3, 10, 0.6, {cirq.X: 1, **DOMAIN}, random_state=seed)
    circuit = cirq.map_operations(
        circuit, lambda op, _: op.with_tags("echo") if op.gate == cirq.X else op
    )
    result = resynthesize(circuit, context=ECHO, target=target, effort="fast")
    qubits = sorted(circuit.all_qubits())
    assert error_up_to_phase(result.unitary(qubits), circuit.unitary()) <= PROMISE
    for qubit in qubits:
        echo = cirq.X(qubit).with_tags("echo")
        old, new = (np.diff([0, *moments_of(x, [echo].count)]) for x in (circuit, result))
        assert len(old) == len(new)
        assert all(new >= old)
    if target != "sqrt_iswap":
        assert all(len({len(op.qubits) for op in moment}) <= 1 for moment in result)


@pytest.mark.parametrize("target", ["cz", "ionq_forte"])
def test_measurements_keep_their_tags(target):
    inverted = cirq.measure(b, invert_mask=(True,)).with_tags("late")
    circuit = cirq.Circuit(
        cirq.CNOT(a, b).with_tags("gone"), cirq.measure(a).with_tags(1), inverted
    )
    result = resynthesize(circuit, target=target)
    assert [op.tags for op in result.all_operations() if op.tags] == [(1,), ("late",)]


@pytest.mark.parametrize("deep", [False, True])
def test_subcircuits(deep):
    inner = cirq.CircuitOperation(trotter(3, 4).freeze(), repetitions=2).with_qubits(c, a, b)
    circuit = cirq.Circuit(cirq.H(a), inner)
    result = resynthesize(circuit, context=cirq.TransformerContext(deep=deep))
    assert error_up_to_phase(result.unitary(), circuit.unitary()) <= PROMISE
    bodies = [op.circuit for op in result.all_operations() if isinstance(op, cirq.CircuitOperation)]
    assert len(bodies) == deep
    assert two_qubit_count(bodies[0] if deep else result) <= 14


@pytest.mark.parametrize("gate", [cirq.CCZ**t, cirq.CCX**t, cirq.rx(t).controlled(2)])
def test_symbols_on_a_line(gate):
    result = resynthesize(cirq.Circuit(gate(*ROW)), target="willow_pink")
    cirq_google.engine.create_device_from_processor_id("willow_pink").validate_circuit(result)
    made, wanted = (cirq.unitary(cirq.resolve_parameters(x, {t: 0.3})) for x in (result, gate))
    assert error_up_to_phase(made, wanted) <= PROMISE


@pytest.mark.parametrize("target", ["sqrt_iswap", "ionq_aria"])
@pytest.mark.parametrize("repetitions", [1, -1, -3])
def test_deep_subcircuit_is_native_whatever_its_resolver_and_repetitions(target, repetitions):
    body = cirq.FrozenCircuit(cirq.rx(t)(a), cirq.CZ(a, b) ** t, cirq.T(b))
    circuit = cirq.Circuit(cirq.CircuitOperation(body, repetitions, param_resolver={t: 0.3}))
    result = resynthesize(circuit, context=cirq.TransformerContext(deep=True), target=target)
    flat = cirq.unroll_circuit_op(result, tags_to_check=None)
    assert error_up_to_phase(flat.unitary(), circuit.unitary()) <= PROMISE
    if target == "sqrt_iswap":
        assert cirq.SqrtIswapTargetGateset().validate(flat)
    else:
        assert cirq_ionq.Serializer().serialize_single_circuit(flat).input["gateset"] == "native"


def test_budget():
    circuit = cirq.Circuit(cirq.ZZ(a, b) ** 1e-3, cirq.CNOT(b, c))
    assert two_qubit_count(resynthesize(circuit, max_infidelity=1e-4)) == 1


def test_echo_train_keeps_its_period_and_an_ignored_measurement_its_moment():
    qubit, idle = cirq.LineQubit(0), [cirq.Moment()] * 2
    period = cirq.FrozenCircuit(idle, cirq.Moment(cirq.X(qubit).with_tags("echo")), idle)
    readout = [cirq.Moment(), cirq.Moment(cirq.measure(qubit).with_tags("echo"))]
    program = cirq.Circuit(cirq.CircuitOperation(period, repetitions=3), readout)
    result = resynthesize(
        program, context=cirq.TransformerContext(tags_to_ignore=("echo",), deep=True)
    )
    assert [*map(bool, result[0].operations[0].circuit)] == [False, False, True, False, False]
    assert [*map(bool, result)] == [True, False, True]
