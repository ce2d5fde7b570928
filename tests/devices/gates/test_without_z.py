"""Machines whose only one-qubit gate is PhasedX, as IQM's are."""

import cirq
import networkx as nx
import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.matrices import haar, nudged, structured
from cirq_zxz import compile_circuit
from tests import DATA
from tests.oracle import PROMISE, checked, device_file, implemented, samples, seeds

a, b, c = cirq.LineQubit.range(3)


class Star(cirq.Device):
    """Like IQM's Adonis."""

    qubits = cirq.NamedQid.range(1, 6, prefix="QB", dimension=2)
    metadata = cirq.DeviceMetadata(qubits, nx.star_graph(qubits))
    gates = cirq.Gateset(cirq.PhasedXPowGate, cirq.CZ, cirq.MeasurementGate)

    def validate_operation(self, op):
        is_coupled = op.gate != cirq.CZ or self.metadata.nx_graph.has_edge(*op.qubits)
        if op not in self.gates or not is_coupled:
            raise ValueError("unsupported")


def pulses(circuit):
    gates = [op.gate for op in circuit.all_operations() if len(op.qubits) == 1]
    assert all(type(gate) is cirq.PhasedXPowGate for gate in gates)
    return len(gates)


@given(
    st.sampled_from([haar(1), haar(2), haar(3), *structured(3).values()]),
    st.sampled_from([0, 1e-15, 1e-12, 1e-8, 1]),
    seeds,
)
def test_one_pulse_before_each_cz_and_two_at_the_end(matrix, distance, seed):
    result = checked(nudged(matrix, distance, seed), Star(), effort="fast")
    Star().validate_circuit(result.circuit)
    assert pulses(result.circuit) <= 2 * result.two_qubit_count + 2 * len(result.qubits)


@pytest.mark.parametrize(
    ("gate", "count"),
    [(cirq.I, 0), (cirq.X, 1), (cirq.Y**-0.3, 1), (cirq.Z, 2), (cirq.T, 2), (cirq.H, 2)],
)
def test_fewest_pulses(gate, count):
    assert pulses(checked(cirq.unitary(gate), Star()).circuit) == count


@pytest.mark.parametrize(
    ("entangler", "most"),
    [
        *((name, 2) for name in ("cz", "partial_cz", "zz", "iswap", "sycamore")),
        ("cnot", 3),
        *((name, 4) for name in ("sqrt_iswap", "sqrt_iswap_inv", "ms")),
    ],
)
def test_every_entangler_with_numbers_and_symbols(tmp_path, entangler, most):
    path = device_file(tmp_path, f'entangler = "{entangler}"\none_qubit_gates = "prx"')
    result = checked(haar(3), path, effort="fast")
    assert pulses(result.circuit) <= most * result.two_qubit_count + 6

    t = sympy.Symbol("t")
    program = cirq.Circuit(
        cirq.rz(t)(a),
        cirq.CNOT(a, b),
        cirq.ry(2 * t)(b),
        cirq.ZZ(b, c) ** t,
        cirq.PhasedXZGate(x_exponent=t, z_exponent=0.2, axis_phase_exponent=-t)(c),
    )
    result = compile_circuit(program, path, effort="fast")
    assert pulses(result.circuit)
    made, wanted = implemented(result, {t: 0.37}), cirq.resolve_parameters(program, {t: 0.37})
    overlap = np.vdot(made, wanted.unitary())
    assert np.linalg.norm(made * overlap / abs(overlap) - wanted.unitary(), 2) <= PROMISE


@pytest.mark.parametrize("target", [Star(), Star.gates, DATA / "device_prx.toml"], ids=range(3))
def test_program_with_measurements(target):
    program = cirq.Circuit(
        [cirq.H(a), cirq.S(a), cirq.measure(b, key="first"), cirq.S(a), cirq.H(a)],
        [cirq.CNOT(a, b), cirq.CCX(a, b, c), cirq.measure(a, b, c, key="last")],
    )
    native = compile_circuit(program, target).circuit
    assert Star.gates.validate(native)
    assert samples(native) == samples(program)
