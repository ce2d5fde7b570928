"""Leaves of three to five qubits, fitted numerically in the native entangler."""
