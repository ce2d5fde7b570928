"""A circuit as a table of integers, with a row for each rotation about one or two Paulis.

A Pauli is a number: X is 1, Z is 2 and Y is 3, so that a product is an exclusive or. Angles are in
quarter turns: t stands for exp(-iπ·t·P/4), which is a Clifford gate if t is an integer.
"""

# The columns. A row on one wire names it twice, and its second Pauli is 0.
WIRE, OTHER_WIRE, PAULI, OTHER_PAULI, KIND, TAG = range(6)

# The kinds of row. The tag tells which rotation a row is, wherever a search has moved it.
CLIFFORD = 0  # It has no tag, and a search may replace it.
NUMBER = 1  # A rotation by a numeric angle that is no Clifford.
SYMBOL = 2  # A rotation whose angle has symbols.
# A wall stands for an op that is no rotation, or for a wire's end. It is an X and a Z row on each
# wire, of which one anticommutes with any rotation that would pass it.
WALL = 3
