"""A finished program is checked, so a faulty pass gives a safer circuit or an error."""

import contextlib
import math

import cirq
import cirq_google
import numpy as np
import pytest
import sympy

from benchmarks.programs import clifford_t
from cirq_zxz import compile_circuit, synthesize_isometry
from cirq_zxz._compiler.ancillas import Ancillas
from cirq_zxz._core.circuit.op import MatrixOp, cnot
from cirq_zxz._passes import pipeline
from cirq_zxz._passes.clifford_t import pipeline as t_pipeline
from tests.oracle import compiled, implemented, samples

PROGRAM = clifford_t(5, 30)


def adding(op):
    return lambda program, settings: program.with_ops([*program.ops, op])


def with_fault(monkeypatch, name, fault):
    monkeypatch.setattr(pipeline, name, [*getattr(pipeline, name), fault])


@pytest.mark.parametrize("matrix", [np.diag([1, np.exp(1e-8j)]), 1j * np.eye(2)])
def test_wrong_gate_or_phase_gives_a_safer_circuit(monkeypatch, matrix):
    with_fault(monkeypatch, "PIPELINE", adding(MatrixOp((0,), matrix)))
    with pytest.warns(UserWarning, match="failed its check"):
        compiled(PROGRAM, effort="fast")


def test_symbols_are_checked_at_sample_values(monkeypatch):
    with_fault(monkeypatch, "PIPELINE", adding(cnot(0, 1)))
    program = PROGRAM + cirq.rx(sympy.Symbol("t"))(cirq.q(0))
    with pytest.warns(UserWarning, match="failed its check"):
        result = compile_circuit(program, effort="fast")
    wanted = cirq.resolve_parameters(program, {"t": 2}).unitary()
    assert cirq.allclose_up_to_global_phase(implemented(result, {"t": 2}), wanted)


def test_couplings_are_checked_at_any_width(monkeypatch):
    with_fault(monkeypatch, "PIPELINE", adding(cnot(0, 2)))
    q = cirq.LineQubit.range(30)
    with pytest.warns(UserWarning, match="failed its check"):
        result = compile_circuit(cirq.Circuit(map(cirq.CNOT, q, q[1:])), "willow_pink")
    pairs = [op.qubits for op in result.circuit.all_operations() if len(op.qubits) == 2]
    assert len(pairs) == 29
    assert all(a.is_adjacent(b) for a, b in pairs)


def test_no_circuit_is_better_than_a_wrong_one(monkeypatch):
    for name in ("PIPELINE", "CAREFUL"):
        with_fault(monkeypatch, name, adding(cnot(0, 1)))
    with pytest.raises(ArithmeticError, match="the compiled program"):
        compile_circuit(PROGRAM, effort="fast")


def test_spare_qubits_count_towards_the_size_of_a_simulation():
    device = cirq_google.engine.create_device_from_processor_id("willow_pink")
    q = sorted(device.metadata.qubit_set)[::9]
    result = compile_circuit(cirq.Circuit(map(cirq.CZ, q, q[1:])), "willow_pink", effort="fast")
    assert len(result.spare_qubits) > 20
    device.validate_circuit(result.circuit)


def test_check_starts_before_the_ancillas_are_spent(monkeypatch):
    spent = Ancillas.spent
    monkeypatch.setattr(Ancillas, "spent", lambda *given: [*spent(*given), cirq.T(cirq.q(0))])
    with pytest.raises(ArithmeticError, match="the compiled program"):
        compile_circuit(cirq.Circuit(cirq.X.controlled(4)(*cirq.LineQubit.range(5))), ancillas=1)


def test_program_that_measures_in_its_course_is_checked(monkeypatch):
    def fault(program, settings):
        return program.with_ops([cnot(0, 1), *program.ops])

    with_fault(monkeypatch, "PIPELINE", fault)
    q = sorted(PROGRAM.all_qubits())
    feedback = [cirq.reset(q[0]), cirq.H(q[1]).with_classical_controls("m")]
    with pytest.warns(UserWarning, match="failed its check"):
        compile_circuit(cirq.Circuit(PROGRAM, cirq.measure(*q, key="m"), feedback), effort="fast")


@pytest.mark.parametrize("angle", [-1, -0.9473218])
def test_reset_of_any_state_passes_the_check(angle):
    a = cirq.q(0)
    program = [cirq.reset(a), cirq.X(a), cirq.H(a), cirq.rz(angle)(a), cirq.reset(a)]
    circuit = compile_circuit(cirq.Circuit(program, cirq.measure(a, key="m"))).circuit
    assert samples(circuit) == {"m": [[[0]]] * 3}


