"""Replaces regions and windows of a program by Pauli networks, where those are shorter.

A Pauli network makes the same rotations with other Cliffords between them, which `_methods/pauli`
searches for. A region is as large as it can be, and so ends only at ops that are no rotations. A
window is on a few wires, where a wider search is affordable.
"""

from collections.abc import Sequence

import networkx as nx
import numpy as np

from cirq_zxz._core.graph.coupling import Coupling
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._methods.pauli.network import network
from cirq_zxz._methods.pauli.table import CLIFFORD, KIND, PAULI, TAG, WIRE
from cirq_zxz._methods.pauli.tidying import gate_counts, tidied
from cirq_zxz._passes.program.program import Program
from cirq_zxz._passes.program.settings import Settings
from cirq_zxz._passes.refine.gathering import Window, WindowFinder
from cirq_zxz._passes.refine.patience import Patience
from cirq_zxz._passes.shorten.simplify import rewritten

_ROUNDS = 6
# A wider beam is tried only if the narrow one came within this factor of the count to beat.
_WIDEN_WITHIN = 1.05
# A search step is quadratic in the wires. On more than this, unconnected parts are searched apart.
_MAX_JOINT_WIRES = 128


def network_regions(program: Program, settings: Settings) -> Program | None:
    def search(table: Array, coupling: Coupling | None) -> Array | None:
        size = int(table[:, :PAULI].max()) + 1
        parts = _independent_wires(table, size)
        rewrite = _Rewrite(table, coupling or Coupling.complete(size), settings)
        for anchor in np.flatnonzero(rewrite.finder.costs).tolist():
            if rewrite.finder.is_open(anchor):
                region = rewrite.finder.gathered(anchor, wires := parts[table[anchor, WIRE]])
                # An independent part is quick to search, so it gets a beam of twice the width.
                factor = 2 if len(wires) < size else 1
                if not rewrite.shorten(region, [factor * w for w in settings.level.network_widths]):
                    rewrite.replace(region, table[region.rows])
        return rewrite.result() if rewrite.has_gained else None

    settings.progress("making Pauli networks", 0)
    return rewritten(program, settings, search)


def _independent_wires(table: Array, size: int) -> dict[int, Sequence[int]]:
    """For each wire, the wires that its region may have."""
    if size <= _MAX_JOINT_WIRES:
        return dict.fromkeys(range(size), range(size))
    graph = nx.from_edgelist(set(map(tuple, table[:, :PAULI].tolist())))
    parts = map(sorted, nx.connected_components(graph))
    return {wire: part for part in parts for wire in part}


def network_windows(program: Program, settings: Settings) -> Program | None:
    """Before routing, a window gets no gate on a pair that had none, which could cost swaps."""
    if not (trial := settings.level.network_windows):
        return None

    def search(table: Array, coupling: Coupling | None) -> Array | None:
        best, patience = None, Patience(trial.patience, trial.reward, gate_counts(table).sum())
        for _ in range(_ROUNDS):
            rewrite = _Rewrite(table, coupling, settings)
            # It takes n - 1 gates to connect n wires, so only a window with more can shrink.
            least = {size: size for size in range(3, trial.wires + 1)}
            for window in patience.windows(rewrite.finder, least):
                rewrite.shorten(window, [trial.width])
            if not rewrite.has_gained:
                break
            best = table = rewrite.result()
        return best

    return rewritten(program, settings, search)


class _Rewrite:
    """A table, and the rows that are to replace some of its windows."""

    def __init__(self, table: Array, coupling: Coupling | None, settings: Settings) -> None:
        self.table, self.coupling, self.settings = table, coupling, settings
        self.finder, self.has_gained = WindowFinder.of_table(table), False
        self._replacements: dict[int, Array] = {}  # By the window's anchor.

    def shorten(self, window: Window, widths: Sequence[int]) -> bool:
        """Replaces the window by a shorter network, if a beam of one of these widths finds one.

        The next width is tried only if the last found a network that was at most a little too long.
        """
        before, middle, after = self.finder.split(window)
        own = self.table[middle]
        wires = list(dict.fromkeys(own[:, :PAULI].ravel().tolist()))
        if window.cost < len(wires):
            return False
        # Windows that differ only in their wires and angles share a network.
        names = np.zeros(max(wires) + 1, int)
        names[wires] = range(len(wires))
        own[:, :PAULI], own[:, TAG] = names[own[:, :PAULI]], range(len(own))
        coupling = self.coupling and self.coupling.restricted(wires)
        coupling = coupling or Coupling.of(len(wires), own[own[:, 0] != own[:, 1], :PAULI].tolist())
        limit, found = int(gate_counts(own).sum()) - 1, None
        if not coupling.connects(range(len(wires))):
            return False
        for width in widths:
            most = limit if width == widths[-1] else int(_WIDEN_WITHIN * limit) + 1
            if (key := (own.tobytes(), coupling, width, most)) not in self.settings.cache.networks:
                self.settings.cache.networks[key] = network(own, coupling, width, most)
            if (new := self.settings.cache.networks[key]) is None:
                break
            if (count := int(gate_counts(new).sum())) <= limit:
                found, limit = new, count - 1
        if found is None:
            return False
        new = found.copy()
        new[:, :PAULI] = np.take(wires, new[:, :PAULI])
        new[:, TAG] = self.table[middle, TAG][new[:, TAG]] * (new[:, KIND] != CLIFFORD)
        self.replace(window, np.vstack([self.table[before], new, self.table[after]]))
        self.has_gained = True
        return True

    def replace(self, window: Window, rows: Array) -> None:
        self.finder.close(window)
        self._replacements[window.anchor] = rows

    def result(self) -> Array:
        rows = self.finder.remaining()
        cuts = np.searchsorted(rows, anchors := sorted(self._replacements))
        first, *others = np.split(self.table[rows], cuts)
        pairs = zip(anchors, others, strict=True)
        pieces = [part for anchor, rest in pairs for part in (self._replacements[anchor], rest[1:])]
        return tidied(np.vstack([first, *pieces]))
