"""The command reads and writes OpenQASM. Qiskit is the judge."""

import collections
import contextlib
import io
import itertools
import re
from pathlib import Path

import cirq
import hypothesis
import numpy as np
import pytest
import qiskit
import scipy.linalg
from hypothesis import strategies as st
from qiskit import qasm2, qasm3
from qiskit.circuit.classical import expr
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.circuit.random import random_circuit
from qiskit.quantum_info import Operator, Statevector

import cirq_zxz
from cirq_zxz._cli.main import main
from tests import DATA
from tests.oracle import samples

V2 = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n'
V3 = 'OPENQASM 3;\ninclude "stdgates.inc";\n'
WILD = [-0.5, 47.3, -1234.5, 7.0]
LEGACY = qasm2.LEGACY_CUSTOM_INSTRUCTIONS
X, Y, Z, H = map(cirq.unitary, (cirq.X, cirq.Y, cirq.Z, cirq.H))


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def command(text, *options, output="out.json"):
    """The exit status, and what went to standard error."""
    Path("in").write_text(text, encoding="utf-8")
    with contextlib.redirect_stderr(io.StringIO()) as report:
        return main(["in", "--effort", "fast", "-o", output, *options]), report.getvalue()


def as_json(text, *options):
    status, report = command(text, *options)
    assert status == 0, report
    return cirq.read_json("out.json"), report


def as_qiskit(text, *options):
    status, report = command(text, *options, output="out.qasm")
    assert status == 0, report
    return qasm2.load("out.qasm", strict=True)


def unitary(text, **values):
    """With its global phase, and with the first qubit as the most significant."""
    circuit, report = as_json(text)
    names = re.findall(r"(\S+) ->", re.search(r"initial map:.*", report)[0])
    qubits = {str(qubit): qubit for qubit in circuit.all_qubits()}
    order = [qubits.get(name, cirq.NamedQubit(name)) for name in names]
    phase = np.exp(1j * float(re.search(r"global phase: +(\S+)", report)[1]))
    return phase * cirq.resolve_parameters(circuit, values).unitary(order)


def matrix_of(circuit):
    return Operator(circuit).reverse_qargs().data


def assert_close(made, wanted):
    np.testing.assert_allclose(made, wanted, rtol=0, atol=1e-10)


def under_control(matrix):
    return scipy.linalg.block_diag(np.eye(len(matrix)), matrix)


def outcomes(circuit):
    """The exact chance of each string of classical bits, by following every measurement."""

    def run(block, qubits, bits, branches):
        for step in block.data:
            on = [qubits[block.find_bit(qubit).index] for qubit in step.qubits]
            into = [bits[block.find_bit(bit).index] for bit in step.clbits]
            places = dict(zip(block.clbits, bits, strict=True))
            branches = [new for old in branches for new in after(step, on, into, places, *old)]
        return branches

    def after(step, on, into, places, state, record):
        op = step.operation
        if op.name == "if_else":
            met = value(op.condition, {bit: record[at] for bit, at in places.items()})
            block = op.params[0 if met else 1]
            return run(block, on, into, [(state, record)]) if block else [(state, record)]
        if op.name not in ("measure", "reset"):
            return [(state if op.name == "barrier" else state.evolve(op, on), record)]
        found = []
        for bit in (0, 1):
            kraus = np.outer(np.eye(2)[bit * (op.name == "measure")], np.eye(2)[bit])
            if np.linalg.norm((part := state.evolve(Operator(kraus), on)).data) > 1e-7:
                found.append((part, tuple(bit if at in into else b for at, b in enumerate(record))))
        return found

    def value(test, bits):
        if isinstance(test, tuple):
            return value(test[0], bits) == test[1]
        if isinstance(test, qiskit.ClassicalRegister):
            return sum(bits[bit] << i for i, bit in enumerate(test))
        if isinstance(test, expr.Binary):
            a, b = value(test.left, bits), value(test.right, bits)
            results = {"LOGIC_AND": a and b, "LOGIC_OR": a or b, "BIT_XOR": a ^ b, "BIT_AND": a & b}
            results |= {"EQUAL": a == b, "NOT_EQUAL": a != b, "LESS": a < b, "GREATER": a > b}
            return results[test.op.name]
        if isinstance(test, expr.Unary):
            return not value(test.operand, bits)
        if isinstance(test, expr.Value):
            return test.value
        return value(test.var, bits) if isinstance(test, expr.Var) else bits[test]

    n, m = circuit.num_qubits, circuit.num_clbits
    chances = collections.Counter()
    for state, record in run(
        circuit, range(n), range(m), [(Statevector.from_int(0, 2**n), (0,) * m)]
    ):
        chances[record] += np.linalg.norm(state.data) ** 2
    return dict(chances)


