"""Gates whose decomposition asks a qubit manager for qubits, as Qualtran's do."""

import itertools
from collections.abc import Callable, Collection, Iterator, Sequence

import attrs
import cirq
from cirq.ops.raw_types import _InverseCompositeGate

from cirq_zxz._compile.controls import Controlled, missing_phase
from cirq_zxz._compile.scratch import Scratch, is_scratch
from cirq_zxz._input.circuits import check_length

# The gates of these packages ask for no qubits, and may take long to decompose.
_SELF_CONTAINED = "cirq", "cirq_google", "cirq_ionq", "cirq_zxz"


@attrs.frozen
class Allocator:
    """Decomposes gates that ask for qubits.

    Every request gets a new qubit, since a gate may free one before its parts have run.
    `ancilla_numbers` then reuses them.
    """

    takes: Callable[[cirq.Operation], bool]  # Whether the target takes one that is not unitary.
    keys: Collection[str] = ()  # Those that the program itself names, which stay as they are.
    _scratch: Scratch = attrs.Factory(Scratch)
    _numbers: Iterator[int] = attrs.Factory(itertools.count)

    def expanded(self, op: cirq.Operation, is_controlled: bool = False) -> list[cirq.Operation]:
        """On its own qubits and on those that it asks for. One that asks for none stays whole.

        A part that `is_controlled` must not measure.
        """
        if op.gate is None:
            return self._controlled_subcircuit(op)
        controlled = Controlled.of(op.gate)
        if _is_self_contained(controlled.gate):
            return [op]
        inner = controlled.gate.on(*op.qubits[controlled.num_controls :])
        is_controlled |= controlled.num_controls > 0
        if (parts := self._parts(inner)) is None:
            return [op]
        is_refused = any(
            is_controlled or not self.takes(part) for part in parts if _is_classical(part)
        )
        if is_refused:
            # A gate that measures to uncompute has an inverse that does not. That is run backwards.
            mirror = self._parts(cirq.inverse(inner, None))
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
        is_changed = is_refused or names or result != list(parts)
        if not is_changed and not asked_for(result, op.qubits):
            return [op]
        ancillas = self._scratch.qubits(ancillas_needed(result, inner.qubits))
        result += missing_phase(inner, on_ancillas(result, inner.qubits, ancillas))
        return [controlled.applying(part, op) for part in result]

    def _controlled_subcircuit(self, op: cirq.Operation) -> list[cirq.Operation]:
        parts = [*(self._parts(op) or ())] if isinstance(op, cirq.ControlledOperation) else []
        result = [own for part in parts for own in self.expanded(part, True)]
        return [op] if result == parts else result

    def _new_key(self) -> str:
        names = (f"ancilla_m{number}" for number in self._numbers)
        return next(name for name in names if name not in self.keys)

    def _parts(self, op: cirq.Operation | None) -> Sequence[cirq.Operation] | None:
        return None if op is None else self._scratch.parts(op)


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


def asked_for(parts: Sequence[cirq.Operation], own: Collection[cirq.Qid]) -> set[cirq.Qid]:
    return {qubit for part in parts for qubit in part.qubits}.difference(own)


def ancilla_numbers(
    parts: Sequence[cirq.Operation], own: Collection[cirq.Qid]
) -> Iterator[dict[cirq.Qid, int]]:
    """For each part, the ancilla of every qubit that has been asked for and is still in use."""
    asked = asked_for(parts, own)
    last = {qubit: row for row, part in enumerate(parts) for qubit in part.qubits}
    numbers: dict[cirq.Qid, int] = {}
    for row, part in enumerate(parts):
        numbers = {qubit: number for qubit, number in numbers.items() if last[qubit] >= row}
        for qubit in part.qubits:
            if qubit in asked and qubit not in numbers:
                numbers[qubit] = min(set(range(len(numbers) + 1)) - set(numbers.values()))
        yield numbers


def on_ancillas(
    parts: Sequence[cirq.Operation], own: Collection[cirq.Qid], ancillas: Sequence[cirq.Qid]
) -> Iterator[cirq.Operation]:
    for part, numbers in zip(parts, ancilla_numbers(parts, own), strict=True):
        yield part.transform_qubits({qubit: ancillas[number] for qubit, number in numbers.items()})


def ancillas_needed(parts: Sequence[cirq.Operation], own: Collection[cirq.Qid]) -> int:
    return max(map(len, ancilla_numbers(parts, own)), default=0)
