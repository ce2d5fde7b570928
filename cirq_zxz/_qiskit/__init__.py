"""The plugin for Qiskit's transpiler. Nothing in it imports Cirq."""
