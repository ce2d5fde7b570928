"""The largest matrix that is taken."""

from cirq_zxz._core.circuit.counts import paper_count

MAX_QUBITS = 12


def check_size(dimension: int) -> None:
    """Refuses a matrix by its number of rows alone."""
    num_qubits = (int(dimension) - 1).bit_length()
    if num_qubits > MAX_QUBITS:
        count = f"{paper_count(num_qubits):,}" if num_qubits <= 32 else f"0.46·4^{num_qubits}"
        raise ValueError(
            f"The matrix is on {num_qubits} qubits, and the limit is {MAX_QUBITS}: its circuit "
            f"would have {count} two-qubit gates. Split the operation into smaller unitaries."
        )
