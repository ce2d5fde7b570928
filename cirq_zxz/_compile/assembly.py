"""Turns routed ops into native operations, merging one-qubit gates wherever nothing is between."""

from collections import defaultdict
from collections.abc import Hashable

import cirq
import numpy as np

from cirq_zxz._compile.payloads import Barrier, Conditional, gate_of
from cirq_zxz._core.circuit.gate_list import GateList
from cirq_zxz._core.circuit.op import Op
from cirq_zxz._core.program.blocks import with_blocks_synthesised
from cirq_zxz._core.program.workshop import Workshop
from cirq_zxz._core.two_qubit.native import gates_of
from cirq_zxz._core.two_qubit.retarget import retarget
from cirq_zxz._targets.chip import Chip
from cirq_zxz._targets.target import Target


def assemble(
    ops: list[Op], patch: Chip, target: Target, shop: Workshop
) -> tuple[list[cirq.Operation], complex]:
    """The operations in time order, and the global phase that they lack."""
    operations: list[cirq.Operation] = []
    phase: complex = 1
    for unitaries, others in _epochs(ops):
        if unitaries:
            gates = gates_of(unitaries, shop.entangler)
            if any(op.matrix is None for op in unitaries):
                gates = retarget(gates, len(patch.qubits), shop.entangler)
            native, factor = target.operations(gates, patch)
            operations += native
            phase *= factor
        operations += (part for op in others for part in placed_operations(op, patch, target, shop))
    return operations, complex(phase / np.abs(phase))


def placed_operations(op: Op, patch: Chip, target: Target, shop: Workshop) -> list[cirq.Operation]:
    if isinstance(op.payload, Conditional):
        inner = [op.payload.op.on(op.wires)]
        inner = with_blocks_synthesised(inner, patch.hardware.coupling, shop)
        parts = assemble(inner, patch, target, shop)[0]
        return [part.with_classical_controls(*op.payload.conditions) for part in parts]
    if isinstance(gate_of(op), Barrier):
        return []
    # A measurement may span more wires than it reads.
    places = zip(op.payload.qubits, (patch.qubits[wire] for wire in op.wires), strict=False)
    return [op.payload.transform_qubits(dict(places))]


def _epochs(ops: list[Op]) -> list[tuple[list[Op], list[Op]]]:
    """Rounds of unitary ops followed by others. A one-qubit gate waits for its wire's next op."""
    epochs: dict[int, tuple[list[Op], list[Op]]] = defaultdict(lambda: ([], []))
    earliest: dict[Hashable, int] = defaultdict(int)
    waiting: dict[int, list[Op]] = defaultdict(list)
    for op in ops:
        if op.matrix is not None and len(op.wires) == 1:
            waiting[op.wires[0]].append(op)
            continue
        is_unitary = op.matrix is not None or isinstance(op.payload, GateList)
        epoch = max([earliest[need] for need in (*op.wires, *op.keys)], default=0)
        for wire in op.wires:
            epochs[epoch][0].extend(waiting.pop(wire, ()))
            earliest[wire] = epoch + (not is_unitary)
        epochs[epoch][not is_unitary].append(op)
        earliest.update(dict.fromkeys(op.keys, epoch))
    for wire, singles in waiting.items():
        epochs[earliest[wire]][0].extend(singles)
    return [epochs[epoch] for epoch in sorted(epochs)]
