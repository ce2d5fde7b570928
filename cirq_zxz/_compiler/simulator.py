"""Runs Cirq operations on a state vector, for the check of a compiled program.

A program that measures is followed along one branch: the first run draws the outcomes, and a second
run can be made to take the same ones. Both then end in one state, with one probability.
"""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import cirq
import numpy as np

from cirq_zxz._compiler.matrices import MAX_CHECKED_QUBITS, matrix_of, paulis_of, quick_matrix
from cirq_zxz._compiler.scratch import Scratch
from cirq_zxz._compiler.subcircuits import is_loop
from cirq_zxz._core import tolerances
from cirq_zxz._core.circuit.simulation import evolved
from cirq_zxz._core.linalg.paulis import PAULIS
from cirq_zxz._core.linalg.stacks import Array, apply_gate
from cirq_zxz._gates.barrier import Barrier
from cirq_zxz._gates.evolution_gate import EvolutionGate
from cirq_zxz._input.constants import NO_VALUES

# With the ancillas that gates ask for, and the qubits that resets have set aside.
_MAX_QUBITS = 16
_IDLE = Barrier, cirq.WaitGate, cirq.IdentityGate
_IMPOSSIBLE = 1e-12  # An outcome that is less likely is rounding noise.


class NotSimulableError(Exception):
    """The program holds noise, a loop or an unknown operation, or takes too many ancillas."""


class SampleValues(cirq.ParamResolver):
    """Gives each symbol a value when it first comes up, and adds up the sizes of the angles."""

    def __new__(cls) -> "SampleValues":
        return object.__new__(cls)

    def __init__(self) -> None:
        self.values: dict[Any, Any] = {**NO_VALUES}
        self.total = 0.0
        super().__init__(self.values)

    @property
    def has_symbols(self) -> bool:
        return len(self.values) > 1

    def value_of(self, value: Any, recursive: bool = True) -> Any:
        result = super().value_of(value, recursive)
        self.total += abs(result) if isinstance(result, float) else 0
        return result

    def resolved(self, op: cirq.Operation) -> cirq.Operation:
        if not cirq.is_parameterized(op):
            return op
        for name in sorted(cirq.parameter_names(op)):
            self.values.setdefault(name, 0.1 + 0.6180339887 * len(self.values) % 0.8)
        if isinstance(gate := (op := cirq.resolve_parameters(op, self)).gate, EvolutionGate):
            self.total += gate._hamiltonian.norm * abs(gate.time)
        return op


