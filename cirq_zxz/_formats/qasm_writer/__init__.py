"""Writes OpenQASM 2 and 3. Neighbours use `writer`."""
