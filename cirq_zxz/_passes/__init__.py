"""The passes over a whole program.

`pipeline` has their order. Lowering also runs a few of them on the parts of a single gate.
A pair is a unitary on two wires, a block is a larger matrix or a state, and a window is a set of
neighbouring gates on a few wires.
"""
