"""The steps that the rules reduce a matrix to, before any coupling graph is considered."""

from __future__ import annotations

from collections.abc import Sequence

import attrs

from cirq_zxz._core.circuit.gate_list import GateList
from cirq_zxz._core.linalg.stacks import Array, qubit_count


@attrs.frozen(eq=False)
class Swap:
    wires: tuple[int, ...]


@attrs.frozen(eq=False)
class Phases:
    """The product over masks S of `wires` of exp(i·angles[S]·Z_S)."""

    wires: tuple[int, ...]
    angles: Array
    shortcut: GateList | None = None  # Shorter than a parity network, if all pairs are coupled.


@attrs.frozen(eq=False)
class Block:
    """A matrix that is left to the recursion or to a fit."""

    wires: tuple[int, ...]
    matrix: Array
    is_multiplexor: bool = False  # Block diagonal in its first wire.
    known_cost: int | None = None  # What the rules reached, if a fit is to try for less.

    @staticmethod
    def of(matrix: Array) -> Block:
        return Block(tuple(range(qubit_count(matrix))), matrix)


Step = GateList | Swap | Phases | Block
Plan = tuple[Step, ...]


def placed(plan: Plan, wires: Sequence[int]) -> Plan:
    """The same plan with wire i renamed to `wires[i]`."""
    return tuple(
        step.on(wires)
        if isinstance(step, GateList)
        else attrs.evolve(step, wires=tuple(wires[wire] for wire in step.wires))
        for step in plan
    )
