"""Lowers Cirq operations to ops for `_passes`, then assembles and checks the result."""
