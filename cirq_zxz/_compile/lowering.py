"""From Cirq operations to ops: unitaries to synthesise, and what the target takes as it is."""

import functools
from collections.abc import Callable, Collection, Hashable, Iterable, Sequence

import attrs
import cirq
import numpy as np

from cirq_zxz._compile.comparison import is_cheaper
from cirq_zxz._compile.controls import Controlled, ManyControls
from cirq_zxz._compile.measurements import turned
from cirq_zxz._compile.payloads import Barrier, Conditional, kept
from cirq_zxz._compile.symbols.gates import symbolic_parts
from cirq_zxz._core.circuit.fusion import fused
from cirq_zxz._core.circuit.gate_list import GateList
from cirq_zxz._core.circuit.op import CNOT, SWAP, Op, inverted
from cirq_zxz._core.linalg.paulis import H, X
from cirq_zxz._core.program.blocks import State
from cirq_zxz._core.program.toffolis import TOFFOLI, with_toffolis_expanded
from cirq_zxz._core.program.workshop import Workshop
from cirq_zxz._core.unitary import Unitary
from cirq_zxz._gates.matrix_gate import SynthesizedGate
from cirq_zxz._input.circuits import check_length
from cirq_zxz._input.columns import checked_state
from cirq_zxz._input.matrix import MAX_QUBITS, checked_unitary
from cirq_zxz._input.quoting import shortened
from cirq_zxz._targets.chip import Chip
from cirq_zxz._targets.target import Target

# Up to this size, a gate's own decomposition is compared with a synthesis of its matrix.
_MAX_COMPARED_QUBITS = 8
# Cirq works the matrices of these gates out from their angles, so they need no check.
_EXACT_MODULES = {type(gate).__module__ for gate in (cirq.H, cirq.X, cirq.SWAP, cirq.ZZ)}
_FREDKIN = [Op((2, 1), CNOT), Op((0, 1, 2), TOFFOLI), Op((2, 1), CNOT)]
_CCZ = [Op((2,), H), Op((0, 1, 2), TOFFOLI), Op((2,), H)]
_KNOWN = {
    (cirq.unitary(gate) + 0j).tobytes(): ops
    for gate, ops in (
        (cirq.CCX, [Op((0, 1, 2), TOFFOLI)]),
        (cirq.CCZ, _CCZ),
        (cirq.CSWAP, _FREDKIN),
    )
}


class UnsupportedOperationError(ValueError):
    """An operation that the target cannot take."""


