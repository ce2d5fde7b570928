"""The ways to a circuit. Each file has one strategy: a function of a `Problem` and a `Contest`.

The engine lists them. `problem`, `parts` and `recursion` hold what several of them share.
"""
