"""A circuit as a table of integers, with a row for each rotation about one or two Paulis.

A Pauli is a number: X is 1, Z is 2 and Y is 3, so that a product is an exclusive or. Angles are in
quarter turns: t stands for exp(-iπ·t·P/4), which is a Clifford gate if t is an integer.
"""

# The columns. A row on one wire names it twice, and its second Pauli is 0.
WIRE, OTHER_WIRE, PAULI, OTHER_PAULI, KIND, TAG = range(6)

# The kinds of row. The tag tells which rotation a row is, wherever a search has moved it.
CLIFFORD = 0  # A whole number of quarter turns. A search may replace it, so its tag means nothing.
NUMBER = 1  # A rotation by any other numeric angle.
SYMBOL = 2  # A rotation whose angle has symbols.
# A wall stands for an op that is no rotation, such as a measurement, or for the circuit's end. It
# has an X row and a Z row on each of its wires. Any rotation that acts on such a wire anticommutes
# with one of the two, so it cannot pass.
WALL = 3
