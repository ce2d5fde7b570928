"""What the engine tells the logger."""

import logging
import re

import cirq

import cirq_zxz


def test_strategies_report_their_counts_and_times(caplog):
    with caplog.at_level(logging.DEBUG, logger="cirq_zxz"):
        cirq_zxz.synthesize(cirq.testing.random_unitary(8, random_state=1), effort="auto")
    pattern = r"(\w+) on 3 qubits: (\w+) -> (\w+) two-qubit gates in \d+\.\d ms"
    rows = [found.groups() for line in caplog.messages if (found := re.fullmatch(pattern, line))]
    gains = [(name, before, after) for name, before, after in rows if before != after]
    assert gains == [("closed_form", "none", "19"), ("template", "19", "14")]


def test_nothing_is_logged_above_debug(caplog):
    with caplog.at_level(logging.INFO, logger="cirq_zxz"):
        cirq.decompose(cirq_zxz.ZXZGate(cirq.testing.random_unitary(8, random_state=1)))
    assert not caplog.records
