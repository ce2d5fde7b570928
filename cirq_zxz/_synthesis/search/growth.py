"""Grows a circuit of free two-qubit blocks, each put where it gains most."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cirq_zxz._core.circuit.op import MatrixOp
from cirq_zxz._core.linalg.stacks import apply_gate, dagger, kron
from cirq_zxz._methods.fitting.model import Model, haar_gates
from cirq_zxz._methods.fitting.solver import StoppingRule
from cirq_zxz._methods.fitting.wiring import pair_orders
from cirq_zxz._synthesis.search.context import Found, Search

_PATIENCE = StoppingRule(40, 3, 0.97)
# A search gives up if n more blocks, on n wires, leave more than this share of the distance.
_STALL_SHARE = 0.9
_BLOCK_PRICE = 3
# Below this distance, the pace of a search tells whether it will arrive.
_NEAR = 1e-4


class Growth(NamedTuple):
    found: Found | None
    blocks: int  # How far it went...
    distance: float  # ...and how close it came, as -log of the fidelity.


def grown(search: Search, most_blocks: int, beam: int, tries: int) -> Growth:
    """The first circuit within the budget, or with gate errors the one that trades best."""
    n, budget = search.coupling.size, search.budget
    circuits: list[list[MatrixOp]] = [[]]
    history: list[float] = []
    best, best_price, best_size = None, math.inf, 0
    for size in range(1, most_blocks + 1):
        search.progress("growing a circuit", size / most_blocks)
        options = [new for ops in circuits for new in _insertions(search, ops, tries)]
        if not options or search.work <= 0:
            break
        model, losses = search.fit(Model.of(search.entangler, options, n), _PATIENCE)
        # Circuits that end equally close are the same one, written in another order.
        distances = -np.log1p(-np.minimum(losses, 1 - 1e-12))
        rows = np.unique(np.log(distances + 1e-300).round(3), return_index=True)[1][:beam]
        circuits = [model.ops(row) for row in rows]
        if (price := budget.price(_BLOCK_PRICE * size, losses[rows[0]])) < best_price:
            best, best_price, best_size = search.found(circuits[0], losses[rows[0]]), price, size
        history.append(distances[rows[0]])
        is_settled = best and (
            not budget.gate_error or not best.infidelity or size >= best_size + n
        )
        if is_settled or _has_stalled(history, n, None if budget else most_blocks - size):
            break
    return Growth(best, len(history), min(history, default=math.inf))


def _has_stalled(history: list[float], n: int, blocks_left: int | None) -> bool:
    """Whether the distance has stopped falling steadily, a sign that no short circuit exists."""
    if len(history) > n and history[-1] > _STALL_SHARE * history[-1 - n]:
        return True
    if blocks_left is None or len(history) <= 2 or history[-1] > _NEAR:
        return False
    return (history[-3] - history[-1]) / 2 * blocks_left < history[-1]


def _insertions(search: Search, ops: list[MatrixOp], count: int) -> Iterator[list[MatrixOp]]:
    """The circuit with one more block, at the most promising places.

    Traced down to a pair, the rest of the circuit against the goal is a 4x4 environment. Its polar
    factor is the best block for that place, and its nuclear norm the overlap that this reaches.
    """
    goal, edges = search.goal, search.coupling.edges
    n, basis = goal.num_wires, goal.inputs.T
    whole, inputs = Model.of(search.entangler, [ops], n).unitaries(goal)[0], basis[:, : goal.width]
    rest = inputs @ (dagger(goal.nearest(whole[:, : goal.width])) @ whole) @ dagger(basis)
    states = pair_orders(n)[*np.transpose(edges)].reshape(len(edges), -1, 4)
    places, environments = [], []
    changed = set(range(n))
    for place in range(len(ops) + 1):
        pairs = [k for k, edge in enumerate(edges) if changed & set(edge)]
        if pairs := [k for k in pairs if not _has_neighbour(ops, place, edges[k])]:
            environments.append(rest[states[pairs, :, :, None], states[pairs, :, None]].sum(axis=1))
            places += [(place, edges[k]) for k in pairs]
        if place < len(ops):
            op = ops[place]
            wires = [*op.wires, *(n + wire for wire in op.wires)]
            gate = kron([op.matrix, op.matrix.conj()])  # It acts on the rows and the columns.
            rest = apply_gate(gate, wires, rest.reshape(-1, 1)).reshape(rest.shape)
            changed = set(op.wires) if len(op.wires) == 2 else set()
    if not places:
        return
    left, values, right = np.linalg.svd(np.concatenate(environments))
    gains = values.sum(axis=1)
    is_stationary = gains.max() - gains.min() <= 1e-9 * gains.max()
    for row in np.argsort(search.rng.random(len(gains)) if is_stationary else -gains)[:count]:
        place, pair = places[row]
        block = dagger(left[row] @ right[row])
        if is_stationary:
            # No place gains to first order, as on a GHZ state. A random block gets the fit going.
            block = kron(haar_gates(search.rng, 2)) * [1, 1, 1, -1] @ block
        yield [*ops[:place], MatrixOp(pair, block), *ops[place:]]


def _has_neighbour(ops: list[MatrixOp], place: int, pair: tuple[int, int]) -> bool:
    """Whether a block on that pair stands next to the place, and could do the same."""
    for side in (reversed(ops[:place]), ops[place:]):
        touching = (op.wires for op in side if len(op.wires) == 2 and set(op.wires) & set(pair))
        if set(next(touching, ())) == set(pair):
            return True
    return False
