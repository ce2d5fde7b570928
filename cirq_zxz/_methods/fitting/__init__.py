"""Fits the parameters of circuits of two-qubit blocks to a goal, by Levenberg-Marquardt.

Neighbours use `Goal`, `Model` and `fitted`, and for a matrix without structure `fitting_patch` and
`template_fit`. `multiplexor_fit` is for Clifford+T. Other fits run within `one_blas_thread` too.
"""
