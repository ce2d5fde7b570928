"""What the vendors' machines and other people's devices ask beyond a gate set."""

import warnings

import cirq
import cirq_aqt
import cirq_google
import cirq_ionq
import cirq_pasqal
import networkx as nx
import numpy as np
import pytest
import sympy
from aqt_connector.models.circuits import QuantumCircuit
from hypothesis import example, given, settings
from hypothesis import strategies as st

from benchmarks.matrices import haar, nudged, structured
from benchmarks.simulation import process_fidelity
from cirq_zxz import compile_circuit, synthesize
from tests.oracle import checked, compiled, samples, seeds

a, b, c = IONS = cirq.LineQubit.range(3)
ENGINE = cirq_google.engine
AQT = cirq_aqt.AQTSamplerLocalSimulator(simulate_ideal=True)


def check_aqt_schema(circuit, resolver=None):
    """Validates what the sampler would send."""
    sent = AQT._parse_legacy_circuit_json(AQT._generate_json(circuit, resolver))
    QuantumCircuit(repetitions=1, quantum_circuit=sent, number_of_qubits=len(circuit.all_qubits()))


@given(
    st.sampled_from([haar(1), haar(2), haar(3), *structured(3).values()]),
    st.sampled_from([0, 1e-15, 1e-12, 1e-8, 1]),
    seeds,
)
@example(structured(3)["local"], 1e-12, 2**31 - 1)  # An axis is at the edge of the tolerance.
@settings(max_examples=60)
def test_aqt_schema_takes_every_circuit(matrix, distance, seed):
    check_aqt_schema(checked(nudged(matrix, distance, seed), "aqt", effort="fast").circuit)


def test_aqt_schema_takes_every_clifford_and_any_value_of_a_symbol():
    for gate in cirq.SingleQubitCliffordGate.all_single_qubit_cliffords:
        check_aqt_schema(checked(cirq.unitary(gate), "aqt").circuit)
    t = sympy.Symbol("t")
    native = compile_circuit(cirq.Circuit(cirq.ry(t)(a), cirq.XX(a, b) ** t), "aqt").circuit
    check_aqt_schema(native, {t: -7.3})


@pytest.mark.parametrize(
    "target", ["aqt", cirq_aqt.aqt_device.get_aqt_device(4)[0]], ids=["name", "device"]
)
@pytest.mark.parametrize("bits", [[0, 1], [1, 0], [0, 0]])
def test_idle_ions_are_read(bits, target):
    result = checked(cirq.kron(*(cirq.unitary(cirq.X**bit) for bit in bits)), target)
    assert AQT.run(result.circuit).measurements["m"].tolist() == [bits]


@pytest.mark.parametrize("target", ["aqt", cirq_aqt.aqt_target_gateset.AQTTargetGateset()])
def test_summary_tells_that_aqt_takes_no_measurement(target):
    program = cirq.Circuit(cirq.CNOT(a, b))
    assert "before sending" not in str(compile_circuit(program, target))
    assert "Take the measurements out" in str(compile_circuit(program + cirq.measure(a), target))
    with pytest.raises(ValueError, match="at the end"):
        compile_circuit(program + cirq.measure(a) + cirq.X(a), target)


def test_gap_between_ions_is_warned_of():
    with pytest.warns(UserWarning, match="without a gap"):
        synthesize(haar(2), "aqt", qubits=[a, c])


@pytest.mark.parametrize(
    "target", ["ionq_forte", cirq_ionq.ForteNativeGateset()], ids=["name", "gate set"]
)
def test_forte(target):
    result = checked(haar(3), target)
    assert "calls it 'angle'" in str(result)
    circuit = result.circuit
    sent = cirq_ionq.Serializer().serialize_single_circuit(circuit).input
    assert sent["gateset"] == "native"
    assert {gate["gate"] for gate in sent["circuit"]} == {"gpi", "gpi2", "zz"}
    angles = [op.gate.theta for op in circuit.all_operations() if len(op.qubits) == 2]
    assert len(angles) == 11
    assert all(0 < angle <= 0.25 for angle in angles)


@pytest.mark.parametrize("target", ["ionq_aria", "ionq_forte", "aqt", "willow_pink"])
def test_pauli_and_inverted_measurements(target):
    program = cirq.Circuit(
        cirq.H(a),
        cirq.CNOT(a, b),
        cirq.measure_single_paulistring(-cirq.Y(a) * cirq.Y(b), key="yy"),
        cirq.measure(c, key="not", invert_mask=(True,)),
    )
    native = compile_circuit(program, target).circuit
    assert samples(native) == samples(program)
    if target != "willow_pink":
        gates = [op.gate for op in native[-1]]
        assert [(type(g), any(g.invert_mask)) for g in gates] == [(cirq.MeasurementGate, False)] * 2
        with pytest.raises(ValueError, match="at the end"):
            compile_circuit(program + cirq.X(b), target)


