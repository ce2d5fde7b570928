"""Moments and calibrations as Google's machines have them."""

import warnings

import cirq
import cirq_google
import pytest
import sympy
from cirq_google.cloud import quantum
from cirq_google.engine.util import pack_any

from benchmarks.matrices import haar
from benchmarks.programs import qaoa
from cirq_zxz import compile_circuit, synthesize
from tests.oracle import checked, compiled, samples

ENGINE = cirq_google.engine
WILLOW = ENGINE.create_device_from_processor_id("willow_pink")
a, b, c, d = ROW = cirq.GridQubit.rect(1, 4, top=4, left=4)
TODAY = {
    "single_qubit_rb_pauli_error_per_gate": "sq_rb_pauli_error",
    "two_qubit_parallel_cz_gate_xeb_pauli_error_per_cycle": "cz_inferred_gate_error_pauli",
    "single_qubit_p00_error": "zero_error",
    "single_qubit_p11_error": "one_error",
    "single_qubit_idle_t1_micros": "t1",
}


def kinds(circuit):
    """A letter for each moment, which must hold one kind of operation."""
    found = [{"m" if cirq.is_measurement(op) else str(len(op.qubits)) for op in m} for m in circuit]
    assert all(len(own) == 1 for own in found)
    return "".join(own.pop() for own in found)


@pytest.mark.parametrize("target", ["willow_pink", "weber", WILLOW], ids=range(3))
def test_moments_alternate(target):
    program = qaoa(6, 1)
    program.append(cirq.measure(q) for q in sorted(program.all_qubits()))
    for result in (
        compile_circuit(program, target, effort="fast"),
        checked(haar(4), target, effort="fast"),
    ):
        letters = kinds(result.circuit)
        assert letters.count("2") == result.two_qubit_depth < result.two_qubit_count
        assert "11" not in letters
        assert "m" not in letters[:-1]


def test_first_gate_comes_as_late_as_it_can():
    gates = [cirq.H(a), map(cirq.CNOT, ROW, ROW[1:])]
    circuit = compiled(gates, "willow_pink", effort="fast").circuit
    for qubit in ROW:
        first, second, *_ = (i for i, moment in enumerate(circuit) if qubit in moment.qubits)
        assert second == first + 1


def test_measurements_in_the_middle_and_what_they_control():
    program = cirq.Circuit(
        cirq.X(a),
        cirq.CNOT(a, b),
        cirq.measure(b, key="m"),
        [cirq.X(q).with_classical_controls("m") for q in (c, d)],
        cirq.X(b),
        cirq.measure(b, key="m"),
        cirq.X(a).with_classical_controls("m"),
        cirq.measure(*ROW, key="end"),
    )
    native = compile_circuit(program, cirq_google.SycamoreTargetGateset()).circuit
    assert kinds(native).endswith("m1m1m")
    assert samples(native) == samples(program)


def config_of(metrics, device=WILLOW):
    message = quantum.QuantumProcessorConfig(
        name="projects/p/processors/today/configSnapshots/s/configs/default",
        device_specification=pack_any(device.to_proto()),
        characterization=pack_any(cirq_google.Calibration(metrics=metrics).to_proto()),
    )
    return ENGINE.ProcessorConfig(quantum_processor_config=message, processor=None)


def shipped(names):
    calibration = ENGINE.load_median_device_calibration("willow_pink")
    return {new: dict(calibration[old]) for old, new in names.items()}


def test_both_sets_of_names_mean_the_same():
    with warnings.catch_warnings(action="error"):
        old, new = (
            checked(haar(2), config_of(shipped(names))) for names in ({n: n for n in TODAY}, TODAY)
        )
    assert (new.target, new.qubits) == ("today", old.qubits)
    assert 0.98 < new.estimated_fidelity == old.estimated_fidelity

    metrics = shipped(TODAY)
    metrics["sq_rb_pauli_error"] |= {(qubit,): [0.5] for qubit in new.qubits}
    assert set(new.qubits).isdisjoint(synthesize(haar(2), config_of(metrics)).qubits)


class WithoutCurrentCalibration:
    """A real processor as it is after cirq-google 1.7."""

    def __init__(self, processor_id, device):
        self.processor_id, self.get_device = processor_id, lambda: device


@pytest.mark.parametrize("base", [ENGINE.SimulatedLocalProcessor, WithoutCurrentCalibration])
@pytest.mark.parametrize("answer", ["config", "none", "error"])
def test_processor_is_asked_for_its_config_first(answer, base):
    class Processor(base):
        def get_config(self):
            if answer == "error":
                raise ENGINE.EngineException("no default")
            return config_of(shipped(TODAY)) if answer == "config" else None

    result = synthesize(haar(2), Processor(processor_id="today", device=WILLOW))
    assert (result.estimated_fidelity is not None) == (answer == "config")


def test_config_without_the_engines_form_of_name():
    message = quantum.QuantumProcessorConfig(
        name="mine",
        device_specification=pack_any(WILLOW.to_proto()),
        characterization=pack_any(cirq_google.Calibration(metrics=shipped(TODAY)).to_proto()),
    )
    config = ENGINE.ProcessorConfig(quantum_processor_config=message, processor=None)
    assert synthesize(haar(2), config).target == "ProcessorConfig"


@pytest.mark.parametrize(
    ("renamed", "listed"), [("", "next_"), ("cz", "It has")], ids=["all", "pairs"]
)
def test_calibration_without_a_known_metric_is_warned_of(renamed, listed):
    names = {old: "next_" * (renamed in new) + new for old, new in TODAY.items()}
    config = config_of(shipped(names))
    with pytest.warns(UserWarning, match=f"no two-qubit metric that is known.*{listed}") as caught:
        assert synthesize(haar(2), config).estimated_fidelity is None
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize(("target", "is_sendable"), [("weber", False), ("willow_pink", True)])
def test_summary_tells_of_angles_that_the_serializer_refuses(target, is_sendable):
    result = compile_circuit(cirq.Circuit(cirq.ZZ(a, b) ** sympy.Symbol("t")), target)
    assert ("flatten_with_sweep" not in str(result)) == is_sendable
    if is_sendable:
        cirq_google.CircuitSerializer().serialize(result.circuit)
    else:
        with pytest.raises(ValueError, match="Sympy"):
            cirq_google.CircuitSerializer().serialize(result.circuit)