class Simulator:
    """The state has an axis for each qubit, and then for any that were reset. Its norm stays 1."""

    def __init__(
        self,
        state: Array,
        qubits: Iterable[Hashable],
        samples: SampleValues,
        leader: "Simulator | None" = None,
    ) -> None:
        """With a `leader`, measurements get the outcomes that they had in its run."""
        self._axes = {qubit: axis for axis, qubit in enumerate(qubits)}
        self._state = state.reshape((2,) * len(self._axes)).copy()
        self.samples, self._leader = samples, leader
        self._rng, self._scratch = np.random.default_rng(0), Scratch()
        self._waiting: list[tuple[Array, list[int]]] = []  # Small gates are applied in one go.
        self._matrices: dict[int, tuple[object, Array | None]] = {}  # By the id of a living gate.
        self.results = cirq.ClassicalDataDictionaryStore()
        # The logarithms of the norms that the measurements of each key took.
        self.log_norms: dict[cirq.MeasurementKey, float] = defaultdict(float)
        self.has_reset = False

    @property
    def state(self) -> Array:
        if self._waiting:
            matrices, axes = zip(*self._waiting, strict=True)
            self._state = evolved(self._state, matrices, axes).reshape(self._state.shape)
            self._waiting = []
        return self._state

    @state.setter
    def state(self, state: Array) -> None:
        self._state = state

    def run(self, operations: Iterable[cirq.Operation]) -> None:
        matrices, axes = self._matrices, self._axes
        for op in operations:
            if id(gate := op.gate) not in matrices:
                matrices[id(gate)] = gate, self._small_matrix(op)
            if (matrix := matrices[id(gate)][1]) is None:
                self._apply(op.untagged)
            elif len(matrix) <= 4:
                self._waiting.append((matrix, [axes[qubit] for qubit in op.qubits]))
            else:
                self.state = self._times(matrix, op.qubits)

    def _small_matrix(self, op: cirq.Operation) -> Array | None:
        if op.gate is None or not 0 < len(op.qubits) <= 3:
            return None
        if (matrix := _own_matrix(op)) is None and type(op.gate) is not cirq.PauliStringPhasorGate:
            return _own_matrix(self.samples.resolved(op))
        return matrix

    def _times(self, matrix: Array, qubits: Iterable[cirq.Qid]) -> Array:
        axes = [self._axes[qubit] for qubit in qubits]
        return apply_gate(matrix, axes, self.state.reshape(-1, 1)).reshape(self._state.shape)

    def _apply(self, op: cirq.Operation) -> None:
        if isinstance(op, cirq.ClassicallyControlledOperation):
            if not all(key in self.results.records for key in cirq.control_keys(op)):
                raise NotSimulableError
            if all(condition.resolve(self.results) for condition in op.classical_controls):
                self.run([op.without_classical_controls()])
            return
        if isinstance(op, cirq.CircuitOperation) and is_loop(op):
            raise NotSimulableError
        gate = (op := self.samples.resolved(op)).gate
        if isinstance(gate, cirq.MeasurementGate) and not gate.confusion_map:
            self._measure(gate, op.qubits)
        elif isinstance(gate, cirq.ResetChannel | cirq.StatePreparationChannel):
            self._prepare(getattr(gate, "state", np.array([1, 0])), op.qubits)
        elif isinstance(gate, cirq.PauliStringPhasorGate) and paulis_of(gate):
            self._rotate(gate, op.qubits)
        elif isinstance(gate, cirq.ControlledGate):
            controls, own = op.qubits[: gate.num_controls()], op.qubits[gate.num_controls() :]
            self._control(gate.sub_gate.on(*own), controls, gate.control_values.expand())
        elif isinstance(op, cirq.ControlledOperation):
            self._control(op.sub_operation, op.controls, op.control_values.expand())
        elif not isinstance(gate, _IDLE):
            # The matrix is the better judge, but a large one takes long to build.
            first, second = self._multiply, self._decompose
            if len(op.qubits) > MAX_CHECKED_QUBITS and not hasattr(gate, "_apply_unitary_"):
                first, second = second, first
            if not first(op) and not second(op):
                raise NotSimulableError

    def _measure(self, gate: cirq.MeasurementGate, qubits: Sequence[cirq.Qid]) -> None:
        key, flips = gate.mkey, gate.full_invert_mask()
        taken = self._leader.results.records.get(key, []) if self._leader else []
        count, bits = len(self.results.records.get(key, [])), []
        for index, qubit in enumerate(qubits):
            chance_of_one = np.linalg.norm(self.state.take(1, self._axes[qubit])) ** 2
            if count < len(taken):
                bit = taken[count][index] ^ flips[index]
            elif self._leader:
                bit = chance_of_one > 0.75  # That of an ancilla, which either outcome must undo.
            else:
                bit = self._rng.uniform(_IMPOSSIBLE, 1 - _IMPOSSIBLE) < chance_of_one
            self._collapse(int(bit), qubit, key)
            bits.append(int(bit ^ flips[index]))
        self.results.record_measurement(key, bits, qubits)

    def _prepare(self, column: Array, qubits: Sequence[cirq.Qid]) -> None:
        for qubit in qubits:
            self._reset(qubit)
        axes = [self._axes[qubit] for qubit in qubits]
        rest = np.moveaxis(self.state, axes, range(len(axes)))[(0,) * len(axes)]
        column = column.astype(complex).reshape((2,) * len(axes))
        state = np.multiply.outer(column / np.linalg.norm(column), rest)
        self.state = np.moveaxis(state, range(len(axes)), axes)

    def _reset(self, qubit: cirq.Qid) -> None:
        """Unless it is in a basis state, the qubit is swapped for a new one, and kept unseen."""
        axis, self.has_reset = self._axes[qubit], True
        zero, one = (np.linalg.norm(self.state.take(bit, axis)) for bit in (0, 1))
        if min(zero, one) > tolerances.NOISE:
            self._add(object())
            self.state = self.state.swapaxes(axis, -1)
        elif one > zero:
            self.state = np.flip(self.state, axis)

    def _collapse(self, bit: int, qubit: cirq.Qid, key: cirq.MeasurementKey) -> None:
        state = self._times(np.diag([1.0 - bit, bit]), [qubit])
        norm = max(float(np.linalg.norm(state)), _IMPOSSIBLE)
        self.state = state / norm
        self.log_norms[key] += math.log(norm)

    def _rotate(self, gate: cirq.PauliStringPhasorGate, qubits: Sequence[cirq.Qid]) -> None:
        """Applies a Pauli string rotation directly. Cirq decomposes it, which is much slower."""
        plus, minus = (1j ** (2 * float(turn)) for turn in (gate.exponent_pos, gate.exponent_neg))
        axes = [[self._axes[qubit]] for qubit in qubits]
        image = evolved(self.state, list(PAULIS[paulis_of(gate)]), axes).reshape(self._state.shape)
        self.state = (plus + minus) / 2 * self.state + (plus - minus) / 2 * image

    def _control(
        self, op: cirq.Operation, controls: Sequence[cirq.Qid], values: Iterable[Sequence[int]]
    ) -> None:
        """Applies `op` under controls. Cirq would refuse if it measures, and drop small phases."""
        before, is_active = self.state.copy(), np.zeros(self._state.shape, bool)
        view = np.moveaxis(is_active, [self._axes[q] for q in controls], range(len(controls)))
        for value in values:
            view[tuple(value)] = True
        self.run([op])
        if self.state.shape != before.shape:
            raise NotSimulableError  # A reset under a control has no meaning.
        self.state = np.where(is_active, self.state, before)

    def _multiply(self, op: cirq.Operation) -> bool:
        state, axes = self.state.copy(), [self._axes[qubit] for qubit in op.qubits]
        arguments = cirq.ApplyUnitaryArgs(state, np.empty_like(state), axes)
        if op.gate is None or cirq.is_measurement(op):
            return False
        if (new := cirq.apply_unitary(op, arguments, None, allow_decompose=False)) is not None:
            self.state = new
        return new is not None

    def _decompose(self, op: cirq.Operation) -> bool:
        """Runs the gate's parts, if it has any. An ancilla has an axis only while it is in use."""
        if (parts := self._scratch.parts(op)) is None:
            return False
        last = {
            q: row for row, part in enumerate(parts) for q in part.qubits if q not in self._axes
        }
        for row, part in enumerate(parts):
            for qubit in part.qubits:
                if qubit not in self._axes:
                    self._add(qubit)
            self.run([part])
            for qubit in part.qubits:
                if last.get(qubit) == row:
                    self._remove(qubit)
        return True

    def _add(self, ancilla: Hashable) -> None:
        if len(self._axes) >= _MAX_QUBITS:
            raise NotSimulableError
        self.state = np.multiply.outer(self.state, [1, 0])
        self._axes[ancilla] = len(self._axes)

    def _remove(self, ancilla: cirq.Qid) -> None:
        axis = self._axes.pop(ancilla)
        if np.linalg.norm(self.state.take(1, axis)) > tolerances.PREFILTER:
            raise NotSimulableError  # The gate is meant for other inputs than a random one.
        self.state = self.state.take(0, axis)
        self._axes.update({qubit: own - 1 for qubit, own in self._axes.items() if own > axis})


def final_state(
    operations: Iterable[cirq.Operation], qubits: Sequence[cirq.Qid], state: Array
) -> Array:
    """What unitary operations make of a state vector."""
    simulator = Simulator(state, qubits, SampleValues())
    simulator.run(operations)
    return simulator.state.ravel()


def _own_matrix(op: cirq.Operation) -> Array | None:
    """The op's matrix, if that needs no decomposition, which may ask for qubits or measure."""
    if (matrix := quick_matrix(op.gate)) is not None:
        return matrix
    if not cirq.has_unitary(op, allow_decompose=False) or not hasattr(op.gate, "_unitary_"):
        return None
    return None if isinstance(op.gate, cirq.ControlledGate) else matrix_of(op)