def test_dropped_wait_is_warned_of():
    program = cirq.Circuit(cirq.X(a), cirq.wait(a, nanos=50))
    with pytest.warns(UserWarning, match="waits were dropped") as caught:
        compile_circuit(program, "ionq_forte")
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize(
    ("target", "figure"),
    [
        ("aqt", r"\d,\d{3} operations, and the limit is 2,000"),
        ("weber", r"lasts \d+\.\d µs, and the limit is 40"),
    ],
)
def test_circuit_that_is_too_long_is_warned_of_once(target, figure):
    with pytest.warns(UserWarning, match=figure) as caught:
        synthesize(haar(6), target, effort="fast")
    assert len(caught) == 1
    with warnings.catch_warnings(action="error"):
        synthesize(haar(4), target, effort="fast")


def processor(change):
    """A Willow whose calibration has been changed."""
    shipped = ENGINE.load_median_device_calibration("willow_pink")
    metrics = change({name: dict(shipped[name]) for name in shipped})
    calibrations = {} if metrics is None else {1: cirq_google.Calibration(metrics=metrics)}
    device = ENGINE.create_device_from_processor_id("willow_pink")
    return ENGINE.SimulatedLocalProcessor(
        processor_id="today", device=device, calibrations=calibrations
    )


def test_virtual_processor_is_the_named_target():
    virtual = ENGINE.create_default_noisy_quantum_virtual_machine("weber").get_processor("weber")
    own, named = (synthesize(haar(3), target) for target in (virtual, "weber"))
    assert (own.target, own.qubits, own.estimated_fidelity) == (
        "weber",
        named.qubits,
        named.estimated_fidelity,
    )


@pytest.mark.parametrize("value", [None, 1.0, np.nan])
def test_dead_qubits_are_avoided(value):
    dead = set(synthesize(haar(3), "willow_pink").qubits)

    def kill(metrics):
        for values in metrics.values():
            for key in [key for key in values if dead.intersection(key)]:
                values.pop(key) if value is None else values.update({key: [value]})
        return metrics

    target = processor(kill)
    result = checked(haar(3), target)
    assert dead.isdisjoint(result.qubits)
    assert result.estimated_fidelity > 0.9
    assert checked(haar(3), target, qubits=sorted(dead)).estimated_fidelity < 0.9


def test_missing_metrics_and_absent_calibration():
    only_pairs = processor(
        lambda metrics: {k: v for k, v in metrics.items() if "pauli_error_per_cycle" in k}
    )
    assert checked(haar(3), only_pairs).estimated_fidelity > 0.9
    only_qubits = processor(lambda metrics: {k: v for k, v in metrics.items() if "single" in k})
    with pytest.warns(UserWarning, match="no two-qubit metric"):
        assert checked(haar(3), only_qubits).estimated_fidelity is None
    assert checked(haar(3), processor(lambda metrics: None)).estimated_fidelity is None


@pytest.mark.parametrize(
    ("name", "entangler"), [("willow_pink", "cz"), ("weber", "sqrt_iswap"), ("weber", "sycamore")]
)
def test_estimate_is_that_of_the_virtual_machine(name, entangler):
    result = synthesize(haar(3), name, entangler=entangler)
    assert result.estimated_fidelity == pytest.approx(
        process_fidelity(name, haar(3), result), abs=0.03
    )


@pytest.mark.parametrize(
    ("gateset", "count"),
    [
        (cirq.CZTargetGateset(), 14),
        (cirq.SqrtIswapTargetGateset(use_sqrt_iswap_inv=True), 11),
        (cirq_google.SycamoreTargetGateset(), 14),
        (cirq.Gateset(cirq.ISWAP, cirq.XPowGate, cirq.YPowGate, cirq.ZPowGate), 14),
    ],
    ids=range(4),
)
def test_gate_set_object(gateset, count):
    result = checked(haar(3), gateset)
    assert gateset.validate(result.circuit)
    assert result.two_qubit_count == count


def test_pasqal_takes_one_gate_at_a_time_within_its_radius():
    device = cirq_pasqal.PasqalVirtualDevice(1.1, cirq_pasqal.TwoDQubit.square(3))
    device.validate_circuit(checked(haar(4), device, effort="fast").circuit)
    program = cirq.Circuit(
        cirq.X.on_each(a, b), cirq.CCX(*IONS), cirq.measure(a, invert_mask=(True,)), cirq.measure(c)
    )
    native = compile_circuit(program, device).circuit
    device.validate_circuit(native)
    assert samples(native) == samples(program)


class OneWay(cirq.Device):
    metadata = cirq.DeviceMetadata(IONS, nx.path_graph(IONS))

    def validate_operation(self, op):
        if not isinstance(op.gate, cirq.PhasedXZGate) and op not in (
            cirq.CNOT(a, b),
            cirq.CNOT(c, b),
        ):
            raise ValueError("unsupported")


def test_one_way_cnot():
    for result, count in (
        (checked(haar(3), OneWay()), 14),
        (compiled([cirq.CNOT(b, a)], OneWay()), 1),
    ):
        OneWay().validate_circuit(result.circuit)
        assert result.two_qubit_count == count


@pytest.mark.parametrize(
    "name", ["target", "qubits", "effort", "entangler", "seed", "atol", "max_infidelity"]
)
def test_no_message_quotes_more_than_a_line(name):
    for value in (ENGINE.load_median_device_calibration("rainbow"), "x" * 9999):
        with pytest.raises(ValueError, match=r"\A.{20,500}\Z"):
            synthesize(haar(1), **{name: value})
