"""The `cirq-zxz` command."""

import io
import json
import pickle
import re
import subprocess
import sys
import tracemalloc

import cirq
import numpy as np
import pandas as pd
import pytest
import scipy.io
from cirq.contrib.qasm_import import circuit_from_qasm

import cirq_zxz
from benchmarks.matrices import haar
from cirq_zxz import synthesize
from cirq_zxz._cli.main import main
from tests import DATA
from tests.oracle import samples
from tests.slow import slow

EXPORTS = DATA / "exports"
EXPORTED = np.fft.fft(np.eye(4)) / 2 * np.exp(0.3j)  # What Octave 7.3 and R 4.2 wrote there.
U = haar(2)
LABELS = ["00", "01", "10", "11"]
Y = cirq.unitary(cirq.Y)
ROTATION = np.array([[0.6, -0.8], [0.8, 0.6]])


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.save("U.npy", U)
    return tmp_path


def saved(save, matrix, **options):
    stream = io.BytesIO()
    save(stream, matrix, **options)
    return stream.getvalue()


def cells(matrix, cell, between, row_end="\n"):
    rows = (between.join(cell(z.real, z.imag) for z in row) for row in matrix)
    return row_end.join(rows)


def compact(re, im):
    return f"{re:.12f}{im:+.12f}i"


def spaced(re, im):
    return f"{re:.12f} {'-' if im < 0 else '+'} {abs(im):.12f}i"


CSV = cells(U, compact, ",")
FILES = {
    "npy": (saved(np.save, U), U),
    "npy by column": (saved(np.save, np.asfortranarray(U.astype(">c8"))), U),
    "savetxt": (saved(np.savetxt, U, header="my gate"), U),
    "savetxt commas": (saved(np.savetxt, U, delimiter=","), U),
    "savetxt real": (saved(np.savetxt, ROTATION), ROTATION),
    "numpy print": (str(haar(3)), haar(3)),
    "numpy print padded": ("[[0. +0.j 0. -1.j]\n [0. +1.j 0. +0.j]]", Y),
    "numpy repr": ("U = np." + repr(U.astype(np.complex64)), U),
    "python list": (str(U.tolist()), U),
    "matlab literal": (f"U = [{cells(U, compact, ' ', '; ')}];", U),
    "matlab lines": (f"% gate\n[{cells(U, spaced, ', ', ';' + chr(10))}]", U),
    "matlab display": (f"U =\n\n  {cells(U, spaced, '   ')}\n", U),
    "matlab bare i": ("[0 -i; 1i 0]", Y),
    "blank before an imaginary entry": ("0 -1j\n1j 0", Y),
    "one line": ("0,1;1,0", cirq.unitary(cirq.X)),
    "semicolons": (cells(U, compact, ";"), U),
    "decimal commas": (cells(U, compact, ";").replace(".", ","), U),
    "decimal commas and tabs": ("0,6\t-0,8\n0,8\t0,6", ROTATION),
    "quoted decimal commas": ('"0,6","-0,8"\n"0,8","0,6"', ROTATION),
    "quoted": (cells(U, lambda re, im: f'"{compact(re, im)}"', ","), U),
    "title and empty rows": (f"sep=,\nGate 7 of 2026,,,\n,,,\n{CSV}\n,,,\n", U),
    "data frame": (pd.DataFrame(U).to_csv(), U),
    "data frame without index": (pd.DataFrame(U).to_csv(index=False), U),
    "fenced, with a year": (f"```csv\nMy gate (2026)\n{CSV}\n```", U),
    "typographic minus": (CSV.replace("-", "−"), U),
    "byte-order mark": (CSV.replace("\n", "\r\n").encode("utf-8-sig"), U),
    "utf-16": (CSV.encode("utf-16"), U),
    "utf-16 without mark": (CSV.encode("utf-16-le"), U),
    "code page": (f"Opérateur\r{CSV}".encode("cp1252"), U),
    "matlab wrapped": (
        f"U =\n\n  Columns 1 through 3\n\n{cells(U[:, :3], spaced, '   ')}\n\n"
        f"  Column 4\n\n{cells(U[:, 3:], spaced, '')}",
        U,
    ),
    "pairs without a header": (" (0,0) (0,-1)\n (0,1) (0,0)", Y),
    "rows in round brackets": ("(0,1)\n(1,0)", cirq.unitary(cirq.X)),
    "bit labels": (pd.DataFrame(U, LABELS, LABELS).to_csv(), U),
    "bit labels, printed": (str(pd.DataFrame(np.eye(4)[::-1], LABELS, LABELS)), np.eye(4)[::-1]),
    "index label": (pd.DataFrame(U, LABELS, LABELS).to_csv(index_label="state"), U),
    "index label i": (pd.DataFrame(Y).to_csv(index_label="i"), Y),
    "title with a date": ("Stand 20.12.2026;\n0,6;-0,8\n0,8;0,6", ROTATION),
    "julia": ("2×2 Matrix{ComplexF64}:\n 0.0+0.0im  0.0-1.0im\n 0.0+1.0im  0.0+0.0im", Y),
    "julia literal": ("ComplexF64[0.0 + 0.0im 0.0 - 1.0im; 0.0 + 1.0im 0.0 + 0.0im]", Y),
    "mathematica": (
        "Out[3]= {{0.6 + 1.*^-17 I, 0.8 I}, {0. + 0.8 I, 0.6`}}",
        np.array([[0.6, 0.8j], [0.8j, 0.6]]),
    ),
    "notebook": (f"Out[3]: \n{U!r}", U),
    "qiskit": (
        "Operator([[0.+0.j, 0.-1.j],\n          [0.+1.j, 0.+0.j]],\n"
        "         input_dims=(2,), output_dims=(2,))",
        Y,
    ),
    "json pairs": (json.dumps(np.stack([U.real, U.imag], axis=-1).tolist()), U),
    "cirq json": (cirq.to_json(U), U),
    "cirq json of a gate": (cirq.to_json(cirq_zxz.ZXZGate(U)), U),
    "npz": (saved(lambda file, u: np.savez_compressed(file, U=u, n=2), U), U),
    "mat": (saved(lambda file, u: scipy.io.savemat(file, {"U": u, "note": "text"}), U), U),
    "mat 4": (saved(lambda file, u: scipy.io.savemat(file, {"U": u}, format="4"), U), U),
    **{
        path.name: (path.read_bytes(), EXPORTED)
        for path in sorted(EXPORTS.iterdir())
        if "two" not in path.name
    },
}


