"""Chooses the wires for a generic unitary, and the order in which the recursion removes them.

Each level of the recursion removes one wire with multiplexed rotations, until a leaf of a few wires
is left. A beam search grows patches from the leaf outwards, as the inner wires carry most gates.
"""

import functools
import itertools
from typing import NamedTuple

from cirq_zxz._core.entanglers.cz import CZ
from cirq_zxz._core.graph.coupling import Coupling
from cirq_zxz._core.graph.hardware import Hardware
from cirq_zxz._methods.parity.gray import gray_tour
from cirq_zxz._methods.parity.moves import price

_BEAM = 150
# Up to this size, there is time to lay out the rotations of every patch and count their gates.
_MAX_PRICED_SIZE = 8


class Patch(NamedTuple):
    """Patches compare by gate count first and by expected error second."""

    network_cnots: int  # The CNOTs of all multiplexed rotations, laid out by the Gray code.
    error: float
    wires: tuple[int, ...]  # In the order of removal. Those that remain are always connected.


@functools.lru_cache(maxsize=256)
def best_patch(hardware: Hardware, size: int, leaf_size: int) -> Patch:
    """The `size` wires whose rotations take fewest gates, and of those the best calibrated."""
    coupling = hardware.coupling
    leaf_size = min(leaf_size, size)
    uniform = hardware.is_uniform
    seeds = [size - 1] if uniform else range(coupling.size)
    patches = [Patch(0, hardware.readout_errors[wire], (wire,)) for wire in seeds]
    for _ in range(size - 1):
        grown: dict[frozenset[int], Patch] = {}
        for patch in patches:
            border = {other for wire in patch.wires for other in coupling.neighbours[wire]}
            for wire in [patch.wires[0] - 1] if uniform else border - set(patch.wires):
                new = _grown(hardware, patch, wire, size, leaf_size)
                key = frozenset(new.wires)
                grown[key] = min(new, grown.get(key, new))
        patches = sorted(grown.values())[:_BEAM]
    if len(patches) > 1 and 2 < leaf_size < size <= _MAX_PRICED_SIZE:
        return min(patches, key=lambda patch: _laid_out_cnots(coupling, patch, leaf_size))
    return min(patches)


def _laid_out_cnots(coupling: Coupling, patch: Patch, leaf_size: int) -> int:
    """The true `network_cnots`. It can beat the estimate, as a rotation's target may move."""
    levels = range(len(patch.wires) - leaf_size)
    return sum(
        4**level * _rotation_cnots(coupling.restricted(patch.wires[level:])) for level in levels
    )


@functools.lru_cache(maxsize=1024)
def _rotation_cnots(coupling: Coupling) -> int:
    half = 2 ** (coupling.size - 1)
    return price(gray_tour(coupling, 0, range(half, 2 * half), CZ, closed=True), CZ)


def _grown(hardware: Hardware, patch: Patch, wire: int, size: int, leaf_size: int) -> Patch:
    wires = (wire, *patch.wires)
    errors = hardware.pair_errors
    error = patch.error + hardware.readout_errors[wire]
    if len(wires) <= leaf_size:
        share = 4 ** (size - leaf_size) * CZ.floor(leaf_size) / (leaf_size - 1)
        near = (other for other in hardware.coupling.neighbours[wire] if other in wires)
        return Patch(0, error + share * min(errors[wire, other] for other in near), wires)

    cnots = patch.network_cnots
    paths = list(hardware.coupling.tree(wire, wires).values())
    for rank, path in enumerate(reversed(paths)):
        # Each step of the recursion has three rotations. A Gray code uses the control of rank r
        # 2**r times in each, and the middle rotation needs one more gate to close its cycle.
        uses = 4 ** (size - len(wires)) * (3 * 2**rank + (rank == 0))
        hops = [errors[a, b] for a, b in itertools.pairwise(path)]
        cnots += uses * (2 * len(hops) - 1)
        error += uses * (2 * sum(hops) - hops[-1])
    return Patch(cnots, error, wires)
