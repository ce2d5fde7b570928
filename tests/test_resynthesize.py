"""The optimiser as a Cirq transformer."""

import cirq
import cirq_google
import cirq_ionq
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
