"""The entry point of the core: from a unitary to the fewest native gates on some hardware."""

from __future__ import annotations

from typing import NamedTuple

import attrs
import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.circuit.counts import paper_count
from cirq_zxz._core.circuit.distance import distance
from cirq_zxz._core.circuit.gate_list import GateList
from cirq_zxz._core.circuit.layers import Layers
from cirq_zxz._core.engine.generic import generic_gates
from cirq_zxz._core.fitting.fitter import MAX_FITTED_QUBITS, Fitter
from cirq_zxz._core.layout.embedding import embeddings
from cirq_zxz._core.layout.hardware import Hardware
from cirq_zxz._core.layout.patch import best_patch
from cirq_zxz._core.linalg.stacks import Array, qubit_count
from cirq_zxz._core.progress import Progress, silent
from cirq_zxz._core.structure.plan import Block, Plan
from cirq_zxz._core.structure.planner import Planner
from cirq_zxz._core.structure.pricing import Pricing
from cirq_zxz._core.structure.routing import Style, interaction_weights, route
from cirq_zxz._core.two_qubit.entangler import Entangler
from cirq_zxz._core.two_qubit.retarget import retarget
from cirq_zxz._core.unitary import Unitary

_PLACEMENTS = 4


class Placed(NamedTuple):
    """Gates on the matrix's qubits 0 to n - 1, and the hardware wire of each qubit."""

    gates: GateList
    wires: tuple[int, ...]

    @property
    def cost(self) -> int:
        return self.gates.two_qubit_count


def synthesize_gates(
    unitary: Unitary,
    hardware: Hardware,
    entangler: Entangler,
    *,
    may_place: bool = False,
    seed: int | None = None,
    progress: Progress = silent,
) -> Placed:
    """The shortest circuit found.

    Args:
        unitary: The matrix.
        hardware: Connected wires. Unless `may_place`, wire i carries the matrix's qubit i.
        entangler: The native two-qubit gate.
        may_place: Whether the wires are to be chosen.
        seed: Seeds the fitted leaves. Without one, only closed forms are used.
        progress: Told how the work goes on.
    """
    job = _Job(unitary.matrix, hardware, entangler, unitary.repair, may_place, progress)
    plan = job.plan(2)
    closed_form = job.closed_form(plan)
    if seed is None or job.size < 3:
        return closed_form
    fitter = Fitter(entangler, np.random.default_rng(seed), progress)
    return job.fitted(closed_form, fitter, is_structured=plan is not None)


def estimated_count(unitary: Unitary, entangler: Entangler, *, is_fitted: bool) -> int:
    """About how many entanglers the synthesis would give all-to-all, from its plan alone."""
    pricing = Pricing(entangler, MAX_FITTED_QUBITS if is_fitted else 2, all_to_all=True)
    tolerance = tolerances.structure_tolerances(unitary.num_qubits, unitary.repair)[0]
    return pricing.cost(Planner(pricing, tolerance).plan(unitary.matrix))