@pytest.mark.parametrize("gate", [g for g in LEGACY if g.name != "delay"], ids=lambda g: g.name)
def test_gates_of_version_2_at_wild_angles(gate):
    angles = ",".join(map(str, [2] if gate.name == "u0" else WILD[: gate.num_params]))
    qubits = ",".join(f"q[{i}]" for i in range(gate.num_qubits))
    text = f"{V2}qreg q[{gate.num_qubits}]; {gate.name}({angles}) {qubits};"
    assert_close(unitary(text), matrix_of(qasm2.loads(text, custom_instructions=LEGACY)))


@pytest.mark.parametrize("writer", [qasm2, qasm3], ids=["2", "3"])
def test_every_standard_gate_as_qiskit_writes_it(writer):
    circuit, rng = qiskit.QuantumCircuit(4), np.random.default_rng(0)
    for gate in get_standard_gate_name_mapping().values():
        if isinstance(gate, qiskit.circuit.Gate) and gate.num_qubits:
            wild = type(gate)(*rng.uniform(-99, 99, len(gate.params))) if gate.params else gate
            circuit.append(wild, rng.permutation(4)[: gate.num_qubits].tolist())
    made = unitary(writer.dumps(circuit))
    assert cirq.allclose_up_to_global_phase(made, matrix_of(circuit), atol=1e-9)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("writer", [qasm2, qasm3], ids=["2", "3"])
def test_random_circuits_there_and_back(writer, seed):
    circuit = random_circuit(4, 8, max_operands=3, seed=seed)
    assert Operator(as_qiskit(writer.dumps(circuit))).equiv(Operator(circuit), atol=1e-9)


