"""OpenQASM's barrier, for which Cirq has no gate."""

from typing import Any

import attrs
import cirq
import numpy as np

from cirq_zxz._gates.synthesized_gate import OwnGate


@attrs.frozen(repr=False)
class Barrier(OwnGate):
    """An identity that no gates merge across. A compiled circuit has no trace of it."""

    def _num_qubits_(self) -> int:
        return 1

    def _has_unitary_(self) -> bool:
        return True

    def _unitary_(self) -> np.ndarray:
        return np.eye(2, dtype=complex)

    def _decompose_(self, qubits: Any = ()) -> list[cirq.Operation]:
        return []

    def __pow__(self, power: Any) -> "Barrier":
        return self

    def __str__(self) -> str:
        return "barrier"

    def __repr__(self) -> str:
        return f"{__name__}.Barrier()"
