"""Two-qubit gate counts of a generic unitary, from formulas."""


def paper_count(num_qubits: int) -> int:
    """The CNOTs of the optimised block-ZXZ decomposition."""
    return (22 * 4**num_qubits - 72 * 2**num_qubits + 80) // 48 if num_qubits > 1 else 0


def plain_count(num_qubits: int) -> int:
    """The CNOTs of the recursion without its optimisations."""
    return 3 * (4**num_qubits - 2 ** (num_qubits + 1)) // 4