@pytest.mark.parametrize(
    "statements",
    [
        "ctrl @ U(9, -8, 7) q[0], q[1]; negctrl(2) @ u2(-9, 2) q[2], q[0], q[1];",
        "ctrl @ gphase(0.3) q[1]; negctrl @ gphase(9) q[0]; ctrl @ negctrl @ gphase(1) q[0], q[2];",
        "cphase(-7) q[0], q[2]; ctrl @ cphase(1) q[2], q[1], q[0]; gphase(0.4);",
        "inv @ cu(1, 2, 3, 4) q[1], q[0]; inv @ ctrl @ inv @ sx q[0], q[2]; inv @ u3(1, 2, 3) q;",
        "pow(3) @ u3(1, 2, 3) q[0]; pow(-2) @ crx(0.3) q[0], q[1]; pow(0.5) @ swap q[1], q[2];",
        "pow(0.5) @ x q[0]; pow(0.3) @ ctrl @ h q[0], q[1]; pow(0.25) @ U(1, 2, 0.1) q[2];",
        "gate g(t) a, b { h a; gphase(t); crz(t/2) a, b; } ctrl @ inv @ g(5) q[2], q[0], q[1];",
        "gate g a, b { h a; cx a, b; t b; } pow(0.5) @ g q[0], q[1]; pow(-2) @ g q[2], q[1];",
        "gate g() a { } g q[0]; /* a\n comment */ rx(-π/3 + τ * euler) q[-1];",
        "let a = q[1:2]; let b = q[{2, 0}]; cx a[0], b[1]; h a;",
    ],
)
def test_version_3(statements):
    text = f"{V3}qubit[3] q; {statements}"
    assert_close(unitary(text), matrix_of(qasm3.loads(text)))


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        (V2 + "qreg q[1]; gate g(t) a { rx(cos(t)) a; } g(0) q;", cirq.rx(1)),
        (V2 + "qreg q[1]; rx(-2^2 + 2^3^2/512 + 1/2 + sqrt(ln(exp(4)))) q;", cirq.rx(-0.5)),
        (V2 + "qreg in[1]; gate box(angle) for { ry(angle) for; } box(1e0) in;", cirq.ry(1)),
        (V2 + "qreg q[1]; gate g a { x a; } gate x a { z a; } g q; x q;", Z @ X),
        (V2 + "qreg q[2]; cu(-1,0,0) q[0],q[1];", under_control(cirq.unitary(cirq.ry(-1)))),
        (V2 + "qreg q[1]; rz(2^60) q;", np.diag(np.exp([-1j * 2.0**59, 1j * 2.0**59]))),
        (V3 + "qubit q; pow(0.5) @ rz(3*pi) q;", cirq.rz(-np.pi / 2)),
        (V3 + "qubit q; pow(0.5) @ inv @ z q;", cirq.S),
        (V3 + "qubit q; const int n = 7 / 2; for uint i in [n:-1:1] rx(i) q;", cirq.rx(6)),
        (V3 + "qubit q; for i in {1, 4} { for j in [0:i] { if (j % 2 == 1) t q; } }", cirq.T**3),
        (V3 + "qubit[2] q; for int i in [0:1] { if (i < 1) cx q[i], q[i ^ 1]; }", cirq.CNOT),
        (V3 + "qubit q; const angle[2] a = -1.5; box { rx(a) q; }", cirq.rx(1.5 * np.pi)),
        (V3 + "x $1; cx $1, $0;", np.eye(4)[[1, 2, 3, 0]]),
        (V2 + "qreg z[1]; qreg a[2]; x a[1];", np.kron(np.eye(4), X)),
        (
            V3 + "qubit q; bit c; const float a = 3/4*pi; rx(a) q; barrier q, c;",
            cirq.rx(0.75 * np.pi),
        ),
        ("/* */ bit c; { cnot $0, $1; }", cirq.CNOT),
        (V3 + "qubit q; rx(float[64](1) + int[32](2.5) + uint[2](7)) q;", cirq.rx(6)),
        ("qubit[2] q; cnot q[0], q[1];", cirq.CNOT),
        (
            "qubit[2] q;\n#pragma braket unitary([[0, -1.0im], [1.0im, 0]]) q[1]\n",
            np.kron(np.eye(2), Y),
        ),
    ],
)
def test_meanings(text, wanted):
    assert_close(unitary(text), cirq.unitary(wanted))


def pauli(angle):
    return np.cos(angle) * X + np.sin(angle) * Y


def turn(angle, axis):
    return scipy.linalg.expm(-0.5j * angle * axis)


# By the definitions in the vendors' manuals.
VENDOR_GATES = {
    "i": np.eye(2),
    "si": np.diag([1, -1j]),
    "ti": np.diag([1, np.exp(-0.25j * np.pi)]),
    "v": scipy.linalg.sqrtm(X),
    "vi": scipy.linalg.sqrtm(X).conj(),
    "phaseshift(9)": np.diag([1, np.exp(9j)]),
    "gpi(9)": pauli(9),
    "gpi2(9)": turn(np.pi / 2, pauli(9)),
    "prx(9,8)": turn(9, pauli(8)),
    "U1q(9,8)": turn(9, pauli(8)),
    "cv": under_control(scipy.linalg.sqrtm(X)),
    "ccnot": cirq.unitary(cirq.CCX),
    "cphaseshift(9)": np.diag(np.exp([0, 0, 0, 9j])),
    "cphaseshift00(9)": np.diag(np.exp([9j, 0, 0, 0])),
    "cphaseshift01(9)": np.diag(np.exp([0, 9j, 0, 0])),
    "cphaseshift10(9)": np.diag(np.exp([0, 0, 9j, 0])),
    "pswap(9)": np.diag(np.exp([0, 9j, 9j, 0]))[[0, 2, 1, 3]],
    "xy(9)": turn(-4.5, np.kron(X, X) + np.kron(Y, Y)),
    "ecr": (np.kron(X, np.eye(2)) - np.kron(Y, X)) / 2**0.5,
    "yy(9)": turn(9, np.kron(Y, Y)),
    "ms(9,8,7)": turn(7, np.kron(pauli(9), pauli(8))),
    "ZZ": turn(np.pi / 2, np.kron(Z, Z)),
    "Rxxyyzz(9,8,7)": turn(1, 9 * np.kron(X, X) + 8 * np.kron(Y, Y) + 7 * np.kron(Z, Z)),
}


