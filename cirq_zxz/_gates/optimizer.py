"""The paper's optimisation as a Cirq transformer."""

from collections.abc import Callable

import cirq
import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.linalg.walsh import wire_bit
from cirq_zxz._gates.multiplexor_gate import MultiplexorGate
from cirq_zxz._zxz.merge import absorb_cnots


@cirq.transformer(add_deep_support=True)
def merge_into_central_multiplexor(
    circuit: cirq.AbstractCircuit, *, context: cirq.TransformerContext | None = None
) -> cirq.Circuit:
    """Merges CNOTs that stand one Hadamard away from a `MultiplexorGate` into that gate.

    The Hadamard and the CNOT's target must be on the select qubit (the multiplexor's first), and
    the CNOT's control on one of its other qubits, with nothing between. Such a CNOT passes the
    Hadamard as a CZ, which is itself a multiplexor. On a `block_zxz_step` this saves two CNOTs.
    The unitary stays the same with its global phase, and every other operation keeps its moment.

    >>> import cirq, cirq_zxz
    >>> step = cirq_zxz.block_zxz_step(cirq.testing.random_unitary(8, random_state=1))
    >>> merged = cirq_zxz.merge_into_central_multiplexor(step)
    >>> sum(op.gate == cirq.CNOT for op in merged.all_operations())
    6

    Args:
        circuit: The circuit, which is not changed.
        context: Operations with one of its `tags_to_ignore` take no part; with `deep`, the
            circuits inside `CircuitOperation`s are transformed too.
    """
    ignored = set(context.tags_to_ignore if context else ())
    result = circuit.unfreeze(copy=True)

    def is_free(op: cirq.Operation) -> bool:
        return ignored.isdisjoint(op.tags)

    for index, op in list(result.findall_operations(is_free)):
        if isinstance(op.gate, MultiplexorGate):
            before, after = (_take_cnots(result, index, op, way, is_free) for way in (-1, 1))
            if before or after:
                gate = MultiplexorGate(op.gate.u0, absorb_cnots(op.gate.u1, before, after))
                result.batch_replace([(index, op, gate.on(*op.qubits).with_tags(*op.tags))])
    # Only moments that were emptied here go.
    kept = (new for new, old in zip(result, circuit, strict=True) if new or not old)
    return cirq.Circuit.from_moments(*kept, tags=circuit.tags)


def _take_cnots(
    circuit: cirq.Circuit,
    index: int,
    multiplexor: cirq.Operation,
    way: int,
    is_free: Callable[[cirq.Operation], bool],
) -> int:
    """Removes the CNOTs that can merge from one side, and returns the mask of their controls."""
    select, *targets = multiplexor.qubits

    def neighbour(
        qubit: cirq.Qid, start: int, gate: cirq.Gate
    ) -> tuple[int, cirq.Operation] | None:
        if way < 0:
            at = circuit.prev_moment_operating_on([qubit], start)
        else:
            at = circuit.next_moment_operating_on([qubit], start + 1)
        op = None if at is None else circuit.operation_at(qubit, at)
        return (at, op) if at is not None and op and is_free(op) and _acts_as(op, gate) else None

    mask = 0
    hadamard = neighbour(select, index, cirq.H)
    while hadamard and (cnot := neighbour(select, hadamard[0], cirq.CNOT)):
        control = cnot[1].qubits[0]
        if control not in targets or neighbour(control, index, cirq.CNOT) != cnot:
            break
        circuit.batch_remove([cnot])
        mask ^= wire_bit(targets.index(control), len(targets))
    return mask


def _acts_as(op: cirq.Operation, gate: cirq.Gate) -> bool:
    """Whether the operation is that gate in one of its spellings, global phase included."""
    if not isinstance(op.gate, type(gate) | cirq.ControlledGate):
        return False
    return len(op.qubits) == gate.num_qubits() and np.allclose(
        cirq.unitary(op, np.nan), cirq.unitary(gate), rtol=0, atol=tolerances.NOISE
    )
