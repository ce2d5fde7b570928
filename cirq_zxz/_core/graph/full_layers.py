"""Spreads gates over the couplings of a few wires, in layers that are as full as they can be."""

import functools
import itertools
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cirq_zxz._core.graph.coupling import Coupling
from cirq_zxz._core.linalg.stacks import Array

Edge = tuple[int, int]

# Full layers might never join two parts of a graph, so an edge is forced after so many.
_LONGEST_WAIT = 2
_STARTS, _SETTLING_LAYERS, _SAMPLED_LAYERS = 4, 4, 12


class Opening(NamedTuple):
    """What is known of the input, so that the first layers avoid gates that waste parameters."""

    zeros: frozenset[int] = frozenset()  # The wires that start in |0>.
    zero_pairs: int = 0  # How many gates may act on two wires that are still in |0>.
    is_input_free: bool = False  # Whether a gate on two untouched input wires is of no use.


class EdgeUsage(NamedTuple):
    """How full layers use the edges in the long run."""

    edges: tuple[Edge, ...]  # The edges that stay in use.
    shares: tuple[float, ...]  # The share of all gates that each of those edges gets.
    layers_per_gate: float


def full_layers(
    coupling: Coupling, opening: Opening, rng: np.random.Generator
) -> Iterator[list[Edge]]:
    """Endless layers of disjoint pairs.

    A layer touches the most wires that are still in |0>, or joins parts that have been apart too
    long. Ties go to the fullest layer, and then to the one whose edges have waited longest.
    """
    matchings, members = _matchings(coupling)
    edges, sizes = coupling.edges, members.sum(axis=1)
    waits = _fresh_waits(len(edges), rng)
    zeros, zero_pairs = set(opening.zeros), opening.zero_pairs
    inputs = set(range(coupling.size)) - zeros if opening.is_input_free and zeros else set()
    latest: dict[int, Edge] = {}
    while True:
        # Two gates in a row on one pair have more parameters than a two-qubit unitary can use.
        is_wasted = [latest.get(a) == (a, b) == latest.get(b) or inputs >= {a, b} for a, b in edges]
        is_allowed = members @ is_wasted == 0
        if zeros:
            woken = np.array([(a in zeros) + (b in zeros) for a, b in edges])
            is_allowed &= members @ (woken == 2) <= zero_pairs
            urgency = members @ woken
        else:
            recent = itertools.compress(edges, waits < _LONGEST_WAIT + 1)
            urgency = (members * waits * _joining(coupling, tuple(recent))).max(axis=1) // 1
        best = np.lexsort([members @ waits**2, sizes, urgency, is_allowed])[-1]
        yield matchings[best]
        waits += 1
        waits[members[best] > 0] = _fresh_waits(sizes[best], rng)
        for edge in matchings[best]:
            zero_pairs -= zeros.issuperset(edge)
            zeros.difference_update(edge)
            inputs.difference_update(edge)
            latest.update(dict.fromkeys(edge, edge))


@functools.lru_cache(maxsize=1024)
def edge_usage(coupling: Coupling) -> EdgeUsage:
    """The densest usage from a few starts. On a graph with several cycles, the start matters."""
    has_choice = len(coupling.edges) > coupling.size and not coupling.is_complete
    found = (_sampled(coupling, seed) for seed in range(_STARTS if has_choice else 1))
    return min(found, key=lambda each: each.layers_per_gate)


def _sampled(coupling: Coupling, seed: int) -> EdgeUsage:
    sequence = full_layers(coupling, Opening(), np.random.default_rng(seed))
    sample = itertools.islice(sequence, _SETTLING_LAYERS, _SETTLING_LAYERS + _SAMPLED_LAYERS)
    uses = Counter(itertools.chain.from_iterable(sample))
    total = uses.total()
    return EdgeUsage(tuple(uses), tuple(n / total for n in uses.values()), _SAMPLED_LAYERS / total)


def _fresh_waits(count: int, rng: np.random.Generator) -> Array:
    """The waits of edges that were just used: one layer, and a fraction that breaks ties."""
    return np.asarray(1.5 - rng.permutation(count).argsort() / (2 * count))


@functools.lru_cache(maxsize=1024)
def _matchings(coupling: Coupling) -> tuple[list[list[Edge]], Array]:
    """All sets of disjoint edges, and which edges each has."""
    found: list[list[Edge]] = [[]]
    for a, b in coupling.edges:
        found += [[*some, (a, b)] for some in found if not any(a in e or b in e for e in some)]
    members = np.array([[edge in some for edge in coupling.edges] for some in found[1:]], int)
    return found[1:], members


@functools.lru_cache(maxsize=4096)
def _joining(coupling: Coupling, used: tuple[Edge, ...]) -> Array:
    """Which edges are between wires that the used ones do not connect."""
    parts = list(range(coupling.size))
    for a, b in used:
        parts = [parts[a] if part == parts[b] else part for part in parts]
    return np.array([parts[a] != parts[b] for a, b in coupling.edges])
