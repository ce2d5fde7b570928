"""The short cuts by which Cirq's operations become ops, against Cirq's own slow ways."""

import itertools

import cirq
import numpy as np
import pytest
import sympy
from cirq.circuits.qasm_output import QasmUGate

from cirq_zxz import compile_circuit
from cirq_zxz._compiler.controls import toffoli_ops
from cirq_zxz._compiler.matrices import common_op, signature_of
from cirq_zxz._compiler.subcircuits import body_of

Q = cirq.LineQubit.range(3)
s, t = sympy.symbols("s t")


def phased_xz(axis):
    return cirq.PhasedXZGate(x_exponent=0.3, z_exponent=-0.2, axis_phase_exponent=axis)


def test_gates_share_a_signature_only_if_they_share_a_matrix():
    gates = [cirq.X, cirq.rx(np.pi), cirq.Y, cirq.ISWAP**0.3, QasmUGate(0.3, -0.2, 1), phased_xz(1)]
    gates += [cirq.ControlledGate(gate) for gate in gates]
    assert len({*map(signature_of, gates)}) == len(gates)
    assert signature_of(cirq.rz(0.3)) == signature_of(cirq.rz(0.3))
    for gate in gates:
        assert np.allclose(common_op(signature_of(gate)).matrix, cirq.unitary(gate), atol=1e-15)


@pytest.mark.parametrize(
    "gate", [cirq.Z**np.nan, phased_xz(np.nan), cirq.ControlledGate(QasmUGate(np.nan, 0, 0))]
)
def test_angle_that_is_no_number_is_refused(gate):
    with pytest.raises(ValueError, match="Cannot compile"):
        compile_circuit(cirq.Circuit(gate(*Q[: gate.num_qubits()])))


@pytest.mark.parametrize("values", [{t: -7.3, s: 0.4}, {t: 2 * s}, {"t": s, "s": t}])
def test_body_is_that_of_mapped_circuit(values):
    body = cirq.FrozenCircuit(QasmUGate(t / np.pi, s - t, 1)(Q[0]), cirq.CZ(*Q[:2]) ** t)
    op = cirq.CircuitOperation(body, 2, {Q[0]: Q[2]}, param_resolver=values)
    own, wanted = (
        cirq.resolve_parameters(circuit, {t: 0.9, s: -2.6}).unitary()
        for circuit in (cirq.Circuit(body_of(op)), op.mapped_circuit())
    )
    assert np.allclose(own, wanted, atol=1e-13)


@pytest.mark.parametrize("gate", [cirq.CCX, cirq.CCZ, cirq.CSWAP])
def test_toffoli_is_found_on_any_wires(gate):
    for qubits in itertools.permutations(Q):
        matrix = cirq.Circuit(cirq.X(qubits[0]), gate(*qubits), cirq.X(qubits[0])).unitary()
        ops = toffoli_ops(matrix.round())
        made = cirq.Circuit(cirq.MatrixGate(op.matrix)(*(Q[w] for w in op.wires)) for op in ops)
        assert np.allclose(made.unitary(), matrix)
    assert toffoli_ops(cirq.unitary(cirq.CCX**0.999)) is None
