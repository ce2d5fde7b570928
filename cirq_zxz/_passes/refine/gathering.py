"""Finds windows: sets of gates on a few wires that can be moved together, to be replaced as one.

A window grows from one gate, its anchor. A scan walks away from it along the window's wires, back
in time and then forward. A gate joins if it is on those wires alone, and commutes with all the
gates that the scan has passed on them. Gates that reach to other wires suggest which wire to add
next.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cirq_zxz._core.circuit.dependencies import DependencyGraph
from cirq_zxz._core.circuit.op import is_pair, is_single
from cirq_zxz._core.kernel import Arrays, helper, kernel
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._methods.pauli.table import KIND, NUMBER, OTHER_WIRE, PAULI, WALL, WIRE
from cirq_zxz._methods.pauli.tidying import gate_counts
from cirq_zxz._passes.program.program import Program

# A scan along a wire ends after passing so many gates that commute but do not belong.
_MAX_PASSED = 16
# While windows are only being ranked, a scan ends after so many rows.
_RANKING_ROWS = 256
_MAX_BORDER = 8  # The most wires that are tried as a window's next one.
_PRIME = 2**47 - 115  # For hashes.
_GONE = -1  # The kind of a row that has moved into a window.


class Window(NamedTuple):
    anchor: int  # The row to which all others can move.
    wires: tuple[int, ...]
    cost: int  # Its two-qubit gates.
    shape: int = 0  # A hash that is the same for the same gates on other wires and axes.
    rows: Sequence[int] = ()


class WindowFinder:
    """Finds windows in a table of Pauli rotations, or in ops described in the same columns.

    A caller that replaces a window closes it. It then stands at its anchor, and nothing passes it.
    """

    def __init__(self, table: Array, costs: Array, graph: DependencyGraph) -> None:
        self._table, self._graph = table.copy(), graph
        self.costs = costs.astype(np.int64) * (table[:, KIND] != WALL)
        self._lanes, self._starts = graph.members.copy(), graph.lane_starts()
        self._scratch = np.full((6, len(self._starts) + _MAX_BORDER), -1)
        self._members = np.empty(len(table) + 1, int)  # The rows of the last window gathered.
        self._homes = np.arange(len(table))  # For each row, its anchor once it is in a window.

    @staticmethod
    def of_table(table: Array) -> "WindowFinder":
        is_entry = np.column_stack([table[:, WIRE] >= 0, table[:, WIRE] != table[:, OTHER_WIRE]])
        axes = table[:, PAULI:KIND] * (table[:, KIND, None] != WALL)
        graph = DependencyGraph(is_entry.sum(axis=1), table[:, :PAULI][is_entry], axes[is_entry])
        return WindowFinder(table, gate_counts(table), graph)

    @staticmethod
    def of_program(program: Program) -> "WindowFinder":
        ops, graph = program.ops, program.graph
        table = np.zeros((len(ops), 6), np.int32)
        ends = np.column_stack([graph.starts[:-1], graph.starts[1:] - 1])
        table[:, :PAULI], table[:, PAULI:KIND] = graph.lanes[ends], graph.axes[ends]
        table[:, KIND] = [NUMBER if is_single(op) or is_pair(op) else WALL for op in ops]
        return WindowFinder(table, program.counts, graph)

    def is_open(self, row: int) -> bool:
        return bool(_GONE < self._table[row, KIND] < WALL)

    def windows(self, most_wires: int, stride: int = 1) -> list[Window]:
        """Candidate windows, without their rows. One two-qubit gate in `stride` is an anchor.

        An anchor gives all its windows on three wires. The fullest of those is widened, and so on.
        """
        anchors = np.flatnonzero(self.costs)[::stride].copy()
        found = np.empty((len(anchors) * _MAX_BORDER * most_wires, _FIRST_WIRE + most_wires), int)
        found = found[: self._scan(anchors, 0, _RANKING_ROWS, found)]
        found = found[np.sort(np.unique(found[:, _ROWS_HASH], return_index=True)[1])]
        return [
            Window(anchor, tuple(wires[:size]), cost, shape)
            for anchor, cost, size, _, shape, *wires in found.tolist()
        ]

    def gathered(self, anchor: int, wires: Sequence[int]) -> Window:
        """The window as it is now, with its rows, and without any wire on which it has none."""
        self._scratch[_WIRES, : len(wires)] = wires
        count = self._scan(np.array([anchor]), len(wires), len(self._table), np.empty((0, 5), int))
        rows = np.sort(self._members[:count])
        used = tuple(dict.fromkeys(self._table[rows, :PAULI].ravel().tolist()))
        return Window(anchor, used, int(self.costs[rows].sum()), 0, rows.tolist())

    def split(self, window: Window) -> tuple[list[int], list[int], list[int]]:
        """The one-qubit rows that start the window, its middle, and those that end it."""
        rows = list(zip(window.rows, self._table[window.rows, :PAULI].tolist(), strict=True))
        pairs = [(wire, row) for row, (a, b) in rows if a != b for wire in (a, b)]
        first, last = dict(pairs[::-1]), dict(pairs)
        parts: tuple[list[int], list[int], list[int]] = [], [], []
        for row, (wire, _) in rows:
            parts[0 if row < first.get(wire, row + 1) else 2 if row > last[wire] else 1].append(row)
        return parts

    def close(self, window: Window) -> None:
        self._table[window.rows, KIND], self._homes[window.rows] = _GONE, window.anchor
        for wire in set(window.wires) - set(self._table[window.anchor, :PAULI].tolist()):
            lane = self._lanes[self._starts[wire] : self._starts[wire + 1]]
            span = lane[slice(*lane.searchsorted([window.rows[0], window.rows[-1] + 1]))]
            # The anchor takes the place of one of the rows that have gone.
            span[self._table[span, KIND].argmin()] = window.anchor
            span.sort()
        self._table[window.anchor, KIND] = WALL

    def remaining(self) -> list[int]:
        """The rows that are in no closed window, and the anchors of those."""
        self._graph.check_order(np.argsort(self._homes, kind="stable"), "gathering windows")
        return list(np.flatnonzero(self._table[:, KIND] != _GONE).tolist())

    def _scan(self, anchors: Array, given: int, most: int, found: Array) -> int:
        arrays = self.costs, self._lanes, self._starts, self._scratch, self._members
        return _find_windows(self._table, arrays, anchors, given, most, found)


# The rows of the kernels' scratch array: the window's wires, each wire's index among them, and for
# each of them where the scan stands, how many gates it has passed, and their common axis. Last come
# the other wires that those gates are on.
_WIRES, _INDEX, _CURSOR, _PASSED, _AXIS, _BORDER = range(6)
# The columns of `found`, which has a row for each window.
_ANCHOR, _COST, _SIZE, _ROWS_HASH, _SHAPE, _FIRST_WIRE = range(6)


@kernel
def _find_windows(
    table: Array, arrays: Arrays, anchors: Array, given: int, most: int, found: Array
) -> int:
    """Fills `found` with a row for each window around the anchors.

    Returns their number. If `given` is not 0, it only gathers the window on the first `given` wires
    of `scratch`, and returns how many `members` that has. `most` bounds the length of a scan.
    """
    (_, _, _, scratch, _), end = arrays, 0
    for anchor in anchors:
        if not given:
            scratch[_WIRES, 0], scratch[_WIRES, 1] = table[anchor, WIRE], table[anchor, OTHER_WIRE]
        for size in range(max(given, 2), max(given + 1, found.shape[1] - _FIRST_WIRE)):
            count = _gather(table, arrays, anchor, size, most)
            if given:
                return count
            first, fullest = end, end
            for option in range(_MAX_BORDER):
                if scratch[_BORDER, option] >= 0:
                    found[end, _ANCHOR], found[end, _SIZE] = anchor, size + 1
                    for index in range(size):
                        found[end, _FIRST_WIRE + index] = scratch[_WIRES, index]
                    found[end, _FIRST_WIRE + size] = scratch[_BORDER, option]
                    end += 1
            for new in range(first, end):
                scratch[_WIRES, size] = found[new, _FIRST_WIRE + size]
                count = _gather(table, arrays, anchor, size + 1, most)
                _describe(table, arrays, count, size + 1, found, new)
                fullest = new if found[new, _COST] > found[fullest, _COST] else fullest
            if first == end:
                break
            scratch[_WIRES, size] = found[fullest, _FIRST_WIRE + size]
    return end


@helper
def _gather(table: Array, arrays: Arrays, anchor: int, size: int, most: int) -> int:
    """Lists the rows that can move to the anchor, and the wires that would let more do so."""
    _, lanes, starts, scratch, members = arrays
    for option in range(_MAX_BORDER):
        scratch[_BORDER, option] = -1
    members[0], count = anchor, 1
    for way in range(-1, 2, 2):
        for index in range(size):
            wire = scratch[_WIRES, index]
            # A binary search for the anchor's place on this wire.
            low, high = starts[wire], starts[wire + 1]
            while low < high:
                middle = (low + high) // 2
                if lanes[middle] < anchor + (way > 0):
                    low = middle + 1
                else:
                    high = middle
            scratch[_INDEX, wire], scratch[_CURSOR, index] = index, low - (way < 0)
            scratch[_PASSED, index] = 0
        latest = anchor
        for _ in range(2 * most):
            # The next row is the nearest on any wire that is not blocked.
            row, lane, still_open = -1, -1, 0
            for index in range(size):
                cursor, own = scratch[_CURSOR, index], scratch[_WIRES, index]
                has_more = starts[own] <= cursor < starts[own + 1]
                if has_more & (scratch[_PASSED, index] <= _MAX_PASSED):
                    still_open += 1
                    if (lane < 0) | (way * lanes[cursor] < way * row):
                        row, lane = lanes[cursor], index
            if still_open < 2:
                break
            scratch[_CURSOR, lane] += way
            if table[row, KIND] == WALL:
                scratch[_PASSED, lane] = _MAX_PASSED + 1
            if (table[row, KIND] == WALL) | (table[row, KIND] == _GONE) | (row == latest):
                continue
            latest, belongs, sides = row, True, 1 + (table[row, WIRE] != table[row, OTHER_WIRE])
            for side in range(sides):
                at = scratch[_INDEX, table[row, WIRE + side]]
                passed = scratch[_PASSED, at]
                commutes = scratch[_AXIS, at] == table[row, PAULI + side]
                belongs &= (at >= 0) & ((passed == 0) | commutes & (passed <= _MAX_PASSED))
            members[count] = row
            count += belongs
            # A gate that stays outside blocks its wires, for all but the gates on its own axis.
            for side in range(0 if belongs else sides):
                other, axis = table[row, WIRE + side], table[row, PAULI + side]
                at = scratch[_INDEX, other]
                if at >= 0:
                    clashes = (scratch[_PASSED, at] > 0) & (scratch[_AXIS, at] != axis)
                    is_blocked = (axis == 0) | clashes
                    scratch[_PASSED, at] += 1 + _MAX_PASSED * is_blocked
                    scratch[_AXIS, at] = axis
                for option in range(0 if at >= 0 else _MAX_BORDER):
                    if (scratch[_BORDER, option] < 0) | (scratch[_BORDER, option] == other):
                        scratch[_BORDER, option] = other
                        break
    for index in range(size):
        scratch[_INDEX, scratch[_WIRES, index]] = -1
    return count


@helper
def _describe(table: Array, arrays: Arrays, count: int, size: int, found: Array, new: int) -> None:
    """Fills in a window's cost, a hash of its rows, and its shape.

    The shape must not change when a wire's axes are renamed. So it hashes only whether each Pauli
    equals the first one on its wire, and the one before it.
    """
    costs, _, _, scratch, members = arrays
    found[new, _COST] = found[new, _ROWS_HASH] = found[new, _SHAPE] = 0
    for index in range(size):
        scratch[_AXIS, index] = scratch[_PASSED, index] = 0
    for at in range(count):
        row = members[at]
        found[new, _COST] += costs[row]
        found[new, _ROWS_HASH] += (row + 1) ** 3 % _PRIME * costs[row]
        for index in range(size):
            for side in range(2):
                pauli = table[row, PAULI + side]
                if (table[row, WIRE + side] == scratch[_WIRES, index]) & (pauli > 0):
                    scratch[_AXIS, index] += pauli * (scratch[_AXIS, index] == 0)
                    mark = (pauli == scratch[_AXIS, index]) + 2 * (pauli == scratch[_PASSED, index])
                    mark += 4 * (row < members[0]) + 8 * table[row, KIND] + 32 * costs[row]
                    mark += 256 * index + 1
                    found[new, _SHAPE] = (found[new, _SHAPE] * 4099 + mark) % _PRIME
                    scratch[_PASSED, index] = pauli