def write(folder, content):
    (folder / "in").write_bytes(content if isinstance(content, bytes) else content.encode())


@pytest.mark.parametrize("name", FILES)
def test_reads(folder, name):
    content, matrix = FILES[name]
    write(folder, content)
    assert main(["in", "-o", "out.json", "--effort", "fast"]) == 0
    assert cirq.allclose_up_to_global_phase(cirq.read_json("out.json").unitary(), matrix, atol=1e-6)


def peak_of_failure():
    """The memory that the command takes to refuse the file."""
    assert main(["--list-targets"]) == 0  # Loads the code.
    tracemalloc.start()
    assert main(["in"]) == 1
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


BAD_FILES = {
    "no row of numbers": "",
    "Line 2 has 'x'": "1 0\n0 x",
    "Line 1 has 'o'": "1 o 0 0\n0 1 0 0\n0 0 1 0\n0 0 0 1",
    "Line 2 has (1), which a spreadsheet may mean as a negative": "1,0\n0,(1)",
    "Line 2 has '#div/0!'": "1,0\n0,#DIV/0!",
    "line 2 has 1 numbers": "1,0\n,1",
    "entries are missing": str(np.eye(64)),
    "NaN or infinity": "nan 0\n0 1",
    "not unitary": "0.7071 0.7\n0.7071 -0.7071",
    "power of two": "1 0 0\n0 1 0\n0 0 1",
    "pickles are never loaded": pickle.dumps(U),
    "pickled objects": saved(np.save, U.astype(object)),
    "Pick one with --name: U, V": saved(lambda file, u: np.savez(file, U=u, V=u, n=2), U),
    "archive is damaged": saved(np.savez, U)[:-30],
    "MAT-file is damaged": (EXPORTS / "octave.mat").read_bytes()[:-30],
    "Save full(E)": "# name: E\n# type: diagonal matrix\n# rows: 2\n# columns: 2\n1\n1\n",
    "scales all entries": "U =\n\n   1.0e+03 *\n\n   0 1\n   1 0\n",
    "not normalised": "0.6\n0.6",
    "pass --isometry": saved(np.save, U[:, :2]),
    "needs --block-encode": "1 2\n3 4",
    "JSON is cut short": cirq.to_json(U)[:-9],
    'register "r" at line 4': "qreg q[1]; // barrier\ncreg c[1];\nbarrier;\nmeasure r -> c;",
    "cut short": saved(np.save, U)[:-8],
    "header is damaged": saved(np.save, U)[:30],
    "must be square": saved(np.save, U.reshape(2, 2, 4)),
    "13 qubits": saved(np.save, U).replace(b"(4, 4), }      ", b"(8192, 8192), }"),
}


