"""The block-ZXZ recursion. It works a level at a time, on the stack of all its matrices."""

import numpy as np

from cirq_zxz._core.circuit.gate_list import Batch, GateList
from cirq_zxz._core.graph.coupling import Coupling
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._core.progress import Progress, silent
from cirq_zxz._core.two_qubit.entangler import Entangler
from cirq_zxz._methods.parity.multiplexed_rz import multiplexed_rz
from cirq_zxz._zxz.leaves import Leaves
from cirq_zxz._zxz.level import split_multiplexor, split_unitaries


def decompose(
    unitary: Array,
    coupling: Coupling,
    entangler: Entangler,
    leaves: Leaves,
    *,
    merge: bool = True,
    is_multiplexor: bool = False,
    up_to_diagonal: bool = False,
    progress: Progress = silent,
) -> tuple[GateList, Array]:
    """The circuit of `unitary`, with its multiplexed rotations in CZ, and the diagonal left undone.

    Args:
        unitary: The matrix. Wires are split off in order, and those left must stay connected.
        coupling: The pairs of wires that may be used.
        entangler: The gate whose prices choose the layout of the multiplexed rotations.
        leaves: The size at which the recursion stops, and the synthesis of what is left.
        merge: Whether the outer rotations leave a CNOT each to the central multiplexor.
        is_multiplexor: Whether the matrix is block diagonal, which halves the first level.
        up_to_diagonal: Whether a diagonal, on the last wires at the input, may be left undone.
        progress: Told of each level.
    """
    n = coupling.size
    depth = max(n - leaves.size, 0)
    leaf_size = n - depth
    count = 4**depth // (2 if is_multiplexor and depth else 1)
    # Exactly one multiplexed rotation follows each leaf but the last. Leaf i gets the number 2i,
    # and the rotation after it 2i + 1.
    batches = []
    links = np.empty((count - 1, 2**leaf_size), int)
    nodes = unitary[None]
    for wire in range(depth):
        progress("factoring", wire / (depth + 1))
        tail = coupling.restricted(range(wire, n))
        central = multiplexed_rz(tail, entangler, leaf_size, closed=True)
        if is_multiplexor and not wire:
            level = split_multiplexor(nodes, central)
        else:
            outer = multiplexed_rz(tail, entangler, leaf_size, closed=not merge)
            level = split_unitaries(nodes, outer, central)
        nodes = level.children.reshape(-1, *level.children.shape[2:])
        last_leaves = np.arange(1, len(nodes) + 1) * (count // len(nodes)) - 1
        last_leaves = last_leaves.reshape(level.children.shape[:2]).T
        for gap, permutation, leaf in zip(
            level.gaps, level.permutations, last_leaves, strict=False
        ):
            batches.append(_shifted(gap, wire).renumbered(2 * leaf + 1))
            links[leaf] = permutation[: 2**leaf_size] % 2**leaf_size

    progress("factoring", depth / (depth + 1))
    tail = coupling.restricted(range(depth, n))
    circuits, diagonal = leaves.synthesize(nodes, links, tail, up_to_diagonal)
    batches.append(_shifted(circuits, depth).renumbered(2 * np.arange(count)))
    return Batch.join(batches).in_order(), diagonal


def _shifted(batch: Batch, wires: int) -> Batch:
    return Batch(batch.gates.at(batch.gates.wires + wires), batch.owners)
