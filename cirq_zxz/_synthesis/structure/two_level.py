"""Matrices that mix two basis states, and give all others one phase."""

import numpy as np

from cirq_zxz._core.circuit.gate_list import GateList, cnots
from cirq_zxz._core.linalg.stacks import Array, frobenius, qubit_count
from cirq_zxz._core.linalg.walsh import wires_in


def two_level_ladder(matrix: Array, tolerance: float) -> GateList | None:
    """CNOTs after which the two states differ on one wire, so that all others are controls."""
    entries = matrix.diagonal()
    first, second = np.argsort(np.abs(entries))[:2].tolist()
    wires = wires_in(first ^ second, qubit_count(matrix))
    others = np.delete(entries, [first, second])
    if len(wires) < 2 or np.linalg.norm(others - others[0]) > tolerance:
        return None
    rest = matrix - np.diag(entries)
    rest[[first, second], [second, first]] = 0
    ladder = cnots(zip(wires[-2::-1], wires[:0:-1], strict=True))
    return ladder if frobenius(rest) <= tolerance else None
