"""Windows: the gates within a few wires that can be moved together, also past commuting ones."""

import bisect
import heapq
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cirq_zxz._core.circuit.op import Op
from cirq_zxz._core.two_qubit.entangler import Entangler
from cirq_zxz._core.two_qubit.native import pair_counts

# A search along a wire ends after passing so many gates that commute but do not belong.
_MAX_PASSED = 8


class Window(NamedTuple):
    anchor: int  # The row to which all others can move.
    wires: tuple[int, ...]
    rows: list[int]
    cost: int  # In native gates.
    border: list[int]  # The wires that would let it grow.


class Sheet:
    """A program whose windows can be replaced one by one. What replaces one is in no other."""

    def __init__(self, ops: list[Op], entangler: Entangler) -> None:
        self.rows: list[Op | None] = list(ops)
        self.costs: list[int] = pair_counts(ops, entangler).tolist()
        self._lanes: dict[int, list[int]] = defaultdict(list)
        self._replacements: dict[int, list[Op]] = {}
        for row, op in enumerate(ops):
            for wire in op.wires:
                self._lanes[wire].append(row)

    def ops(self) -> list[Op]:
        rows = enumerate(self.rows)
        return [part for row, op in rows if op for part in self._replacements.get(row, [op])]

    def windows(self, most_wires: int, stride: int = 1) -> Iterator[Window]:
        """Around every so-manyth gate: all on three wires, and those that extend the fullest."""
        known: dict[tuple[tuple[int, ...], int], Window] = {}
        for anchor in np.flatnonzero(self.costs)[::stride].tolist():
            window = self.gathered(anchor, self._op(anchor).wires)
            while window.border and len(window.wires) < most_wires:
                grown = []
                for wire in window.border:
                    wires = tuple(sorted((*window.wires, wire)))
                    if (wires, anchor) not in known:
                        yield (new := self.gathered(anchor, wires))
                        known.update({(wires, row): new for row in new.rows if self.costs[row]})
                    grown.append(known[wires, anchor])
                window = max(grown, key=lambda option: option.cost)

    def is_open(self, row: int) -> bool:
        return self.rows[row] is not None and row not in self._replacements

    def gathered(self, anchor: int, wires: tuple[int, ...]) -> Window:
        border: dict[int, None] = {}
        earlier, later = (self._scanned(anchor, wires, way, border) for way in (-1, 1))
        rows = [*earlier[::-1], anchor, *later]
        return Window(anchor, wires, rows, sum([self.costs[row] for row in rows]), list(border))

    def split(self, window: Window) -> tuple[list[Op], list[Op], list[Op]]:
        """The one-qubit gates that start the window, its middle, and those that end it."""
        ops = [self._op(row) for row in window.rows]
        pairs = [(wire, i) for i, op in enumerate(ops) if len(op.wires) > 1 for wire in op.wires]
        first, last = dict(pairs[::-1]), dict(pairs)
        parts: tuple[list[Op], list[Op], list[Op]] = [], [], []
        for i, op in enumerate(ops):
            wire = op.wires[0]
            parts[0 if i < first.get(wire, len(ops)) else 2 if i > last[wire] else 1].append(op)
        return parts

    def replace(self, window: Window, ops: list[Op]) -> None:
        for row in window.rows:
            self.rows[row] = None
        for wire in window.wires:
            lane = self._lanes[wire]
            start, end = (bisect.bisect(lane, row) for row in (window.rows[0] - 1, window.rows[-1]))
            kept = [row for row in lane[start:end] if self.rows[row]]
            lane[start:end] = sorted([*kept, window.anchor])
        self.rows[window.anchor], self._replacements[window.anchor] = Op(window.wires), ops

    def _op(self, row: int) -> Op:
        op = self.rows[row]
        assert op
        return op

    def _scanned(
        self, anchor: int, wires: tuple[int, ...], way: int, border: dict[int, None]
    ) -> list[int]:
        """The rows on one side of the anchor that can move to it, the nearest first."""
        lanes, rows, members = self._lanes, self.rows, []
        passed = dict.fromkeys(wires, 0)  # For each wire that is still open.
        queue = []
        for wire in wires:
            at = bisect.bisect(lanes[wire], anchor if way > 0 else anchor - 1) - (way < 0)
            if 0 <= at < len(lanes[wire]):
                queue.append((way * lanes[wire][at], wire, at))
        heapq.heapify(queue)
        latest = anchor
        while queue and len(passed) > 1:
            row, wire, at = heapq.heappop(queue)
            if (row := way * row) != latest and (op := rows[latest := row]):
                is_small = op.matrix is not None and (len(op.wires) == 1 or op.is_pair)
                most = _MAX_PASSED if op.is_diagonal else 0
                if is_small and all(passed.get(w, most + 1) <= most for w in op.wires):
                    members.append(row)
                else:
                    for w in op.wires:
                        if w not in wires and is_small:
                            border[w] = None
                        elif w in passed and passed[w] < most:
                            passed[w] += 1
                        else:
                            passed.pop(w, None)
            if wire in passed and 0 <= (at := at + way) < len(lanes[wire]):
                heapq.heappush(queue, (way * lanes[wire][at], wire, at))
        return members
