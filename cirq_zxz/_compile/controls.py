"""Gates under controls, without the matrix of the whole."""

from typing import NamedTuple

import cirq
import numpy as np

from cirq_zxz._core.circuit.op import Op, ops_of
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


def controlled_ops(state: tuple[int, ...], matrix: Array, spare: int | None) -> list[Op]:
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
