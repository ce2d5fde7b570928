"""Controlled gates, lowered without forming the matrix of the whole.

A large gate is decomposed, and each part gets the controls. The global phase that a decomposition
may drop is then no longer global, so it is measured on a random state and put back.
"""

import functools
import itertools
from collections.abc import Iterable
from typing import Any, NamedTuple

import cirq
import numpy as np

from cirq_zxz._compiler.matrices import MATRIX_GATES, MAX_CHECKED_QUBITS, matrix_of
from cirq_zxz._compiler.simulator import final_state
from cirq_zxz._core import tolerances
from cirq_zxz._core.circuit.op import MatrixOp, Toffoli, applied, cnot
from cirq_zxz._core.linalg.paulis import H, X
from cirq_zxz._core.linalg.stacks import Array, probe_states
from cirq_zxz._input.decomposition import decomposed, has_unitary
from cirq_zxz._input.size import MAX_QUBITS
from cirq_zxz._synthesis.structure.reversible import SignedPermutation, find_signed_permutation

# The most qubits, ancillas included, on which a decomposition is simulated to find its phase.
_MAX_WITH_ANCILLAS = 14
# Gates with controls of their own: how many, and the gate under them.
_BUILT_IN: dict[type[cirq.EigenGate], tuple[int, type[cirq.EigenGate]]] = {
    cirq.CXPowGate: (1, cirq.XPowGate),
    cirq.CZPowGate: (1, cirq.ZPowGate),
    cirq.CCXPowGate: (2, cirq.XPowGate),
    cirq.CCZPowGate: (2, cirq.ZPowGate),
}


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

    def with_own_controls(self) -> "Controlled":
        """The gate with built-in controls counted: a controlled CNOT is X under two controls."""
        gate: Any = self.gate
        for kind, (count, inner) in _BUILT_IN.items():
            if isinstance(gate, kind) and not gate.global_shift:
                states = [(*state, *[1] * count) for state in self.states]
                return Controlled(states, inner(exponent=gate.exponent))
        return self

    def applying(self, part: cirq.Operation, whole: cirq.Operation) -> cirq.Operation:
        """A part of the gate under the controls that it has in the `whole` operation."""
        controls = whole.qubits[: self.num_controls]
        values = cirq.SumOfProducts(self.states) if controls else None
        return cirq.ControlledOperation(controls, part, values) if controls else part

    def has_many(self, may_borrow: bool) -> bool:
        """Whether it has so many controls that `ManyControls` beats a synthesis of its matrix."""
        size = self.gate.num_qubits()
        if size == 1 and len(self.states) == 1:
            return self.num_controls >= 5 - may_borrow
        return 0 < size <= 3 and self.num_controls + size > 8

    def permutation(self) -> SignedPermutation | None:
        """The gate's truth table, if it is a signed permutation and its matrix is at hand."""
        gate, size = self.gate, self.gate.num_qubits()
        if not 0 < size <= MAX_QUBITS:
            return None
        if not has_unitary(op := gate.on(*cirq.LineQubit.range(size))):
            return None
        if size > 3 and not isinstance(gate, MATRIX_GATES) and decomposed(op):
            return None
        matrix = matrix_of(op)
        found = None if matrix is None else find_signed_permutation(matrix)
        # Under controls the phase is no longer global.
        return found if found and (found.phase == 1 or not self.num_controls) else None


def parts_of(op: cirq.Operation) -> list[cirq.Operation] | None:
    """An operation's decomposition, or None if it has none that can be trusted under controls."""
    controlled = op.gate and Controlled.of(op.gate)
    own = op.qubits[controlled.num_controls :] if controlled and controlled.num_controls else ()
    if not controlled or not 0 < len(own) <= MAX_CHECKED_QUBITS:
        return decomposed(op)
    if cirq.is_parameterized(controlled.gate):
        return None  # Its phase cannot be measured, and the rules for symbols did not apply.
    parts = (len(own) > 3 and decomposed(controlled.gate.on(*own))) or []
    if not all(set(part.qubits) <= set(own) and has_unitary(part) for part in parts):
        return None
    if not parts:
        return decomposed(op)
    parts += missing_phase(controlled.gate.on(*own), parts)
    return [controlled.applying(part, op) for part in parts]


def missing_phase(op: cirq.Operation, parts: Iterable[cirq.Operation]) -> list[cirq.Operation]:
    """A gate for the global phase by which `parts` differ from `op`, if one can be found.

    Any qubit of theirs that `op` lacks is a clean ancilla.
    """
    if len(own := op.qubits) > MAX_CHECKED_QUBITS:
        return []
    state = probe_states(2 ** len(own), 1)[:, 0]
    tensor = state.reshape((2,) * len(own))
    args = cirq.ApplyUnitaryArgs(tensor.copy(), np.empty_like(tensor), range(len(own)))
    # Only a gate with a matrix of its own can differ from its parts.
    if (wanted := cirq.apply_unitary(op, args, None, allow_decompose=False)) is None:
        return []
    parts = [*parts]
    qubits = [*sorted({q for part in parts for q in part.qubits}.difference(own)), *own]
    if len(qubits) > _MAX_WITH_ANCILLAS or not all(map(has_unitary, parts)):
        return []
    made = final_state(parts, qubits, np.pad(state, (0, 2 ** len(qubits) - len(state))))
    angle = np.angle(np.vdot(made[: len(state)], wanted))
    gate = cirq.MatrixGate(np.exp(1j * angle) * np.eye(2))
    return [gate.on(own[0])] if abs(angle) > tolerances.NOISE else []


def toffoli_ops(matrix: Array | None) -> list[MatrixOp] | None:
    """A Toffoli, CCZ or Fredkin gate as one `Toffoli` op between Cliffords, or else None.

    The matrix may have its wires in any order, and any control values.
    """
    if matrix is None or matrix.trace() != 6 or not np.array_equal(matrix, matrix.real.round()):
        return None
    return _toffoli_ops((matrix + 0j).tobytes())  # Adding 0 turns -0.0 into 0.0.


@functools.lru_cache(maxsize=2**8)
def _toffoli_ops(entries: bytes) -> list[MatrixOp] | None:
    sides: list[list[MatrixOp]] = [[], [MatrixOp((2,), H)], [cnot(2, 1)]]
    orders = itertools.permutations(range(3))
    for wires, flips, side in itertools.product(orders, np.ndindex(2, 2, 2), sides):
        around = [*(MatrixOp((wire,), X) for wire in range(3) if flips[wire]), *side]
        ops = [op.on(wires) for op in (*around, Toffoli((0, 1, 2)), *around[::-1])]
        if (applied(ops, np.eye(8, dtype=complex)).round() + 0j).tobytes() == entries:
            return ops
    return None
