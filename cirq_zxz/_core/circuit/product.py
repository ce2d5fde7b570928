"""What a circuit does to given columns."""

import numpy as np

from cirq_zxz._core.circuit.gate_list import GateList
from cirq_zxz._core.circuit.kinds import entangler_matrices
from cirq_zxz._core.circuit.layers import Layers
from cirq_zxz._core.linalg.stacks import Array, apply_gate, kron_pairs, qubit_count

# With fewer entries than this, a gate costs no more than the call that applies it.
_SMALL = 2**10


def reached(gates: GateList, columns: Array) -> Array:
    """The circuit's unitary times `columns`."""
    n = qubit_count(columns)
    layers = Layers.of(gates, n)
    blocks = entangler_matrices(layers.kinds, layers.angles) @ kron_pairs(layers.before)
    columns = _applied(blocks, layers.pairs, columns)
    for wire, gate in enumerate(layers.last):
        columns = apply_gate(gate, [wire], columns)
    return columns


def _applied(blocks: Array, pairs: Array, columns: Array) -> Array:
    """Long stretches that leave out the least used wire are multiplied on their own first."""
    wires, uses = np.unique(pairs, return_counts=True)
    cuts = np.arange(len(pairs))
    if columns.size > _SMALL and len(wires) > 2 and 4 ** (len(wires) - 1) < columns.size:
        cuts = np.flatnonzero((pairs == wires[uses.argmin()]).any(axis=1))
    start = 0
    for cut in [*cuts.tolist(), len(pairs)]:
        if cut > start:
            own, renamed = np.unique(pairs[start:cut], return_inverse=True)
            if 4 * (cut - start) > 2 ** len(own):
                identity = np.eye(2 ** len(own), dtype=complex)
                product = _applied(blocks[start:cut], renamed.reshape(-1, 2), identity)
                columns = apply_gate(product, own.tolist(), columns)
            else:
                columns = _applied(blocks[start:cut], pairs[start:cut], columns)
        if cut < len(pairs):
            columns = apply_gate(blocks[cut], pairs[cut].tolist(), columns)
        start = cut + 1
    return columns
