"""Lowering: from Cirq's operations, which may be anything, to the few kinds of op of the passes.

It only translates. A unitary becomes its matrix, with its decomposition beside it if it has one.
Evolutions and gates with many controls stay whole. Measurements and the like are kept if the target
takes them. Anything else is decomposed and lowered again, or is refused with a remedy.
"""

import functools
import itertools
from collections.abc import Callable, Collection, Hashable, Iterable, Sequence

import attrs
import cirq
import numpy as np
import sympy

from cirq_zxz._compiler.controls import Controlled, parts_of, toffoli_ops
from cirq_zxz._compiler.kept import kept, takes_ignored, with_tags
from cirq_zxz._compiler.matrices import (
    MATRIX_GATES,
    MAX_CHECKED_QUBITS,
    axes_of,
    common_op,
    is_common,
    matrix_of,
    paulis_of,
    signature_of,
)
from cirq_zxz._compiler.measurements import turned
from cirq_zxz._compiler.pinning import Pinning
from cirq_zxz._compiler.refusals import (
    UnsupportedOperationError,
    name_of,
    undecomposable,
    unsupported,
)
from cirq_zxz._compiler.subcircuits import body_of, is_loop, with_body_compiled
from cirq_zxz._compiler.symbols.gates import symbolic_parts
from cirq_zxz._core.budget import Ledger
from cirq_zxz._core.circuit.fusion import fused
from cirq_zxz._core.circuit.op import (
    Conditional,
    MatrixOp,
    Op,
    PauliRotation,
    Preparation,
    inverted,
)
from cirq_zxz._core.linalg.paulis import PAULIS, basis_of
from cirq_zxz._core.linalg.stacks import Array, frobenius
from cirq_zxz._core.unitary import Unitary
from cirq_zxz._devices.moments.record import is_unknown
from cirq_zxz._devices.target import Target
from cirq_zxz._gates.barrier import Barrier
from cirq_zxz._gates.evolution_gate import EvolutionGate
from cirq_zxz._input.circuits import check_length, is_ignored
from cirq_zxz._input.columns import checked_state
from cirq_zxz._input.constants import with_constants_evaluated
from cirq_zxz._input.decomposition import decomposed, has_unitary
from cirq_zxz._input.matrix import checked_unitary
from cirq_zxz._input.size import MAX_QUBITS
from cirq_zxz._methods.pauli.ladder import ladder, with_ladders
from cirq_zxz._methods.routing.placement import is_routed
from cirq_zxz._passes.expand.evolution_ops import Evolution
from cirq_zxz._passes.expand.evolutions import expand_evolutions
from cirq_zxz._passes.expand.gates import Defined, ManyControls, Permutation
from cirq_zxz._passes.expand.toffolis import with_toffolis_expanded
from cirq_zxz._passes.pipeline import AFTER_LOWERING, GATE_BY_GATE
from cirq_zxz._passes.program.passes import run
from cirq_zxz._passes.program.program import Program
from cirq_zxz._passes.program.settings import Settings
from cirq_zxz._passes.route.mapping import routed_in_place

# Only a gate with three controls or more gains by borrowing a qubit.
_MIN_BORROWING_QUBITS = 4
_UNITARY_OPS = MatrixOp, PauliRotation, Defined, ManyControls, Permutation


