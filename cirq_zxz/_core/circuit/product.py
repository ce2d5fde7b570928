"""What a circuit does to given columns."""

from collections.abc import Iterator, Sequence

import numpy as np

from cirq_zxz._core.circuit.gate_list import GateList
from cirq_zxz._core.circuit.kinds import entangler_matrices
from cirq_zxz._core.circuit.layers import Layers
from cirq_zxz._core.linalg.stacks import Array, apply_gate, kron_pairs, qubit_count

_Gate = tuple[Array, Sequence[int]]  # A matrix and its wires.
# To apply a gate takes about as long as if its matrix had so many more rows.
_OVERHEAD = 16


def reached(gates: GateList, columns: Array) -> Array:
    """The circuit's unitary times `columns`."""
    layers = Layers.of(gates, qubit_count(columns))
    blocks = entangler_matrices(layers.kinds, layers.angles) @ kron_pairs(layers.before)
    last = [(gate, [wire]) for wire, gate in enumerate(layers.last)]
    return multiplied([*zip(blocks, layers.pairs.tolist(), strict=True), *last], columns)


def multiplied(gates: Sequence[_Gate], columns: Array) -> Array:
    """The product of the gates, times `columns`.

    For large columns, runs of gates on 4 wires are multiplied first, then runs on 5, and so on.
    """
    for most in range(4, qubit_count(columns)):
        if 4 ** (most + 1) < columns.size:
            gates = [*_joined(gates, most)]
    for matrix, wires in gates:
        columns = apply_gate(matrix, wires, columns)
    return columns


def _joined(gates: Sequence[_Gate], most: int) -> Iterator[_Gate]:
    """Each run on at most so many wires as one gate, if that is quicker to apply."""
    end = 0
    while (start := end) < len(gates):
        used, end = {*gates[start][1]}, start + 1
        while end < len(gates) and len(more := used.union(gates[end][1])) <= most:
            used, end = more, end + 1
        run, own = gates[start:end], sorted(used)
        if sum(len(matrix) + _OVERHEAD for matrix, _ in run) <= 2 ** len(own) + _OVERHEAD:
            yield from run
        else:
            renamed = [(matrix, [*map(own.index, wires)]) for matrix, wires in run]
            yield multiplied(renamed, np.eye(2 ** len(own), dtype=complex)), own
