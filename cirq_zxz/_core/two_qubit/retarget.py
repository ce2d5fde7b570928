"""Resynthesis of every run of gates on one pair of wires, in the native entangler."""

import attrs
import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.circuit.gate_list import Batch, GateList
from cirq_zxz._core.circuit.kinds import entangler_matrices
from cirq_zxz._core.circuit.layers import Layers
from cirq_zxz._core.linalg.stacks import Array, kron_pairs, polished
from cirq_zxz._core.two_qubit.entangler import Entangler
from cirq_zxz._core.two_qubit.kak import kak
from cirq_zxz._core.two_qubit.native import native_circuits


def retarget(gates: GateList, num_wires: int, entangler: Entangler) -> GateList:
    """The same unitary in `entangler` alone. Native runs stay unless they get shorter."""
    vanished = True
    while vanished and gates.two_qubit_count:
        # A run that vanishes may join its neighbours into a new one.
        gates, vanished = _one_pass(Layers.of(gates, num_wires), entangler)
    return gates


def _one_pass(layers: Layers, entangler: Entangler) -> tuple[GateList, bool]:
    heads, run_of, products = _runs(layers)
    is_native = layers.kinds == entangler.kind
    if entangler.is_tunable:
        is_native &= (layers.angles > tolerances.NOISE) & (layers.angles <= np.pi / 4)
    lengths = np.bincount(run_of)
    redo = np.bincount(run_of, weights=~is_native) > 0
    tolerance = tolerances.negligible_angle(3 * len(heads))
    counts = lengths.copy()
    unsure = np.flatnonzero(redo | (lengths > 1))
    counts[unsure] = entangler.counts(kak(products[unsure]).coordinates, tolerance)
    redo |= counts < lengths
    gates = layers.gate_list()
    if not redo.any():
        return gates, False

    # Rows 3k to 3k + 2 are entangler k and its slots. A run's leading slots are not part of it.
    position = np.minimum(np.arange(len(gates)) // 3, len(run_of))
    keep = ~np.append(redo[run_of], False)[position]
    keep[3 * heads] = keep[3 * heads + 1] = True
    new = native_circuits(products[redo], entangler, tolerance).renumbered(heads[redo])
    placed = attrs.evolve(new.gates, wires=layers.pairs[new.owners[:, None], new.gates.wires])
    merged = Batch.join([Batch(gates[keep], position[keep]), Batch(placed, new.owners)])
    return merged.in_order(), bool((counts == 0).any())


def _runs(layers: Layers) -> tuple[Array, Array, Array]:
    """The first entangler of each run, the run of each entangler, and each run's unitary."""
    count = len(layers.kinds)
    successor = layers.following[:, 0] // 2
    continues = (successor == layers.following[:, 1] // 2) & (layers.following < 2 * count).all(1)
    heads = np.setdiff1d(np.arange(count), successor[continues])
    matrices = entangler_matrices(layers.kinds, layers.angles)

    run_of = np.empty(count, int)
    products = matrices[heads]
    runs, current = np.arange(len(heads)), heads
    while len(runs):
        run_of[current] = runs
        runs, current = runs[continues[current]], successor[current[continues[current]]]
        same_way = layers.pairs[current, 0] == layers.pairs[heads[runs], 0]
        before = layers.before[current]
        before = np.where(same_way[:, None, None, None], before, before[:, ::-1])
        products[runs] = matrices[current] @ kron_pairs(before) @ products[runs]
    return heads, run_of, polished(products)