@pytest.mark.parametrize("message", BAD_FILES)
def test_bad_file_is_one_line_and_leaves_the_output_alone(folder, capsys, message):
    write(folder, BAD_FILES[message])
    (folder / "out.json").write_text("old")
    assert main(["in", "-o", "out.json"]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
    assert (folder / "out.json").read_text() == "old"


@pytest.mark.parametrize(("size", "message"), [slow(2**27, "13 qubits"), (2**31, "too large")])
@pytest.mark.parametrize("between", [" ", ",", ";"])
def test_oversized_table_is_not_loaded(folder, capsys, size, message, between):
    with open("in", "wb") as file:
        file.write((between.join("0" * 8192) + "\n").encode() * 80)
        file.truncate(size)
    assert peak_of_failure() < 2**25
    assert message in capsys.readouterr().err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("missing.npy", "missing.npy: No such file"),
        ("U.npy --target nowhere", "Unknown target"),
        ("U.npy -o out.xyz", "Cannot tell the format"),
        ("U.npy -o no/out.json", "folder that exists"),
        ("U.npy --qubits 1,1", "repeated"),
        ("U.npy --qubits a,b", "write them as"),
        ("U.npy --effort max", "invalid choice"),
        ("U.npy --max-infidelity some", "write a number"),
        ("U.npy --max-infidelity 2", "--max-infidelity must be"),
        ("U.npy --scale 2", "--block-encode"),
        ("U.npy --preserve all", "invalid choice"),
        ("U.npy --preserve state", "is a matrix. Leave out --preserve"),
        ("", "required"),
    ],
)
def test_bad_arguments(folder, capsys, arguments, message):
    with pytest.raises(SystemExit) as stop:
        sys.exit(main(arguments.split()))
    assert stop.value.code
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
    assert [path.name for path in folder.iterdir()] == ["U.npy"]


def test_failed_write_leaves_nothing(folder, monkeypatch, capsys):
    def fill_disk(path, data):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("pathlib.Path.write_bytes", fill_disk)
    assert main(["U.npy", "-o", "out.json"]) == 1
    assert "out.json: No space" in capsys.readouterr().err
    assert [path.name for path in folder.iterdir()] == ["U.npy"]


@pytest.mark.parametrize("name", ["octave_two.mat", "octave_two.txt"])
def test_one_of_several_matrices(name):
    assert main([str(EXPORTS / name), "-o", "out.json"]) == 1
    assert main([str(EXPORTS / name), "--name", "U", "-o", "out.json"]) == 0
    assert cirq.allclose_up_to_global_phase(cirq.read_json("out.json").unitary(), EXPORTED)


@pytest.mark.parametrize(
    "save",
    [
        lambda f, m: np.savez_compressed(f, U=m),
        lambda f, m: scipy.io.savemat(f, {"U": m}, do_compression=True),
    ],
)
def test_compressed_file_is_refused_by_its_header(folder, capsys, save, monkeypatch):
    write(folder, saved(save, np.zeros((8192, 8192), np.int8)))
    for loader in ("scipy.io.loadmat", "numpy.frombuffer"):
        monkeypatch.setattr(loader, None)
    assert main(["in"]) == 1
    assert "13 qubits" in capsys.readouterr().err


