"""Estimates of what a plan will cost in native entanglers."""

import attrs
import numpy as np

from cirq_zxz._core.circuit.gate_list import GateList
from cirq_zxz._core.graph.coupling import Coupling
from cirq_zxz._core.graph.hardware import Hardware
from cirq_zxz._core.two_qubit.entangler import Entangler
from cirq_zxz._methods.parity.diagonal import entangling_parities, gray_moves
from cirq_zxz._methods.parity.moves import price
from cirq_zxz._methods.routing.patch import best_patch
from cirq_zxz._synthesis.structure.plan import Block, Phases, Plan, Step, Swap

# No two-qubit unitary needs more gates, but for a few near the identity in SYC.
_PAIR_COST = 3


@attrs.frozen
class Pricing:
    entangler: Entangler
    leaf_size: int  # 2 for the closed form; more where leaves are fitted.
    all_to_all: bool

    def cost(self, plan: Plan) -> int:
        """The native gates that the plan takes if all pairs are coupled."""
        return sum(map(self._step_cost, plan))

    def block_cost(self, block: Block, coupling: Coupling) -> int:
        if block.known_cost is not None:
            return block.known_cost
        if not block.is_multiplexor:
            return self.generic_cost(coupling)
        rest = coupling.restricted(range(1, coupling.size))
        paths = reversed(coupling.tree(0).values())
        cnots = sum((2**rank + (rank == 0)) * (2 * len(p) - 3) for rank, p in enumerate(paths))
        return 2 * self.generic_cost(rest) - 1 + cnots * self.entangler.cnot_cost

    def generic_cost(self, coupling: Coupling) -> int:
        leaf_size = min(self.leaf_size, coupling.size)
        patch = best_patch(Hardware.ideal(coupling), coupling.size, leaf_size)
        first = self.entangler.floor(leaf_size)
        other = self.entangler.floor(leaf_size, up_to_diagonal=True)
        leaves = first + (4 ** (coupling.size - leaf_size) - 1) * other
        return int(leaves + patch.network_cnots * self.entangler.cnot_cost)

    def _step_cost(self, step: Step) -> int:
        if isinstance(step, GateList):
            cost = step.two_qubit_count * self.entangler.cnot_cost
            return min(cost, _PAIR_COST) if len(np.unique(step.wires)) == 2 else cost
        if isinstance(step, Swap):
            return _PAIR_COST
        coupling = Coupling.complete(len(step.wires))
        if isinstance(step, Phases):
            if step.shortcut:
                return self._step_cost(step.shortcut)
            moves = gray_moves(coupling, entangling_parities(step.angles), self.entangler)
            return price(moves, self.entangler)
        return self.block_cost(step, coupling)
