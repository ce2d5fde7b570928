"""A plan: the gates and ops that the rules reduce a matrix to, before any coupling graph."""

from __future__ import annotations

from collections.abc import Sequence

import attrs
import numpy as np

from cirq_zxz._core.circuit.gate_list import GateList
from cirq_zxz._core.circuit.op import SWAP, MatrixOp, Op
from cirq_zxz._core.graph.coupling import Coupling
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._core.linalg.walsh import walsh_transform
from cirq_zxz._core.two_qubit.entangler import Entangler
from cirq_zxz._methods.parity.diagonal import diagonal_gates


@attrs.define(eq=False, slots=False)
class Swap(MatrixOp):
    matrix: Array = SWAP


@attrs.define(eq=False, slots=False)
class Phases(Op):
    """The product over masks S of `wires` of exp(i·angles[S]·Z_S)."""

    angles: Array
    shortcut: GateList | None = None  # Shorter than a parity network, if all pairs are coupled.

    @property
    def meetings(self) -> list[tuple[int, ...]]:
        return []  # A parity network reaches distant wires by itself.

    def gates(self, entangler: Entangler) -> GateList:
        """Its circuit if all pairs are coupled."""
        coupling = Coupling.complete(len(self.wires))
        return (self.shortcut or diagonal_gates(self.angles, coupling, entangler)).on(self.wires)


@attrs.define(eq=False, slots=False)
class Block(Op):
    """A matrix that is left to the recursion or to a fit."""

    matrix: Array
    is_multiplexor: bool = False  # Block diagonal in its first wire.
    known_cost: int | None = None  # What the rules reached, if a fit is to try for less.

    @property
    def meetings(self) -> list[tuple[int, ...]]:
        # A multiplexor's control is peeled first, so the rest must be connected without it.
        return [self.wires[1:], self.wires] if self.is_multiplexor else super().meetings


Step = GateList | Swap | Phases | Block
Plan = tuple[Step, ...]


def placed(plan: Plan, wires: Sequence[int]) -> Plan:
    """The same plan with wire i renamed to `wires[i]`."""
    return tuple(step.on(wires) for step in plan)


def rz_angles(phases: Array) -> Array:
    """The `Phases.angles` of exp(i·phases[x]·Z) on the first wire, where the others hold x."""
    return np.concatenate([np.zeros(phases.size), walsh_transform(phases.ravel()) / phases.size])
