"""The ways to a circuit. A strategy is a function of a `Problem` and a `Contest`.

The engine lists them. `problem`, `parts` and `generic_unitary` hold what several of them share.
"""
