"""Converts a program's unitary ops in batches, so that one-qubit gates merge wherever they can."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple

import cirq

from cirq_zxz._core.circuit.op import MatrixOp, Op, Subcircuit, is_single

_Epoch = tuple[list[MatrixOp | Subcircuit], list[Op]]
Emitted = tuple[list[cirq.Operation], complex]  # In time order, with the phase that they lack.


class Emission(NamedTuple):
    """What a gate family's `emit` needs: the qubits, and converters for two kinds of op."""

    qubits: Sequence[cirq.Qid]
    batch: Callable[[list[MatrixOp | Subcircuit]], Emitted]  # Converts any unitaries.
    other: Callable[[Op], list[cirq.Operation]]  # Converts what is no gate.


def batched_operations(ops: list[Op], emission: Emission) -> Emitted:
    operations: list[cirq.Operation] = []
    phase: complex = 1
    for unitaries, others in _epochs(ops):
        if unitaries:
            own, factor = emission.batch(unitaries)
            operations += own
            phase *= factor
        operations += (part for op in others for part in emission.other(op))
    return operations, complex(phase / abs(phase))


def _epochs(ops: list[Op]) -> list[_Epoch]:
    """Sorts the ops into rounds: unitaries, which are converted in one batch, and then the others.

    A one-qubit gate waits for its wire's next op, so that it can merge with its neighbours.
    """
    if len(unitaries := [op for op in ops if isinstance(op, MatrixOp | Subcircuit)]) == len(ops):
        return [(unitaries, [])]
    epochs: dict[int, _Epoch] = defaultdict(lambda: ([], []))
    earliest: dict[Hashable, int] = defaultdict(int)
    waiting: dict[int, list[MatrixOp]] = defaultdict(list)
    for op in ops:
        if is_single(op):
            waiting[op.wires[0]].append(op)
            continue
        epoch = max([earliest[need] for need in (*op.wires, *op.keys)], default=0)
        epochs[epoch][0].extend(single for wire in op.wires for single in waiting.pop(wire, ()))
        if isinstance(op, MatrixOp | Subcircuit):
            epochs[epoch][0].append(op)
            earliest.update(dict.fromkeys(op.wires, epoch))
        else:
            epochs[epoch][1].append(op)
            earliest.update(dict.fromkeys(op.wires, epoch + 1) | dict.fromkeys(op.keys, epoch))
    for wire, singles in waiting.items():
        epochs[earliest[wire]][0].extend(singles)
    return [epochs[epoch] for epoch in sorted(epochs)]
