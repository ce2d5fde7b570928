"""Places a program that is wider than any connected part of the device, which we call an island."""

from collections.abc import Sequence

import networkx as nx
import numpy as np

from cirq_zxz._core.circuit.op import Op
from cirq_zxz._core.graph.hardware import Hardware
from cirq_zxz._methods.routing.embedding import embeddings
from cirq_zxz._methods.routing.placement import interaction_weights


def on_islands(ops: Sequence[Op], size: int, hardware: Hardware) -> tuple[int, ...] | None:
    """The device's wire for each of the program's, or None if they do not fit.

    Wires that share gates form a group. The largest goes first, to the fullest island with room.
    """
    weights = interaction_weights([*ops], size)
    islands = {
        tuple(sorted(own)): list[int]() for own in nx.connected_components(hardware.coupling.graph)
    }
    groups = sorted(nx.connected_components(nx.from_numpy_array(weights)), key=len, reverse=True)
    for group in groups:
        rooms = [(len(island) - len(wires), island) for island, wires in islands.items()]
        if not (fitting := [own for own in rooms if own[0] >= len(group)]):
            return None
        islands[min(fitting)[1]] += sorted(group)
    places = np.zeros(size, int)
    for island, wires in islands.items():
        if wires:
            (patch,) = embeddings(weights[np.ix_(wires, wires)], hardware.restricted(island), 1)
            places[wires] = np.take(island, patch)
    return tuple(places.tolist())
