"""The next nodes of a schedule, as arrays on which a whole beam of layouts is judged at once."""

import itertools

import numpy as np

from cirq_zxz._core.graph.coupling import Coupling
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._core.routing.schedule import Schedule


class Horizon:
    """A column for each pair of wires that pull on each other: one for a gate, more for a block."""

    def __init__(
        self, schedule: Schedule, swap_prices: Array, coupling: Coupling, first: int, size: int
    ) -> None:
        self.first, self.end = first, min(first + size, len(schedule))
        self._adjacent = coupling.distances == 1
        self._blocks: list[tuple[slice, list[tuple[int, ...]]]] = []
        links: list[tuple[int, int, int]] = []
        pulls: list[float] = []
        ancestors: list[int] = []
        for node in range(first, self.end):
            mask = 0
            for parent in schedule.parents[node]:
                if parent >= first:
                    mask |= ancestors[parent - first] | 1 << (parent - first)
            ancestors.append(mask)
            groups = schedule.meetings[node]
            pairs = list(itertools.combinations(groups[-1], 2))
            if len(pairs) > 1:
                self._blocks.append((slice(len(links), len(links) + len(pairs)), groups))
            links += [(node, a, b) for a, b in pairs]
            pulls += [2 / len(groups[-1])] * len(pairs)
        self.nodes, self.a, self.b = np.array(links).T
        self.pulls, self.depths = np.array(pulls), schedule.depths[self.nodes]
        self.swap_prices = swap_prices[self.nodes]
        packed = b"".join(mask.to_bytes(size // 8 + 1, "little") for mask in ancestors)
        bits = np.unpackbits(np.frombuffer(packed, np.uint8), bitorder="little")
        own = self.nodes - first
        # [i, j]: whether column i waits for column j.
        self._waits = bits.reshape(len(ancestors), -1)[own][:, own].astype(np.float32)

    def advanced(self, spots: Array, done: Array) -> Array:
        """Which columns are done once each layout has run all that it can."""
        met = self._adjacent[spots[:, self.a], spots[:, self.b]]
        for columns, groups in self._blocks:
            if not done[:, columns.start].all():
                connected = [self._connected(spots[:, group]) for group in groups]
                met[:, columns] = np.all(connected, axis=0)[:, None]
        met |= done
        return np.asarray(met & (~met @ self._waits.T == 0))

    def followed(self, done: Array) -> Array:
        """Which columns have one that waited for them and is done."""
        return np.asarray(done @ self._waits > 0)

    def _connected(self, places: Array) -> Array:
        reach = self._adjacent[places[:, :, None], places[:, None]] + np.eye(places.shape[1])
        for _ in range((places.shape[1] - 2).bit_length()):
            reach = reach @ reach
        return np.asarray(reach[:, 0].all(axis=1))
