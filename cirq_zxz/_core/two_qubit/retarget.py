"""Resynthesis of every run of gates on one pair of wires, in the native entangler."""

from __future__ import annotations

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
    runs = Runs.of(layers)
    is_native = layers.kinds == entangler.kind
    if entangler.is_tunable:
        is_native &= (layers.angles > tolerances.NOISE) & (layers.angles <= np.pi / 4)
    lengths = np.bincount(runs.run_of)
    redo = np.bincount(runs.run_of, weights=~is_native) > 0
    counts = lengths.copy()
    unsure = np.flatnonzero(redo | (lengths > 1))
    if not len(unsure):
        return layers.gate_list(), False
    counts[unsure] = entangler.counts(kak(runs.products[unsure]).coordinates, runs.tolerance)
    redo |= counts < lengths
    if not redo.any():
        return layers.gate_list(), False
    return runs.replaced(redo, runs.products[redo], entangler), bool((counts == 0).any())


@attrs.frozen(eq=False)
class Runs:
    """The entanglers of a circuit, in runs on one pair of wires."""

    layers: Layers
    heads: Array  # The first entangler of each run.
    run_of: Array  # The run of each entangler.
    products: Array  # The unitary of each run.

    @staticmethod
    def of(layers: Layers) -> Runs:
        count = len(layers.kinds)
        successor = layers.following[:, 0] // 2
        is_inner = (layers.following < 2 * count).all(axis=1)
        continues = is_inner & (successor == layers.following[:, 1] // 2)
        heads = np.delete(np.arange(count), successor[continues])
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
        return Runs(layers, heads, run_of, polished(products))

    @property
    def tolerance(self) -> float:
        return tolerances.negligible_angle(3 * len(self.heads))

    def replaced(self, chosen: Array, unitaries: Array, entangler: Entangler) -> GateList:
        """The circuit with those unitaries, in native gates, in place of the chosen runs."""
        gates, pairs = self.layers.gate_list(), self.layers.pairs
        # Rows 3k to 3k + 2 are entangler k and its slots. A run's leading slots are not part of it.
        position = np.minimum(np.arange(len(gates)) // 3, len(self.run_of))
        keep = ~np.append(chosen[self.run_of], False)[position]
        keep[3 * self.heads] = keep[3 * self.heads + 1] = True
        new = native_circuits(unitaries, entangler, self.tolerance).renumbered(self.heads[chosen])
        return Batch.join([Batch(gates[keep], position[keep]), new.on(pairs)]).in_order()
