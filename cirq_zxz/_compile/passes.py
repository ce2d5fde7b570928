"""The passes between a lowered program and a routed one, in their order."""

import math

import attrs
import numpy as np

from cirq_zxz._core.budget import Budget
from cirq_zxz._core.circuit.fusion import fused
from cirq_zxz._core.circuit.op import SWAP, Op, applied, ops_of
from cirq_zxz._core.effort import Effort
from cirq_zxz._core.engine.solve import solve
from cirq_zxz._core.graph.coupling import Coupling
from cirq_zxz._core.graph.hardware import Hardware
from cirq_zxz._core.linalg.stacks import polished
from cirq_zxz._core.program.approximation import Allowance, approximated, with_cheaper_pairs
from cirq_zxz._core.program.blocks import gate_count, is_block, with_blocks_synthesised
from cirq_zxz._core.program.cancel import cancelled
from cirq_zxz._core.program.frames import block_form
from cirq_zxz._core.program.regions import with_networks
from cirq_zxz._core.program.simplify import simplified
from cirq_zxz._core.program.swaps import without_swaps
from cirq_zxz._core.program.toffolis import with_toffolis_expanded
from cirq_zxz._core.program.windows import with_shorter_windows
from cirq_zxz._core.program.workshop import Workshop
from cirq_zxz._core.routing.placement import THOROUGHNESS, Placer, Routed
from cirq_zxz._core.two_qubit.native import pair_count


@attrs.frozen
class Compiled:
    routed: Routed
    count: int
    angle: float = 0.0  # A bound on how far it is from the program.


