"""Benchmarks against Cirq, Qiskit and BQSKit. Run them with `python -m benchmarks`."""

from pathlib import Path

DOCS = Path(__file__).parents[1] / "docs"
