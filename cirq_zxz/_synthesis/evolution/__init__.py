"""Product formulas for exp(-iH): products of Pauli rotations that come within a given error of it.

Neighbours state a `Task` about some `Terms`, and get its formula from `solve`.
"""
