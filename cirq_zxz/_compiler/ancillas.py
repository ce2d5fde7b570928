"""Spends the clean ancillas that the caller allows, before the program is lowered.

They go to gates whose decomposition asks for qubits, to permutations, and to gates with many
controls. For the last, the AND of the controls is computed with the ancillas' help, controls the
gate, and is uncomputed. A small gate is also priced without ancillas, and the cheaper way is taken.
"""

import functools
import math
from collections.abc import Callable, Collection, Hashable, Iterable, Sequence

import attrs
import cirq
import numpy as np

from cirq_zxz._compiler.allocation import Allocator, ancillas_needed, on_ancillas
from cirq_zxz._compiler.controls import Controlled
from cirq_zxz._compiler.subcircuits import is_loop, unrolled, with_body_compiled
from cirq_zxz._core.circuit.layers import Layers
from cirq_zxz._core.circuit.op import MatrixOp
from cirq_zxz._devices.gates.rotations import rotation_sequence
from cirq_zxz._input.circuits import check_length, is_ignored
from cirq_zxz._passes.expand.chooser import Price
from cirq_zxz._synthesis.structure.many_controls import gathered_controls

# On so few qubits a gate may do better without ancillas, and it is quick to find out.
_MAX_TRIED_BOTH_WAYS = 6


@attrs.frozen
class Ancillas:
    """Every ancilla is in |0> between the operations of the program."""

    qubits: Sequence[cirq.Qid]  # Those that may be taken, in order of preference.
    allocator: Allocator
    price: Callable[[list[cirq.Operation]], Price | None]  # None for operations that are refused.
    # A permutation's circuit, given how many ancillas follow its qubits. None for any other gate.
    permutation: Callable[[cirq.Operation, int], list[MatrixOp] | None]
    tags_to_ignore: Collection[Hashable]
    # The answers of `_is_better`. Each holds its gate, so that the id in its key stays valid.
    _is_shorter: dict[Hashable, tuple[cirq.Gate, bool]] = attrs.Factory(dict)

    def spent(self, operations: Iterable[cirq.Operation]) -> list[cirq.Operation]:
        """The operations, each replaced by parts that use the ancillas where that is better."""
        result: list[cirq.Operation] = []
        for op in operations:
            if is_ignored(op, self.tags_to_ignore):
                result.append(op)
            else:
                result += self._operation(op)
                check_length(len(result))
        return result

    def _operation(self, op: cirq.Operation) -> list[cirq.Operation]:
        bare, conditions = op.without_classical_controls().untagged, op.classical_controls
        if isinstance(bare, cirq.CircuitOperation) and is_loop(bare):
            return [with_body_compiled(bare, self._body).with_classical_controls(*conditions)]
        # With the AND computed first, the parts have fewer controls, but also fewer ancillas.
        parts = self._with_and(bare, self.qubits)
        result = self._expanded(parts, bare, bool(conditions))
        if result is None and len(parts) > 1:
            result = self._expanded([bare], bare, bool(conditions))
        if result is None or result == [bare] or not self._is_better(result, bare):
            result = None
        if (own := self._with_table(bare)) and not (result and self._is_better(result, bare, own)):
            result = own
        return [part.with_classical_controls(*conditions) for part in result] if result else [op]

    def _with_table(self, op: cirq.Operation) -> list[cirq.Operation] | None:
        """A permutation's Toffoli gates, if those win and use an ancilla."""
        qubits = [*op.qubits, *self.qubits[: len(op.qubits)]]
        ops = self.permutation(op, len(qubits) - len(op.qubits)) if self.qubits else None
        if not ops or all(wire < len(op.qubits) for own in ops for wire in own.wires):
            return None
        gates = functools.cache(_matrix_gate)
        matrices = (own.matrix.astype(complex).tobytes() for own in ops)
        return [
            gates(entries).on(*(qubits[wire] for wire in own.wires))
            for own, entries in zip(ops, matrices, strict=True)
        ]

    def _body(self, circuit: cirq.AbstractCircuit) -> cirq.Circuit:
        return cirq.Circuit(self.spent(unrolled(circuit.all_operations(), self.tags_to_ignore)))

    def _expanded(
        self, parts: list[cirq.Operation], whole: cirq.Operation, is_controlled: bool
    ) -> list[cirq.Operation] | None:
        """The parts with the qubits that they ask for, or None if too few ancillas are left."""
        taken = [qubit for qubit in self.qubits if any(qubit in own.qubits for own in parts)]
        parts = [own for part in parts for own in self.allocator.expanded(part, is_controlled)]
        free, known = self.qubits[len(taken) :], {*whole.qubits, *taken}
        if ancillas_needed(parts, known) > len(free):
            return None
        placed = on_ancillas(parts, known, free)
        return [own for part, idle in placed for own in self._with_and(part, idle)]

    def _with_and(self, op: cirq.Operation, free: Sequence[cirq.Qid]) -> list[cirq.Operation]:
        """The gate between the computing and uncomputing of its controls' AND, if that pays."""
        if not free or op.gate is None or len(op.qubits) < 4:
            return [op]
        controlled = Controlled.of(op.gate).with_own_controls()
        controls, rest = op.qubits[: controlled.num_controls], op.qubits[controlled.num_controls :]
        # Each control doubles the cost of a larger gate, which is worth a second ancilla.
        ancillas = free[: 1 + (len(rest) > 1)]
        if len(controls) + len(ancillas) < 4 or len(controlled.states) > 1:
            return [op]
        gates, left = gathered_controls(controlled.states[0], len(ancillas))
        qubits = [*controls, *ancillas]
        enter = rotation_sequence(Layers.of(gates, len(qubits))).on(qubits)
        middle = controlled.gate.on(*rest).controlled_by(*(qubits[wire] for wire in left))
        parts = [*enter, middle, *(cirq.inverse(part) for part in enter[::-1])]
        return parts if self._is_better(parts, op) else [op]

    def _is_better(
        self,
        parts: list[cirq.Operation],
        op: cirq.Operation,
        rival: list[cirq.Operation] | None = None,
    ) -> bool:
        """Whether the parts take fewer gates than the rival, by default the operation itself."""
        if (len(op.qubits) > _MAX_TRIED_BOTH_WAYS and not rival) or op.gate is None:
            return True
        # A controlled operation makes its gate anew each time, so the one inside is the key.
        states, gate = Controlled.of(op.gate)
        if (key := (id(gate), tuple(states), len(parts), bool(rival))) not in self._is_shorter:
            whole, own = self.price(rival or [op]), self.price(parts)
            self._is_shorter[key] = gate, whole is None or (own is not None and own < whole)
        return self._is_shorter[key][1]


def _matrix_gate(entries: bytes) -> cirq.Gate:
    flat = np.frombuffer(entries, complex)
    if len(flat) == 1:
        return cirq.GlobalPhaseGate(flat.item())
    return cirq.MatrixGate(flat.reshape(math.isqrt(len(flat)), -1))
