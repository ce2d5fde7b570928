"""Imports point one way, and the package list is whole."""

import ast
import configparser
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
CORE = ["linalg", "circuit", "clifford_t", "two_qubit", "entanglers", "graph", "parity", "pauli"]
CORE += ["routing", "zxz", "fitting", "search", "structure", "strategies", "engine"]
CORE += ["evolution", "program", "fault_tolerance"]
LAYERS = [*(f"_core.{name}" for name in CORE), "_input", "_qiskit", "_emit", "_gates", "_targets"]
LAYERS += ["_compile", "_files", "_api", "_transpiler", "_cli"]


def imports(folder):
    for path in folder.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom):
                yield node.module
            elif isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)


@pytest.mark.parametrize("layer", LAYERS)
def test_no_layer_imports_a_later_one(layer):
    later = tuple(f"cirq_zxz.{name}" for name in LAYERS[LAYERS.index(layer) + 1 :])
    modules = set(imports(ROOT.joinpath("cirq_zxz", *layer.split("."))))
    assert modules
    assert not [module for module in modules if module.startswith(later)]


def test_core_knows_nothing_of_cirq():
    tops = {module.split(".")[0] for module in imports(ROOT / "cirq_zxz" / "_core")}
    assert {top for top in tops if top.startswith("cirq")} == {"cirq_zxz"}


def test_every_package_is_shipped():
    setup = configparser.ConfigParser()
    setup.read(ROOT / "setup.cfg")
    found = {
        ".".join(p.parent.relative_to(ROOT).parts) for p in ROOT.glob("cirq_zxz/**/__init__.py")
    }
    assert set(setup["options"]["packages"].split()) == found | {"cirq_zxz.devices"}
