"""Circuits as Pauli rotations, and searches for the fewest two-qubit Cliffords between them.

Neighbours use `PauliForm` to get a table of rotations from ops and back, `tidied` to cancel in it,
and `network` to find a shorter table for a part of it.
"""
