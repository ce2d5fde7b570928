"""One file for each native two-qubit gate. Neighbours use the `Entangler` at its end."""
