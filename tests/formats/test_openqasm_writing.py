"""`to_qasm`, and programs with symbols in files. Qiskit and the reference parser are the judges."""

import re
from pathlib import Path

import cirq
import hypothesis
import numpy as np
import openqasm3
import pytest
import sympy
from hypothesis import strategies as st
from qiskit import ClassicalRegister, qasm2, qasm3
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


def assert_fires_as_in_cirq(sizes, conditions, numbers):
    """An X under the conditions, in a file of version 3, as Qiskit reads it and as we do."""
    keys = {key: cirq.NamedQubit.range(size, prefix=key) for key, size in sizes.items()}
    program = cirq.Circuit(cirq.measure(qubits, key=key) for key, qubits in keys.items())
    program.append([cirq.X(a).with_classical_controls(*conditions), cirq.Z(b) ** t])
    text = compile_circuit(program, effort="fast").to_qasm()
    loaded, read = qasm3.loads(text), from_qasm(text)
    registers = {register.name: register for register in loaded.cregs}
    for number in numbers:
        digits = iter(f"{number:0{sum(sizes.values())}b}")
        given, split, bits = *(cirq.ClassicalDataDictionaryStore() for _ in range(2)), {}
        for key, qubits in keys.items():
            register = registers[f"m_{key}"]
            own = [int(next(digits)) for _ in qubits]
            given.record_measurement(cirq.MeasurementKey(key), own, qubits)
            bits |= zip(register, own, strict=True)
            for i, bit in enumerate(own):
                split.record_measurement(cirq.MeasurementKey(f"{register.name}_{i}"), [bit], [a])
        (op,) = (op for op in program.all_operations() if op.classical_controls)
        wanted = all(one.resolve(given) for one in op.classical_controls)
        assert (
            sum(fired(step.operation, bits) for step in loaded if step.is_control_flow()) == wanted
        )
        tests = {op.classical_controls for op in read.all_operations()} - {frozenset()}
        assert sum(all(one.resolve(split) for one in test) for test in tests) == wanted


def fired(op, bits):
    """The number of gates that run in one of Qiskit's operations."""
    if op.name != "if_else":
        return 1
    tested, number = op.condition
    own = tested if isinstance(tested, ClassicalRegister) else [tested]
    block = op.params[sum(bits[bit] << i for i, bit in enumerate(own)) != number]
    return sum(fired(step.operation, bits) for step in block or ())


I, J, K, L = sympy.symbols("i j k l")  # noqa: E741
LOGIC = st.recursive(
    st.builds(
        lambda kind, key, n: kind(key, n % (2 if key in (I, J) else 4)),
        st.sampled_from([sympy.Eq, sympy.Ne]),
        st.sampled_from([I, J, K, L]),
        st.integers(0, 3),
    ),
    lambda inner: st.builds(
        lambda kind, *parts: kind(*parts),
        st.sampled_from([sympy.And, sympy.Or, sympy.Xor, sympy.Nand]),
        inner,
        inner,
    ),
    max_leaves=6,
).filter(lambda test: test.free_symbols)


@hypothesis.given(LOGIC, st.lists(st.sampled_from("ijkl"), max_size=2))
@hypothesis.example(sympy.Eq(K, 1), ["i"])
@hypothesis.example(sympy.Eq(I, 1) ^ sympy.Eq(J, 0) ^ sympy.Ne(K, 2), ["l"])
@hypothesis.example(K > 1, [])
def test_qiskit_reads_any_logic(test, keys):
    assert_fires_as_in_cirq({"i": 1, "j": 1, "k": 2, "l": 2}, [test, *keys], range(64))


def test_qiskit_reads_conditions_on_wide_keys():
    numbers = [0, 1, 2**60, 6 << 60, (6 << 60) + 1, (3 << 60) + 1]
    assert_fires_as_in_cirq({"k": 60, "l": 60}, [sympy.Eq(K, 6), "l"], numbers)


def test_qiskit_reads_the_deepest_nesting():
    sizes = {f"k{i}": 1 for i in range(40)}
    assert_fires_as_in_cirq(sizes, sizes, [2**40 - 1, 2**40 - 2])


@pytest.mark.parametrize("name", ["x\u0661", "a\u00b7b"])
def test_names_that_only_python_allows_are_changed(name):
    with pytest.warns(UserWarning, match="names"):
        qasm3.loads(compile_circuit(cirq.Circuit(cirq.X(a) ** sympy.Symbol(name))).to_qasm())


@pytest.mark.parametrize(("count", "kind"), [(12, sympy.Xor), (110, sympy.Or)])
def test_logic_that_is_too_long_to_nest_stays_an_expression(count, kind):
    qubits, keys = cirq.LineQubit.range(3, 3 + count), sympy.symbols(f"k:{count}")
    test = kind(*(sympy.Eq(key, 1) for key in keys)) & sympy.Ne(K, 1)
    for ones in range(3):
        program = cirq.Circuit(
            cirq.X.on_each(b, *qubits[:ones]),
            [cirq.measure(qubit, key=str(key)) for qubit, key in zip(qubits, keys, strict=True)],
            cirq.measure(b, c, key="k"),
            cirq.X(a).with_classical_controls(test),
            cirq.measure(a, key="out"),
        )
        text = compile_circuit(program, effort="fast").to_qasm()
        assert text.count("if (") == 1
        made = cirq.Simulator().run(from_qasm(text)).measurements["m_out_0"]
        assert made.item() == (ones == 1 if kind is sympy.Xor else ones > 0)
    openqasm3.parse(text)


@pytest.mark.parametrize("nanos", [20, 0.5, 1e17])
def test_qiskit_reads_delays(nanos):
    program = cirq.Circuit(cirq.wait(a, nanos=nanos), cirq.X(a) ** t)
    text = compile_circuit(program).to_qasm()
    delay = qasm3.loads(text).data[0].operation
    assert (delay.duration, delay.unit) == (nanos, "ns")
    assert from_qasm(text)[0].operations[0].gate.duration == cirq.Duration(nanos=nanos)


@pytest.mark.parametrize("angle", [t**2, s / t, (s - t) ** 3 / (1 + t**2) ** 2, -(t**-2.0) * s])
def test_qiskit_reads_integer_powers(angle):
    text = compile_circuit(cirq.Circuit(cirq.rx(angle)(a))).to_qasm()
    values = {"t": -2.3, "s": 0.7}
    wanted = cirq.unitary(cirq.rx(float(angle.subs(values))))
    assert_same(qasm3.loads(text).assign_parameters(values, strict=False), wanted)
    made = cirq.resolve_parameters(from_qasm(text), values).unitary()
    assert cirq.allclose_up_to_global_phase(made, wanted, atol=1e-9)


def test_files_with_the_forms_that_qiskit_lacks_are_read():
    text = "OPENQASM 3.0; input float[64] t; qubit[3] q; bit[2] m; bit[1] k; U(pi,0,pi) q[0];"
    text += "m[0] = measure q[0]; m[1] = measure q[1]; delay[20.0*1ns] q[2];"
    text += "if ((m[0] && !m[1])) U(((t)**(2.0))*pi,0,0) q[2]; k[0] = measure q[2];"
    assert cirq.sample(from_qasm(text), param_resolver={"t": -1}).measurements["k_0"].item() == 1
