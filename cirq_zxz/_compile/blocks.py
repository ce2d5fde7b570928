"""The gates of a program's unitaries, each worked out once."""

import itertools
from collections.abc import Callable

import numpy as np

from cirq_zxz._compile.items import Item
from cirq_zxz._core import tolerances
from cirq_zxz._core.circuit.gate_list import GateList
from cirq_zxz._core.engine.synthesis import estimated_count, synthesize_gates
from cirq_zxz._core.entanglers.cz import CZ
from cirq_zxz._core.layout.coupling import Coupling
from cirq_zxz._core.layout.hardware import Hardware
from cirq_zxz._core.progress import Progress
from cirq_zxz._core.two_qubit.entangler import Entangler
from cirq_zxz._core.two_qubit.native import native_circuits
from cirq_zxz._core.two_qubit.retarget import retarget
from cirq_zxz._core.unitary import Unitary


class Blocks:
    """Synthesises unitaries. Equal matrices must be the same object, as the lowering makes them."""

    def __init__(
        self, entangler: Entangler, fit_seed: Callable[[int], int | None], progress: Progress
    ) -> None:
        self._entangler = entangler
        self._fit_seed = fit_seed
        self._progress = progress
        self._circuits: dict[Unitary, list[tuple[Coupling, GateList]]] = {}
        self._pairs: dict[Unitary, GateList] = {}
        self._estimates: dict[Unitary, int] = {}

    def gates(self, items: list[Item], hardware: Hardware) -> GateList:
        """Native gates for routed unitary items, merged across their seams."""
        self._prepare_pairs(items)
        parts = (self._gates_of(item, hardware) for item in items)
        return retarget(GateList.join(parts), hardware.coupling.size, self._entangler)

    def cost(self, items: list[Item], num_wires: int) -> int:
        """About how many entanglers these unitary items take all-to-all, without any fitting."""
        hardware = Hardware.ideal(Coupling.complete(num_wires))
        return sum(
            sum(self.estimate(item.unitary) for item in run)
            if is_block
            else self.gates(list(run), hardware).two_qubit_count
            for is_block, run in itertools.groupby(items, lambda item: item.is_block)
        )

    def estimate(self, unitary: Unitary) -> int:
        if unitary not in self._estimates:
            is_fitted = self._fit_seed(unitary.num_qubits) is not None
            self._estimates[unitary] = estimated_count(
                unitary, self._entangler, is_fitted=is_fitted
            )
        return self._estimates[unitary]

    def _prepare_pairs(self, items: list[Item]) -> None:
        """All exact two-qubit gates at once, since a stack costs little more than one matrix."""
        pairs = dict.fromkeys(item.unitary for item in items if len(item.wires) == 2)
        new = [unitary for unitary in pairs if not unitary.repair and unitary not in self._pairs]
        if new:
            stack = np.array([unitary.matrix for unitary in new])
            batch = native_circuits(stack, CZ, tolerances.NOISE)
            ordered, ends = batch.in_order(), np.cumsum(np.bincount(batch.owners))
            for unitary, start, end in zip(new, [0, *ends], ends, strict=False):
                self._pairs[unitary] = ordered[start:end]

    def _gates_of(self, item: Item, hardware: Hardware) -> GateList:
        unitary = item.unitary
        if len(item.wires) == 1:
            return GateList.of_locals(unitary.matrix, item.wires)
        if unitary in self._pairs:
            return self._pairs[unitary].on(item.wires)
        patch = hardware.restricted(item.wires)
        known = self._circuits.setdefault(unitary, [])
        for coupling, gates in known:
            if set(coupling.edges) <= set(patch.coupling.edges):
                return gates.on(item.wires)
        gates, _ = synthesize_gates(
            unitary,
            patch,
            self._entangler,
            seed=self._fit_seed(unitary.num_qubits),
            progress=self._progress,
        )
        known.append((Coupling.of(len(item.wires), gates.pairs.tolist()), gates))
        return gates.on(item.wires)
