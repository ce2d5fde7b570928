"""Rules that find structure in a matrix, such as a tensor factor, and reduce it to smaller ones.

Other folders use `Planner`, `Pricing`, `plan`, `layout`, `diagonals` and `many_controls`.
"""
