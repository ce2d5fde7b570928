"""From Cirq operations to items: unitaries to synthesise, and what the target takes as it is."""

from collections.abc import Callable, Collection, Hashable, Iterable, Sequence

import attrs
import cirq
import numpy as np

from cirq_zxz._compile.blocks import Blocks
from cirq_zxz._compile.items import SWAP, Item
from cirq_zxz._compile.rewrites import as_phased_x, symbolic_cz, with_fewer_controls
from cirq_zxz._core import tolerances
from cirq_zxz._core.circuit.distance import distance
from cirq_zxz._core.linalg.stacks import Array, apply_gate
from cirq_zxz._core.unitary import Unitary
from cirq_zxz._gates.matrix_gate import SynthesizedGate
from cirq_zxz._input.matrix import MAX_QUBITS, checked_unitary
from cirq_zxz._targets.target import Target

# Up to this size, a gate's own decomposition is compared with a synthesis of its matrix.
_MAX_COMPARED_QUBITS = 8
# Beyond that size, the controls of a gate on so few qubits are taken off one by one.
_MAX_ROOTED_QUBITS = 3


class UnsupportedOperationError(ValueError):
    """An operation that the target cannot take."""


@attrs.define
class Lowered:
    items: list[Item] = attrs.Factory(list)
    phase: complex = 1


