"""What our gates have in common, above all those that are defined by a matrix."""

from __future__ import annotations

import contextlib
from collections.abc import Collection, Hashable, Sequence
from typing import Any

import cirq
import numpy as np
import sympy

from cirq_zxz._core import tolerances
from cirq_zxz._core.circuit.gate_list import GateList
from cirq_zxz._core.circuit.layers import Layers
from cirq_zxz._core.effort import Effort
from cirq_zxz._core.entanglers.cz import CZ
from cirq_zxz._core.graph.coupling import Coupling
from cirq_zxz._core.graph.hardware import Hardware
from cirq_zxz._core.kernel import interpreted
from cirq_zxz._core.linalg.eigen import principal_eig
from cirq_zxz._core.linalg.stacks import dagger
from cirq_zxz._core.unitary import Unitary
from cirq_zxz._devices.gates.rotations import rotation_sequence
from cirq_zxz._devices.gates.sequence import GateSequence
from cirq_zxz._input.qubits import checked_qubits
from cirq_zxz._input.size import MAX_QUBITS
from cirq_zxz._synthesis.engine.solve import solve
from cirq_zxz._synthesis.strategies.problem import Problem

JSON_NAMESPACE = "cirq_zxz"


class OwnGate(cirq.Gate):
    """Any gate of this package."""

    def _is_measurement_(self) -> bool:
        return False  # Without this, Cirq would decompose the gate to find out.

    @classmethod
    def _json_namespace_(cls) -> str:
        return JSON_NAMESPACE


class SynthesizedGate(OwnGate):
    """An immutable gate that simulators apply as a matrix, and that synthesises when decomposed."""

    _effort = Effort.FAST

    def __init__(self, checked: Unitary) -> None:
        self._checked = checked
        self._sequence: GateSequence | None = None
        self._hash: int | None = None

    def _options(self) -> tuple[Hashable, ...]:
        """What tells two gates with one matrix apart."""
        return ()

    def _synthesize(self) -> GateList:
        hardware = Hardware.ideal(Coupling.complete(self._checked.num_qubits))
        matrix, repair = self._checked.matrix, self._checked.repair
        # Without fits, loading Numba would take longer than all that it could save.
        with interpreted() if self._effort is Effort.FAST else contextlib.nullcontext():
            return solve(Problem(matrix, hardware, CZ, self._effort, repair=repair)).gates

    def _of_blocks(self, blocks: list[Unitary]) -> cirq.Gate:
        """The controlled gate of this class, from its block for each state of the controls."""
        raise NotImplementedError

    def controlled(
        self,
        num_controls: int | None = None,
        control_values: Any | Sequence[int | Collection[int]] | None = None,
        control_qid_shape: tuple[int, ...] | None = None,
    ) -> cirq.Gate:
        """The controlled gate, of the same class, with the controls first and the phase kept.

        One control about doubles the gate count, far less than controlling each gate would. With
        qudit controls or beyond 12 qubits, the result is Cirq's own `ControlledGate`.

        >>> import cirq, cirq_zxz
        >>> gate = cirq_zxz.ZXZGate(cirq.testing.random_unitary(4, random_state=1)).controlled()
        >>> toffoli = cirq_zxz.MultiplexorGate(cirq.I, cirq.X).controlled()
        >>> [sum(op.gate == cirq.CZ for op in cirq.decompose(own)) for own in (gate, toffoli)]
        [9, 6]
        """
        gate = super().controlled(num_controls, control_values, control_qid_shape)
        if not isinstance(gate, cirq.ControlledGate):
            return gate
        if set(gate.control_qid_shape) != {2} or gate.num_qubits() > MAX_QUBITS:
            return gate
        active = set(gate.control_values.expand())
        idle = Unitary.of(np.eye(2 ** self.num_qubits(), dtype=complex))
        states = np.ndindex((2,) * gate.num_controls())
        return self._of_blocks([self._checked if state in active else idle for state in states])

    def _symbolic_power(self, exponent: Any) -> Any:
        """A power with symbols, as the evolution under i·log U. NotImplemented for all else."""
        from cirq_zxz._gates.evolution_gate import EvolutionGate  # It imports this module.

        if not isinstance(exponent, sympy.Expr):
            return NotImplemented
        phases, vectors = principal_eig(self._checked.matrix)
        return EvolutionGate((vectors * -phases) @ dagger(vectors), exponent)

    def _atol(self) -> float:
        """An atol under which the given matrix is accepted again, also on another machine."""
        return max(tolerances.DEFAULT_ATOL, 2 * self._checked.defect)

    def _atol_repr(self) -> str:
        return f", atol={self._atol()!r}" if self._atol() > tolerances.DEFAULT_ATOL else ""

    def _decompose_(self, qubits: Sequence[cirq.Qid] | None = None) -> list[cirq.Operation]:
        # cirq.decompose passes no qubits to a bare gate.
        n = self._checked.num_qubits
        qubits = cirq.LineQubit.range(n) if qubits is None else checked_qubits(qubits, n)
        if self._sequence is None:
            self._sequence = rotation_sequence(Layers.of(self._synthesize(), n))
        operations = self._sequence.on(qubits)
        if abs(self._sequence.phase - 1) > tolerances.NOISE:
            operations.append(cirq.global_phase_operation(self._sequence.phase))
        return operations

    def _num_qubits_(self) -> int:
        return self._checked.num_qubits

    def _has_unitary_(self) -> bool:
        return True

    def _unitary_(self) -> np.ndarray:
        return self._checked.matrix.copy()

    # Without this, Cirq's simulators would decompose the gate.
    def _apply_unitary_(self, args: cirq.ApplyUnitaryArgs) -> np.ndarray:
        matrix = self._checked.matrix.astype(args.target_tensor.dtype, copy=False)
        tensor = matrix.reshape((2,) * (2 * self._checked.num_qubits))
        return cirq.targeted_left_multiply(
            tensor, args.target_tensor, args.axes, out=args.available_buffer
        )

    def _is_like(self, other: object) -> bool:
        return (
            isinstance(other, SynthesizedGate)
            and type(other) is type(self)
            and other._options() == self._options()
            and other.num_qubits() == self.num_qubits()
        )

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, SynthesizedGate):
            return NotImplemented
        return self._is_like(other) and np.array_equal(self._checked.given, other._checked.given)

    def __hash__(self) -> int:
        if self._hash is None:
            # Adding zero turns -0.0 into 0.0, which it equals.
            self._hash = hash(((self._checked.given + 0).tobytes(), self._options()))
        return self._hash

    def _approx_eq_(self, other: Any, atol: float) -> bool:
        return self._is_like(other) and np.allclose(
            self._checked.matrix, other._checked.matrix, rtol=0, atol=atol
        )

    def _equal_up_to_global_phase_(self, other: Any, atol: float = 1e-8) -> Any:
        if not isinstance(other, SynthesizedGate):
            return NotImplemented
        mine, theirs = self._checked.matrix, other._checked.matrix
        return cirq.allclose_up_to_global_phase(mine, theirs, rtol=0, atol=atol)

    def __getstate__(self) -> dict[str, Any]:
        # Hashes of bytes differ from process to process.
        return {**self.__dict__, "_hash": None, "_sequence": None}
