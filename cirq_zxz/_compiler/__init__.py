"""Lowers Cirq operations to ops for `_core/program`, then assembles and checks the result."""
