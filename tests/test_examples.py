"""Each example runs, and prints what it should."""

import re
import runpy
from pathlib import Path

import pytest

from tests.slow import slow_except

FOLDER = Path(__file__).parents[1] / "examples"


def numbers(pattern, text):
    return [[*map(float, match.groups())] for match in re.finditer(pattern, text)]


def check_noisy_matrix(text):
    (exact, _), (fewer, distance) = numbers(r"(\d+) CZ, .* distance (\S+)", text)
    assert fewer < exact == 14
    assert distance < 0.1


def check_spin_chain(text):
    pairs = numbers(r"CZ, (\S+) for (\S+)", text)
    assert len(pairs) == 5
    assert all(abs(made - exact) < 0.05 for made, exact in pairs)
    assert Path("spin_chain.png").read_bytes().startswith(b"\x89PNG")


def check_ground_state_quench(text):
    rows = numbers(r"(\d+) CZ, (\S+) for (\S+) \(measured\)", text)
    assert len(rows) == 2
    assert all(gates < 130 and abs(made - exact) < 0.05 for gates, made, exact in rows)


def check_hubbard_quench(text):
    rows = numbers(r"(\d+) CZ, (\S+) for (\S+)", text)
    assert len(rows) == 2
    assert all(gates < 150 and abs(made - exact) < 0.05 for gates, made, exact in rows)


def check_phase_estimation(text):
    assert "phase: 5/8" in text


def check_order_finding(text):
    rows = numbers(r"mod (\d+): order (\d+), .* distance (\S+)", text)
    assert [row[:2] for row in rows] == [[15, 4], [21, 6]]
    assert all(distance < 0.05 for *_, distance in rows)


def check_t_count(text):
    *counts, exact = (count for (count,) in numbers(r"(\d+) T gates", text))
    assert counts == sorted(counts)
    assert (len(counts), exact) == (3, 31)


def check_qiskit_circuit(text):
    ((ours, theirs),) = numbers(r"(\d+) CZ, where level 3 takes (\d+)", text)
    assert ours < theirs
    assert "sum: {'101': 10}" in text


@pytest.mark.parametrize(
    "name", slow_except(sorted(path.stem for path in FOLDER.glob("*.py")), "t_count")
)
def test_example(name, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "Agg")
    runpy.run_path(str(FOLDER / f"{name}.py"))
    globals()[f"check_{name}"](capsys.readouterr().out)
