"""Approximates one-qubit gates and two-way multiplexors by Clifford+T gates.

It knows nothing of programs. Other folders use `sequences` to find the rotations by π/4 that make a
gate, and `gates` to spell such rotations in H, S, T and CNOT. `words` explains the terms.
"""
