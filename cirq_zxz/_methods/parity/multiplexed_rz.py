"""A multiplexed Rz on wire 0, laid out on a coupling graph."""

from __future__ import annotations

import functools

import attrs
import numpy as np

from cirq_zxz._core.circuit.gate_list import Batch
from cirq_zxz._core.graph.coupling import Coupling
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._core.linalg.walsh import parity_signs, walsh_transform
from cirq_zxz._core.two_qubit.entangler import Entangler
from cirq_zxz._methods.parity import search
from cirq_zxz._methods.parity.gray import gray_tour
from cirq_zxz._methods.parity.moves import price
from cirq_zxz._methods.parity.network import Network


@attrs.frozen(eq=False)
class MultiplexedRz:
    """exp(i·phase[x]·Z) on the target for each state x of the controls, then some CNOTs.

    The neighbouring unitaries absorb those CNOTs, which saves undoing them.
    """

    network: Network
    cost: int
    kept: int  # The controls whose parity stays added to the target, as a mask.
    permutation: Array  # The controls' state x leaves as permutation[x].

    def batch(self, phases: Array, *, mirrored: bool = False) -> Batch:
        """One circuit for each row of `phases`. Mirrored, the inverse CNOTs come first."""
        angles = np.tile(walsh_transform(phases) / phases.shape[1], 2)
        return (self.network.reversed() if mirrored else self.network).batch(angles)


@functools.lru_cache(maxsize=512)
def multiplexed_rz(
    coupling: Coupling, entangler: Entangler, leaf_size: int, *, closed: bool
) -> MultiplexedRz:
    """The cheapest layout found for the rotation. If `closed`, the target keeps no parity.

    The last `leaf_size` wires end up mixed among themselves only, so that a leaf's diagonal is
    still a diagonal on those wires after it has passed through.
    """
    half = 2 ** (coupling.size - 1)
    parities = range(half, 2 * half)

    def disorder(contents: Array) -> Array:
        target, controls = contents[:, 0], contents[:, 1:]
        stray = (controls >= half).sum(axis=1) + (target < half)
        mixed = (contents[:, -leaf_size:] >> leaf_size > 0).any(axis=1)
        return stray + mixed + (closed & (target != half))

    moves = gray_tour(coupling, 0, parities, entangler, closed=closed)
    if not coupling.is_complete and coupling.size <= search.MAX_WIRES:
        bound = price(moves, entangler)
        moves = search.search(coupling, parities, entangler, disorder, bound) or moves
    network = Network.of(moves, coupling.size, parities)
    bits = parity_signs(network.contents[1:], half) < 0
    permutation = (1 << np.arange(coupling.size - 1))[::-1] @ bits
    return MultiplexedRz(network, price(moves, entangler), network.contents[0] - half, permutation)
