"""How far a circuit is from a matrix."""

from collections.abc import Callable

import numpy as np

from cirq_zxz._core.linalg.stacks import Array, probe_states, qubit_count

# Above this size the circuit's whole unitary costs far more than its synthesis.
MAX_EXACT_QUBITS = 6


def distance(apply: Callable[[Array], Array], matrix: Array) -> float:
    """The spectral norm of circuit - matrix; for a large one, its norm on four probe states."""
    small = qubit_count(matrix) <= MAX_EXACT_QUBITS
    states = np.eye(len(matrix), dtype=complex) if small else probe_states(len(matrix), 4)
    return float(np.linalg.norm(apply(states) - matrix @ states, 2))
