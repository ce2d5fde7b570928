"""Circuits as Pauli rotations, and searches for the fewest two-qubit Cliffords between them.

`table` defines the format. Other folders use `form` to turn ops into a table and back, `tidying` to
cancel and count its gates, `network` to find a shorter table, `ladder` for a single string, and
`stabiliser_state` for Cliffords that act on |0...0>.
"""
