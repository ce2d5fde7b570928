"""`./check` picks the tests of what changed, here in a small repository of its own."""

import os
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ARCHITECTURE = "tests/test_architecture.py"
GATE, PASS = "cirq_zxz/_gates/gate.py", "cirq_zxz/_passes/shorten/cancel.py"
FOLDERS = "api", "compiler", "core", "devices", "gates", "passes"


def run(*command):
    # A git hook would otherwise point git at the repository that it runs in.
    environment = {name: value for name, value in os.environ.items() if not name.startswith("GIT_")}
    environment |= {"GIT_CONFIG_GLOBAL": os.devnull}
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=True)
    return done.stdout.split()


def edit(*names):
    for path in map(Path, names):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text("# Edited.\n" if path.exists() else "")


def commit(*names):
    edit(*names)
    run("git", "add", ".")
    run("git", "-c", "user.name=Test", "-c", "user.email=test@example.org", "commit", "-m", "Edit")


def chosen(*arguments):
    return run(sys.executable, "check", "--list", *arguments)


@pytest.fixture(autouse=True)
def repository(pytestconfig, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(pytestconfig.rootpath / "check", tmp_path)
    run("git", "init", "-b", "main")
    commit(GATE, PASS, ARCHITECTURE, *(f"tests/{folder}/test_it.py" for folder in FOLDERS))
    commit("devices/cz.toml")


@pytest.mark.parametrize(
    ("name", "tests"),
    [
        (GATE, [GATE, "tests/gates", ARCHITECTURE]),
        (PASS, [PASS, "tests/compiler", "tests/passes", ARCHITECTURE]),
        ("cirq_zxz/__init__.py", ["cirq_zxz", "tests"]),
        ("tests/api/test_new.py", ["tests/api/test_new.py"]),
        ("tests/oracle.py", ["tests"]),
        ("LICENSE", []),
    ],
)
def test_uncommitted_change(name, tests):
    edit(name)
    assert chosen() == tests


def test_last_commit_if_nothing_else_changed():
    assert chosen() == ["tests/devices"]


def test_commits_that_are_not_on_main():
    run("git", "checkout", "-b", "work")
    commit("tests/api/test_it.py")
    commit("tests/gates/test_it.py")
    assert chosen() == ["tests/api/test_it.py", "tests/gates/test_it.py"]
    assert chosen("HEAD~") == ["tests/gates/test_it.py"]


def test_deleted_file_still_has_its_folder_tested():
    Path(GATE).unlink()
    assert chosen() == ["tests/gates", ARCHITECTURE]


def test_every_listed_path_exists(pytestconfig):
    # A missing one would be passed over in silence.
    listed = runpy.run_path("check")["TESTS_OF"]
    names = {*listed, *(name for tests in listed.values() for name in tests)}
    assert [name for name in names if not (pytestconfig.rootpath / name).exists()] == []
