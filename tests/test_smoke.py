"""One short use of each dependency. CI also runs these at the lowest versions that we allow.

So this file imports only pytest and what the package itself needs.
"""

import subprocess
import sys

import cirq
import numpy as np
import pytest
import scipy.sparse
import sympy

import cirq_zxz

a, b, c = QUBITS = cirq.LineQubit.range(3)
MATRIX = cirq.testing.random_unitary(8, random_state=0)


@pytest.mark.parametrize("target", ["cz", "weber"])
def test_fitted_matrix(target):
    result = cirq_zxz.synthesize(scipy.sparse.csr_array(MATRIX), target, progress=True)
    made = result.global_phase * result.circuit.unitary(result.qubits)
    assert np.linalg.norm(made - MATRIX, 2) <= 1e-11
    assert result.two_qubit_count <= 14


def test_state():
    result = cirq_zxz.prepare_state(MATRIX[:, 0])
    made = result.global_phase * result.circuit.unitary(result.qubits)[:, 0]
    assert np.linalg.norm(made - MATRIX[:, 0]) <= 1e-11


def test_gate_in_json():
    gate = cirq_zxz.ZXZGate(MATRIX)
    resolvers = [cirq_zxz.json_resolver, *cirq.DEFAULT_RESOLVERS]
    assert cirq.read_json(json_text=cirq.to_json(gate), resolvers=resolvers) == gate


@pytest.mark.parametrize("target", ["cz", "willow_pink"])
def test_program_with_a_symbol(target):
    t = sympy.Symbol("t")
    program = cirq.Circuit(cirq.X(a), cirq.X(b) ** t, cirq.CCX(a, b, c), cirq.measure(c, key="m"))
    native = cirq_zxz.compile_circuit(program, target).circuit
    assert [cirq.sample(native, param_resolver={t: v}).data["m"][0] for v in (0, 1)] == [0, 1]


@pytest.mark.parametrize(
    "condition", ["m", sympy.Symbol("m") > 0, cirq.BitMaskKeyCondition("m", bitmask=1)], ids=str
)
def test_classical_control_in_a_subcircuit(condition):
    body = cirq.FrozenCircuit(
        cirq.measure(a, key="m"), cirq.X(b).with_classical_controls(condition)
    )
    program = cirq.Circuit(cirq.X(a), cirq.CircuitOperation(body), cirq.measure(b, key="out"))
    assert cirq.sample(cirq_zxz.compile_circuit(program).circuit).data["out"][0] == 1


@pytest.mark.slow
def test_command_reads_openqasm(tmp_path, pytestconfig):
    source, output = tmp_path / "in.qasm", tmp_path / "out.json"
    source.write_text(
        'OPENQASM 3.0; include "stdgates.inc"; qubit[2] q; bit[2] c;\n'
        "for int i in [0:1] { rx(pi / 2) q[0]; }\n"
        "c[0] = measure q[0]; if (c[0]) x q[1]; c[1] = measure q[1];"
    )
    command = [sys.executable, "-m", "cirq_zxz", source, "-o", output]
    subprocess.run(command, check=True, cwd=pytestconfig.rootpath)
    assert all(bits.all() for bits in cirq.sample(cirq.read_json(output)).records.values())