@pytest.mark.parametrize("call", VENDOR_GATES)
def test_gates_of_braket_and_pytket(call):
    n = len(VENDOR_GATES[call]).bit_length() - 1
    text = f"OPENQASM 3.0;\nqubit[{n}] q;\n{call} {', '.join(f'q[{i}]' for i in range(n))};"
    assert_close(unitary(text), VENDOR_GATES[call])


@pytest.mark.parametrize("name", ["braket", "pytket"])
def test_files_of_other_writers(name):
    """Each SDK wrote H, CNOT, a ZZ rotation by 0.3 and an X rotation by 0.5."""
    text = (DATA / "programs" / f"{name}.qasm").read_text()
    circuit = qiskit.QuantumCircuit(2)
    circuit.h(0)
    circuit.cx(0, 1)
    circuit.rzz(0.3, 0, 1)
    circuit.rx(0.5, 1)
    assert Operator(as_qiskit(text).remove_final_measurements(inplace=False)).equiv(circuit)


def test_input_parameters():
    theta = qiskit.circuit.ParameterVector("θ", 2)
    circuit = qiskit.QuantumCircuit(2)
    circuit.u(theta[0], 2 * theta[1], 0.3, 0)
    circuit.rzz(theta[0] * theta[1] - 1, 0, 1)
    circuit.cu(theta[1], 0.1, theta[0], theta[1] / 3, 1, 0)
    made = unitary(qasm3.dumps(circuit), _θ_0_=-7.5, _θ_1_=2.25)
    assert cirq.allclose_up_to_global_phase(
        made, matrix_of(circuit.assign_parameters([-7.5, 2.25]))
    )


def test_gates_reach_the_compiler_as_what_they_are():
    q = cirq.LineQubit.range(9)
    names = ",".join(f"q[{i}]" for i in range(9))
    for statements, operations in {
        "ccx q[0],q[1],q[2]; cz q[2],q[3]; ccx q[0],q[1],q[2];": [
            cirq.CCX(*q[:3]),
            cirq.CZ(*q[2:4]),
            cirq.CCX(*q[:3]),
        ],
        f"ctrl(7) @ crz(1) {names};": [cirq.rz(1).controlled(8).on(*q)],
    }.items():
        wanted = cirq_zxz.compile_circuit(cirq.Circuit(operations), effort="fast").two_qubit_count
        assert f"two-qubit gates:    {wanted} " in as_json(f"{V3}qubit[9] q; {statements}")[1]


@pytest.mark.parametrize(
    "statements",
    [
        "x a; measure a[0]->c[0]; if(c==1) x q; measure q->o;",
        "x a; measure a[0]->c[0]; measure q[0]->c[1]; if(c==5) x q; measure q->o;",
        "h a; measure a[0]->c[1]; if(c==3) x q[0]; if(c==2) x q[1]; if(c==0) x q[2]; measure q->o;",
        "if(c==0) h a; if(c==1) x q; measure a[0]->c[0]; measure q->o;",
        "h a; x q; measure a[0]->c[0]; if(c==1) reset q[0]; measure q->o;",
        "h a; measure a[0]->c[0]; if(c==1) ccx a[0],q[1],q[2]; h a; measure a[0]->c[0];"
        "if(c==0) h q[0]; x q[1]; measure q[1]->c[1]; if(c==3) cx q[1],q[2]; measure q->o;",
        "x q[0]; measure q[0]->o[2]; measure q[2]->o[0];",
    ],
)
@pytest.mark.parametrize("target", ["cz", "sycamore"])
def test_conditions_and_registers_of_version_2(statements, target):
    text = f"{V2}qreg a[1]; qreg q[3]; creg o[3]; creg c[2]; {statements}"
    made = as_qiskit(text, "--target", target)
    assert [(r.name, r.size) for r in made.qregs + made.cregs] == [("q", 4), ("m_o", 3), ("m_c", 2)]
    assert outcomes(made) == pytest.approx(outcomes(qasm2.loads(text)))