@attrs.define
class Lowering:
    target: Target
    blocks: Blocks
    atol: float
    tags_to_ignore: Collection[Hashable]
    compile_loop: Callable[[cirq.AbstractCircuit], cirq.Circuit]
    _unitaries: dict[tuple[bytes, float], Unitary] = attrs.Factory(dict)
    _gates: dict[Hashable, Lowered] = attrs.Factory(dict)

    def lower(self, operations: Iterable[cirq.Operation], qubits: Sequence[cirq.Qid]) -> Lowered:
        """Wire i of the items is `qubits[i]`."""
        wires = {qubit: wire for wire, qubit in enumerate(qubits)}
        whole = Lowered()
        for op in operations:
            part = self._cached(op)
            places = [wires[qubit] for qubit in op.qubits]
            whole.items += [item.on(places) for item in part.items]
            whole.phase *= part.phase
        return whole

    def _cached(self, op: cirq.Operation) -> Lowered:
        """Wire i of the items is the operation's qubit i."""
        if type(op) is not cirq.GateOperation:
            return self._operation(op)
        # Gates can be equal without having equal matrices: IonQ's MS ignores its angle.
        key = _Identity(op.gate)
        if key not in self._gates:
            self._gates[key] = self._operation(op)
        return self._gates[key]

    def _operation(self, op: cirq.Operation) -> Lowered:
        if any(tag in self.tags_to_ignore for tag in op.tags):
            if not self._takes_ignored(op):
                raise self._unsupported(op, "Remove its tag, so that it is compiled")
            return _kept(op)
        op = op.untagged
        if isinstance(op, cirq.ClassicallyControlledOperation):
            return self._conditional(op)
        if isinstance(op, cirq.CircuitOperation):
            return self._subcircuit(op)
        if isinstance(op.gate, cirq.GlobalPhaseGate):
            return Lowered(phase=1 if cirq.is_parameterized(op) else complex(op.gate.coefficient))
        if isinstance(op.gate, cirq.WaitGate) and self._takes(op):
            return _kept(op)
        if isinstance(op.gate, cirq.IdentityGate):
            return Lowered()
        if cirq.has_unitary(op):
            return self._unitary(op)
        # A symbolic entangler could resolve to an angle that the hardware lacks.
        if len(op.qubits) == 1 or not cirq.is_parameterized(op):
            for spelling in (op, *as_phased_x(op)):
                if self._takes(spelling):
                    return _kept(spelling)
        return self._decomposed(op)

    def _takes(self, op: cirq.Operation) -> bool:
        """Whether the target takes the operation, once its qubits are the right ones."""
        chip = self.target.chip
        if chip is None:
            return self.target.accepts(op)
        wires = [*(chip.hardware.coupling.edges[:1] or [(0,)])[0]]
        wires += [wire for wire in range(len(chip.qubits)) if wire not in wires]
        places = dict(zip(op.qubits, (chip.qubits[wire] for wire in wires), strict=False))
        return self.target.accepts(op.transform_qubits(places))

    def _takes_ignored(self, op: cirq.Operation) -> bool:
        if self.target.chip is None:
            return True
        is_routable = len(op.qubits) <= 2 or not _kept(op).items[0].needs_coupling
        return is_routable and self._takes(op)

    def _conditional(self, op: cirq.ClassicallyControlledOperation) -> Lowered:
        conditions = tuple(sorted(op.classical_controls, key=str))
        if op.qubits and not self._takes(cirq.S(op.qubits[0]).with_classical_controls(*conditions)):
            raise self._unsupported(
                op, "It has no classical control; use a quantum control instead"
            )
        inner = self._cached(op.without_classical_controls())
        return Lowered([attrs.evolve(i, conditions=i.conditions + conditions) for i in inner.items])

    def _subcircuit(self, op: cirq.CircuitOperation) -> Lowered:
        if op.repeat_until is None and not cirq.is_parameterized(op.repetitions):
            return self.lower(op.mapped_circuit().all_operations(), op.qubits)
        if self.target.chip is not None:
            raise self._unsupported(op, "Give the loop a fixed number of repetitions")
        # Idle qubits stay part of the loop, so that its qubit map still applies.
        body = self.compile_loop(op.circuit)
        body.append(cirq.I.on_each(sorted(op.circuit.all_qubits() - body.all_qubits())))
        return _kept(op.replace(circuit=body.freeze()))

    def _unitary(self, op: cirq.Operation) -> Lowered:
        n = len(op.qubits)
        if n == 0:
            return Lowered(phase=complex(cirq.unitary(op)[0, 0]))
        if n > _MAX_COMPARED_QUBITS and (inner := _under_many_controls(op)):
            return self.lower(with_fewer_controls(op, self._checked(op, inner).matrix), op.qubits)
        if n <= 2 or _is_matrix_gate(op):
            return self._whole(op)
        try:
            own = self._decomposed(op)
        except UnsupportedOperationError:
            if n > MAX_QUBITS:
                raise
            return self._whole(op)
        if n > _MAX_COMPARED_QUBITS or not all(item.is_mergeable for item in own.items):
            return own

        whole = self._whole(op)
        unitary = whole.items[0].unitary
        # Under control, Cirq's decompositions drop phases of up to 1e-5.
        error = distance(lambda states: _applied(own, states), unitary.matrix)
        if error > tolerances.structure_error_limit(n, unitary.repair):
            return whole
        chip = self.target.chip
        is_routed = chip is not None and not chip.hardware.coupling.is_complete
        # Routing absorbs swaps. It also adds some, which a block is spared, so blocks win ties.
        paid = [item for item in own.items if not (is_routed and item.is_swap)]
        return own if self.blocks.cost(paid, n) < self.blocks.estimate(unitary) else whole

    def _checked(self, op: cirq.Operation, part: cirq.Operation | cirq.Gate) -> Unitary:
        try:
            return checked_unitary(part, self.atol)
        except ValueError as error:
            raise ValueError(f"Cannot compile {_name(op)}. {error}") from error

    def _whole(self, op: cirq.Operation) -> Lowered:
        unitary = self._checked(op, op)
        if np.array_equal(unitary.matrix, SWAP.matrix):
            unitary = SWAP
        unitary = self._unitaries.setdefault((unitary.matrix.tobytes(), unitary.repair), unitary)
        return Lowered([Item(tuple(range(len(op.qubits))), unitary)])

    def _decomposed(self, op: cirq.Operation) -> Lowered:
        parts = symbolic_cz(op) or cirq.decompose_once(op, default=None)
        is_symbolic = cirq.is_parameterized(op)
        remedy = "Resolve its symbols first" if is_symbolic else "Take it out of the program"
        if parts is None or any(set(part.qubits) - set(op.qubits) for part in parts):
            raise self._unsupported(op, remedy)
        try:
            return self.lower(parts, op.qubits)
        except UnsupportedOperationError as error:
            raise self._unsupported(op, remedy) from error

    def _unsupported(self, op: cirq.Operation, remedy: str) -> UnsupportedOperationError:
        return UnsupportedOperationError(
            f"{self.target.name} cannot take the operation {_name(op)}. {remedy}, or choose "
            "another target."
        )


@attrs.frozen
class _Identity:
    value: object = attrs.field(eq=id)


def _kept(op: cirq.Operation) -> Lowered:
    return Lowered([Item(tuple(range(len(op.qubits))), op)])


def _name(op: cirq.Operation) -> str:
    text = " ".join(str(op).split())
    return text if len(text) <= 200 else f"{type(op.gate or op).__name__} on {list(op.qubits)}"


def _is_matrix_gate(op: cirq.Operation) -> bool:
    gate = op.gate
    while isinstance(gate, cirq.ControlledGate):
        gate = gate.sub_gate
    return isinstance(gate, SynthesizedGate | cirq.MatrixGate)


def _under_many_controls(op: cirq.Operation) -> cirq.Gate | None:
    """The controlled gate, if it is so small that its roots cost less than the whole matrix."""
    if not isinstance(gate := op.gate, cirq.ControlledGate):
        return None
    size = gate.sub_gate.num_qubits()
    return gate.sub_gate if 0 < size <= _MAX_ROOTED_QUBITS else None


def _applied(lowered: Lowered, states: Array) -> Array:
    for item in lowered.items:
        states = apply_gate(item.unitary.matrix, item.wires, states)
    return lowered.phase * states
