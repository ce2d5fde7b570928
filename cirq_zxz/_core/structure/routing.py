"""Lays a plan out on a coupling graph, with every wire back in its place at the end."""

import enum
import itertools

import attrs
import numpy as np

from cirq_zxz._core.circuit.gate_list import GateList, cnots, swap
from cirq_zxz._core.circuit.kinds import CZ_KIND
from cirq_zxz._core.layout.coupling import Coupling
from cirq_zxz._core.layout.diagonal import diagonal_gates, entangling_parities
from cirq_zxz._core.layout.positions import Positions
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._core.linalg.walsh import wire_bit, wires_in
from cirq_zxz._core.structure.plan import Block, Phases, Plan, Swap
from cirq_zxz._core.two_qubit.entangler import Entangler

_LOOKAHEAD = 12


class Style(enum.Enum):
    """How distant wires meet. None is best for every plan."""

    BRIDGE = enum.auto()  # Wires stay, and CNOTs carry their values across.
    MOVE = enum.auto()  # Wires move when a gate needs it, and the plan's swaps only rename them.
    MOVE_ALL = enum.auto()  # Diagonals too are laid out for all-to-all, and then moved for.


def interaction_weights(plan: Plan, num_wires: int) -> Array:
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


def route(
    plan: Plan, coupling: Coupling, entangler: Entangler, style: Style
) -> list[GateList | Block]:
    """Gates on coupled pairs, alternating with blocks on connected wires."""
    pieces: list[GateList | Block] = []
    positions = Positions(coupling, lambda a, b: pieces.append(swap(a, b)))
    for step in plan:
        if isinstance(step, Phases) and style is Style.MOVE_ALL:
            complete = Coupling.complete(len(step.wires))
            step = diagonal_gates(step.angles, complete, entangler).on(step.wires)
        if isinstance(step, GateList):
            _route_gates(step, positions, style, pieces)
        elif isinstance(step, Phases):
            angles = _spread(step.angles, positions.of(step.wires), coupling.size)
            pieces.append(diagonal_gates(angles, coupling, entangler))
        elif isinstance(step, Swap):
            a, b = positions.of(step.wires)
            if style is Style.BRIDGE and b in coupling.neighbours[a]:
                pieces.append(swap(a, b))
            else:
                positions.exchange(a, b)
        else:
            # A multiplexor's control is peeled first, so the rest must be connected without it.
            rest = step.wires[step.is_multiplexor :]
            positions.gather(rest)
            if step.is_multiplexor:
                positions.approach({positions.spot[step.wires[0]]}, set(positions.of(rest)))
            pieces.append(attrs.evolve(step, wires=tuple(positions.of(step.wires))))
    positions.restore()

    merged: list[GateList | Block] = []
    for _, group in itertools.groupby(pieces, type):
        run = list(group)
        gates = [piece for piece in run if isinstance(piece, GateList)]
        merged += [GateList.join(gates)] if gates else run
    return merged


def _route_gates(
    gates: GateList, positions: Positions, style: Style, pieces: list[GateList | Block]
) -> None:
    rows = np.flatnonzero(gates.kinds)
    pairs = gates.pairs.tolist()
    done = 0
    for k, row in enumerate(rows.tolist()):
        a, b = positions.of(pairs[k])
        if b in positions.coupling.neighbours[a]:
            continue
        pieces.append(gates[done:row].on(positions.spot))
        path = positions.coupling.path(a, b)
        if style is Style.BRIDGE:
            pieces.append(_bridged_cz(path))
            done = row + 1
        else:
            _meet(positions, path, pairs[k + 1 : k + 1 + _LOOKAHEAD])
            done = row
    pieces.append(gates[done:].on(positions.spot))


def _bridged_cz(path: list[int]) -> GateList:
    """A CZ between the ends of a path, in four gates for each wire between them."""
    # Each wire takes up the one before it. The CZ acts with the first wire's value and without.
    ladder = cnots(itertools.pairwise(path[:-1]))
    cz = GateList.of_entanglers(CZ_KIND, path[-2:])
    shorter = ladder[3:]
    return GateList.join([ladder, cz, ladder.inverse(), shorter, cz, shorter.inverse()])


def _meet(positions: Positions, path: list[int], upcoming: list[list[int]]) -> None:
    """Walks the two ends of a path together, at the point that suits the next gates best."""
    distances = positions.coupling.distances

    def outlook(cut: int) -> float:
        trial = Positions(positions.coupling, lambda a, b: None)
        trial.spot = positions.spot
        trial.walk(path[:cut])
        trial.walk(path[: cut - 1 : -1])
        ahead = sum(0.8**k * distances[*trial.of(pair)] for k, pair in enumerate(upcoming))
        return float(ahead + 0.1 * distances[trial.spot, range(len(distances))].sum())

    cut = min(range(1, len(path)), key=outlook)
    positions.walk(path[:cut])
    positions.walk(path[: cut - 1 : -1])


def _spread(angles: Array, wires: list[int], num_wires: int) -> Array:
    """Angles indexed by masks of `wires`, indexed by masks of all wires instead."""
    masks = np.zeros(1, int)
    for wire in reversed(wires):
        masks = np.concatenate([masks, masks + wire_bit(wire, num_wires)])
    spread = np.zeros(2**num_wires)
    spread[masks] = angles
    return spread