@pytest.mark.parametrize("seed", range(4))
def test_dynamic_circuits_of_version_3(seed):
    rng = np.random.default_rng(seed)
    q, c, o = qiskit.QuantumRegister(3), qiskit.ClassicalRegister(3), qiskit.ClassicalRegister(3)
    circuit = qiskit.QuantumCircuit(q, c, o)
    tests = [(c[1], True), (c[0], False), (c, 2), expr.less(c, 3), expr.logic_or(c[0], c[2])]
    tests += [expr.bit_xor(c[0], c[1]), expr.logic_not(c[2]), expr.not_equal(expr.bit_and(c, 5), 1)]
    for _ in range(4):
        a, b, bit = *rng.permutation(3)[:2].tolist(), int(rng.integers(3))
        circuit.ry(rng.uniform(1, 2), a)
        circuit.measure(a, c[bit])
        with circuit.if_test(tests[rng.integers(8)]) as otherwise:
            circuit.crx(rng.uniform(1, 2), a, b)
            with circuit.if_test(tests[rng.integers(8)]):
                circuit.h(b)
        with otherwise:
            circuit.ry(rng.uniform(1, 2), b)
    circuit.measure(q, o)
    assert outcomes(as_qiskit(qasm3.dumps(circuit))) == pytest.approx(outcomes(circuit))


def test_conditions_in_json_can_be_simulated():
    text = V3 + 'qubit[4] q; bit[3] c = "100"; bit[4] o; x q[0]; c[0] = measure q[0];'
    text += "if (c == 5) x q[1]; if (c[0] ^ c[2]) x q[2]; else x q[3]; o = measure q;"
    bits = samples(as_json(text)[0])
    assert [bits[f"o_{i}"][0][0][0] for i in range(4)] == [1, 1, 0, 1]


def test_file_for_a_device_carries_the_maps():
    text = V2 + "qreg q[200]; creg c[4]; x q[9]; cx q[9],q[10]; swap q[10],q[3];"
    made = as_qiskit(text + "measure q[3]->c[3];", "--target", "willow_pink")
    assert outcomes(made) == pytest.approx({(0, 0, 0, 1): 1})
    maps = re.findall(r"// (?:Initial|Final) map: (.*)", Path("out.qasm").read_text())
    starts, ends = (dict(re.findall(r"(\w+) -> q\[(\d+)\]", line)) for line in maps)
    assert list(starts) == ["q_3", "q_9", "q_10"]
    state = Statevector(made.remove_final_measurements(inplace=False))
    assert [round(state.probabilities([int(at)])[1]) for at in ends.values()] == [1, 1, 0]


def test_idle_physical_qubits_keep_their_places():
    made = as_qiskit(V3 + "x $0; z $2;", "--qubits", "1,5")
    assert cirq.allclose_up_to_global_phase(matrix_of(made), cirq.kron(X, np.eye(2), Z))


def test_gates_that_qiskit_gives_arguments_that_are_no_angles():
    circuit = qiskit.QuantumCircuit(2)
    circuit.initialize([0.6, 0, 0, 0.8j])
    circuit.pauli("XY", [0, 1])
    assert Statevector(as_qiskit(qasm2.dumps(circuit))).equiv(Statevector(circuit))


def test_a_bit_that_is_never_measured():
    assert "declared as 1" in as_json(V3 + 'qubit q; bit[2] c = "10"; c[0] = measure q;')[1]


def test_delays():
    circuit, _ = as_json(V3 + "qubit q; duration d = 0.1us; x q; delay[2 * d] q; x q;")
    assert cirq.wait(cirq.NamedQubit("q_0"), nanos=200) in circuit.all_operations()
    assert as_qiskit(V3 + "qubit q; delay[200ns] q;").data[0].params == [200]
    for text in (
        V2 + "opaque delay(t) a; qreg q[1]; x q; delay(9) q; x q;",
        V3 + "qubit q; x q; delay[9dt] q; x q;",
    ):
        circuit, report = as_json(text)
        assert len(circuit) == 2
        assert "warning: Delays of unknown length" in report