@attrs.define
class Lowering:
    """Each method gives ops on wires from 0, in the order of the operation's qubits.

    An op on no wire is a global phase, and one on the wire after the last borrows another qubit.
    """

    target: Target
    shop: Workshop
    atol: float
    tags_to_ignore: Collection[Hashable]
    compile_body: Callable[[cirq.AbstractCircuit], cirq.Circuit]
    in_place: bool = False  # No routing follows, and what is no gate stays as it is.
    keeps_subcircuits: bool = False
    dropped_waits: int = 0
    _gates: dict[tuple[int, bool], tuple[cirq.Gate, list[Op]]] = attrs.Factory(dict)
    _many_controls: ManyControls = attrs.Factory(ManyControls)

    def lower(
        self, operations: Iterable[cirq.Operation], qubits: Sequence[cirq.Qid], outer: bool = False
    ) -> list[Op]:
        """With `outer`, the program has a qubit beyond these that may be borrowed."""
        wires = {qubit: wire for wire, qubit in enumerate(qubits)}
        operations = list(operations)
        # A borrowed qubit would no longer be measured last, or be untouched for its state.
        fresh = (
            op.qubits for op in operations if isinstance(op.gate, cirq.StatePreparationChannel)
        )
        idle = set(range(len(qubits) + outer)) - {wires[qubit] for own in fresh for qubit in own}
        ops = []
        for operation in operations:
            places = [wires[qubit] for qubit in operation.qubits]
            may_borrow = not self._is_bound and len(idle) > len(idle.intersection(places))
            parts = self._cached(operation, may_borrow)
            if may_borrow and len(parts) > 1 and any(len(places) in op.wires for op in parts):
                places.append(min(idle.difference(places), key=lambda w: (abs(w - places[-1]), w)))
            for op in parts:
                ops.append(op := op.on(places))
                if op.keys:
                    idle.difference_update(op.wires)
            check_length(len(ops))
        return ops

    @property
    def _is_routed(self) -> bool:
        return self.target.chip is not None and not self.target.chip.hardware.coupling.is_complete

    @property
    def _is_bound(self) -> bool:
        """Whether a gate must be made on the couplings among its own qubits."""
        return self.in_place and self._is_routed

    def _cached(self, op: cirq.Operation, may_borrow: bool) -> list[Op]:
        # What a gate with many controls becomes depends on the one before it.
        is_controlled = len(op.qubits) > 4 and isinstance(op.gate, cirq.ControlledGate)
        if type(op) is not cirq.GateOperation or is_controlled:
            return self._operation(op, may_borrow)
        # Gates can be equal without having equal matrices: IonQ's MS ignores its angle.
        if (key := (id(op.gate), may_borrow)) not in self._gates:
            self._gates[key] = op.gate, self._operation(op, may_borrow)
        return self._gates[key][1]

    def _operation(self, op: cirq.Operation, may_borrow: bool) -> list[Op]:
        if op.tags and any(tag in self.tags_to_ignore for tag in op.tags):
            if not self.in_place and not self._takes_ignored(op):
                raise self._unsupported(op, "Remove its tag, so that it is compiled")
            return [kept(op)]
        op = op.untagged
        if isinstance(op, cirq.ClassicallyControlledOperation):
            return self._conditional(op)
        if isinstance(op, cirq.CircuitOperation):
            return self._subcircuit(op, may_borrow)
        gate = op.gate
        if isinstance(gate, Barrier) or (isinstance(gate, cirq.WaitGate) and self._takes(op)):
            return [kept(op)]
        if isinstance(gate, cirq.IdentityGate | cirq.WaitGate):
            self.dropped_waits += isinstance(gate, cirq.WaitGate)
            return []
        if cirq.has_unitary(op):
            return self._unitary(op, may_borrow)
        if cirq.is_parameterized(op):
            # None is kept as it is: it could resolve to an angle that the hardware lacks.
            if parts := symbolic_parts(op, self.target) if op.qubits else ([], []):
                return self.lower(parts[0], op.qubits) + parts[1]
        elif self._takes(op):
            return [kept(op)]
        if isinstance(gate, cirq.MeasurementGate | cirq.PauliMeasurementGate):
            return self._measurement(op)
        if isinstance(gate, cirq.StatePreparationChannel) and not self.in_place:
            column = checked_state(gate.state, self.atol)
            return [Op(tuple(range(len(op.qubits))), payload=State(column))]
        return self._decomposed(op, may_borrow)

    @functools.cached_property
    def _native_x(self) -> cirq.Operation:
        patch = Chip.of([cirq.LineQubit(0)], {})
        return self.target.operations(GateList.of_locals(X, 0), patch)[0][0]

    def takes_resets(self) -> bool:
        return self._takes(cirq.reset(cirq.LineQubit(0)))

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
        return (len(op.qubits) <= 2 or not kept(op).needs_coupling) and self._takes(op)

    def _conditional(self, op: cirq.ClassicallyControlledOperation) -> list[Op]:
        conditions = tuple(sorted(op.classical_controls, key=str))
        if op.qubits and not self._takes(self._native_x.with_classical_controls(*conditions)):
            raise self._unsupported(
                op, "It has no classical control; use a quantum control instead"
            )
        keys = frozenset(key for condition in conditions for key in condition.keys)
        inner = [
            part for part in self._cached(op.without_classical_controls(), False) if part.wires
        ]
        inner = with_resets(inner, set(range(len(op.qubits))), self)
        if not self._is_bound:
            inner = with_toffolis_expanded(inner, len(op.qubits))
        return [
            Op(
                part.wires,
                payload=Conditional(part.at(tuple(range(len(part.wires)))), conditions),
                keys=keys | part.keys,
                groups=part.groups,
            )
            for part in fused(inner)
        ]

    def _subcircuit(self, op: cirq.CircuitOperation, may_borrow: bool) -> list[Op]:
        is_loop = op.repeat_until is not None or cirq.is_parameterized(op.repetitions)
        if not is_loop and not self.keeps_subcircuits:
            return self.lower(op.mapped_circuit().all_operations(), op.qubits, may_borrow)
        if self.target.chip is not None and not self.in_place:
            raise self._unsupported(op, "Give the loop a fixed number of repetitions")
        body = self.compile_body(op.circuit.unfreeze().transform_qubits(dict(op.qubit_map)))
        # Idle qubits stay part of the loop, so that it keeps its place among the others.
        body.append(cirq.I.on_each(sorted(set(op.qubits) - body.all_qubits())))
        whole = op.replace(circuit=body.freeze(), qubit_map={})
        return [attrs.evolve(kept(whole), groups=()).on([*map(op.qubits.index, whole.qubits)])]

    def _measurement(self, op: cirq.Operation) -> list[Op]:
        """Turns the qubits so that a plain measurement does, and back unless that is the end."""
        qubits, (turn, plain) = op.qubits, turned(op)
        if getattr(op.gate, "confusion_map", None) or not self._takes(plain):
            return self._decomposed(op, False)
        before, (readout,) = self.lower(turn, qubits), self.lower([plain], qubits)
        if self.target.measures_once:
            # It spans all the qubits, so that nothing can follow on one that is left turned.
            return [*before, readout.at(tuple(range(len(qubits))))]
        return [*before, readout, *inverted(before)]

    def _unitary(self, op: cirq.Operation, may_borrow: bool) -> list[Op]:
        n = len(op.qubits)
        if n == 0:
            return [Op((), cirq.unitary(op))]
        if n <= 2 or (self._is_bound and n <= MAX_QUBITS):
            return [self._whole(op)]
        controlled = op.gate and Controlled.of(op.gate)
        if controlled and controlled.has_many(may_borrow and not self._is_routed):
            matrix = self._checked(op, controlled.gate).matrix
            return self._many_controls.ops(op.qubits, controlled.states, matrix, may_borrow)
        if n == 3 and (known := _KNOWN.get((cirq.unitary(op) + 0j).tobytes())):
            return known
        if controlled and isinstance(controlled.gate, SynthesizedGate | cirq.MatrixGate):
            return [self._whole(op)]
        try:
            own = self._decomposed(op, may_borrow and n > _MAX_COMPARED_QUBITS)
        except UnsupportedOperationError as error:
            if n <= MAX_QUBITS:
                return [self._whole(op)]
            raise UnsupportedOperationError(
                f"Cannot compile {_name(op)}: it has no decomposition, and is on {n} qubits, where "
                f"the limit for a matrix is {MAX_QUBITS}. Split it into smaller gates."
            ) from error
        if n > _MAX_COMPARED_QUBITS or any(part.matrix is None for part in own):
            return own
        whole = self._whole(op)
        return own if is_cheaper(own, whole, self.shop, is_routed=self._is_routed) else [whole]

    def _checked(self, op: cirq.Operation, part: cirq.Operation | cirq.Gate) -> Unitary:
        try:
            return checked_unitary(part, self.atol)
        except ValueError as error:
            raise ValueError(f"Cannot compile {_name(op)}. {error}") from error

    def _whole(self, op: cirq.Operation) -> Op:
        wires = tuple(range(len(op.qubits)))
        is_exact = type(op.gate).__module__ in _EXACT_MODULES
        if is_exact and np.isfinite(matrix := cirq.unitary(op.gate).astype(complex)).all():
            repair = 0.0
        else:
            unitary = self._checked(op, op)
            matrix, repair = unitary.matrix, unitary.repair
        return Op(
            wires,
            SWAP if np.array_equal(matrix, SWAP) else matrix,
            np.count_nonzero(matrix) == np.count_nonzero(matrix.diagonal()),
            repair,
        )

    def _decomposed(self, op: cirq.Operation, may_borrow: bool) -> list[Op]:
        parts = cirq.decompose_once(op, default=None)
        is_symbolic = cirq.is_parameterized(op)
        remedy = "Resolve its symbols first" if is_symbolic else "Take it out of the program"
        if parts is None or any(set(part.qubits) - set(op.qubits) for part in parts):
            if self.in_place and not is_symbolic and not cirq.has_unitary(op):
                return [kept(op)]
            raise self._unsupported(op, remedy)
        try:
            return self.lower(parts, op.qubits, may_borrow)
        except UnsupportedOperationError as error:
            raise self._unsupported(op, remedy) from error

    def _unsupported(self, op: cirq.Operation, remedy: str) -> UnsupportedOperationError:
        return UnsupportedOperationError(
            f"{self.target.name} cannot take the operation {_name(op)}. {remedy}, or choose "
            "another target."
        )


def with_resets(ops: list[Op], touched: set[int], lowering: Lowering) -> list[Op]:
    """A reset before each state, on the wires that may have left |0>."""
    result = []
    for op in ops:
        if isinstance(op.payload, State) and (used := sorted(touched.intersection(op.wires))):
            if not lowering.takes_resets():
                raise ValueError(
                    f"{lowering.target.name} has no reset, so it cannot prepare a state on qubits "
                    "that have been used. Prepare it first, or choose another target."
                )
            result += [kept(cirq.reset(cirq.LineQubit(0))).on([wire]) for wire in used]
        touched.update(op.wires)
        result.append(op)
    return result


def _name(op: cirq.Operation) -> str:
    text = " ".join(str(op).split())
    return (
        text
        if shortened(text) == text
        else shortened(f"{type(op.gate or op).__name__} on {list(op.qubits)}")
    )
