"""The structure rules.

Neighbours use `Planner`, `Pricing`, the steps of a plan, `layout`, `diagonals` and `many_controls`.
"""