@pytest.mark.parametrize(
    ("statement", "words"),
    [
        ("while (c == 0) { x q; }", "does not take a while loop"),
        ("extern f(int) -> int;", "does not take an external function"),
        ("defcal x $0 { play(drive($0), gaussian(1, 2dt)); }", "does not take pulses"),
        ("#pragma braket noise bit_flip(0.1) q[0]", "does not take noise"),
        ("c = measure q; if (c[0]) c = measure q;", "does not take a measurement under"),
        ("opaque magic a; magic q;", "does not take the opaque gate magic"),
        ('include "mine.inc";', "does not take the include file"),
        ("foo q;", "foo is not defined. Correct"),
        ("gate g a { g a; }", "g is not defined. Correct"),
        ("gate g a { x q; }", "q is no qubit of this gate. Correct"),
        ("x q[2];", "outside q, which has size 2. Correct"),
        ("cx q[0], q;", "same qubit twice. Correct"),
        ("rx q[0];", "1 parameters, not 0. Correct"),
        ("gate g(t) a { rx(1/t) a; } g(0) q;", "no real value"),
        ("x q q;", "cannot read 'q'"),
        ("gate g a { cx a; }\ng q;", "cx needs 2 qubits"),
        ("delay[durationof({x q;})] q;", "cannot read"),
        ("rx(" + "1 + " * 2000 + "1) q;", "nested so deeply"),
        ("for i in [0:3] pow(2000000) @ U(1, 2, 3) q[0];", "more than 10,000,000 operations"),
        ("for i in [0:99999] for j in [0:i/100] x q;", "more than 10,000,000 operations"),
        ("x $999; for i in [0:99999] barrier;", "more than 10,000,000 operations"),
        ("x q", "ends too soon"),
        ("rx(9^9^9^9) q;", "too large"),
        ("qreg r[1000000000]; h r;", "more than 10,000 qubits"),
        ("x $999999999;", "more than 10,000 qubits"),
        ("for i in [0:10**30] { }", "more than 10,000,000 operations"),
        ("for i in [0:99999] for j in [0:i] x q;", "more than 10,000,000 operations"),
        ("pow(1e9) @ u3(1, 2, 3) q;", "more than 10,000,000 operations"),
        (
            "gate g0(t) a { pow(t) @ u2(1, 2) a; }"
            + "".join(f"gate g{i + 1}(t) a {{ g{i}(t+1) a; g{i}(2*t) a; }}" for i in range(40))
            + "g40(1) q;",
            "more than 10,000,000 operations",
        ),
        ("gate g a { x a; }" + "gate g a { g a; }" * 100, "nested more than 100 deep"),
        ("if (true) " * 200 + "x q;", "nested more than 100 deep"),
        (
            "input float t0;" + "".join(f"float t{i + 1} = t{i} * (t{i} + 1);" for i in range(40)),
            "too large",
        ),
    ],
    ids=lambda text: text[:30],
)
def test_refusals_name_their_line(statement, words):
    status, report = command(f"{V3}qubit[2] q; bit[2] c;\n{statement}")
    assert (status, report.count("\n")) == (1, 1)
    assert " at line 4. " in report
    assert words in report.replace(" at line 4", "")
    assert "does not take" not in words or "Correct" not in report


def test_subcircuits_are_counted_before_they_are_unrolled():
    doubled = one = cirq.FrozenCircuit(cirq.X(cirq.LineQubit(0)))
    for _ in range(40):
        doubled = cirq.FrozenCircuit.from_moments(*[cirq.CircuitOperation(doubled)] * 2)
    repeated = cirq.Circuit(cirq.CircuitOperation(one, repetitions=-(10**9)))
    for circuit in (doubled, repeated, cirq.Circuit(repeated[0].operations[0].with_tags("a"))):
        for call in (cirq_zxz.compile_circuit, cirq_zxz.resynthesize):
            with pytest.raises(ValueError, match="more than 10,000,000 operations"):
                call(circuit)
    assert "more than 10,000,000 operations" in command(cirq.to_json(repeated))[1]
    with pytest.raises(ValueError, match="more than 10,000 qubits"):
        cirq_zxz.compile_circuit(
            cirq.Circuit(cirq.Moment(cirq.X.on_each(cirq.LineQubit.range(10001))))
        )


