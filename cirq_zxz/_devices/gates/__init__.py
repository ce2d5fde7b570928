"""An adapter for each family of native gates. Here arrays become Cirq's gates."""
