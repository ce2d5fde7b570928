"""Targets that take any power of CZ."""

import cirq
import cirq_google
import numpy as np
import pytest
import sympy
from cirq.contrib.qasm_import import circuit_from_qasm

from benchmarks.matrices import haar, nudged, structured
from benchmarks.measure import error_up_to_phase
from benchmarks.programs import qaoa
from cirq_zxz import compile_circuit, prepare_state, synthesize
from cirq_zxz._cli.main import main
from tests import DATA
from tests.devices.test_google import TODAY, WILLOW, config_of, shipped
from tests.oracle import PROMISE, checked, columns_of, compiled, device_file, implemented

PARTIAL = cirq.CZTargetGateset(allow_partial_czs=True)
PINNED = DATA / "device_partial_cz.toml"
a, b, c = cirq.LineQubit.range(3)
s, t = sympy.symbols("s t")


@pytest.mark.parametrize("exponent", [0.3, -0.3, 1, -0.999, 1e-9])
def test_native_gate_stays_alone(exponent):
    (op,) = checked(cirq.unitary(cirq.CZ**exponent), PARTIAL).circuit.all_operations()
    assert cirq.approx_eq(op.gate, cirq.CZ**exponent, atol=1e-12)


def test_counts_are_those_of_zz(tmp_path):
    zz = device_file(tmp_path, 'entangler = "zz"')
    for matrix in (haar(3), *structured(3).values(), nudged(np.eye(8), 1e-9)):
        result = checked(matrix, PARTIAL, effort="fast")
        assert PARTIAL.validate(result.circuit)
        assert result.two_qubit_count == synthesize(matrix, zz, effort="fast").two_qubit_count
    state = prepare_state(haar(3)[:, 0], PARTIAL)
    assert np.linalg.norm(columns_of(state, 1) - haar(3)[:, :1]) <= PROMISE
    own, other = (compiled(qaoa(4, 1), target, effort="fast") for target in (PARTIAL, zz))
    assert own.two_qubit_count == other.two_qubit_count
    assert checked(haar(2), PARTIAL, entangler="cz").entangler == "cz"


@pytest.mark.parametrize(
    ("gates", "most"),
    [
        ([cirq.CZ(a, b) ** t], 1),
        ([cirq.XX(a, b) ** -t, cirq.ry(s)(a), cirq.CNOT(b, a) ** s], 2),
        ([cirq.H(a), cirq.ZZ(a, b) ** t, cirq.ry(t)(b).controlled_by(c), cirq.rx(s)(a)], 2),
        ([cirq.ISWAP(a, b) ** t], 2),
        ([cirq.FSimGate(s, t)(a, b)], 4),
        ([cirq.CCZ(a, b, c) ** t], 6),
    ],
)
def test_symbols(gates, most):
    program, values = cirq.Circuit(gates), {t: 2.7, s: -0.4}
    result = compile_circuit(program, PARTIAL, effort="fast")
    assert PARTIAL.validate(result.circuit)
    assert result.two_qubit_count <= most
    wanted = cirq.resolve_parameters(program, values).unitary()
    assert error_up_to_phase(implemented(result, values), wanted) <= PROMISE


def test_symbolic_power_stays_alone():
    program = cirq.Circuit(cirq.CZ(a, b) ** t)
    assert compile_circuit(program, PARTIAL).circuit == program


def test_google_device_with_partial_cz():
    specification = WILLOW.to_proto()
    specification.valid_gates.add().cz_pow_gate.SetInParent()
    device = cirq_google.GridDevice.from_proto(specification)
    result = checked(haar(3), config_of(shipped(TODAY), device))
    assert (result.entangler, result.two_qubit_count) == ("partial_cz", 11)
    assert result.estimated_fidelity > 0.9
    device.validate_circuit(result.circuit)
    cirq_google.CircuitSerializer().serialize(result.circuit)
    assert checked(haar(2), device).entangler == "partial_cz"


def test_device_file_and_openqasm(tmp_path):
    np.save(source := tmp_path / "U.npy", haar(2))
    assert main([str(source), "-t", str(PINNED), "-o", str(out := tmp_path / "U.qasm")]) == 0
    assert out.read_text().count("cu1(") == 3
    assert error_up_to_phase(circuit_from_qasm(out.read_text()).unitary(), haar(2)) <= PROMISE


def test_gate_set_that_takes_no_symbol_in_a_cz():
    class Numeric(cirq.GateFamily):
        def _predicate(self, gate):
            return isinstance(gate, cirq.CZPowGate) and not cirq.is_parameterized(gate)

    gateset = cirq.Gateset(Numeric(cirq.CZPowGate), cirq.PhasedXZGate)
    program = cirq.Circuit(cirq.CZ(*cirq.LineQubit.range(2)) ** sympy.Symbol("t"))
    assert gateset.validate(compile_circuit(program, gateset).circuit)
