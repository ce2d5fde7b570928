"""Product formulas for exp(-iH): products of Pauli rotations that come within a given error of it.

Callers describe a Hamiltonian and its allowed error in a `Task`, and get a formula from `solve`.
"""
