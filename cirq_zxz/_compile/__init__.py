"""Whole programs: Cirq operations lowered to ops, the list of passes, and the way back to Cirq."""
