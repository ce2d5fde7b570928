"""`from_qasm` gives what the specification says, and warns of whatever it drops."""

from pathlib import Path

import cirq
import numpy as np
import pytest
import scipy.linalg

from cirq_zxz import compile_circuit, from_qasm

pytestmark = pytest.mark.filterwarnings("error")
PI = np.pi
Q = [cirq.NamedQubit(f"q_{i}") for i in range(6)]


def assert_unitary(text, wanted):
    matrix = cirq.unitary(wanted)
    made = from_qasm(text).unitary(Q[: len(matrix).bit_length() - 1])
    np.testing.assert_allclose(made, matrix, rtol=0, atol=1e-10)


def controlled(matrix):
    return scipy.linalg.block_diag(np.eye(len(matrix)), matrix)


def results(text):
    """The last result under each key, of a program that has only one outcome."""
    records = cirq.Simulator(seed=0).run(from_qasm(text), repetitions=5).records
    assert all((shots == shots[0]).all() for shots in records.values())
    return {key: int(shots[0, -1, 0]) for key, shots in records.items()}


def specified_u(theta, phi, lam):
    """As the specification prints it."""
    e, p, m = np.exp(1j * np.array([theta, phi, lam]))
    return np.array([[1 + e, -1j * m * (1 - e)], [1j * p * (1 - e), p * m * (1 + e)]]) / 2


SPECIFIED, QISKITS = specified_u(1, 2, 3), np.exp(-0.5j) * specified_u(1, 2, 3)
# Standard gates from U, with a place for the gphase that the specification's U needs.
LIBRARY = """
gate x a { U(pi, 0, pi) a; <gphase(-pi/2);> }
gate h a { U(pi/2, 0, pi) a; <gphase(-pi/4);> }
gate ry(t) a { U(t, 0, 0) a; <gphase(-t/2);> }
gate sx a { pow(0.5) @ x a; }
gate cx a, b { ctrl @ x a, b; }
gate CX a, b { ctrl @ U(pi, 0, pi) a, b; }
gate ccx a, b, c { ctrl(2) @ x a, b, c; }
gate swap a, b { cx a, b; cx b, a; cx a, b; }
gate cu(t, f, l, g) a, b { p(g<-t/2>) a; ctrl @ U(t, f, l) a, b; }
qubit[3] q;
"""


@pytest.mark.parametrize("is_specified", [True, False])
def test_pasted_library_with_either_phase_of_u(is_specified):
    pieces = LIBRARY.replace(">", "<").split("<")
    library = "".join(pieces if is_specified else pieces[::2])
    for call, wanted in {
        "cx q[0], q[1];": cirq.CNOT,
        "CX q[0], q[1];": cirq.CNOT,
        "ccx q[0], q[1], q[2];": cirq.CCX,
        "swap q[0], q[1];": cirq.SWAP,
        "sx q[0];": cirq.X**0.5,
        "ctrl @ h q[0], q[1];": cirq.H.controlled(),
        "ctrl @ ry(5) q[0], q[1];": cirq.ry(5).controlled(),
        "cu(1, 2, 3, 4) q[0], q[1];": controlled(np.exp(4j) * QISKITS),
        "ctrl @ U(1, 2, 3) q[0], q[1];": controlled(SPECIFIED if is_specified else QISKITS),
    }.items():
        assert_unitary(library + call, wanted)


@pytest.mark.parametrize("name", ["X", "flip"])
def test_a_gphase_that_undoes_the_phase_of_u(name):
    gate = f"gate {name} a {{ U(π,0,π) a; gphase(-π/2); }}"
    assert_unitary(f"{gate} qubit[2] q; ctrl @ {name} q[0], q[1];", cirq.CNOT)


def test_phase_of_u_that_the_file_does_not_show():
    for text in ("ctrl @ U(1,2,3) q[0], q[1];", "gate g a { U(1,2,3) a; } ctrl @ g q[0], q[1];"):
        with pytest.warns(UserWarning, match="phase of U matters"):
            assert_unitary(f"qubit[2] q; {text}", controlled(QISKITS))
    for text in ("pow(0.5) @ U(3,2,1) q;", "input float t; ctrl @ U(t,0,0) q[0], q[1];"):
        with pytest.warns(UserWarning, match="phase of U matters"):
            from_qasm(f"qubit[2] q; {text}")
    from_qasm("qubit[2] q; inv @ U(1,2,3) q; ctrl @ U(0,1,2) q[0],q[1]; ch q[0],q[1];")
    from_qasm("qubit[2] q; gate g a { U(1,2,3) a; z a; inv @ U(1,2,3) a; } ctrl @ g q[0],q[1];")


