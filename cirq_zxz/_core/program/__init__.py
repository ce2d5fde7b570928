"""The passes over a whole program.

`pipeline` has their order. Lowering also runs a few of them on the parts of a single gate.
"""
