"""Places a program's wires and brings them together for each item."""

import itertools

import attrs
import cirq
import networkx as nx
import numpy as np

from cirq_zxz._compile.items import SWAP, Item
from cirq_zxz._core.layout.coupling import Coupling
from cirq_zxz._core.layout.embedding import embeddings
from cirq_zxz._core.layout.hardware import Hardware
from cirq_zxz._core.layout.positions import Positions

_PLACEMENTS = 4
# A block needs its wires connected, not all adjacent: it pulls on each pair as one gate would.
_BLOCK_PULL = 4


@attrs.frozen
class Routed:
    """Items on a patch. Program wire w starts on patch wire w and ends on `final[w]`."""

    patch: tuple[int, ...]  # The hardware wire of each patch wire.
    items: list[Item]
    final: list[int]


def place_and_route(items: list[Item], size: int, hardware: Hardware, *, may_place: bool) -> Routed:
    """Of a few promising placements, the one that needs the fewest swaps."""
    labels = list(range(size))
    if not hardware.coupling.is_complete:
        items, labels = _without_swaps(items, size)
    patches = [tuple(range(size))]
    if may_place and size and not hardware.is_uniform:
        patches = embeddings(_weights(items, size), hardware, _PLACEMENTS)
    options = []
    for patch in patches:
        routed, spot = _routed(items, hardware.coupling.restricted(patch))
        options.append(Routed(patch, routed, [spot[label] for label in labels]))
        if len(routed) == len(items):
            break
    return min(options, key=lambda option: len(option.items))


def _without_swaps(items: list[Item], size: int) -> tuple[list[Item], list[int]]:
    """The program's own swaps only rename wires, since the final map may differ anyway."""
    labels, kept = list(range(size)), []
    for item in items:
        if item.is_swap:
            a, b = item.wires
            labels[a], labels[b] = labels[b], labels[a]
        else:
            kept.append(item.on(labels))
    return kept, labels


def _weights(items: list[Item], size: int) -> np.ndarray:
    weights = np.zeros((size, size))
    for item in items:
        if item.needs_coupling:
            pull = _BLOCK_PULL / len(item.wires) if item.is_block else 1
            for pair in itertools.permutations(item.wires, 2):
                weights[pair] += pull
    return weights


def _routed(items: list[Item], coupling: Coupling) -> tuple[list[Item], list[int]]:
    if coupling.is_complete:
        return items, list(range(coupling.size))
    routed: list[Item] = []
    positions = Positions(coupling, lambda a, b: routed.append(Item((a, b), SWAP)))
    # RouteCQC knows neither blocks nor the order that measurement keys impose.
    for is_plain, run in itertools.groupby(items, lambda i: len(i.wires) in (1, 2) and not i.keys):
        if is_plain:
            _route_between_blocks(list(run), positions, routed)
            continue
        for item in run:
            if item.needs_coupling:
                positions.gather(item.wires)
            routed.append(item.on(positions.spot))
    return routed, positions.spot


def _route_between_blocks(items: list[Item], positions: Positions, routed: list[Item]) -> None:
    coupling = positions.coupling
    placed = [item.on(positions.spot) for item in items]
    if all(coupling.graph.has_edge(*item.wires) for item in placed if item.needs_coupling):
        routed += placed
        return
    line = cirq.LineQubit.range(coupling.size)
    stand_ins = cirq.Circuit(
        cirq.IdentityGate(len(item.wires)).on(*(line[w] for w in item.wires)).with_tags(number)
        for number, item in enumerate(placed)
    )
    router = cirq.RouteCQC(nx.relabel_nodes(coupling.graph, dict(enumerate(line))))
    in_place = cirq.HardCodedInitialMapper({qubit: qubit for qubit in line})
    wire_of: dict[cirq.Qid, int] = {qubit: qubit.x for qubit in line}
    for op in router(stand_ins, initial_mapper=in_place).all_operations():
        wires = tuple(wire_of[qubit] for qubit in op.qubits)
        if op.tags:
            routed.append(attrs.evolve(placed[int(str(op.tags[0]))], wires=wires))
        else:
            positions.walk(wires)