VALID = [
    V2
    + "gate g(t) a,b { cu3(t,-t/2,2^2) a,b; barrier a; } qreg q[3]; creg c[2]; opaque delay(t) a;"
    "h q; g(sin(1.5e0)) q[0],q[2]; measure q[0] -> c[1]; if(c==2) reset q[1]; delay(3) q;",
    V3 + 'input float[64] θ; const int n = 2; qubit[n+1] q; bit[n] c = "01"; let a = q[0:1];'
    "for int i in [0:n-1] { ctrl @ pow(2) @ rx(θ*i) q[i], q[i+1]; } c = measure a;"
    "if (c[0] && !c[1]) { negctrl @ gphase(π) q[{2}]; } else inv @ s $1; delay[10ns] q;",
    V3 + "def f(qubit a, uint[2] k) -> bit { angle[4] w = pi / (1 << k); w += w; rx(w) a; return "
    "measure a; } qubit[2] q; bit[2] c; int n = f(q[0], 1); n <<= 1; c[1] = n[1] ^ f(q[1], 3);"
    "box { if (int[2](c) < 0) { n |= 1; x q[0:2:1]; } } gate x a { U(pi, 0, pi) a; }",
]
TOKENS = [re.findall(r'"[^"]*"|[\w.$]+|<<=?|[=+|]=|->|&&|\S', text) for text in VALID]
WORDS = sorted({*itertools.chain(*TOKENS), "1e999", "0", "1000000000", "/*", "<<", "~", "\0", "%"})


@hypothesis.settings(
    max_examples=200, suppress_health_check=[hypothesis.HealthCheck.function_scoped_fixture]
)
@hypothesis.given(st.sampled_from(TOKENS), st.integers(0, 2**31))
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_mutated_files_give_a_circuit_or_one_line(tokens, seed):
    rng, tokens = np.random.default_rng(seed), list(tokens)
    for _ in range(rng.integers(1, 3)):
        at = rng.integers(len(tokens))
        # A word of the same kind is likelier to get past the parser.
        alike = [word for word in WORDS if word[0].isalnum() == tokens[at][0].isalnum()]
        tokens[at : at + rng.integers(2)] = [str(rng.choice(alike))] * int(rng.random() < 0.8)
    status, report = command(" ".join(tokens))
    if status == 0:
        assert isinstance(cirq.read_json("out.json"), cirq.Circuit)
    else:
        assert (status, report.count("\n")) == (1, 1)
        assert report.startswith("cirq-zxz: error: ")


@pytest.mark.parametrize(
    ("text", "angle"),
    [
        ("uint[4] k = 1; rx(-k * pi / 3) q;", -np.pi / 3),
        ("uint[2] i = 1; uint[2] j = 2; rx((i - j) * pi / 8) q;", -np.pi / 8),
        ("int k = -7 % 2; rx(k) q;", -1),
        ("def r(qubit a) { x a; } gate g(r) a { rx(r) a; } g(0.5) q;", 0.5),
    ],
)
def test_signs_and_names_in_angles(text, angle):
    circuit = cirq_zxz.from_qasm(f'OPENQASM 3; include "stdgates.inc"; qubit q; {text}')
    assert np.allclose(circuit.unitary(), cirq.unitary(cirq.rx(angle)))


def test_comment_does_not_settle_the_phase_of_u():
    with pytest.warns(UserWarning, match="phase"):
        cirq_zxz.from_qasm(
            "OPENQASM 3; // was OPENQASM 2\nqubit[2] q; ctrl @ U(pi, 0, pi) q[0], q[1];"
        )


def test_result_that_is_no_measurement_leaves_the_others():
    pragmas = "#pragma braket result sample x(q[0])\n#pragma braket result state_vector\n"
    with pytest.warns(UserWarning, match="state_vector"):
        circuit = cirq_zxz.from_qasm(f"OPENQASM 3; qubit[1] q; h q[0];\n{pragmas}")
    assert not cirq.Simulator().run(circuit, repetitions=9).data.to_numpy().any()
    assert circuit.has_measurements()


@pytest.mark.parametrize("operator", ["false &&", "true ||"])
def test_call_that_may_be_skipped_is_refused(operator):
    text = f"qubit q; def f(qubit a) -> bool {{ x a; return true; }} if ({operator} f(q)) z q;"
    with pytest.raises(ValueError, match="two if statements"):
        cirq_zxz.from_qasm(text)
