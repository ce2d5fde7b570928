"""Benchmarks against Cirq, Qiskit and BQSKit. Run them with `python -m benchmarks`."""
