"""Pickles that a release wrote still load whole. The sample is never edited."""

import pickle

import cirq
import numpy as np
import pytest
import sympy

from cirq_zxz import EvolutionGate, MultiplexorGate, ZXZGate, compile_circuit, from_qasm
from tests import DATA

Q = cirq.LineQubit.range(3)
U = cirq.unitary(cirq.FSimGate(0.3, 0.2))
H = cirq.Z(Q[0]) * cirq.Z(Q[1]) + 0.5 * cirq.X(Q[1]) + cirq.Y(Q[2]) * cirq.X(Q[1]) + 0.25
GATES = {
    "zxz": ZXZGate(U, name="U", effort="best"),
    "rounded": ZXZGate(U.round(7), optimize=False),
    "multiplexor": MultiplexorGate(U, U.T @ U),
    "evolution": EvolutionGate(H, 0.5),
    "symbolic": EvolutionGate(H, sympy.Symbol("t")),
    "matrix_evolution": EvolutionGate(H.matrix(), 0.5),
    "barrier": next(from_qasm("OPENQASM 2.0; qreg q[1]; barrier q;").all_operations()).gate,
}


@pytest.fixture(scope="module")
def stored():
    return pickle.loads((DATA / "values.pickle").read_bytes())


@pytest.mark.parametrize("name", GATES)
def test_gates(stored, name):
    assert cirq.approx_eq(stored[name], GATES[name], atol=1e-14)
    old, new = (cirq.resolve_parameters(own[name], {"t": 0.3}) for own in (stored, GATES))
    qubits = Q[: old.num_qubits()]
    result = compile_circuit(cirq.Circuit(old.on(*qubits)), effort="fast", max_infidelity=1e-12)
    assert cirq.allclose_up_to_global_phase(
        result.circuit.unitary(qubits), cirq.unitary(new), atol=1e-5
    )


def test_results(stored):
    synthesis, block, compiled = stored["synthesis"], stored["block"], stored["compiled"]
    assert np.allclose(synthesis.global_phase * synthesis.circuit.unitary(synthesis.qubits), U)
    whole = block.global_phase * block.circuit.unitary(block.qubits)
    assert np.allclose(block.scale * whole[:4, :4], U / 2)
    assert (stored["t_gates"].t_count, sorted(compiled.final_map)) == (1, Q)
    for result in synthesis, block, compiled:
        assert result.target in str(result)
        assert from_qasm(result.to_qasm()).all_qubits()