# The first rows are the worked examples of the specification.
@pytest.mark.parametrize(
    ("expression", "value"),
    [
        ("a + b", PI),
        ("b - a", 5 * PI / 4),
        ("a / two", 3 * PI / 8),
        ("two * c", PI / 2),
        ("c / b", 10),
        ("-b", 15 * PI / 8),
        ("(a + b + b) << 2", PI / 2),
        ("(a + b + b) >> 2", PI / 4),
        ("c + pi", PI / 4),
        ("c * 2.0", 5 * PI / 2),
        ("angle(-1) * 2", 2 * PI - 2),
        ("big + two", 17),
        ("uint[4](big + two)", 1),
        ("uint[4](two - big)", 3),
        ("uint[4](big * big)", 1),
        ("big << 1", 14),
        ("~two", 13),
        ("big + 1", 16),
        ("int[4](int[4](7) + 1)", -8),
        ("big[3] + big[0] + two[0]", 2),
        ("pi / (1 << two)", PI / 4),
        ("1 << 2 | 5 & 3", 5),
        ("(two == 2) * 3", 3),
        ("int(7 / 2 * 2)", 6),
    ],
)
def test_sized_numbers(expression, value):
    text = "angle[4] a = 7 * (pi / 8); angle[4] b = pi / 8; angle[4] c = 5 * (pi / 4);"
    text += f"uint[4] two = 2; uint[4] big = 15; qubit q; rx({expression}) q;"
    assert_unitary(text, cirq.rx(value))


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("gate g(t) a { rx(t/2) a; } g(1) q[0];", cirq.rx(0.5)),
        ("gate g(t) a { rx(2*t) a; } angle b = 4; g(b) q;", cirq.rx(8)),
        ("gate r(k) a { rx(pi/(1<<k)) a; } r(3) q;", cirq.rx(PI / 8)),
        ("for float f in {1, 2} rx(f/4) q;", cirq.rx(0.75)),
        ("for uint[2] i in [3:4] rx(i) q;", cirq.rx(3)),
        ("uint[2] n = 3; n += 2; rx(n) q;", cirq.rx(1)),
        ("float t = 1; gate g a { rx(t) a; } g q; t *= 2; g q;", cirq.rx(3)),
        ("int n = 10**9; n = 2; for i in [1:n] rx(1) q;", cirq.rx(2)),
        (
            "def f(int n) -> int { if (n < 2) return 1; return n * f(n - 1); } rx(f(3)) q;",
            cirq.rx(6),
        ),
        ("def f(int n) { n += 1; } int n = 1; f(n); rx(n) q;", cirq.rx(1)),
        ("def f(qubit a, int n) { rx(n) a; return; x a; } f(q[0], 5 ^ 1);", cirq.rx(4)),
        ("def f() -> int { return 2; } qubit[f()] r; x q;", cirq.X),
        (
            "def f(float t) -> float { return t / 2; } gate g(t) a { rx(f(t)) a; } g(1) q;",
            cirq.rx(0.5),
        ),
        (
            "def f(qubit a, angle t) { float dt = 2; angle u = -dt * t; rx(u*2) a; } f(q, 1.0);",
            cirq.rx(2 * PI - 4),
        ),
    ],
)
def test_variables_and_subroutines(text, wanted):
    assert_unitary(f"qubit[1] q; {text}", wanted)


def test_integer_division_warns_unless_the_file_is_of_version_2():
    for head in ("", "OPENQASM 3;", 'include "stdgates.inc";'):
        with pytest.warns(UserWarning, match="quotient of two integers"):
            assert_unitary(f"{head} qubit q; rx(1/2) q;", cirq.rx(0.5))
    for head in ("OPENQASM 2.0;", 'include "qelib1.inc";'):
        assert_unitary(f"{head} qreg q[1]; rx(1/2) q;", cirq.rx(0.5))


@pytest.mark.parametrize(
    ("subscript", "indices"),
    [("0:2:5", [0, 2, 4]), ("3:-1:1", [1, 2, 3]), ("-2:", [3, 4]), (":-2", [0, 1, 2, 3])],
)
def test_ranges(subscript, indices):
    assert from_qasm(f"qubit[5] q; x q[{subscript}];").all_qubits() == {Q[i] for i in indices}


def signed(n):
    return n - 8 * (n > 3)