def test_table_with_too_many_rows_is_not_loaded(folder, capsys):
    with open("in", "wb") as file:
        file.write(b"0.123456789012345,0.223456789012345,0.323456789012345\n" * 30_000)
        file.truncate(2**28)
    assert peak_of_failure() < 2**25
    assert "lines of 3 columns, more rows than any valid input" in capsys.readouterr().err


STATE = np.array([0.6, 0, 0, 0.8j])
VECTORS = {
    "npy": (saved(np.save, STATE), STATE),
    "column": (saved(np.savetxt, STATE), STATE),
    "print": (str(haar(4)[0]), haar(4)[0]),
    "decimal commas": ("0,6\n0,8", ROTATION[:, 0]),
    "pairs": ("[[0.6, 0], [0, 0], [0, 0], [0, 0.8]]", STATE),
    "series": (pd.Series([1, 0]).to_csv(), np.array([1, 0])),
    "named series": (pd.Series([1, 0], name="amplitude").to_csv(), np.array([1, 0])),
    "qiskit": ("Statevector([0.6+0.j , 0. +0.8j],\n            dims=(2,))", STATE[::3]),
}


@pytest.mark.parametrize("name", VECTORS)
def test_vector_is_a_state(folder, name):
    content, state = VECTORS[name]
    write(folder, content)
    assert main(["in", "-o", "out.json", "--effort", "fast"]) == 0
    qubits = cirq.LineQubit.range(len(state).bit_length() - 1)
    made = cirq.read_json("out.json").final_state_vector(qubit_order=qubits)
    assert cirq.allclose_up_to_global_phase(made, state, atol=1e-6)


def test_isometry_block_encoding_and_budget(folder, capsys):
    np.savetxt("V.txt", U[:, :2])
    assert main(["V.txt", "--isometry", "-o", "out.json"]) == 0
    assert cirq.allclose_up_to_global_phase(cirq.read_json("out.json").unitary()[:, :2], U[:, :2])
    write(folder, "1 2\n3 4")
    assert main(["in", "--block-encode", "--scale", "10", "-o", "out.json"]) == 0
    block = cirq.read_json("out.json").unitary()[:2, :2]
    assert cirq.allclose_up_to_global_phase(10 * block, np.array([[1, 2], [3, 4]]))
    assert main(["U.npy", "--max-infidelity", "0.3", "-o", "out.json"]) == 0
    assert re.search(r"scale: +10\n.*\ninfidelity: +0\.\d", capsys.readouterr().err, re.DOTALL)


STANDARD_GATES = {"u3", "rx", "rz", "x", "cx", "cz", "cu1"}


@pytest.mark.parametrize(
    "options",
    [
        "cz",
        "cnot",
        "ms",
        "iswap",
        "weber",
        "weber --entangler sqrt_iswap_inv",
        "rainbow",
        "ionq_aria",
        "ionq_forte",
        "aqt",
    ],
)
def test_qasm_keeps_native_gates_and_defines_them(folder, options):
    assert main(f"U.npy -o out.qasm --target {options}".split()) == 0
    text = (folder / "out.qasm").read_text()
    circuit = circuit_from_qasm(text)
    assert cirq.allclose_up_to_global_phase(circuit.unitary(), U, atol=1e-12)
    assert sum(len(op.qubits) == 2 for op in circuit.all_operations()) <= 3
    used = set(re.findall(r"(?:^|[;{] )(\w+)(?=[( ].*;)", text, re.MULTILINE))
    own = {"OPENQASM", "include", "qreg", "gate", *re.findall(r"gate (\w+)", text)}
    assert used - own <= STANDARD_GATES


PROGRAM = """// A program without a version line.
include "qelib1.inc";
gate twice a,b { cx a,b; barrier a,b; cx a,b; }
qreg q[3];
creg c[2];
creg d[1];
x q[0];
cx q[0],q[2]; cx q[0],q[2];
twice q[0],q[1];
barrier q;
measure q[0] -> c[0];
measure q[1] -> c[1];
if(c==1) x q[2];
measure q[2] -> d[0];
"""


