"""Gates whose decomposition asks a qubit manager for clean ancillas, as Qualtran's do.

Such a gate is decomposed with a new scratch qubit for every request, since it may free a qubit
before the parts that use it have run. The scratch qubits are then mapped to ancillas as a compiler
allocates registers: an ancilla is free again after the last part that uses it.
"""

import itertools
from collections.abc import Callable, Collection, Iterator, Sequence

import attrs
import cirq
from cirq.ops.raw_types import _InverseCompositeGate

from cirq_zxz._compiler.controls import Controlled, missing_phase
from cirq_zxz._compiler.scratch import Scratch, is_scratch
from cirq_zxz._input.circuits import check_length

# The gates of these packages ask for no qubits, and may take long to decompose.
_SELF_CONTAINED = "cirq", "cirq_google", "cirq_ionq", "cirq_zxz"


@attrs.frozen
class Allocator:
    """Decomposes the gates that ask for qubits."""

    takes: Callable[[cirq.Operation], bool]  # Whether the target takes a measurement or the like.
    keys: Collection[str] = ()  # The program's own measurement keys, which are never renamed.
    _scratch: Scratch = attrs.Factory(Scratch)
    _numbers: Iterator[int] = attrs.Factory(itertools.count)

    def expanded(self, op: cirq.Operation, is_controlled: bool = False) -> list[cirq.Operation]:
        """A gate's parts, on its own and on scratch qubits. One that asks for none stays whole.

        If it `is_controlled`, its parts must not measure.
        """
        if op.gate is None:
            return self._controlled_subcircuit(op)
        controlled = Controlled.of(op.gate)
        if _is_self_contained(controlled.gate):
            return [op]
        inner = controlled.gate.on(*op.qubits[controlled.num_controls :])
        is_controlled |= controlled.num_controls > 0
        if (parts := self._scratch.parts(inner)) is None:
            return [op]
        is_refused = any(
            is_controlled or not self.takes(part) for part in parts if _is_classical(part)
        )
        if is_refused:
            # A gate that uncomputes by measuring has a unitary inverse, which is run backwards.
            opposite = cirq.inverse(inner, None)
            mirror = None if opposite is None else self._scratch.parts(opposite)
            if mirror is None or (inverse := cirq.inverse(mirror, None)) is None:
                return [op]
            parts = [*cirq.flatten_to_ops(inverse)]
        # Each measurement gets its own key, since Cirq has no histogram for a repeated one.
        names = {
            part.gate.key: self._new_key()
            for part in parts
            if isinstance(part.gate, cirq.MeasurementGate)
            and is_scratch(part.qubits[0])
            and part.gate.key not in self.keys
        }
        parts = [_with_keys(part, names) for part in parts] if names else parts
        result = [own for part in parts for own in self.expanded(part, is_controlled)]
        check_length(len(result))
        needed = ancillas_needed(result, op.qubits)
        if not (needed or is_refused or names) and result == parts:
            return [op]
        placed = on_ancillas(result, inner.qubits, self._scratch.qubits(needed))
        result += missing_phase(inner, (part for part, _ in placed))
        return [controlled.applying(part, op) for part in result]

    def _controlled_subcircuit(self, op: cirq.Operation) -> list[cirq.Operation]:
        parts = (isinstance(op, cirq.ControlledOperation) and self._scratch.parts(op)) or []
        result = [own for part in parts for own in self.expanded(part, True)]
        return [op] if result == parts else result

    def _new_key(self) -> str:
        names = (f"ancilla_m{number}" for number in self._numbers)
        return next(name for name in names if name not in self.keys)


def _is_self_contained(gate: cirq.Gate) -> bool:
    # Cirq wraps a gate that has no inverse of its own, and inverting unwraps it.
    own = gate**-1 if isinstance(gate, _InverseCompositeGate) else gate
    return type(own).__module__.split(".")[0] in _SELF_CONTAINED


def _is_classical(op: cirq.Operation) -> bool:
    is_conditional = isinstance(op, cirq.ClassicallyControlledOperation)
    return is_conditional or isinstance(op.gate, cirq.MeasurementGate | cirq.ResetChannel)


def _with_keys(op: cirq.Operation, names: dict[str, str]) -> cirq.Operation:
    renamed = cirq.with_measurement_key_mapping(op, names)
    return op if renamed is NotImplemented else renamed


def _ancilla_numbers(
    parts: Sequence[cirq.Operation], own: Collection[cirq.Qid]
) -> Iterator[dict[cirq.Qid, int]]:
    """For each part, the number of the ancilla of each scratch qubit that is live there."""
    last = {qubit: row for row, part in enumerate(parts) for qubit in part.qubits}
    numbers: dict[cirq.Qid, int] = {}
    for row, part in enumerate(parts):
        numbers = {qubit: number for qubit, number in numbers.items() if last[qubit] >= row}
        for qubit in part.qubits:
            if qubit not in own and qubit not in numbers:
                numbers[qubit] = min(set(range(len(numbers) + 1)) - set(numbers.values()))
        yield numbers


def on_ancillas(
    parts: Sequence[cirq.Operation], own: Collection[cirq.Qid], ancillas: Sequence[cirq.Qid]
) -> Iterator[tuple[cirq.Operation, list[cirq.Qid]]]:
    """Each part with ancillas for the qubits beyond `own`, and the ancillas that are idle there."""
    for part, numbers in zip(parts, _ancilla_numbers(parts, own), strict=True):
        names = {qubit: ancillas[number] for qubit, number in numbers.items()}
        yield part.transform_qubits(names), [q for q in ancillas if q not in names.values()]


def ancillas_needed(parts: Sequence[cirq.Operation], own: Collection[cirq.Qid]) -> int:
    return max(map(len, _ancilla_numbers(parts, own)), default=0)