@pytest.mark.parametrize(
    ("statements", "wanted"),
    [
        ("if (int[3](c) == 1)", lambda n: n == 1),
        ("if (int[3](c) == -3)", lambda n: signed(n) == -3),
        ("if (int[3](c) < 2)", lambda n: signed(n) < 2),
        ("if (int[3](c) >> 1 >= -1)", lambda n: signed(n) >> 1 >= -1),
        ("if (int(c) > 4)", lambda n: n > 4),
        ("if (uint[2](c) == 1)", lambda n: n % 4 == 1),
        ("if (c << 1 == 4)", lambda n: n % 4 == 2),
        ("if (~c == 2)", lambda n: n == 5),
        ("if (c > -1)", lambda n: True),
        ("int n = int(c); if (n[1])", lambda n: n & 2),
        ("bit s; s = c[0] ^ c[1]; if (s == 1)", lambda n: (n ^ n >> 1) & 1),
        ("bit[3] s = c; s ^= 5; s[0] = 1; if (s >= 3)", lambda n: (n ^ 5 | 1) >= 3),
        ("int n = 2; if (c[0]) n = -1; else if (c[2]) n = 7; if (n < 3)", lambda n: n & 5 != 4),
        ("bit s = c[0]; x q[0]; c[0] = measure q[0]; if (s && !c[0])", lambda n: n & 1),
        (
            "def f(bit[3] b) -> bit { bit p; for i in [0:2] p ^= b[i]; return p; } if (f(c))",
            lambda n: n.bit_count() % 2,
        ),
        (
            "def m(qubit a) -> bit { return measure a; } if (m(q[0]) != m(q[2]))",
            lambda n: n & 5 in (1, 4),
        ),
    ],
    ids=lambda one: one if isinstance(one, str) else "",
)
def test_conditions_at_every_value(statements, wanted):
    for n in range(8):
        text = "qubit[3] q; qubit r; output bit o;" + "".join(
            f"x q[{i}];" for i in range(3) if n >> i & 1
        )
        text += f"bit[3] c = measure q; {statements} x r; o = measure r;"
        assert results(text)["o_0"] == bool(wanted(n))


@pytest.mark.parametrize("bits", [(0, 0), (0, 1), (1, 0), (1, 1)])
def test_scratch_bits_of_pytket(bits):
    text = 'OPENQASM 2.0; include "hqslib1.inc"; qreg q[3]; creg a[3]; creg tk_SCRATCH_BIT[1];'
    text += "".join(
        f"x q[{i}]; " * bit + f"measure q[{i}] -> a[{i}];" for i, bit in enumerate(bits)
    )
    text += "tk_SCRATCH_BIT[0] = (a[0] ^ a[1]); if(tk_SCRATCH_BIT[0]==1) x q[2];"
    wanted = {"a_0": bits[0], "a_1": bits[1], "a_2": bits[0] ^ bits[1]}
    assert results(text + "measure q[2] -> a[2];") == wanted


def test_returned_results_get_the_keys_of_the_variable_that_takes_them():
    hidden_string = """
        const int n = 4; const bit[n] secret = "1101";
        def oracle(bit[n] s, qubit[n] a, qubit b) { for int i in [0:n-1] if (s[i]) cx a[i], b; }
        def find(qubit[n] a, qubit b) -> bit[n] {
            x b; h b; h a; oracle(secret, a, b); h a;
            bit[n] found = measure a;
            return found;
        }
        qubit[n] q; qubit r; output bit[n] found; found = find(q, r);
    """
    assert results(hidden_string) == {"found_0": 1, "found_1": 0, "found_2": 1, "found_3": 1}
    shifted_in = """
        def flip(qubit a) -> bit { x a; bit b = measure a; return b; }
        def number(qubit a, int size) -> int {
            int n = 0;
            for int i in [1:size] { n <<= 1; n |= flip(a); }
            return n;
        }
        qubit q; int k = number(q, 4);
    """
    assert results(shifted_in) == {"k_0": 0, "k_1": 1, "k_2": 0, "k_3": 1}


def test_keys_hold_the_last_values_of_their_bits():
    start = "qubit q; bit a; bit b; x q; a = measure q;"
    assert results(start + "b = a; x q; a = measure q;") == {"a_0": 0, "b_0": 1}
    assert results(start + "a = 0; measure q;") == {"local_0": 1, "local_1": 1}
    for statement in ("b = a;", "b = !a;", "b = 1;"):
        with pytest.warns(UserWarning, match="do not hold the value of b"):
            assert results(start + statement) == {"a_0": 1}


def test_delay_aligns_its_qubits():
    program = from_qasm("qubit[2] q; x q[0]; delay[20ns] q[0]; delay[100ns] q; x q[1];")
    for target in ("cz", "willow_pink"):
        result = compile_circuit(program, target)
        assert [sorted(len(op.qubits) for op in m) for m in result.circuit] == [[1], [1], [2], [1]]
        assert result.circuit[2].operations[0].gate.duration == cirq.Duration(nanos=100)
        assert result.two_qubit_count == 0


