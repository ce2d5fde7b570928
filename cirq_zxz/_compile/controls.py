"""Gates under controls, without the matrix of the whole."""

from collections.abc import Hashable
from typing import NamedTuple

import cirq
import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.circuit.op import Op, inverted, ops_of
from cirq_zxz._core.linalg.eigen import unitary_eig
from cirq_zxz._core.linalg.stacks import Array, dagger, qubit_count
from cirq_zxz._core.structure.many_controls import controlled_gates


class Controlled(NamedTuple):
    """A gate on the last wires, which acts where the first ones are in one of these states."""

    states: list[tuple[int, ...]]
    gate: cirq.Gate

    @staticmethod
    def of(gate: cirq.Gate) -> "Controlled":
        states: list[tuple[int, ...]] = [()]
        while isinstance(gate, cirq.ControlledGate):
            states = [a + b for a in states for b in dict.fromkeys(gate.control_values.expand())]
            gate = gate.sub_gate
        return Controlled(states, gate)

    @property
    def num_controls(self) -> int:
        return len(self.states[0])

    def has_many(self, may_borrow: bool) -> bool:
        """Whether its eigenbasis under the controls beats a synthesis of the whole matrix."""
        size = self.gate.num_qubits()
        if size == 1 and len(self.states) == 1:
            return self.num_controls >= 5 - may_borrow
        return 0 < size <= 3 and self.num_controls + size > 8


class ManyControls:
    """Gives an inverse the mirror image of the gate's own circuit, so that the two cancel."""

    def __init__(self) -> None:
        self._latest: dict[Hashable, tuple[Array, list[Op]]] = {}

    def ops(
        self,
        qubits: tuple[cirq.Qid, ...],
        states: list[tuple[int, ...]],
        matrix: Array,
        may_borrow: bool,
    ) -> list[Op]:
        earlier = self._latest.get(key := (qubits, tuple(states), may_borrow))
        if earlier and np.abs(dagger(matrix) - earlier[0]).max() <= tolerances.NOISE / 4:
            ops = inverted(earlier[1])
        else:
            spare = len(qubits) if may_borrow else None
            ops = [op for state in states for op in _controlled_ops(state, matrix, spare)]
        self._latest[key] = matrix, ops
        return ops


def _controlled_ops(state: tuple[int, ...], matrix: Array, spare: int | None) -> list[Op]:
    """On wires from 0, in a number of gates that is linear in the controls where that can be.

    A `spare` wire may be borrowed in any state, and is left as it was.
    """
    wires = list(range(len(state) + qubit_count(matrix)))
    while len(matrix) > 2 and np.array_equal(
        matrix[: len(matrix) // 2], np.eye(len(matrix) // 2, len(matrix))
    ):
        state, matrix = (*state, 1), matrix[len(matrix) // 2 :, len(matrix) // 2 :]
    (phases,), (basis,) = unitary_eig(matrix[None])
    if np.array_equal(matrix, np.diag(matrix.diagonal())):
        phases, basis = np.angle(matrix.diagonal()), np.eye(len(matrix), dtype=complex)
    gates = controlled_gates(state, phases, may_borrow=spare is not None)
    inner = tuple(wires[len(state) :])
    middle = ops_of(gates.on(wires if spare is None else [*wires, spare]))
    return [Op(inner, dagger(basis)), *middle, Op(inner, basis)]
