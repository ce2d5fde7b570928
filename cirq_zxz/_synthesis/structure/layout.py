"""Lays a plan out on a coupling graph, with every wire back in its place at the end."""

import enum
import functools
import itertools
from collections.abc import Iterator
from typing import Any

import attrs
import numpy as np

from cirq_zxz._core.circuit.gate_list import GateList, cnots, swap
from cirq_zxz._core.circuit.kinds import CZ_KIND
from cirq_zxz._core.circuit.op import Op, Subcircuit, ops_of
from cirq_zxz._core.entanglers.cz import CZ
from cirq_zxz._core.graph.coupling import Coupling
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._core.linalg.walsh import wire_bit, wires_in
from cirq_zxz._core.two_qubit.entangler import Entangler
from cirq_zxz._core.two_qubit.native import gates_of
from cirq_zxz._core.two_qubit.retarget import retarget
from cirq_zxz._methods.parity.diagonal import diagonal_gates, entangling_parities
from cirq_zxz._methods.routing.placement import Placer
from cirq_zxz._synthesis.structure.plan import Block, Phases, Plan, Swap

Pieces = list[GateList | Block]

# A longer stretch of gates is not taken apart for the router, if it needs none.
_MAX_OPENED_GATES = 300


class _Style(enum.Enum):
    """How distant wires meet. No style is best for every plan."""

    BRIDGE = enum.auto()  # Wires stay, and CNOTs carry their values across.
    MOVE = enum.auto()  # Wires move when a gate needs it, and the plan's swaps only rename them.
    MOVE_ALL = enum.auto()  # As MOVE, and diagonals too become gates that the router places.


@attrs.define(eq=False, slots=False)
class _Bridged(Subcircuit):
    """Gates that the router leaves alone. `_bridged` then takes them across any distance."""

    @property
    def meetings(self) -> list[tuple[int, ...]]:
        return []


def plan_weights(plan: Plan, num_wires: int) -> Array:
    """Roughly how many gates each pair of wires shares."""
    weights = np.zeros((num_wires, num_wires))

    def add(wires: list[int] | tuple[int, ...], gates: float) -> None:
        pairs = list(itertools.combinations(wires, 2))
        for pair in pairs:
            weights[pair] += gates / len(pairs)

    for step in plan:
        if isinstance(step, GateList):
            np.add.at(weights, tuple(step.pairs.T), 1)
        elif isinstance(step, Phases):
            for mask in entangling_parities(step.angles):
                add([step.wires[i] for i in wires_in(mask, len(step.wires))], 2)
        elif isinstance(step, Block) and step.is_multiplexor:
            add(step.wires, 2 ** len(step.wires) / 2)
            add(step.wires[1:], 4 ** len(step.wires) / 8)
        else:
            add(step.wires, 4 ** len(step.wires) / 4)
    return weights + weights.T


def layouts(plan: Plan, placer: Placer, *, starts_anywhere: bool = False) -> Iterator[Pieces]:
    """Ways to lay the plan out: gates on coupled pairs, between blocks on connected wires.

    With `starts_anywhere`, as for wires that all start in |0>, only their final places are fixed.
    """
    coupling = placer.hardware.coupling
    wires = list(range(coupling.size))
    is_distant = any(isinstance(s, GateList) and len(distant(s, coupling)) for s in plan)
    styles = {
        _Style.BRIDGE: True,
        _Style.MOVE: is_distant or any(isinstance(step, Swap) for step in plan),
        _Style.MOVE_ALL: any(
            isinstance(step, Phases) and (step.shortcut or not coupling.is_complete)
            for step in plan
        ),
    }
    for style in itertools.compress(styles, styles.values()):
        ops, labels = _ops(plan, coupling, placer.entangler, style)
        if starts_anywhere:
            routed = placer.pinned(ops[::-1], wires).ops[::-1]
        else:
            routed = placer.pinned(ops, wires, homes=np.argsort(labels).tolist()).ops
        yield _pieces(routed, coupling, placer.entangler)


def _ops(
    plan: Plan, coupling: Coupling, entangler: Entangler, style: _Style
) -> tuple[list[Op], list[int]]:
    """The plan for the router, and the wire that ends up with each wire's value."""
    ops: list[Op] = []
    labels = list(range(coupling.size))
    for step in plan:
        if isinstance(step, Phases) and style is _Style.MOVE_ALL:
            step = step.gates(entangler)
        if isinstance(step, Swap) and style is _Style.BRIDGE and coupling.connects(step.wires):
            step = swap(*step.wires)
        if isinstance(step, Swap):
            a, b = step.wires
            labels[a], labels[b] = labels[b], labels[a]
        elif isinstance(step, Phases | Block):
            ops.append(step.on(labels))
        elif style is _Style.BRIDGE or (
            step.two_qubit_count > _MAX_OPENED_GATES and not len(distant(step, coupling))
        ):
            ops.append(_Bridged(tuple(labels), step))
        else:
            ops += ops_of(step.on(labels))
    return ops, labels


def _pieces(ops: list[Op], coupling: Coupling, entangler: Entangler) -> Pieces:
    pieces: Pieces = []
    for is_block, run in itertools.groupby(ops, lambda op: isinstance(op, Block)):
        own: list[Any] = [_on_couplings(op, coupling, entangler) for op in run]
        pieces += own if is_block else [gates_of(own, CZ)]
    return pieces


def _on_couplings(op: Op, coupling: Coupling, entangler: Entangler) -> Op:
    """The op, or its gates on coupled pairs if the router has not brought its wires together."""
    if isinstance(op, Phases):
        gates = diagonal_gates(_spread(op.angles, op.wires, coupling.size), coupling, entangler)
    elif not isinstance(op, _Bridged):
        return op
    elif len(distant(gates := op.gates.on(op.wires), coupling)):
        gates = _bridged(retarget(gates, coupling.size, CZ), coupling)
    return Subcircuit(tuple(range(coupling.size)), gates)


def distant(gates: GateList, coupling: Coupling) -> Array:
    """The rows of the gates that are on no coupling."""
    return np.flatnonzero(coupling.distances[gates.wires[:, 0], gates.wires[:, 1]] > 1)


def _bridged(gates: GateList, coupling: Coupling) -> GateList:
    parts: list[GateList] = []
    done = 0
    for row in distant(gates, coupling).tolist():
        parts += gates[done:row], _bridged_cz(tuple(coupling.path(*gates.wires[row].tolist())))
        done = row + 1
    return GateList.join([*parts, gates[done:]])


@functools.lru_cache(maxsize=1024)
def _bridged_cz(path: tuple[int, ...]) -> GateList:
    """A CZ between the ends of a path, in four gates for each wire between them."""
    # Each wire takes up the one before it. The CZ acts with the first wire's value and without.
    ladder = cnots(itertools.pairwise(path[:-1]))
    cz = GateList.of_entanglers(CZ_KIND, path[-2:])
    shorter = ladder[3:]
    return GateList.join([ladder, cz, ladder.inverse(), shorter, cz, shorter.inverse()])


def _spread(angles: Array, wires: tuple[int, ...], num_wires: int) -> Array:
    """Takes angles that are indexed by masks of `wires`, and indexes them by masks of all wires."""
    masks = np.zeros(1, int)
    for wire in reversed(wires):
        masks = np.concatenate([masks, masks + wire_bit(wire, num_wires)])
    spread = np.zeros(2**num_wires)
    spread[masks] = angles
    return spread