def test_program_from_qasm(folder, capsys):
    write(folder, PROGRAM)
    assert main(["in", "-o", "out.qasm"]) == 0
    report = capsys.readouterr().err
    assert "two-qubit gates:    2 (before: 4)" in report
    assert "final map:          q_0 -> q_0, q_1 -> q_1, q_2 -> q_2" in report
    bits = samples(circuit_from_qasm((folder / "out.qasm").read_text()))
    assert {key: values[0][0][0] for key, values in bits.items()} == {
        "m_c_0": 1,
        "m_c_1": 0,
        "m_d_0": 1,
    }


def test_ancillas(folder, capsys):
    write(
        folder,
        "qubit[5] q; bit[5] c; x q; ctrl(4) @ x q[0], q[1], q[2], q[3], q[4]; c = measure q;",
    )
    assert main(["in", "--ancillas", "1", "-o", "out.qasm"]) == 0
    assert re.search(r"gates: +18 .*ancillas: +ancilla_0", capsys.readouterr().err, re.DOTALL)
    bits = samples(circuit_from_qasm((folder / "out.qasm").read_text()))
    assert [bits[f"m_c_{i}"][0] for i in range(5)] == [[[1]]] * 4 + [[[0]]]


JOB = """qubit[3] q; bit[3] c;
h q[0]; cx q[0], q[1]; cx q[2], q[1]; ry(0.7) q[2]; cp(0.4) q[1], q[2];
"""


def state_before_measuring(circuit):
    gates = cirq.Circuit(op for op in circuit.all_operations() if not cirq.is_measurement(op))
    return gates.final_state_vector(qubit_order=sorted(circuit.all_qubits()), dtype=complex)


@pytest.mark.parametrize("barrier", ["", "barrier q;"])
def test_preserve_outcomes(folder, capsys, barrier):
    write(folder, f"{JOB} {barrier} c = measure q;")
    assert main(["in", "--preserve", "outcomes", "-o", "out.json"]) == 0
    report = capsys.readouterr().err
    assert "two-qubit gates:    1 (before: 3)" in report
    assert "preserves:          the measurement results" in report
    assert "global phase" not in report
    made, wanted = map(
        state_before_measuring, (cirq.read_json("out.json"), cirq_zxz.from_qasm(JOB))
    )
    assert np.allclose(abs(made), abs(wanted))


def test_preserve_state_with_its_phase(folder, capsys):
    write(folder, JOB)
    assert main(["in", "--preserve", "state", "-o", "out.json"]) == 0
    report = capsys.readouterr().err
    assert "preserves:          the final state" in report
    phase = np.exp(1j * float(re.search(r"global phase: +(\S+)", report)[1]))
    made, wanted = map(
        state_before_measuring, (cirq.read_json("out.json"), cirq_zxz.from_qasm(JOB))
    )
    assert np.allclose(phase * made, wanted)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (JOB, "measurements, or pass --preserve state."),
        ("0.6 0.8", "is a state. Leave out --preserve"),
    ],
    ids=["no measurement", "state"],
)
def test_preserve_is_refused(folder, capsys, content, message):
    write(folder, content)
    assert main(["in", "--preserve", "outcomes"]) == 1
    assert message in capsys.readouterr().err


def test_block_of_any_shape(folder, capsys):
    write(folder, saved(np.save, np.arange(6).reshape(2, 3)))
    assert main(["in", "--block-encode", "--qiskit-order", "-o", "out.json"]) == 0
    assert re.search(r"measured error: +\S+e-1\d", capsys.readouterr().err)


def test_program_from_json(folder, capsys):
    qubits = cirq.LineQubit.range(3)
    program = cirq.Circuit(
        cirq.X.on_each(qubits[:2]), cirq_zxz.ZXZGate(cirq.CCX)(*qubits), cirq.measure(*qubits)
    )
    write(folder, cirq.to_json(program))
    assert main(["in", "-t", "willow_pink", "-o", "out.json"]) == 0
    assert samples(cirq.read_json("out.json")) == samples(program)
    assert "and 1 gates on more qubits" in capsys.readouterr().err


