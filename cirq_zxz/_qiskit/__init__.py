"""Qiskit's ways in: the plugin for its transpiler, and a pass manager for whole circuits.

The plugin does not import Cirq. Only `pass_manager` may be imported without Qiskit.
"""