@attrs.define
class Lowering:
    """A method that lowers one operation gives ops whose wire i is the operation's qubit i.

    With `may_borrow` they may also use the next wire, which stands for some other qubit of the
    program. That is in any state, and must be left as it was. An op on no wire is a global phase.
    """

    target: Target
    settings: Settings
    atol: float
    tags_to_ignore: Collection[Hashable]
    compile_body: Callable[[cirq.AbstractCircuit], cirq.Circuit]
    pinning: Pinning
    ledger: Ledger  # It only helps to price circuits. Lowering spends nothing.
    keeps_subcircuits: bool
    is_careful: bool  # Whether to check decompositions against matrices up to the largest size.
    dropped: set[str] = attrs.Factory(set)  # Kinds of operation that were left out.
    zeros: set[int] = attrs.Factory(set)  # Wires that a preparation assumes to be in |0>.
    repair: float = 0.0  # The most by which a matrix was moved to make it unitary.
    _gates: dict[tuple[int, bool], tuple[cirq.Gate, list[Op]]] = attrs.Factory(dict)
    _common_op: Callable[..., MatrixOp] = attrs.Factory(lambda: functools.cache(common_op))

    def program(self, operations: Iterable[cirq.Operation], *, is_fresh: bool) -> list[Op]:
        """The ops of a whole program. If it `is_fresh`, all its qubits start in |0>."""
        qubits = self.pinning.qubits
        return self._lower(operations, qubits, used=set(range(0 if is_fresh else len(qubits))))

    def part(self, ops: list[Op], size: int) -> Program:
        """Ops on `size` wires, as a program that is not placed yet."""
        hardware = self.pinning.chip.hardware
        return Program.of(ops, size, self.target.objective, hardware, ledger=self.ledger)

    def expanded(self, ops: list[Op], size: int) -> list[Op]:
        """The ops with their large gates expanded. Evolutions stay, since they need the budget."""
        passes = GATE_BY_GATE if self.is_careful or self._stays_on_own_couplings else AFTER_LOWERING
        return run(passes, self.part(ops, size), self.settings).ops

    def exact(self, ops: list[Op], size: int) -> list[Op]:
        """The ops with their large gates expanded, and their evolutions made exactly."""
        part = attrs.evolve(self.part(self.expanded(ops, size), size), ledger=self.ledger.share(0))
        return run([expand_evolutions], part, self.settings).ops

    def permutation(self, op: cirq.Operation, may_borrow: bool, clean: int = 0) -> list[Op] | None:
        """The op for a signed permutation, if its truth table may give a shorter circuit."""
        n, counts_t = len(op.qubits), not self.target.objective.may_fuse
        if op.gate is None or n < 3 or self._stays_on_own_couplings:
            return None
        controlled = Controlled.of(op.gate)
        # Smaller gates have circuits with as few CZ, but those need not be exact in Clifford+T.
        if not counts_t and (n < 5 or controlled.gate.num_qubits() < 3):
            return None
        if (n == 3 and not clean) or not (function := controlled.permutation()):
            return None
        try:
            otherwise = self._unitary(op, controlled, may_borrow)
        except ValueError:
            if n <= MAX_QUBITS:
                raise
            otherwise = None
        wires = tuple(range(n + may_borrow + clean))
        return [Permutation(wires, tuple(controlled.states), function, otherwise, clean)]

    def _lower(
        self,
        operations: Iterable[cirq.Operation],
        qubits: Sequence[cirq.Qid],
        may_borrow: bool = False,
        used: set[int] | None = None,
    ) -> list[Op]:
        """Ops whose wire i is `qubits[i]`. A whole program tracks the wires that it has `used`."""
        wires = {qubit: wire for wire, qubit in enumerate(qubits)}
        lendable = set(range(len(qubits) + may_borrow))
        ops: list[Op] = []
        for operation in operations:
            places = tuple(map(wires.__getitem__, operation.qubits))
            signature = signature_of(operation.gate) if len(places) <= 2 else None
            if signature and not (operation.tags and is_ignored(operation, self.tags_to_ignore)):
                ops.append(self._common_op(signature).at(places))
            else:
                parts = self._placed(operation, places, self._spare(places, qubits, lendable))
                # A measured qubit is not lent, since its measurement may have to be its last op.
                lendable.difference_update(*(op.wires for op in parts if op.keys))
                if used is not None and Preparation in map(type, parts):
                    parts = self._with_resets(parts, used, places)
                ops += parts
                check_length(len(ops))
            if used is not None:
                used.update(places)
        check_length(len(ops))
        return ops

    def _spare(
        self, places: tuple[int, ...], qubits: Sequence[cirq.Qid], lendable: set[int]
    ) -> tuple[int, ...]:
        """The wire, if any, that a gate on `places` may borrow: the nearest to its last."""
        if len(places) < _MIN_BORROWING_QUBITS or self._stays_on_own_couplings:
            return ()
        last = places[-1]
        for wire in (last + way * step for step in range(1, len(qubits) + 1) for way in (-1, 1)):
            if wire not in lendable or wire in places:
                continue
            if wire == len(qubits) or self.pinning.may_meet(qubits[last], qubits[wire]):
                return (wire,)
        return ()

    def _placed(
        self, op: cirq.Operation, places: tuple[int, ...], spare: tuple[int, ...]
    ) -> list[Op]:
        parts = self._cached(op, bool(spare))
        if len(places) > 2 and self._stays_on_own_couplings and (spots := self.pinning.places):
            hardware = self.pinning.chip.hardware.restricted([spots[q] for q in op.qubits])
            parts, coupling = self.expanded(parts, len(places)), hardware.coupling
            fits = coupling.connects(range(len(places))) and is_routed(parts, coupling)
            if len(places) <= MAX_QUBITS and not fits:  # A formula would need other couplings.
                parts = self.exact(parts, len(places))
            if Evolution not in map(type, parts):
                parts = routed_in_place(with_ladders(parts), hardware, self.settings)
        return [part.on(places + spare) for part in parts]

    def _with_resets(self, ops: list[Op], used: set[int], own: Collection[int]) -> list[Op]:
        """Resets the `used` wires of each preparation first. Only the `own` wires become used."""
        result: list[Op] = []
        reset = cirq.reset(cirq.LineQubit(0))
        for op in ops:
            if isinstance(op, Preparation):
                self.zeros.update(set(op.wires) - used)
            if isinstance(op, Preparation) and (wires := sorted(used.intersection(op.wires))):
                if not self.target.takes(reset):
                    raise ValueError(
                        f"{self.target.name} has no reset, so it cannot prepare a state on qubits "
                        "that have been used. Prepare it first, or choose another target."
                    )
                result += [kept(reset).at((wire,)) for wire in wires]
            used.update(wire for wire in op.wires if wire in own)
            result.append(op)
        return result

    @functools.cached_property
    def _stays_on_own_couplings(self) -> bool:
        """Whether a gate must be made on the couplings among its own qubits."""
        return self.pinning.in_place and self.pinning.is_on_graph

    def _cached(self, op: cirq.Operation, may_borrow: bool) -> list[Op]:
        if not isinstance(op, cirq.GateOperation):
            return self._operation(op, may_borrow)
        # Equal gates may have different matrices, so the key is the id. The entry keeps it valid.
        if (key := (id(op.gate), may_borrow)) not in self._gates:
            self._gates[key] = op.gate, self._operation(op, may_borrow)
        return self._gates[key][1]

    def _operation(self, op: cirq.Operation, may_borrow: bool) -> list[Op]:
        if op.tags and is_ignored(op, self.tags_to_ignore):
            if not self.pinning.in_place and not takes_ignored(op, self.target):
                raise unsupported(op, self.target, "Remove its tag, so that it is compiled")
            return [kept(op)]
        if op.tags and self.pinning.in_place and cirq.is_measurement(op.gate):
            own = self._cached(op.untagged, may_borrow)
            return [with_tags(part, op.tags, self.target) for part in own]
        op = op.untagged
        if isinstance(op, cirq.ClassicallyControlledOperation):
            return self._conditional(op)
        if isinstance(op, cirq.CircuitOperation):
            return self._subcircuit(op, may_borrow)
        if not signature_of(op.gate):
            op = with_constants_evaluated(op)
        gate = op.gate
        if isinstance(gate, Barrier) or (isinstance(gate, cirq.WaitGate) and self.target.takes(op)):
            return [kept(op)]
        if isinstance(gate, cirq.IdentityGate | cirq.WaitGate):
            if isinstance(gate, cirq.WaitGate):
                self.dropped.add("wait")
            return []
        if not op.qubits and is_unknown(op) and not decomposed(op):
            return self._annotation(op)
        controlled = Controlled.of(gate) if gate else None
        if controlled and paulis_of(controlled.gate) and self._takes_as_rotation(op):
            return self._phasor(op, controlled, may_borrow)
        if controlled and (evolved := self._evolution(op, controlled)):
            return evolved
        if has_unitary(op):
            return self.permutation(op, may_borrow) or self._unitary(op, controlled, may_borrow)
        if cirq.is_parameterized(op):
            # Even a native gate is lowered: it could resolve to an angle that the hardware lacks.
            if parts := symbolic_parts(op, self.target) if op.qubits else ([], []):
                return self._lower(parts[0], op.qubits) + parts[1]
        elif self.target.takes(op):
            return [kept(op)]
        if isinstance(gate, cirq.MeasurementGate | cirq.PauliMeasurementGate):
            return self._measurement(op)
        if isinstance(gate, cirq.StatePreparationChannel) and not self.pinning.in_place:
            state = checked_state(gate.state, self.atol)
            return [Preparation(tuple(range(len(op.qubits))), state.matrix, state.rounding)]
        return self._decomposed(op, may_borrow)

    def _evolution(self, op: cirq.Operation, controlled: Controlled) -> list[Op] | None:
        """The ops for an `EvolutionGate`, or None for a gate that is lowered like any other."""
        if isinstance(gate := controlled.gate, EvolutionGate) and controlled.num_controls:
            gate = gate.controlled(control_values=cirq.SumOfProducts(controlled.states))
        if not isinstance(gate, EvolutionGate) or (terms := gate._terms) is None:
            return None
        if cirq.is_parameterized(gate):
            return self._decomposed(gate.on(*op.qubits), False) if gate._commutes else None
        if gate.time == 0:
            return [MatrixOp((), np.eye(1, dtype=complex))]
        if gate._commutes or len(op.qubits) <= 2:
            return None
        evolution = Evolution(tuple(range(terms.size)), terms.with_angles(terms.angles * gate.time))
        return [evolution, MatrixOp((), np.exp([[-1j * gate._offset * gate.time]]))]

    def _annotation(self, op: cirq.Operation) -> list[Op]:
        """An operation without qubits, such as one of Stim's detectors."""
        if not self.target.measures_once and (self.target.chip is None or self.target.takes(op)):
            return [kept(op)]
        self.dropped.add(type(op.gate or op).__name__)
        return []

    def _takes_as_rotation(self, op: cirq.Operation) -> bool:
        """Whether a Pauli string phasor becomes a `PauliRotation`, rather than a matrix."""
        if cirq.is_parameterized(op.gate):
            return self.target.family.takes_symbols
        return not self._stays_on_own_couplings or len(op.qubits) > MAX_QUBITS

    def _conditional(self, op: cirq.ClassicallyControlledOperation) -> list[Op]:
        """Each op of the inner operation gets its classical controls."""
        conditions = tuple(sorted(op.classical_controls, key=str))
        if op.qubits and not self.target.takes_conditions(conditions):
            raise unsupported(
                op, self.target, "It has no classical control; use a quantum control instead"
            )
        keys = frozenset(key for condition in conditions for key in condition.keys)
        wires, bare = range(len(op.qubits)), op.without_classical_controls()
        inner = [own for own in self.exact(self._cached(bare, False), len(wires)) if own.wires]
        inner = self._with_resets(with_ladders(inner), set(wires), wires)
        if not self._stays_on_own_couplings:
            inner = with_toffolis_expanded(inner, len(wires))
        return [
            Conditional(part.wires, part.at(tuple(range(len(part.wires)))), conditions, keys)
            for part in (fused(inner) if self.target.objective.may_fuse else inner)
        ]

    def _subcircuit(self, op: cirq.CircuitOperation, may_borrow: bool) -> list[Op]:
        if not is_loop(op) and not self.keeps_subcircuits:
            return self._lower(body_of(op), op.qubits, may_borrow)
        if self.target.chip is not None and not self.pinning.in_place:
            raise unsupported(op, self.target, "Give the loop a fixed number of repetitions")
        whole = with_body_compiled(op, self.compile_body)
        places = [*map(op.qubits.index, whole.qubits)]
        return [attrs.evolve(kept(whole), needs_coupling=False).on(places)]

    def _phasor(self, op: cirq.Operation, controlled: Controlled, may_borrow: bool) -> list[Op]:
        """A rotation about a Pauli string, which may be under controls."""
        gate, wires = controlled.gate, tuple(range(len(op.qubits)))
        assert isinstance(gate, cirq.PauliStringPhasorGate)
        paulis, plus, minus = tuple(paulis_of(gate)), gate.exponent_pos, gate.exponent_neg
        if controlled.num_controls:
            # Only the rotation between the ladders needs the controls.
            string = dict(enumerate(paulis, controlled.num_controls))
            enter, gathered = ladder(string, itertools.pairwise(string))
            enter += inverted([MatrixOp(wires[-1:], basis_of(PAULIS[gathered[wires[-1]]]))])
            phases = cirq.DiagonalGate([np.pi * plus, np.pi * minus]).on(op.qubits[-1])
            middle = self._lower([controlled.applying(phases, op)], op.qubits, may_borrow)
            return [*enter, *middle, *inverted(enter)]
        if cirq.is_parameterized(gate):
            return [PauliRotation(wires, paulis, sympy.sympify(minus - plus))]
        phase = MatrixOp((), np.array([[1j ** float(plus + minus)]]))
        return [PauliRotation(wires, paulis, float(minus - plus)), phase]

    def _measurement(self, op: cirq.Operation) -> list[Op]:
        """A change of basis, a plain measurement, and the change back."""
        qubits, (turn, plain) = op.qubits, turned(op)
        if getattr(op.gate, "confusion_map", None) or not self.target.takes(plain):
            return self._decomposed(op, False)
        before, (readout,) = self._lower(turn, qubits), self._lower([plain], qubits)
        if self.target.measures_once:
            # No gate may follow, so the basis stays changed. The op spans all wires to enforce it.
            return [*before, readout.at(tuple(range(len(qubits))))]
        return [*before, readout, *inverted([op for op in before if isinstance(op, MatrixOp)])]

    def _unitary(
        self, op: cirq.Operation, controlled: Controlled | None, may_borrow: bool
    ) -> list[Op]:
        """Lowers a unitary to a known circuit, or else to its matrix, its parts, or both."""
        n = len(op.qubits)
        if n == 0:
            return [MatrixOp((), cirq.unitary(op))]
        if n <= (MAX_QUBITS if self._stays_on_own_couplings else 2):
            # A matrix would hide the angles, which may be exact ones.
            is_hidden = not is_common(op.gate) and not isinstance(op.gate, MATRIX_GATES)
            keeps_angles = is_hidden and not self.target.objective.may_fuse
            return self._defined(op) if keeps_angles else [self._whole(op)]
        if controlled and controlled.has_many(may_borrow and not self.pinning.is_on_graph):
            matrix = self._checked(op, controlled.gate).matrix
            return [ManyControls(tuple(range(n + may_borrow)), tuple(controlled.states), matrix)]
        if n == 3 and (known := toffoli_ops(matrix_of(op))):
            return [*known]
        if controlled and isinstance(controlled.gate, MATRIX_GATES):
            return [self._whole(op)]
        if n <= (MAX_QUBITS if self.is_careful else MAX_CHECKED_QUBITS):
            return self._defined(op)
        try:
            return self._decomposed(op, may_borrow)
        except UnsupportedOperationError:
            if n > MAX_QUBITS:
                raise
            return [self._whole(op)]

    def _defined(self, op: cirq.Operation) -> list[Op]:
        try:
            parts = self._decomposed(op, False)
        except UnsupportedOperationError:
            return [self._whole(op)]
        if not all(isinstance(part, _UNITARY_OPS) for part in parts):
            return parts
        return [Defined(tuple(range(len(op.qubits))), self._whole(op), parts)]

    def _checked(self, op: cirq.Operation, part: cirq.Operation | cirq.Gate | Array) -> Unitary:
        try:
            unitary = checked_unitary(part, self.atol)
        except ValueError as error:
            raise ValueError(f"Cannot compile {name_of(op)}. {error}") from error
        if unitary.repair:
            self.repair = max(self.repair, float(frobenius(unitary.matrix - unitary.given)))
        return unitary

    def _whole(self, op: cirq.Operation) -> MatrixOp:
        """The operation as one matrix."""
        if signature := signature_of(op.gate):
            return self._common_op(signature)
        wires, unitary = tuple(range(len(op.qubits))), self._checked(op, op)
        return MatrixOp(wires, unitary.matrix, axes_of(unitary.matrix), unitary.repair)

    def _decomposed(self, op: cirq.Operation, may_borrow: bool) -> list[Op]:
        parts = parts_of(op)
        if parts is None or any(set(part.qubits) - set(op.qubits) for part in parts):
            # In place, a channel is left for the user's simulator, even if the target lacks it.
            is_noise = isinstance(op.gate, cirq.RandomGateChannel)
            is_channel = is_noise or not (cirq.is_parameterized(op) or has_unitary(op))
            if self.pinning.in_place and is_channel:
                return [kept(op)]
            raise undecomposable(op, self.target)
        try:
            return self._lower(parts, op.qubits, may_borrow)
        except UnsupportedOperationError as error:
            raise undecomposable(op, self.target) from error
