"""A diagonal unitary, given by the angles of its parities, on a coupling graph."""

import functools

import numpy as np

from cirq_zxz._core.circuit.gate_list import GateList
from cirq_zxz._core.graph.coupling import Coupling
from cirq_zxz._core.linalg.paulis import ID
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._core.linalg.walsh import wire_bit, wires_in
from cirq_zxz._core.two_qubit.entangler import Entangler
from cirq_zxz._methods.parity import search
from cirq_zxz._methods.parity.gray import gray_tour
from cirq_zxz._methods.parity.moves import Move, Moves, price
from cirq_zxz._methods.parity.network import Network

# With more wires the search seldom finds its way back to where it started.
_MAX_SEARCHED_WIRES = 4


def diagonal_gates(angles: Array, coupling: Coupling, entangler: Entangler) -> GateList:
    """The product over masks S of exp(i·angles[S]·Z_S). Zero angles cost nothing."""
    parities = (np.flatnonzero(angles[1:]) + 1).tolist()
    moves = _searched(coupling, entangling_parities(angles), entangler)
    network = Network.of(moves, coupling.size, parities)
    phase = GateList.of_locals(np.exp(1j * angles[0]) * ID, 0)
    return GateList.join([phase, network.batch(angles[None]).gates])


def entangling_parities(angles: Array) -> frozenset[int]:
    return frozenset(mask for mask in np.flatnonzero(angles).tolist() if mask.bit_count() > 1)


@functools.lru_cache(maxsize=512)
def gray_moves(coupling: Coupling, parities: frozenset[int], entangler: Entangler) -> Moves:
    """One closed tour for each wire, over the parities that hold it and are still to do."""
    if not parities:
        return ()
    n = coupling.size
    support = wires_in(functools.reduce(int.__or__, parities), n)
    if len(support) < n and coupling.connects(support):
        inner = gray_moves(coupling.restricted(support), _renamed(parities, n, support), entangler)
        return tuple(Move(op, support[a], support[b]) for op, a, b in inner)

    # A wire that holds the others together waits, or their tours would have to pass through it.
    ends = [wire for wire in support if coupling.connects(set(support) - {wire})]
    if coupling.is_complete and len(parities) == 2**n - 1 - n:
        ends = ends[:1]
    options = []
    for wire in ends or support:
        own = frozenset(parity for parity in parities if parity & wire_bit(wire, n))
        tour = gray_tour(coupling, wire, own, entangler, closed=True)
        options.append((price(tour, entangler) / len(own), wire, tour, own))
    _, _, tour, own = min(options, key=lambda option: option[:2])
    return tour + gray_moves(coupling, parities - own, entangler)


@functools.lru_cache(maxsize=512)
def _searched(coupling: Coupling, parities: frozenset[int], entangler: Entangler) -> Moves:
    moves = gray_moves(coupling, parities, entangler)
    wires = sorted({wire for _, a, b in moves for wire in (a, b)})
    bound = price(moves, entangler)
    at_best = (len(parities) + len(wires) - 1) * entangler.cnot_cost
    if not 2 < len(wires) <= _MAX_SEARCHED_WIRES or bound <= at_best:
        return moves
    home = 1 << np.arange(len(wires))[::-1]
    found = search.search(
        coupling.restricted(wires),
        _renamed(parities, coupling.size, wires),
        entangler,
        lambda contents: (contents != home).sum(axis=1),
        bound,
    )
    return tuple(Move(op, wires[a], wires[b]) for op, a, b in found) if found else moves


def _renamed(parities: frozenset[int], num_wires: int, wires: list[int]) -> frozenset[int]:
    bits = [(wire_bit(wire, num_wires), wire_bit(i, len(wires))) for i, wire in enumerate(wires)]
    return frozenset(sum(new for old, new in bits if parity & old) for parity in parities)
