"""Circuits as Pauli rotations, and searches for the fewest two-qubit Cliffords between them.

Neighbours use `form` to get a `table` of rotations from ops and back, `tidying` to cancel and count
in it, `network` to find a shorter table, and `ladder` for a single string.
"""
