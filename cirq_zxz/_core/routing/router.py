"""A look-ahead router of the SABRE kind (arXiv:1809.02573) that follows a beam of layouts.

Each step gives every layout one more swap, runs the gates that it then can, and keeps the layouts
with the least price so far plus distance still to cover.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import attrs
import numpy as np

from cirq_zxz._core.graph.hardware import Hardware
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._core.routing.horizon import Horizon
from cirq_zxz._core.routing.positions import Positions
from cirq_zxz._core.routing.schedule import Schedule

# A gate one layer deeper counts this much less.
_DECAY = 0.65
# What it counts, in swaps, that a gate is not on a coupling, and each step that it is away.
_APART, _STEP = 0.3, 0.7
# What it counts, in native gates, that a gate is done.
_DONE = 0.5
# The share of a swap's price that the error rates decide: enough to break ties, and no more.
_ERROR_SHARE = 1e-3
_HASH = np.random.default_rng(0).random(4096)


class Route(NamedTuple):
    price: float
    start: list[int]  # The place of each wire.
    end: list[int]
    swaps: list[tuple[int, int]]


@attrs.frozen
class _Beam:
    spots: Array  # (B, n)
    done: Array  # (B, columns)
    fresh: Array  # (B, columns): gates that a swap of their own pair could still merge with.
    prices: Array  # (B,)
    trails: Array  # (B,) objects: the start, or a pair of a trail and a swap.

    def __getitem__(self, rows: Array | slice) -> _Beam:
        fields = self.spots, self.done, self.fresh, self.prices, self.trails
        return _Beam(*(field[rows] for field in fields))


class Router:
    """Routes one schedule on one patch.

    `swap_prices[node]` is what a swap adds if it follows that node on its pair, and `swap_price`
    what it costs elsewhere. With `homes`, wire w must end on place `homes[w]`.
    """

    def __init__(
        self,
        schedule: Schedule,
        hardware: Hardware,
        swap_prices: Array,
        swap_price: int,
        homes: Sequence[int] | None = None,
    ) -> None:
        self._schedule, self._homes = schedule, homes
        self._coupling = coupling = hardware.coupling
        self._swap_prices, self._swap_price = swap_prices, swap_price
        self._distances = distances = np.minimum(coupling.distances, coupling.size)
        self._gaps = swap_price * np.where(distances > 1, _STEP * (distances - 1) + _APART, 0)
        self._u, self._v = np.array(coupling.edges).T
        errors = hardware.pair_errors[self._u, self._v]
        self._tolls = _ERROR_SHARE * errors / (errors.max() or 1)
        self._size = min(32 + 3 * coupling.size, 256)
        self._patience = 2 * int(distances.max()) + 4

    def route(self, starts: Array, width: int, bound: float = np.inf) -> list[Route]:
        """Routes from the best of `starts`, the cheapest first; none if all cost over `bound`."""
        if not len(self._schedule):
            return [self._finished(starts[0].tolist(), starts[0], 0)]
        horizon = self._horizon(0)
        nothing = np.zeros((len(starts), len(horizon.nodes)), bool)
        done = horizon.advanced(starts, nothing)
        trails = np.fromiter(starts.tolist(), object, len(starts))
        beam = _Beam(starts, done, done, np.zeros(len(starts)), trails)
        routes: list[Route] = []
        record, idle, anchor = -1, 0, beam
        while len(beam.prices) and beam.prices.min() < bound:
            if horizon.end < len(self._schedule):
                if beam.done[0, : len(horizon.nodes) // 3].all():
                    horizon, beam = self._moved_on(horizon, beam)
                    record = -1
                    continue
            elif (finished := beam.done.all(axis=1)).any():
                ends = beam[np.flatnonzero(finished)[:8]]
                routes += map(self._finished, ends.trails, ends.spots, ends.prices)
                bound = min(bound, min(routes).price - 1)
                beam = beam[np.flatnonzero(~finished)]
                continue
            counts = beam.done.sum(axis=1)
            if counts.max() > record:
                record, idle, anchor = counts.max(), 0, beam[counts.argmax(keepdims=True)]
            if (idle := idle + 1) <= self._patience:
                beam = self._stepped(horizon, beam, width)
            elif routes:
                break
            else:
                beam = self._forced(horizon, anchor)
        return sorted(routes)

    def _horizon(self, first: int) -> Horizon:
        return Horizon(self._schedule, self._swap_prices, self._coupling, first, self._size)

    def _moved_on(self, old: Horizon, beam: _Beam) -> tuple[Horizon, _Beam]:
        # The last gates that are done stay in view, since a swap may still merge with them.
        behind = np.append(old.nodes[~beam.done[0]], old.end)[0] - old.first
        new = self._horizon(old.first + max(int(behind) - self._size // 8, 1))
        cut = int(np.searchsorted(old.nodes, new.first))
        beam = beam[np.flatnonzero(beam.done[:, :cut].all(axis=1))]
        before, fresh = np.zeros((2, len(beam.prices), len(new.nodes)), bool)
        kept = len(old.nodes) - cut
        before[:, :kept], fresh[:, :kept] = beam.done[:, cut:], beam.fresh[:, cut:]
        done = new.advanced(beam.spots, before)
        return new, attrs.evolve(beam, done=done, fresh=fresh | done & ~before)

    def _stepped(self, horizon: Horizon, beam: _Beam, width: int) -> _Beam:
        count, n = beam.spots.shape
        u, v = self._u, self._v
        front = horizon.depths[beam.done[0].argmin()]
        weights = horizon.pulls * _DECAY ** np.maximum(horizon.depths - front, 0)
        a, b = beam.spots[:, horizon.a], beam.spots[:, horizon.b]
        cells = (np.arange(count)[:, None] * n + a) * n + b
        pulls = np.bincount(cells.ravel(), (weights * ~beam.done).ravel(), count * n * n)
        pulls = pulls.reshape(count, n, n)
        # [layout, p, q]: the distance to cover for the wire at place p, if it stood at place q.
        outlook = (pulls + pulls.swapaxes(1, 2)) @ self._gaps
        here = outlook.diagonal(axis1=1, axis2=2).sum(axis=1) / 2
        homesick = self._homesickness(front)
        if homesick is not None:
            away = homesick[beam.spots.argsort(axis=1)]
            outlook += away
            here += away.diagonal(axis1=1, axis2=2).sum(axis=1)
        stay = outlook.diagonal(axis1=1, axis2=2)
        change = outlook[:, u, v] + outlook[:, v, u] - stay[:, u] - stay[:, v]

        table = np.full((count, n, n), float(self._swap_price))
        rows, columns = np.nonzero(beam.fresh & ~horizon.followed(beam.done))
        table.ravel()[cells[rows, columns]] = horizon.swap_prices[columns]
        prices = beam.prices[:, None] + np.minimum(table[:, u, v], table[:, v, u]) + self._tolls
        scores = (prices + change + here[:, None]).ravel()
        chosen = scores.argsort()[: 3 * width]
        rows, edges = np.divmod(chosen, len(u))

        spots, left, right = beam.spots[rows], u[edges, None], v[edges, None]
        moved = (spots == left) | (spots == right)
        spots = np.where(moved, left + right - spots, spots)
        before = beam.done[rows]
        done = horizon.advanced(spots, before)
        order = (scores[chosen] - _DONE * done.sum(axis=1)).argsort()
        keys = (spots @ _HASH[:n] + done.sum(axis=1) * _HASH[-1]).round(9)[order]
        kept = order[np.sort(np.unique(keys, return_index=True)[1])[:width]]
        rows, edges, moved, done = rows[kept], edges[kept], moved[kept], done[kept]
        fresh = beam.fresh[rows] & ~(moved[:, horizon.a] | moved[:, horizon.b])
        swaps = [self._coupling.edges[edge] for edge in edges.tolist()]
        trails = np.fromiter(zip(beam.trails[rows], swaps, strict=True), object, len(swaps))
        return _Beam(spots[kept], done, fresh | done & ~before[kept], prices[rows, edges], trails)

    def _homesickness(self, front: int) -> Array | None:
        """[wire, place]: what its way home from there counts, while the front is at that depth."""
        if self._homes is None:
            return None
        weight = _DECAY ** (self._schedule.depths[-1] + 1 - front)
        return np.asarray(weight * self._swap_price / 2 * self._distances[list(self._homes)])

    def _forced(self, horizon: Horizon, beam: _Beam) -> _Beam:
        """The guarantee of progress: the oldest node's wires meet along shortest paths."""
        positions = Positions(self._coupling, beam.spots[0].tolist())
        for wires in self._schedule.meetings[horizon.nodes[beam.done[0].argmin()]]:
            positions.gather(wires)
        trails = beam.trails.copy()
        for swap in positions.swaps:
            trails[0] = trails[0], swap
        spots = np.array([positions.spot])
        done = horizon.advanced(spots, beam.done)
        prices = beam.prices + self._swap_price * len(positions.swaps)
        return _Beam(spots, done, done & ~beam.done, prices, trails)

    def _finished(self, trail: Any, spots: Array, price: float) -> Route:
        swaps = []
        while isinstance(trail, tuple):
            trail, swap = trail
            swaps.append(swap)
        positions = Positions(self._coupling, spots.tolist())
        if self._homes is not None:
            positions.restore(self._homes)
        price += self._swap_price * len(positions.swaps)
        return Route(float(price), trail, positions.spot, swaps[::-1] + positions.swaps)