@attrs.frozen(eq=False)
class _Job:
    matrix: Array
    hardware: Hardware
    entangler: Entangler
    repair: float
    may_place: bool
    progress: Progress
    strictness: int = 0  # Which of the structure tolerances applies.

    @property
    def size(self) -> int:
        return qubit_count(self.matrix)

    def plan(self, leaf_size: int) -> Plan | None:
        ladder = tolerances.structure_tolerances(self.size, self.repair)
        if self.strictness >= len(ladder):
            return None
        planner = Planner(self._pricing(leaf_size), ladder[self.strictness])
        return planner.structured_plan(self.matrix)

    def closed_form(self, plan: Plan | None) -> Placed:
        structured = self._realised(plan, None, np.inf) if plan else None
        # The recursion's multiplexed rotations alone cost this much, unless a small one collapses.
        rotations = paper_count(self.size) - 2 * 4**self.size // 16 - 1
        if structured and structured.cost < (rotations if self.size > 4 else self.size):
            return structured
        wires = self._patch(2)
        gates = generic_gates(self.matrix, self._on(wires), self.entangler, progress=self.progress)
        if not structured:
            return Placed(gates, wires)
        return _fewest(structured, Placed(retarget(gates, self.size, self.entangler), wires))

    def fitted(self, best: Placed, fitter: Fitter, *, is_structured: bool) -> Placed:
        """Improves on the closed form with fits, wherever one could end up shorter."""
        wires = self._patch(MAX_FITTED_QUBITS)
        hardware = self._on(wires)
        estimate = self._pricing(MAX_FITTED_QUBITS).generic_cost(hardware.coupling)
        if is_structured and self.size > 3 and (plan := self.plan(MAX_FITTED_QUBITS)):
            best = _fewest(best, self._realised(plan, fitter, min(best.cost, estimate)))
        if self.size > MAX_FITTED_QUBITS:
            if estimate < best.cost:
                gates = generic_gates(self.matrix, hardware, self.entangler, fitter)
                best = _fewest(best, Placed(gates, wires))
            return best

        if fit := fitter.fit(self.matrix, hardware.reliable_coupling(), best.cost):
            best = Placed(retarget(fit.gates, self.size, self.entangler), wires)
        if self.size == 3 and (is_structured or _has_coincidences(self.matrix)):
            coupling = self._on(best.wires).coupling
            if short := fitter.shorten(self.matrix, coupling, best.cost):
                best = Placed(retarget(short, self.size, self.entangler), best.wires)
        return best

    def _pricing(self, leaf_size: int) -> Pricing:
        return Pricing(self.entangler, leaf_size, self.hardware.coupling.is_complete)

    def _patch(self, leaf_size: int) -> tuple[int, ...]:
        if self.may_place:
            return tuple(sorted(best_patch(self.hardware, self.size, leaf_size).wires))
        return tuple(range(self.size))

    def _on(self, wires: tuple[int, ...]) -> Hardware:
        return self.hardware.restricted(wires)

    def _realised(self, plan: Plan, fitter: Fitter | None, bound: float) -> Placed | None:
        """The plan in its best layout, if that promises at most `bound` gates and is accurate."""
        pricing = self._pricing(MAX_FITTED_QUBITS if fitter else 2)
        estimate, wires, pieces = min(self._layouts(plan, pricing), key=lambda layout: layout[0])
        if estimate > bound:
            return None
        hardware = self._on(wires)
        parts = (p if isinstance(p, GateList) else self._block(p, hardware, fitter) for p in pieces)
        gates = retarget(GateList.join(parts), self.size, self.entangler)
        error = distance(Layers.of(gates, self.size).apply, self.matrix)
        if error <= tolerances.structure_error_limit(self.size, self.repair):
            return Placed(gates, wires)
        stricter = attrs.evolve(self, strictness=self.strictness + 1)
        safer = stricter.plan(pricing.leaf_size)
        return stricter._realised(safer, fitter, bound) if safer else None

    def _layouts(
        self, plan: Plan, pricing: Pricing
    ) -> list[tuple[int, tuple[int, ...], list[GateList | Block]]]:
        placements = [self._patch(2)]
        if self.may_place and not self.hardware.is_uniform:
            weights = interaction_weights(plan, self.size)
            placements = embeddings(weights, self.hardware, _PLACEMENTS) + placements
        layouts = []
        for wires in placements:
            coupling = self._on(wires).coupling
            for style in list(Style)[: 2 if coupling.is_complete else None]:
                pieces = route(plan, coupling, self.entangler, style)
                cost = sum(
                    retarget(piece, self.size, self.entangler).two_qubit_count
                    if isinstance(piece, GateList)
                    else pricing.block_cost(piece, coupling.restricted(piece.wires))
                    for piece in pieces
                )
                layouts.append((cost, wires, pieces))
        return layouts

    def _block(self, block: Block, hardware: Hardware, fitter: Fitter | None) -> GateList:
        own = hardware.restricted(block.wires)
        if fitter and len(block.wires) <= MAX_FITTED_QUBITS and not block.is_multiplexor:
            job = attrs.evolve(self, matrix=block.matrix, hardware=own, may_place=False)
            plan = job.plan(2) if block.known_cost is not None else None
            best = job.fitted(job.closed_form(plan), fitter, is_structured=plan is not None)
            return best.gates.on(block.wires)
        return generic_gates(
            block.matrix,
            own,
            self.entangler,
            fitter,
            is_multiplexor=block.is_multiplexor,
            progress=self.progress,
        ).on(block.wires)


def _has_coincidences(matrix: Array) -> bool:
    """Whether entries share a size or are real but for one phase, as in no generic matrix."""
    sizes = np.sort(np.abs(matrix), axis=None)
    is_real = abs((matrix**2).sum()) >= len(matrix) - tolerances.BREAKDOWN
    return bool(is_real or np.diff(sizes).min() <= tolerances.BREAKDOWN)


def _fewest(first: Placed, second: Placed | None) -> Placed:
    return second if second and second.cost < first.cost else first