def test_error_beyond_the_budget_is_caught_at_any_width(monkeypatch):
    with_fault(monkeypatch, "PIPELINE", lambda program, _: program.approximated([], 0.6))
    with pytest.warns(UserWarning, match="failed its check"):
        assert compile_circuit(clifford_t(14, 30), max_infidelity=0.1).infidelity == 0


def turning(infidelity, claimed):
    """A pass that turns a qubit by so much, for the mean input and for a basis state alike."""
    op = MatrixOp((0,), cirq.unitary(cirq.rx(2 * math.asin(infidelity**0.5))))
    return lambda program, _: program.approximated([*program.ops, op], math.asin(claimed**0.5))


def ladder(size, *rest):
    """It leaves the first qubit in a basis state if it starts in one."""
    q = cirq.LineQubit.range(size)
    return cirq.Circuit(map(cirq.CNOT, q, q[1:]), *rest)


@pytest.mark.parametrize(
    ("program", "options", "caught"),
    [
        (ladder(2), {}, 0.301),
        (ladder(6), {}, 0.301),
        (ladder(7), {}, 0.45),
        (ladder(12), {}, 0.45),
        (ladder(12), {"preserve": "state"}, 0.301),
        (cirq.Circuit(cirq.reset(cirq.q(0)), ladder(3)), {}, 0.35),
    ],
    ids=["2", "6", "7", "12", "known", "reset"],
)
def test_fault_under_a_large_budget_is_caught(monkeypatch, program, options, caught):
    with monkeypatch.context() as honest:
        with_fault(honest, "PIPELINE", turning(0.3, claimed=0.3))
        result = compile_circuit(program, effort="fast", max_infidelity=0.31, **options)
    assert result.infidelity == pytest.approx(0.3)

    with_fault(monkeypatch, "PIPELINE", turning(caught, claimed=0.3))
    with pytest.warns(UserWarning, match="failed its check"):
        compile_circuit(program, effort="fast", max_infidelity=0.31, **options)


@pytest.mark.parametrize("size", [2, 5, 7, 9])
@pytest.mark.parametrize("angle", [0.01, 3])
def test_error_on_one_input_is_no_false_alarm(monkeypatch, size, angle):
    """The program is a phase on one basis state, and its circuit is empty."""
    infidelity = 1 - abs(1 + (np.exp(1j * angle) - 1) / 2**size) ** 2
    claim = math.asin(infidelity**0.5)
    monkeypatch.setattr(pipeline, "PIPELINE", [nothing_within(claim)])
    gate = cirq.ZPowGate(exponent=angle / np.pi).controlled(size - 1)
    program = cirq.Circuit(gate(*cirq.LineQubit.range(size)))
    assert not compile_circuit(program, max_infidelity=0.8).two_qubit_count


def nothing_within(angle):
    return lambda program, _: program.approximated([], angle, places=(*range(program.size),))


@pytest.mark.parametrize("phase", [0.5, 0.51])
def test_distance_on_clifford_t_is_spectral_and_includes_the_phase(monkeypatch, phase):
    def fault(program, settings):
        return program.approximated(program.ops, 0.5, phase=program.phase * np.exp(1j * phase))

    monkeypatch.setattr(t_pipeline, "PIPELINE", [*t_pipeline.PIPELINE, fault])
    with pytest.warns(match="failed its check") if phase > 0.5 else contextlib.nullcontext():
        compile_circuit(ladder(3), "clifford_t", max_infidelity=0.3)


@pytest.mark.parametrize("width", [1, 2, 4])
def test_columns_on_clifford_t_are_checked_with_their_phase(monkeypatch, width):
    def fault(program, settings):
        return program.with_ops(program.ops, phase=program.phase * np.exp(1e-6j))

    columns = cirq.Circuit(cirq.H(cirq.q(0)), cirq.CNOT(cirq.q(0), cirq.q(1))).unitary()[:, :width]
    synthesize_isometry(columns, "clifford_t")
    monkeypatch.setattr(t_pipeline, "PIPELINE", [*t_pipeline.PIPELINE, fault])
    with pytest.raises(ArithmeticError):
        synthesize_isometry(columns, "clifford_t")
