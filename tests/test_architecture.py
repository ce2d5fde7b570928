"""Imports point one way, and the package list is whole."""

import ast
import configparser
from collections import Counter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
# In the order of docs/architecture.md. The folders inside each come in their own order.
TREE = {
    "_core": ["linalg", "circuit", "graph", "two_qubit", "entanglers", "evolution"],
    "_methods": ["t_sequences", "parity", "pauli", "routing", "fitting", "fermions"],
    "_zxz": [],
    "_synthesis": [
        "search",
        "structure",
        "strategies",
        "engine",
        "evolution",
        "chains",
        "fermions",
    ],
    "_passes": [
        "program",
        "shorten",
        "refine",
        "route",
        "finish",
        "expand",
        "cut_down",
        "clifford_t",
    ],
    "_input": [],
    "_devices": [],
    "_gates": [],
    "_compiler": [],
    "_formats": ["qasm_reader", "qasm_writer"],
    "_api": [],
    "_qiskit": [],
    "_cli": [],
}
ORDERS = [[*TREE], *([f"{top}.{name}" for name in names] for top, names in TREE.items())]
LATER = {layer: order[at + 1 :] for order in ORDERS for at, layer in enumerate(order)}


def imports(folder):
    for path in folder.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom):
                yield node.module
            elif isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)


@pytest.mark.parametrize("layer", LATER)
def test_no_layer_imports_a_later_one(layer):
    later = tuple(f"cirq_zxz.{name}" for name in LATER[layer])
    modules = set(imports(ROOT.joinpath("cirq_zxz", *layer.split("."))))
    assert modules
    assert not [module for module in modules if module.startswith(later)]


@pytest.mark.parametrize("layer", [*TREE][: [*TREE].index("_input")])
def test_the_numerical_layers_know_nothing_of_cirq(layer):
    tops = {module.split(".")[0] for module in imports(ROOT / "cirq_zxz" / layer)}
    assert {top for top in tops if top.startswith("cirq")} == {"cirq_zxz"}


def test_no_folder_has_over_20_files():
    folders = Counter(path.parent for path in ROOT.glob("cirq_zxz/**/*.py"))
    assert max(folders.values()) <= 20


def test_every_package_is_shipped():
    setup = configparser.ConfigParser()
    setup.read(ROOT / "setup.cfg")
    found = {
        ".".join(p.parent.relative_to(ROOT).parts) for p in ROOT.glob("cirq_zxz/**/__init__.py")
    }
    assert set(setup["options"]["packages"].split()) == found | {"cirq_zxz.devices"}
