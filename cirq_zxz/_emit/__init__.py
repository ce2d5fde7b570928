"""The edge where arrays become Cirq objects."""
