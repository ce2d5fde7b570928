"""`python -m benchmarks.counts` shows a loss. CI runs it, so no count is tested here."""

import json
from types import SimpleNamespace

import pytest

from benchmarks import counts


def test_every_case_has_a_record():
    recorded = json.loads(counts.RECORD.read_text("utf-8"))
    assert {k: [*v] for k, v in recorded.items()} == {k: [*v] for k, v in counts.SUITES.items()}


@pytest.fixture
def record(tmp_path, monkeypatch):
    """Writes a record for a suite of twenty cases, which each take 110 gates."""
    result = SimpleNamespace(two_qubit_count=110, t_count=None)
    monkeypatch.setattr(counts, "RECORD", tmp_path / "counts.json")
    monkeypatch.setattr(counts, "SUITES", {"suite": {str(k): lambda: result for k in range(20)}})

    def write(first, others):
        own = dict.fromkeys(counts.SUITES["suite"], others) | {"0": first}
        counts.RECORD.write_text(json.dumps({"suite": own}))

    return write


def test_a_small_loss_is_only_shown(record, capsys):
    record(101, 110)
    counts.main([])
    assert capsys.readouterr().out.splitlines() == [
        "suite: geometric mean 1.0043 of the record",
        "    0: 101 -> 110",
    ]


@pytest.mark.parametrize("old", [(99, 110), (108, 108)])
def test_a_loss_fails_until_it_is_recorded(record, old):
    record(*old)
    with pytest.raises(SystemExit, match="Counts grew in: suite"):
        counts.main([])
    counts.main(["--update"])
    assert set(json.loads(counts.RECORD.read_text())["suite"].values()) == {110}
    counts.main([])
