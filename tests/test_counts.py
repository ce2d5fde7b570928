"""`python -m benchmarks.counts` shows a loss. Its counts vary with BLAS, so none is tested."""

import json

import cirq
import pytest

from benchmarks import counts


def test_every_program_has_a_record():
    recorded = json.loads(counts.RECORD.read_text("utf-8"))
    assert [list(suite) for suite in recorded.values()] == [list(counts.PROGRAMS)] * 4


@pytest.fixture
def record(tmp_path, monkeypatch):
    """Writes a record for the square root of a swap, which takes three CZ."""
    monkeypatch.setattr(counts, "RECORD", tmp_path / "counts.json")
    monkeypatch.setattr(counts, "SUITES", [("cz", "fast")])
    swap = cirq.Circuit(cirq.SWAP(*cirq.LineQubit.range(2)) ** 0.5)
    monkeypatch.setattr(counts, "PROGRAMS", {"swap": swap})
    return lambda count: counts.RECORD.write_text(json.dumps({"cz, fast": {"swap": count}}))


def test_gain_is_shown(record, capsys):
    record(4)
    counts.main([])
    assert capsys.readouterr().out.splitlines() == [
        "cz, fast: geometric mean 0.7500 of the record",
        "    swap: 4 -> 3",
    ]


def test_loss_fails_until_it_is_recorded(record):
    record(2)
    with pytest.raises(SystemExit, match="Counts that grew: 1"):
        counts.main([])
    counts.main(["--update"])
    assert json.loads(counts.RECORD.read_text()) == {"cz, fast": {"swap": 3}}
    counts.main([])
