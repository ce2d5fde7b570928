"""Turns routed items into native operations, merging unitaries wherever nothing is between."""

from collections import defaultdict
from collections.abc import Hashable, Sequence

import cirq
import numpy as np

from cirq_zxz._compile.blocks import Blocks
from cirq_zxz._compile.items import Item
from cirq_zxz._core.circuit.gate_list import GateList
from cirq_zxz._core.circuit.layers import Layers
from cirq_zxz._core.linalg.paulis import ID
from cirq_zxz._emit.native import native_sequence
from cirq_zxz._targets.target import Chip, Target


def assemble(
    items: list[Item], chip: Chip, target: Target, blocks: Blocks
) -> tuple[list[cirq.Operation], complex]:
    """The operations in time order, and the global phase that they lack."""
    n = len(chip.qubits)
    operations: list[cirq.Operation] = []
    phase: complex = 1
    waiting = GateList.join([])
    epochs = _epochs(items)
    for number, (unitaries, barriers) in enumerate(epochs, start=1):
        layers = Layers.of(GateList.join([waiting, blocks.gates(unitaries, chip.hardware)]), n)
        # A wire's last one-qubit gate waits for the next ones, unless a barrier comes first.
        stopped = {wire for item in barriers for wire in item.wires}
        free = [wire for wire in range(n) if wire not in stopped and number < len(epochs)]
        waiting = GateList.of_locals(layers.last[free], free)
        layers.last[free] = ID
        sequence = native_sequence(layers, target.entangler, target.one_qubit_gates)
        operations += sequence.on(chip.qubits)
        phase *= sequence.phase
        for item in barriers:
            if isinstance(item.content, cirq.Operation):
                parts = [placed_operation(item, chip.qubits)]
            else:
                layers = Layers.of(blocks.gates([item], chip.hardware), n)
                parts = native_sequence(layers, target.entangler, target.one_qubit_gates).on(
                    chip.qubits
                )
            operations += [op.with_classical_controls(*item.conditions) for op in parts]
    return operations, complex(phase / np.abs(phase))


def placed_operation(item: Item, qubits: Sequence[cirq.Qid]) -> cirq.Operation:
    assert isinstance(item.content, cirq.Operation)
    return item.content.with_qubits(*(qubits[wire] for wire in item.wires))


def _epochs(items: list[Item]) -> list[tuple[list[Item], list[Item]]]:
    """Rounds of mergeable items followed by barriers, each item in the earliest round it can be."""
    epochs: list[tuple[list[Item], list[Item]]] = []
    earliest: dict[Hashable, int] = defaultdict(int)
    for item in items:
        keys = item.keys
        epoch = max((earliest[need] for need in (*item.wires, *keys)), default=0)
        if epoch == len(epochs):
            epochs.append(([], []))
        epochs[epoch][not item.is_mergeable].append(item)
        earliest.update(dict.fromkeys(keys, epoch))
        earliest.update(dict.fromkeys(item.wires, epoch + (not item.is_mergeable)))
    return epochs
