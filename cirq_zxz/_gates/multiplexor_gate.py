"""The gate in the middle of a block-ZXZ level."""

from __future__ import annotations

import math
import numbers
from typing import Any

import cirq
import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.linalg.eigen import unitary_power
from cirq_zxz._core.linalg.stacks import Array, dagger
from cirq_zxz._core.unitary import Unitary
from cirq_zxz._gates.synthesized_gate import SynthesizedGate
from cirq_zxz._input.matrix import checked_unitary
from cirq_zxz._input.size import check_size


class MultiplexorGate(SynthesizedGate):
    """U0 ⊕ U1: the first qubit selects U0 (if 0) or U1 (if 1) for the other qubits.

    Qubits are in Cirq's order, the most significant first. The decomposition is that of a
    `ZXZGate`, global phase included. It has at most 2, 9, 45 and 205 CZ gates for 2 to 5 qubits.

    >>> import cirq, cirq_zxz
    >>> gate = cirq_zxz.MultiplexorGate(cirq.I, cirq.X)
    >>> bool((cirq.unitary(gate) == cirq.unitary(cirq.CNOT)).all())
    True

    Args:
        u0: The matrix for select qubit 0, in any form that `ZXZGate` takes.
        u1: The matrix for select qubit 1, of the same size.
        atol: As for `ZXZGate`.

    Raises:
        ValueError: The matrices are not two unitaries of one size, on 1 to 11 qubits.
    """

    def __init__(self, u0: Any, u1: Any, *, atol: float = tolerances.DEFAULT_ATOL) -> None:
        off, on = (checked_unitary(matrix, atol) for matrix in (u0, u1))
        if off.num_qubits != on.num_qubits:
            raise ValueError(
                f"u0 is on {off.num_qubits} qubits and u1 on {on.num_qubits}. Pass two matrices "
                "of the same size."
            )
        check_size(2 * len(off.matrix))
        super().__init__(Unitary.direct_sum([off, on]))

    @property
    def u0(self) -> np.ndarray:
        """A copy of the unitary for select qubit 0."""
        return _blocks(self._checked.matrix)[0].copy()

    @property
    def u1(self) -> np.ndarray:
        """A copy of the unitary for select qubit 1."""
        return _blocks(self._checked.matrix)[1].copy()

    def __pow__(self, exponent: Any) -> Any:
        if not isinstance(exponent, numbers.Real) or not math.isfinite(exponent):
            return self._symbolic_power(exponent)
        if exponent == 1:
            return self
        if exponent == -1:
            return MultiplexorGate(*_blocks(dagger(self._checked.given)), atol=math.inf)
        return MultiplexorGate(*(unitary_power(u, float(exponent)) for u in (self.u0, self.u1)))

    def _of_blocks(self, blocks: list[Unitary]) -> MultiplexorGate:
        half = len(blocks) // 2
        return MultiplexorGate(Unitary.direct_sum(blocks[:half]), Unitary.direct_sum(blocks[half:]))

    def _circuit_diagram_info_(self, args: cirq.CircuitDiagramInfoArgs) -> tuple[str, ...]:
        return "Select", *(f"Mux[{i}]" for i in range(1, self.num_qubits()))

    def __str__(self) -> str:
        return "Mux"

    def __repr__(self) -> str:
        u0, u1 = (block.tolist() for block in _blocks(self._checked.given))
        return f"cirq_zxz.MultiplexorGate({u0!r}, {u1!r}{self._atol_repr()})"

    def _json_dict_(self) -> dict[str, Any]:
        u0, u1 = (block.tolist() for block in _blocks(self._checked.given))
        return {"u0": u0, "u1": u1, "atol": self._atol()}


def _blocks(matrix: Array) -> tuple[Array, Array]:
    half = len(matrix) // 2
    return matrix[:half, :half], matrix[half:, half:]
