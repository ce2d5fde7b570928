"""Looks for a shorter circuit on other pairs, by varying the sequences that came closest.

Growth and pruning only move downhill, and stall on matrices as symmetric as a Toffoli gate.
"""

import numpy as np

from cirq_zxz._core.graph.coupling import Coupling
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._methods.fitting.model import Model
from cirq_zxz._methods.fitting.solver import StoppingRule
from cirq_zxz._synthesis.search.context import Found, Search

_PATIENCE = StoppingRule(120, 8, 0.87)
_POPULATION, _PARENTS = 64, 10
# How many generations are tried at one gate below the best known count, and at two below.
_GENERATIONS = (12, 3)


def varied(search: Search, below: int) -> Found | None:
    """The shortest exact circuit found of fewer than `below` native gates."""
    best, misses = None, 0
    for count in range(below - 1, 1, -1):
        # CZs cancel in pairs, so one length can be out of reach where the next is not.
        found = _evolved(search, count, _GENERATIONS[misses])
        best, misses = (found, 0) if found else (best, misses + 1)
        if misses == len(_GENERATIONS):
            break
    return best


def _evolved(search: Search, count: int, generations: int) -> Found | None:
    coupling, rng = search.coupling, search.rng
    closest: dict[bytes, tuple[float, Array]] = {}
    for generation in range(generations):
        search.progress(f"trying {count} gates", generation / generations)
        if search.work <= 0:
            break
        size = _POPULATION if generation else _POPULATION // 4
        parents = sorted(closest.values(), key=lambda entry: entry[0])[:_PARENTS]
        sequences = [_mutated(pairs, coupling, rng) for _, pairs in parents * 3]
        sequences += [_shuffled(coupling, count, rng) for _ in range(size - len(sequences))]
        starts = Model.random(search.entangler, np.array(sequences), coupling.size, rng)
        model, losses = search.fit(starts, _PATIENCE)
        if not losses.min():
            return search.found(model.ops(int(losses.argmin())), 0)
        if generation * _POPULATION > 2 * len(coupling.edges) ** count:
            break
        for pairs, loss in zip(sequences, losses.tolist(), strict=True):
            # A sequence that keeps failing makes room for others.
            known = closest.get(pairs.tobytes())
            closest[pairs.tobytes()] = (2 * known[0] if known else loss), pairs
    return None


def _shuffled(coupling: Coupling, count: int, rng: np.random.Generator) -> Array:
    """`count` random pairs. Structured matrices need repeats, but seldom many."""
    edges = len(coupling.edges)
    moves = np.where(rng.random(count) < rng.uniform(0, 0.5), 0, rng.integers(1, edges, count))
    return np.array(coupling.edges)[(rng.integers(edges) + moves.cumsum()) % edges]


def _mutated(pairs: Array, coupling: Coupling, rng: np.random.Generator) -> Array:
    """The pairs with one pair moved elsewhere, and half of the time replaced as well."""
    old, new = rng.integers(len(pairs), size=2)
    pair = pairs[old] if rng.random() < 0.5 else rng.choice(coupling.edges)
    return np.insert(np.delete(pairs, old, axis=0), new, pair, axis=0)
