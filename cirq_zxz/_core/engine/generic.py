"""The recursion on given wires, with closed-form or fitted leaves."""

import functools

import attrs
import numpy as np

from cirq_zxz._core.circuit.counts import plain_count
from cirq_zxz._core.circuit.gate_list import Batch, GateList
from cirq_zxz._core.entanglers.cz import CZ
from cirq_zxz._core.fitting.fitter import MAX_FITTED_QUBITS, Fitter
from cirq_zxz._core.layout.coupling import Coupling
from cirq_zxz._core.layout.hardware import Hardware
from cirq_zxz._core.layout.patch import best_patch
from cirq_zxz._core.linalg.stacks import Array, qubit_count, reorder_qubits
from cirq_zxz._core.progress import Progress, silent
from cirq_zxz._core.two_qubit.entangler import Entangler
from cirq_zxz._core.two_qubit.retarget import retarget
from cirq_zxz._core.zxz.leaves import ONE_QUBIT_LEAVES, TWO_QUBIT_LEAVES, Leaves
from cirq_zxz._core.zxz.recursion import decompose


def plain_gates(matrix: Array) -> GateList:
    """The paper's recursion without its optimisations, in CZ gates."""
    coupling = Coupling.complete(qubit_count(matrix))
    return decompose(matrix, coupling, CZ, ONE_QUBIT_LEAVES, merge=False)


def generic_gates(
    matrix: Array,
    hardware: Hardware,
    entangler: Entangler,
    fitter: Fitter | None = None,
    *,
    is_multiplexor: bool = False,
    progress: Progress = silent,
) -> GateList:
    """Native gates for a matrix whose qubit i is wire i. Without a fitter, the closed form."""
    n = hardware.coupling.size
    first = [0] if is_multiplexor else []
    rest = range(len(first), n)
    leaves = TWO_QUBIT_LEAVES if n > 1 else ONE_QUBIT_LEAVES
    if fitter and len(rest) > 2:
        size = min(len(rest), MAX_FITTED_QUBITS)
        leaves = Leaves(size, functools.partial(_fitted_leaves, fitter))
    patch = best_patch(hardware.restricted(rest), len(rest), leaves.size)
    order = first + [rest[wire] for wire in patch.wires]
    gates = decompose(
        reorder_qubits(matrix, order, order),
        hardware.coupling.restricted(order),
        entangler,
        leaves,
        is_multiplexor=is_multiplexor,
        progress=progress,
    ).on(order)
    return gates if entangler == CZ else retarget(gates, n, entangler)


def _fitted_leaves(fitter: Fitter, leaves: Array, links: Array, coupling: Coupling) -> Batch:
    """Fits from the last leaf to the first, each up to a diagonal that the one before absorbs."""
    batches = []
    diagonal = np.ones(leaves.shape[-1])
    for leaf in reversed(range(len(leaves))):
        done = len(leaves) - 1 - leaf

        def progress(stage: str, fraction: float, done: int = done) -> None:
            fitter.progress("fitting leaves", (done + fraction) / len(leaves))

        matrix = diagonal[:, None] * leaves[leaf]
        fit = attrs.evolve(fitter, progress=progress).fit(
            matrix, coupling, plain_count(coupling.size), up_to_diagonal=leaf > 0
        )
        if fit:
            gates, diagonal = fit.gates, fit.diagonal
        else:
            gates = generic_gates(matrix, Hardware.ideal(coupling), fitter.entangler)
            diagonal = np.ones(len(matrix))
        if leaf:
            diagonal = diagonal[links[leaf - 1]]
        batches.append(Batch(gates, np.full(len(gates), leaf)))
    return Batch.join(batches)
