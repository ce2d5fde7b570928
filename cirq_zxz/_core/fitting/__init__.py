"""The one fitter: circuits of two-qubit blocks, moved numerically towards a goal.

Neighbours use `Goal`, `Model` and `fitted`, and for a matrix without structure `fitting_patch` and
`template_fit`.
"""
