"""The `cirq-zxz` command."""

import io
import pickle
import subprocess
import sys
import tracemalloc

import cirq
import numpy as np
import pandas as pd
import pytest
from cirq.contrib.qasm_import import circuit_from_qasm

from benchmarks.matrices import haar
from cirq_zxz import synthesize
from cirq_zxz._cli.main import main

U = haar(2)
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
}


def write(folder, content):
    (folder / "in").write_bytes(content if isinstance(content, bytes) else content.encode())


@pytest.mark.parametrize("name", FILES)
def test_reads(folder, name):
    content, matrix = FILES[name]
    write(folder, content)
    assert main(["in", "-o", "out.json", "--effort", "fast"]) == 0
    assert cirq.allclose_up_to_global_phase(cirq.read_json("out.json").unitary(), matrix, atol=1e-6)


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
    "archive": saved(np.savez, U),
    "cut short": saved(np.save, U)[:-8],
    "header is damaged": saved(np.save, U)[:30],
    "must be square": saved(np.save, U[0]),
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


@pytest.mark.parametrize(("size", "message"), [(2**27, "13 qubits"), (2**31, "too large")])
@pytest.mark.parametrize("between", [" ", ",", ";"])
def test_oversized_table_is_not_loaded(folder, capsys, size, message, between):
    with open("in", "wb") as file:
        file.write((between.join("0" * 8192) + "\n").encode() * 80)
        file.truncate(size)
    tracemalloc.start()
    assert main(["in"]) == 1
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert message in capsys.readouterr().err
    assert peak < 2**25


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


@pytest.mark.parametrize("target", ["cz", "cnot", "ms", "weber", "rainbow", "ionq_aria", "aqt"])
def test_qasm(folder, target):
    assert main(["U.npy", "--target", target, "-o", "out.qasm"]) == 0
    circuit = circuit_from_qasm((folder / "out.qasm").read_text())
    assert cirq.allclose_up_to_global_phase(circuit.unitary(), U, atol=1e-7)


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


def test_qiskit_order():
    np.save("cx.npy", np.eye(4)[[0, 3, 2, 1]])
    assert main(["cx.npy", "--qiskit-order", "-o", "out.json"]) == 0
    assert cirq.allclose_up_to_global_phase(
        cirq.read_json("out.json").unitary(), cirq.unitary(cirq.CNOT)
    )


def test_list_targets(capsys):
    assert main(["--list-targets"]) == 0
    names = [line.split()[0] for line in capsys.readouterr().out.splitlines()]
    assert len(names) == 10
    assert all(synthesize(cirq.X, name).target == name for name in names)


@pytest.mark.parametrize("name", ["npy", "utf-16"])
def test_module_reads_standard_input(pytestconfig, name):
    command = [sys.executable, "-m", "cirq_zxz", "-", "--format", "json"]
    done = subprocess.run(
        command, input=FILES[name][0], capture_output=True, check=True, cwd=pytestconfig.rootpath
    )
    assert cirq.allclose_up_to_global_phase(
        cirq.read_json(json_text=done.stdout.decode()).unitary(), U
    )
