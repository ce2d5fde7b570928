"""The cache of compiled kernels may cost time, and never a result. Each run is a new process."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import cirq_zxz

pytestmark = pytest.mark.slow

NOTICES = COMPILING, NOT_KEPT, NO_CACHE = "is compiling", "could not keep", "with this Numba"
FILES = {
    "constants.py": """
import enum
import numpy as np
from cirq_zxz._core.kernel import helper

NAMED, DOTTED, UNUSED, DEEP = 1, 20, 0, 50000
TABLE = np.array([0] * 2000 + [300] + [0] * 2000)

class Kind(enum.IntEnum):
    ONE = 4000

@helper
def deep():
    return DEEP + 600000
""",
    "loops.py": """
import constants
from constants import NAMED, TABLE, Kind, deep
from cirq_zxz._core.kernel import kernel

@kernel
def total(index):
    return NAMED + constants.DOTTED + TABLE[index] + Kind.ONE.value + deep()
""",
}
# Permissions do not bind root, so the interpreter itself refuses to write.
READ_ONLY = """
import os, sys
def refuse(event, arguments):
    if event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR) and {!r} in str(arguments[0]):
        raise PermissionError
sys.addaudithook(refuse)
"""
FULL_DISK = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))"


def run(folder, code, **variables):
    """What the code prints, and which of the notices it gives."""
    environment = {name: value for name, value in os.environ.items() if "NUMBA" not in name}
    environment |= {"HOME": str(folder / "home"), "XDG_CACHE_HOME": str(folder / "home")}
    environment |= {"PYTHONPATH": str(Path(cirq_zxz.__file__).parents[1]), **variables}
    command = [sys.executable, "-B", "-c", code]
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip(), *(text for text in NOTICES if text in done.stderr)


def total(folder, before="", **variables):
    return run(folder, f"{before}\nimport loops; print(loops.total(2000))", **variables)


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder = tmp_path_factory.mktemp("original")
    for name, text in FILES.items():
        (folder / name).write_text(text)
    assert total(folder) == ("654321", COMPILING)
    return folder


@pytest.fixture
def install(original, tmp_path):
    """A kernel with a filled cache, copied to a new place."""
    return shutil.copytree(original, tmp_path / "install")


@pytest.mark.parametrize(
    "damaged",
    [lambda _: b"", lambda old: old[:-9], lambda old: old[:512] + bytes(512) + old[1024:]],
    ids=["empty", "cut", "zeroed"],
)
def test_damaged_file_is_replaced(install, damaged):
    (path,) = install.glob("__pycache__/*")
    path.write_bytes(damaged(path.read_bytes()))
    assert total(install) == ("654321", COMPILING)
    assert total(install) == ("654321",)


@pytest.mark.parametrize(
    ("old", "new", "result"),
    [
        ("= 1,", "= 9,", "654329"),
        (" 20,", " 90,", "654391"),
        ("[300]", "[900]", "654921"),
        ("4000", "9000", "659321"),
        ("50000", "90000", "694321"),
        ("600000", "900000", "954321"),
        ("DEEP +", "-DEEP +", "554321"),
    ],
)
def test_edit_in_another_file_is_noticed(install, old, new, result):
    edit(install / "constants.py", old, new)
    assert total(install) == (result, COMPILING)
    assert len([*install.glob("__pycache__/*")]) == 1


def test_edit_that_the_kernel_does_not_read_costs_nothing(install):
    edit(install / "constants.py", " 0, 50000", " 7, 50000")
    edit(install / "loops.py", "@kernel", "# A comment.\nindex = 3\n@kernel")
    assert total(install) == ("654321",)


def test_read_only_install(install):
    assert total(install, READ_ONLY.format("")) == ("654321",)
    edit(install / "constants.py", "= 1,", "= 9,")
    assert total(install, READ_ONLY.format("")) == ("654329", COMPILING, NOT_KEPT)
    with_a_home = READ_ONLY.format("__pycache__")
    assert total(install, with_a_home) == ("654329", COMPILING)
    assert total(install, with_a_home) == ("654329",)


def test_full_disk_and_a_folder_of_the_users_choice(install, tmp_path):
    chosen = {"NUMBA_CACHE_DIR": str(tmp_path / "chosen")}
    assert total(install, FULL_DISK, **chosen) == ("654321", COMPILING, NOT_KEPT)
    assert not [*tmp_path.glob("chosen/*/*")]
    assert total(install, **chosen) == ("654321", COMPILING)
    assert total(install, READ_ONLY.format(""), **chosen) == ("654321",)


MISSING = {
    "module": "import numba, sys; sys.modules['numba.misc.appdirs'] = None",
    "method and option": (
        "import numba.core.codegen as own; del own.CPUCodegen.magic_tuple\n"
        "import numba.core.cpu as own; del own.CPUTargetOptions.__base__.no_cfunc_wrapper"
    ),
}


@pytest.mark.parametrize("before", MISSING.values(), ids=MISSING)
def test_kernel_runs_without_a_private_part_of_numba(install, before):
    code = f"{before}\nimport loops; print(loops.total(2000), loops.total._compiled.signatures)"
    assert run(install, code) == ("654321 [(int64,)]", NO_CACHE)


def test_second_run_of_the_package_compiles_nothing(tmp_path):
    code = (
        "import cirq, cirq_zxz\n"
        "q, matrix = cirq.LineQubit.range(5), cirq.testing.random_unitary(8, random_state=0)\n"
        "strings = [cirq.DensePauliString(s).on(*q) for s in ('XYZXY', 'ZZXYI', 'YXXZZ')]\n"
        "program = cirq.Circuit(cirq.PauliStringPhasor(s, exponent_neg=0.3) for s in strings)\n"
        "print(repr(cirq_zxz.compile_circuit(program, 'willow_pink').circuit))\n"
        "print(repr(cirq_zxz.synthesize(matrix).circuit))"
    )
    circuits, *notices = run(tmp_path, code, PYTHONHASHSEED="1")
    assert NOT_KEPT not in notices
    assert run(tmp_path, code, PYTHONHASHSEED="2") == (circuits,)


WARM_UP = "from cirq_zxz._cli.main import main; print(main(['--warm-up']))"


def test_nothing_is_compiled_after_a_warm_up(tmp_path):
    chosen = {"NUMBA_CACHE_DIR": str(tmp_path / "chosen")}
    assert run(tmp_path, WARM_UP, **chosen) == ("0",)
    kernels = {
        f"{path.stem}.{name}"
        for path in Path(cirq_zxz.__file__).parent.rglob("*.py")
        for name in re.findall(r"^@kernel\ndef (\w+)", path.read_text(), re.MULTILINE)
    }
    assert {path.name.rsplit(".", 2)[0] for path in tmp_path.glob("chosen/*/*")} == kernels
    code = (
        "import cirq, cirq_zxz\n"
        "q = cirq.LineQubit.range(7)\n"
        "program = cirq.Circuit(cirq.qft(*q), cirq.X.controlled(4)(*q[:5]), cirq.measure(*q))\n"
        "cirq_zxz.compile_circuit(program, 'weber', preserve='outcomes')\n"
        "cirq_zxz.compile_circuit(program, 'clifford_t', max_infidelity=1e-3)\n"
        "ring = cirq.Circuit([cirq.H(q[k]), cirq.CX(q[k], q[(k + 1) % 4])] for k in range(4))\n"
        "cirq_zxz.synthesize(ring.unitary(), effort='fast')\n"
        "cirq_zxz.prepare_state(cirq.testing.random_superposition(16, random_state=0), 'ms')"
    )
    assert run(tmp_path, code, **chosen) == ("",)


def test_warm_up_fails_if_nothing_can_be_kept(tmp_path):
    (file := tmp_path / "file").touch()
    one_call = "from cirq_zxz._cli import warm_up; warm_up.CALLS = warm_up.CALLS[2:3]\n"
    assert run(tmp_path, one_call + WARM_UP, NUMBA_CACHE_DIR=str(file)) == ("1", NOT_KEPT)