@pytest.mark.parametrize("target", ["cz", "willow_pink"])
def test_boxes_keep_gates_apart(target):
    def sizes(text):
        circuit = compile_circuit(from_qasm(text), target, ancillas=1).circuit
        return [len(op.qubits) for op in circuit.all_operations()]

    body = "{ rx(1) $0; rx(-1) $0; cz $0, $1; cz $0, $1; }"
    assert sizes(f"#pragma braket verbatim\nbox {body}") == [1, 1, 2, 2]
    assert sizes(f"box {body}") == []
    assert sizes("cz $0, $1; box { cz $0, $1; } cz $0, $1;") == [2, 2, 2]


def test_barriers_are_identities_to_cirq():
    circuit = from_qasm("qubit q; s q; barrier q; h q;")
    assert "barrier" in str(circuit)
    np.testing.assert_allclose((circuit + circuit**-1).unitary(), np.eye(2), atol=1e-12)


@pytest.mark.parametrize(
    ("name", "matrix"), [(name, cirq.unitary(getattr(cirq, name.upper()))) for name in "xyzh"]
)
@pytest.mark.parametrize("form", ["sample {}(q[1])", "expectation i(q[0]) @ {}(q[1])"])
def test_braket_results_are_measured_in_their_basis(name, matrix, form):
    circuit = from_qasm(f"qubit[2] q;\n#pragma braket result {form.format(name)}\n")
    assert circuit[-1] == cirq.Moment(cirq.measure(Q[1], key="result_1"))
    turn = circuit[:-1].unitary(Q[1:2])
    np.testing.assert_allclose(turn.conj().T @ np.diag([1, -1]) @ turn, matrix, atol=1e-12)


def test_braket_results_on_all_qubits():
    assert results("h $1; x $3; h $3;\n#pragma braket result sample x all") == {
        "result_1": 0,
        "result_3": 1,
    }
    text = "qubit a; qubit[2] b; x b;\r\n#pragma braket result probability a, b[1]\r\n"
    assert results(text) == {"result_0": 0, "result_2": 1}


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ("#pragma braket result state_vector", "is no measurement"),
        ("#pragma braket result expectation x(q[0]) + z(q[0])", "is no measurement"),
        ("#pragma braket result sample hermitian([[0, 1], [1, 0]]) q[0]", "at line 2, which"),
        ("#pragma braket result sample x(q)\n#pragma braket result probability", "at line 3"),
        ("pragma vendor.option 1", "Skipped 'pragma vendor.option 1' at line 2"),
        ("@bind r\n@other\n", "Skipped '@bind r' at line 2, and 1 more"),
        ("box[10ns] { }", "duration of a box"),
    ],
)
def test_what_is_dropped_gets_a_warning(lines, words):
    with pytest.warns(UserWarning, match=words) as caught:
        assert from_qasm(f"qubit[1] q; x q;\n{lines}") == cirq.Circuit(cirq.X(Q[0]))
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize(
    ("statement", "words"),
    [
        ("x q[1:0];", "range in q is empty"),
        ("x q[0:2];", "outside q"),
        ("x q[-3:1];", "outside q"),
        ("#pragma braket result sample x(q[2])", "outside q"),
        ("const int n = 1; n = 2;", "no declared variable"),
        ("uint[0] n = 1;", "type of 0 bits"),
        ("float t = 0; if (c[0]) t = 1;", "type float that depends on a measurement"),
        ("if (c[0] + c[1] == 1) x q;", r"\+ on measured bits"),
        ("rx(c) q;", "made of measured bits"),
        ("return 1;", "outside all subroutines"),
        ("def f(qubit a) { } f(q);", "needs 1 qubits for a, not 2"),
        ("def f(qubit a) { } f(1);", "where qubits belong"),
        ("def f(qubit a) { } f();", "1 parameters, not 0"),
        ("def f(qubit a, qubit b) { } f(q[0], q[0]);", "same qubit twice"),
        ("def f() { } rx(f()) q;", "returns no value"),
        ("def f() { f(); } f();", "nested more than 100 deep"),
        ("def f(bit b) -> int { if (b) return 1; } f(c[0]);", "return that depends on a"),
        ("int n; n = 10**30; for i in [0:n] { }", "more than 10,000,000 operations"),
        (
            "def f0() { }"
            + "".join(f"def f{i + 1}() {{ f{i}(); f{i}(); }}" for i in range(40))
            + "f40();",
            "more than 10,000,000 operations",
        ),
    ],
    ids=lambda text: text[:30],
)
def test_refusals(statement, words):
    with pytest.raises(ValueError, match=words) as caught:
        from_qasm(f"qubit[2] q; bit[2] c = measure q;\n{statement}")
    assert " at line 2. " in str(caught.value)


@pytest.mark.parametrize("source", [b"qubit q;", Path("a.qasm"), "a.qasm"])
def test_only_text_is_taken(source):
    with pytest.raises(ValueError, match="read_text"):
        from_qasm(source)
