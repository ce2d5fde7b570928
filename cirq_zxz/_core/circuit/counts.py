"""Two-qubit gate counts of a generic unitary, from formulas."""

from cirq_zxz._core.circuit.entanglers import Kind, parameters_per_gate


def paper_count(num_qubits: int) -> int:
    """The CNOTs of the optimised block-ZXZ decomposition."""
    return (22 * 4**num_qubits - 72 * 2**num_qubits + 80) // 48 if num_qubits > 1 else 0


def plain_count(num_qubits: int) -> int:
    """The CNOTs of the recursion without its optimisations."""
    return 3 * (4**num_qubits - 2 ** (num_qubits + 1)) // 4


def floor_count(num_qubits: int, entangler: Kind, *, up_to_diagonal: bool = False) -> int:
    """The fewest entanglers that give a circuit as many parameters as the unitary has."""
    free = 2**num_qubits + 2 * num_qubits if up_to_diagonal else 3 * num_qubits + 1
    count = -((free - 4**num_qubits) // parameters_per_gate(entangler))
    # Two gates of any kind miss part of the two-qubit unitaries.
    return max(count, 3) if num_qubits == 2 and not up_to_diagonal else count
