"""The one fitter: circuits of two-qubit blocks, moved numerically towards a goal.

Neighbours use `Goal`, `Model`, `fitted` and, for a matrix without structure, `template_fit`.
"""
