"""Two-qubit gate counts of a generic unitary, and the layers of a circuit."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence


def clocks_after(pairs: Iterable[Sequence[Hashable]]) -> defaultdict[Hashable, int]:
    """The layer of each wire's last gate, with gates on those pairs each as early as it can be."""
    clocks: defaultdict[Hashable, int] = defaultdict(int)
    for a, b in pairs:
        clocks[a] = clocks[b] = max(clocks[a], clocks[b]) + 1
    return clocks


def layer_count(pairs: Iterable[Sequence[Hashable]]) -> int:
    """The two-qubit depth."""
    return max(clocks_after(pairs).values(), default=0)


def paper_count(num_qubits: int) -> int:
    """The CNOTs of the optimised block-ZXZ decomposition (Krol and Al-Ars, arXiv:2403.13692)."""
    return (22 * 4**num_qubits - 72 * 2**num_qubits + 80) // 48 if num_qubits > 1 else 0


def plain_count(num_qubits: int) -> int:
    """The CNOTs of the recursion without its optimisations."""
    return 3 * (4**num_qubits - 2 ** (num_qubits + 1)) // 4
