"""Reads OpenQASM 2 and 3. Neighbours use `reader`."""