@attrs.frozen
class Passes:
    shop: Workshop
    hardware: Hardware
    size: int
    places: list[int] | None  # The hardware wire of each wire, unless they are to be chosen.
    in_place: bool

    def run(self, ops: list[Op], budget: Budget, is_worst_case: bool) -> Compiled:
        ops = cancelled(ops, self.size)
        if not self.in_place or not self._is_graph:
            ops = with_toffolis_expanded(ops, self.size)
        written = ops
        ops, labels = self._renamed(ops, list(range(self.size)))
        # A swap that merged with the last gate of a Fourier transform would hide it.
        ops = simplified(ops, self.size, with_swaps=False)
        routed = self._or_fitted(self._routed(ops, labels), written, list(range(self.size)))
        routed = self._or_whole(routed, written)
        options = [exact := self._finished(routed)]
        for infidelity in budget.allowances(exact.count) if budget else ():
            allowance = Allowance(0.9999 * math.asin(infidelity**0.5), is_worst_case)
            options.append(self._approximated(routed, allowance, 0))
            # A gate that goes before routing takes its swaps with it.
            fewer, spent = with_cheaper_pairs(ops, self.shop.entangler, allowance)
            if spent:
                shorter = self._routed(simplified(fewer, self.size), labels)
                options.append(self._approximated(shorter, allowance, spent))
        return min(options, key=lambda o: (budget.price(o.count, math.sin(o.angle) ** 2), o.angle))

    @property
    def _is_graph(self) -> bool:
        return not self.hardware.coupling.is_complete

    @property
    def _share(self) -> float:
        """Of the work, for one pass over windows: routing has one before it and one after."""
        return 0.5 if self._is_graph and not self.in_place else 1

    @property
    def _placer(self) -> Placer:
        rng = np.random.default_rng(self.shop.seed)
        return Placer(self.hardware, self.shop.entangler, THOROUGHNESS[self.shop.effort], rng)

    def _renamed(self, ops: list[Op], labels: list[int]) -> tuple[list[Op], list[int]]:
        """On a graph qubits may end anywhere, so swaps are dropped."""
        if self.in_place or not self._is_graph:
            return ops, labels
        ops, moves = without_swaps(ops, self.size, self.shop.entangler)
        return ops, [moves[label] for label in labels]

    def _routed(self, ops: list[Op], labels: list[int]) -> Routed:
        """With parity networks, or without if that routes better."""
        entangler = self.shop.entangler
        woven = ops
        if not self.in_place or not self._is_graph:
            woven = with_networks(ops, entangler, on_line=self._is_graph)
        if woven is ops:
            return self._laid_out(ops, labels)
        woven, moved = self._renamed(woven, labels)
        options = [self._laid_out(simplified(woven, self.size), moved)]
        if self._is_graph and pair_count(options[0].ops, entangler) > 1.2 * pair_count(
            ops, entangler
        ):
            options.append(self._laid_out(ops, labels))
        return self._fewest(options)

    def _fewest(self, options: list[Routed]) -> Routed:
        def count(option: Routed) -> int:
            return pair_count(fused(option.ops), self.shop.entangler)

        return min(options, key=count)

    def _laid_out(self, ops: list[Op], labels: list[int]) -> Routed:
        shop, coupling = self.shop, None if self._is_graph else Coupling.complete(self.size)
        if self.in_place and self.places:
            coupling = self.hardware.coupling.restricted(self.places)
        if any(op.matrix is SWAP for op in ops):
            ops = simplified(ops, self.size)
        ops = with_shorter_windows(ops, self.size, coupling, shop, share=self._share)
        renamed, moved = self._renamed(ops, labels)
        shop.progress("routing", 0)
        if self.places is None:
            routed = self._placer.placed(renamed, self.size)
        else:
            routed = self._placer.pinned(renamed, self.places)
        routed = routed._replace(end=[routed.end[label] for label in moved])
        if renamed is not ops:
            routed = self._or_fitted(routed, ops, labels)
        return self._shortened(routed, routed.ops) if len(routed.ops) > len(ops) else routed

    def _or_fitted(self, routed: Routed, ops: list[Op], labels: list[int]) -> Routed:
        """Dropped swaps and networks change who meets whom, and `ops` may have fitted the chip."""
        if not routed.price or not (fit := self._placer.fitted(ops, self.size, self.places)):
            return routed
        fit = fit._replace(end=[fit.end[label] for label in labels])
        return self._fewest([routed, self._shortened(fit, fit.ops)])

    def _or_whole(self, routed: Routed, ops: list[Op]) -> Routed:
        """A unitary on three wires may do better as one matrix, which the engine then places."""
        shop, wires = self.shop, [0, 1, 2]
        if self.size != 3 or self.places or not routed.price or shop.effort is Effort.FAST:
            return routed
        if any(op.matrix is None or is_block(op) for op in ops):
            return routed
        matrix = polished(applied(ops, np.eye(8, dtype=complex)))
        if block_form(matrix):
            return routed  # A Toffoli or its like, for which routing is the shorter way.
        problem = attrs.evolve(
            shop.problem(matrix, Coupling.line(3)), hardware=self.hardware, may_place=True
        )
        found = solve(problem)
        return self._fewest([routed, Routed(ops_of(found.gates), found.wires, wires, wires, 0)])

    def _shortened(self, routed: Routed, ops: list[Op], *, may_search: bool = True) -> Routed:
        coupling = self.hardware.coupling.restricted(routed.patch)
        ops = simplified(ops, coupling.size)
        share = self._share * may_search
        ops = with_shorter_windows(ops, coupling.size, coupling, self.shop, share=share)
        return routed._replace(ops=ops)

    def _finished(self, routed: Routed) -> Compiled:
        coupling = self.hardware.coupling.restricted(routed.patch)
        ops = with_blocks_synthesised(routed.ops, coupling, self.shop)
        if ops is not routed.ops:
            # The engine has searched inside the blocks, so a program of blocks has little to gain.
            before, after = (gate_count(some, self.shop.entangler) for some in (routed.ops, ops))
            routed = self._shortened(routed, ops, may_search=2 * before > after)
        return Compiled(routed, gate_count(routed.ops, self.shop.entangler))

    def _approximated(self, routed: Routed, allowance: Allowance, spent: float) -> Compiled:
        coupling = self.hardware.coupling.restricted(routed.patch)
        ops, more = routed.ops, 0.0
        if spent < allowance.angle / 2:
            ops, more = approximated(ops, coupling, self.shop, allowance.less(spent))
        ops = simplified(with_blocks_synthesised(ops, coupling, self.shop), coupling.size)
        ops, rest = with_cheaper_pairs(ops, self.shop.entangler, allowance.less(spent + more))
        routed = routed._replace(ops=simplified(ops, coupling.size))
        return Compiled(routed, gate_count(routed.ops, self.shop.entangler), spent + more + rest)
