"""`to_qasm`, and programs with symbols in files. Qiskit and the reference parser are the judges."""

import re
from pathlib import Path

import cirq
import numpy as np
import openqasm3
import pytest
import sympy
from qiskit import qasm2, qasm3
from qiskit.quantum_info import Operator

from cirq_zxz import compile_circuit, from_qasm, prepare_state, synthesize
from cirq_zxz._cli.main import main

a, b, c = Q = cirq.LineQubit.range(3)
t, s = sympy.symbols("t s")
RZZ = "input float t; qubit[2] q; rzz(t) q[0], q[1];"


def assert_same(loaded, wanted):
    assert cirq.allclose_up_to_global_phase(
        Operator(loaded).reverse_qargs().data, wanted, atol=1e-9
    )


@pytest.mark.parametrize("target", ["cz", "cnot", "iswap", "ms", "weber", "aqt", "ionq_forte"])
def test_matrices(target):
    matrix = cirq.testing.random_unitary(4, random_state=0)
    assert_same(qasm2.loads(synthesize(matrix, target).to_qasm(), strict=True), matrix)


def test_states():
    state = cirq.testing.random_superposition(8, random_state=0)
    made = Operator(qasm2.loads(prepare_state(state).to_qasm())).reverse_qargs().data
    assert cirq.allclose_up_to_global_phase(made[:, 0], state)


def test_routed_programs_carry_their_maps():
    program = cirq.Circuit(cirq.X(a), cirq.CNOT(a, b), cirq.CNOT(b, c), cirq.CNOT(c, a))
    text = compile_circuit(program, "willow_pink").to_qasm()
    ends = re.findall(r"-> q\[(\d)\]", re.search("Final map.*", text)[0])
    state = Operator(qasm2.loads(text)).data[:, 0]
    assert abs(state[sum(1 << int(at) for at in ends[1:])]) == pytest.approx(1)


@pytest.mark.parametrize(
    "op",
    [
        cirq.SWAP(a, b),
        cirq.CNOT(b, a),
        cirq.ISWAP(a, b) ** 0.3,
        cirq.CCX(a, c, b),
        cirq.CircuitOperation(cirq.FrozenCircuit(cirq.H(a), cirq.CZ(a, b) ** 0.2), repetitions=3),
    ],
    ids=range(5),
)
def test_operations_that_were_ignored_are_written_as_what_they_are(op):
    program = cirq.Circuit(cirq.H.on_each(Q), op.with_tags("keep"))
    text = compile_circuit(program, tags_to_ignore=["keep"]).to_qasm()
    assert_same(qasm2.loads(text), program.unitary())


@pytest.mark.parametrize("target", ["cz", "cnot", "iswap", "sycamore", "aqt", "willow_pink"])
def test_symbols_need_version_3(target):
    program = cirq.Circuit(
        cirq.rx(t / 3)(a), cirq.Y(b) ** (s - t), cirq.ZZ(a, b) ** (t * s), cirq.Z(a) ** -s
    )
    loaded = qasm3.loads(compile_circuit(program, target).to_qasm())
    values = {"t": -2.3, "s": 0.7}
    assert_same(
        loaded.assign_parameters(values), cirq.resolve_parameters(program, values).unitary()
    )


def test_functions_of_symbols_go_there_and_back():
    text = compile_circuit(from_qasm(RZZ), "weber").to_qasm()
    openqasm3.parse(text)
    assert len(re.findall(r"^sqrt_iswap", text, re.MULTILINE)) == 2
    loaded = from_qasm(text)
    for value in (0, 0.3, np.pi / 2, -np.pi / 2, np.pi, -7.7):
        made = cirq.resolve_parameters(loaded, {"t": value}).unitary()
        wanted = cirq.unitary(cirq.ZZ ** (value / np.pi))
        assert cirq.allclose_up_to_global_phase(made, wanted, atol=1e-10)


def test_symbols_whose_names_are_not_allowed():
    names = "a b", "a_b", "pi", "q", "θ"
    program = cirq.Circuit(cirq.X(a) ** sum(i * sympy.Symbol(n) for i, n in enumerate(names, 1)))
    with pytest.warns(UserWarning, match="a b -> _a_b, pi -> _pi, q -> _q"):
        loaded = qasm3.loads(compile_circuit(program).to_qasm())
    values = {"_a_b": 0.1, "a_b": 0.01, "_pi": 0.001, "_q": 0.0001, "θ": 0.00001}
    assert_same(loaded.assign_parameters(values), cirq.unitary(cirq.X**0.12345))


@pytest.mark.parametrize("n", range(8))
def test_conditions_on_several_keys(n):
    d, e = cirq.LineQubit.range(3, 5)
    m, k = sympy.symbols("m k")
    program = cirq.Circuit(
        [cirq.X(qubit) for i, qubit in enumerate(Q) if n >> i & 1],
        cirq.measure(a, b, key="m"),
        cirq.measure(c, key="k"),
        cirq.X(d).with_classical_controls("m", "k"),
        cirq.X(e).with_classical_controls(sympy.Eq(m, 1) ^ sympy.Ne(k, 1)),
        cirq.measure(d, e, key="out"),
    )
    text = compile_circuit(program).to_qasm()
    openqasm3.parse(text)
    wanted, made = (cirq.sample(one).measurements for one in (program, from_qasm(text)))
    assert [made[f"m_out_{i}"][0, 0] for i in range(2)] == wanted["out"][0].tolist()


def test_waits_stay_aligned():
    program = cirq.Circuit(cirq.wait(a, b, nanos=50))
    steps = qasm2.loads(compile_circuit(program).to_qasm()).data
    assert [step.name for step in steps] == ["barrier", "wait", "wait"]
    text = compile_circuit(cirq.Circuit(cirq.wait(a, b, nanos=2 * t))).to_qasm()
    (wait,) = cirq.resolve_parameters(from_qasm(text), {"t": 25}).all_operations()
    assert wait.gate == cirq.WaitGate(cirq.Duration(nanos=50), num_qubits=2)


def test_what_openqasm_cannot_express():
    body = cirq.FrozenCircuit(cirq.H(a), cirq.measure(a, key="m"))
    until = cirq.KeyCondition(cirq.MeasurementKey("m"))
    loop = cirq.CircuitOperation(body, use_repetition_ids=False, repeat_until=until)
    with pytest.raises(ValueError, match="Write JSON instead"):
        compile_circuit(cirq.Circuit(loop)).to_qasm()
    with pytest.raises(ValueError, match=r"cannot express erf\(t\) in an angle. Resolve"):
        compile_circuit(cirq.Circuit(cirq.X(a) ** sympy.erf(t))).to_qasm()


def test_json_gets_linear_angles_at_a_price(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("in.qasm").write_text(RZZ)
    assert main(["in.qasm", "--target", "weber", "-o", "out.qasm"]) == 0
    assert "two-qubit gates:    2 " in capsys.readouterr().err
    assert main(["in.qasm", "--target", "weber", "-o", "out.json"]) == 0
    assert "so one with 4 was made. Write OpenQASM" in capsys.readouterr().err
    made = cirq.resolve_parameters(cirq.read_json("out.json"), {"t": 2.0}).unitary()
    assert cirq.allclose_up_to_global_phase(made, cirq.unitary(cirq.ZZ ** (2 / np.pi)))

    Path("in.qasm").write_text(RZZ + "rx(tan(t)) q[0];")
    assert main(["in.qasm", "--target", "weber", "-o", "out.json"]) == 1
    assert "cannot hold tan(t) in an angle. Write OpenQASM" in capsys.readouterr().err
