"""Closed forms for two-qubit unitaries in each native entangler."""
