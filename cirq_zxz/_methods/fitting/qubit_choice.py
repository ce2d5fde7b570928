"""Chooses the wires and couplings for a fit of a fixed sequence."""

import functools
from collections.abc import Iterator

import numpy as np

from cirq_zxz._core.graph.coupling import Coupling
from cirq_zxz._core.graph.full_layers import edge_usage
from cirq_zxz._core.graph.hardware import Hardware

# A spare coupling helps fits, and is kept unless it is this much worse than the needed ones.
_SPARE_ERROR_RATIO = 1.25
# On a line of more wires, fits at the floor seldom converge.
_LONGEST_LINE = 4
# How many patches of each kind are kept while they grow, and how many are priced in the end.
_BEAM, _PRICED = 60, 12


@functools.lru_cache(maxsize=256)
def fitting_patch(hardware: Hardware, size: int, count: int) -> tuple[tuple[int, ...], Coupling]:
    """The wires and couplings on which `count` gates err least. Ties go to the fewest layers."""
    options = []
    for wires in _patches(hardware, size, count):
        places = np.array(wires)
        for coupling in _couplings(hardware.restricted(wires)):
            edges, shares, layers = edge_usage(coupling)
            uses = count * np.array(shares)
            error = hardware.expected_errors(places, places[np.array(edges)], uses, count * layers)
            used = coupling if coupling.is_complete else Coupling.of(size, edges)
            is_line = len(used.edges) < size and max(map(len, used.neighbours)) <= 2
            is_long_line = is_line and size > _LONGEST_LINE
            options.append(((is_long_line, error, layers, -len(edges)), wires, used))
    return min(options, key=lambda option: option[0])[1:]


def _patches(hardware: Hardware, size: int, count: int) -> list[tuple[int, ...]]:
    """Connected sets of good wires. Those with cycles are rare, so each kind has its own beam."""
    coupling = hardware.coupling
    if size == coupling.size or hardware.is_uniform:
        return [tuple(range(size))]
    gates = (hardware.pair_errors * count / size).tolist()
    own = (hardware.readout_errors + hardware.idle_errors * count / size).tolist()
    near = [*map(set, coupling.neighbours)]
    errors = {frozenset([wire]): own[wire] for wire in range(coupling.size)}
    for width in [*[_BEAM] * (size - 2), _PRICED]:
        grown: dict[frozenset[int], float] = {}
        for wires, error in errors.items():
            for wire in set().union(*(near[other] for other in wires)) - wires:
                total = error + own[wire] + min(gates[wire][other] for other in near[wire] & wires)
                grown[wires | {wire}] = min(total, grown.get(wires | {wire}, total))
        kinds: dict[tuple[int, bool], list[frozenset[int]]] = {}
        for wires in sorted(grown, key=grown.__getitem__):
            kinds.setdefault(_kind([len(near[wire] & wires) for wire in wires]), []).append(wires)
        errors = {wires: grown[wires] for kind in kinds.values() for wires in kind[:width]}
    return [tuple(sorted(wires)) for wires in errors]


def _kind(degrees: list[int]) -> tuple[int, bool]:
    """The number of couplings, and whether the patch branches."""
    return sum(degrees) // 2, max(degrees) > 2


def _couplings(hardware: Hardware) -> Iterator[Coupling]:
    """Ever larger subgraphs: first the best couplings that connect all wires, then worse ones."""
    size, errors = hardware.coupling.size, hardware.pair_errors

    def within(limit: float) -> Coupling:
        return Coupling.of(size, (e for e in hardware.coupling.edges if errors[e] <= limit))

    limits = sorted({errors[edge] for edge in hardware.coupling.edges})
    needed = next(limit for limit in limits if within(limit).connects(range(size)))
    return map(within, dict.fromkeys(max(limit, _SPARE_ERROR_RATIO * needed) for limit in limits))
