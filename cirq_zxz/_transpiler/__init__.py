"""Whole programs for Qiskit: a pass that takes its circuit to Cirq's operations and back.

Only `pass_manager` may be imported without Qiskit.
"""
