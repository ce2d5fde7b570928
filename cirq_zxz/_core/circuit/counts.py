"""Two-qubit gate counts of a generic unitary, and the layers of a circuit."""

from cirq_zxz._core.linalg.stacks import Array


def layer_count(pairs: Array) -> int:
    """The two-qubit depth of gates on those (K, 2) wires, each as early as it can be."""
    clocks = [0] * (int(pairs.max(initial=0)) + 1)
    for a, b in pairs.tolist():
        clocks[a] = clocks[b] = max(clocks[a], clocks[b]) + 1
    return max(clocks)


def paper_count(num_qubits: int) -> int:
    """The CNOTs of the optimised block-ZXZ decomposition."""
    return (22 * 4**num_qubits - 72 * 2**num_qubits + 80) // 48 if num_qubits > 1 else 0


def plain_count(num_qubits: int) -> int:
    """The CNOTs of the recursion without its optimisations."""
    return 3 * (4**num_qubits - 2 ** (num_qubits + 1)) // 4
