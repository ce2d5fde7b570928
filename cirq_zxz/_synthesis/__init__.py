"""From a matrix, a state or a Hamiltonian to gates."""