def test_large_circuit_is_drawn_only_if_asked(capsys):
    np.save("large.npy", haar(5))
    assert main(["large.npy", "--effort", "fast"]) == 0
    out, err = capsys.readouterr()
    assert not out
    assert "-o out.json" in err.splitlines()[-1]
    assert main(["large.npy", "--effort", "fast", "-f", "text"]) == 0
    assert capsys.readouterr().out.count("@") == 2 * 423


@pytest.mark.parametrize("argument", ["--help", "--version", "--wrong"])
def test_help_imports_neither_cirq_nor_numpy(pytestconfig, argument):
    command = [sys.executable, "-X", "importtime", "-m", "cirq_zxz", argument]
    done = subprocess.run(command, capture_output=True, text=True, cwd=pytestconfig.rootpath)
    assert "cirq-zxz" in done.stdout + done.stderr
    assert not re.search(r"\| +(cirq|numpy)$", done.stderr, re.MULTILINE)


def test_version(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["--version"])
    assert capsys.readouterr().out == f"cirq-zxz {cirq_zxz.__version__}\n"


def test_verbose_shows_the_log_for_one_run(capsys):
    message = re.compile(r"^.+: \w+ -> \d+ two-qubit gates in [\d.]+ ms$", re.MULTILINE)
    np.save("three.npy", haar(3))
    assert main(["three.npy", "--effort", "fast", "--verbose"]) == 0
    verbose = capsys.readouterr()
    assert message.search(verbose.err)

    assert main(["three.npy", "--effort", "fast"]) == 0
    plain = capsys.readouterr()
    assert not message.search(plain.err)
    assert plain.out == verbose.out


def test_summary_and_diagram(capsys):
    assert main(["U.npy", "--target", "willow_pink", "--qubits", "4_5,4_4"]) == 0
    out, err = capsys.readouterr()
    assert out.startswith("(4, 5): ───PhXZ")
    rows = {
        label: value.strip() for label, value in (line.split(":", 1) for line in err.splitlines())
    }
    assert rows["qubits"] == "q(4, 5), q(4, 4)"
    assert rows["two-qubit gates"] == "3 (for a generic matrix: paper 3, floor 3)"
    assert 0 < float(rows["measured error"].split()[0]) < 1e-13
    assert 0.9 < float(rows["estimated fidelity"]) < 1
    assert rows["two-qubit depth"] == "3"
    assert "before sending" not in rows


def test_summary_names_the_remedy(capsys):
    assert main(["U.npy", "--target", "ionq_forte"]) == 0
    assert "before sending:     cirq-ionq writes the angle" in capsys.readouterr().err


def test_qiskit_order():
    np.save("cx.npy", np.eye(4)[[0, 3, 2, 1]])
    assert main(["cx.npy", "--qiskit-order", "-o", "out.json"]) == 0
    assert cirq.allclose_up_to_global_phase(
        cirq.read_json("out.json").unitary(), cirq.unitary(cirq.CNOT)
    )


def test_list_targets(capsys):
    assert main(["--list-targets"]) == 0
    names = [line.split()[0] for line in capsys.readouterr().out.splitlines()]
    assert len(names) == 13
    assert all(synthesize(cirq.X, name).target == name for name in names)


@pytest.mark.parametrize("name", ["npy", slow("utf-16")])
def test_module_reads_standard_input(pytestconfig, name):
    command = [sys.executable, "-m", "cirq_zxz", "-", "--format", "json"]
    done = subprocess.run(
        command, input=FILES[name][0], capture_output=True, check=True, cwd=pytestconfig.rootpath
    )
    assert cirq.allclose_up_to_global_phase(
        cirq.read_json(json_text=done.stdout.decode()).unitary(), U
    )


def test_clifford_t(tmp_path, capsys):
    np.save(path := tmp_path / "toffoli.npy", cirq.unitary(cirq.TOFFOLI))
    assert main([str(path), "--target", "clifford_t", "--format", "qasm"]) == 0
    text, summary = capsys.readouterr()
    assert re.search(r"T gates: +7\n", summary)
    assert len(re.findall(r"^t(dg)? q", text, re.M)) == 7
