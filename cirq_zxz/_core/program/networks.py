"""Replaces regions and windows of a program by Pauli networks, where those are shorter."""

import attrs
import numpy as np

from cirq_zxz._core.graph.coupling import Coupling
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._core.pauli.network import network
from cirq_zxz._core.pauli.table import CLIFFORD, KIND, PAULI, TAG
from cirq_zxz._core.pauli.tidying import gate_counts, tidied
from cirq_zxz._core.program.gathering import Lanes, Window
from cirq_zxz._core.program.program import Program
from cirq_zxz._core.program.settings import Settings
from cirq_zxz._core.program.simplify import rewritten

_ROUNDS = 4


def network_regions(program: Program, settings: Settings) -> Program | None:
    """A region is all that can be gathered between ops that are no rotations."""

    def search(table: Array, wires: list[int]) -> Array | None:
        coupling = program.coupling.restricted(wires) if program.coupling else None
        rewrite = _Rewrite(table, coupling or Coupling.complete(len(wires)), settings)
        for anchor in np.flatnonzero(rewrite.lanes.costs).tolist():
            if rewrite.lanes.is_open(anchor):
                region = rewrite.lanes.gathered(anchor, range(len(wires)))
                if not rewrite.shorten(region, settings.plan.network_width):
                    rewrite.replace(region, table[region.rows])
        return rewrite.result() if rewrite.gain else None

    settings.progress("making Pauli networks", 0)
    ops = rewritten(program.ops, settings.entangler, search)
    return program.with_ops(ops) if ops else None


def network_windows(program: Program, settings: Settings) -> Program | None:
    """Before routing, a window stays on the pairs that it has."""
    widths = settings.plan.network_windows

    def search(table: Array, wires: list[int]) -> Array | None:
        coupling = program.coupling.restricted(wires) if program.coupling else None
        best, tries = None, settings.plan.network_work * (gate_counts(table).sum() + 20)
        for _ in range(_ROUNDS):
            rewrite = _Rewrite(table, coupling, settings)
            windows = rewrite.lanes.windows(max(widths))
            for old in sorted(windows, key=lambda window: -window.cost / (len(window.wires) - 1)):
                if tries > 0 and old.cost >= len(old.wires) and rewrite.lanes.is_open(old.anchor):
                    known = len(settings.networks)
                    rewrite.shorten(rewrite.lanes.gathered(*old[:2]), widths[len(old.wires)])
                    tries -= len(settings.networks) - known
            if not rewrite.gain:
                break
            best = table = rewrite.result()
        return best

    ops = rewritten(program.ops, settings.entangler, search) if widths else None
    return program.with_ops(ops) if ops else None


@attrs.define
class _Rewrite:
    """A table, and what is to stand for some of its windows."""

    table: Array
    coupling: Coupling | None
    settings: Settings
    lanes: Lanes = attrs.field(init=False)
    gain: int = 0
    _replacements: dict[int, Array] = attrs.Factory(dict)

    def __attrs_post_init__(self) -> None:
        self.lanes = Lanes.of_table(self.table, gate_counts(self.table))

    def shorten(self, window: Window, width: int) -> bool:
        before, middle, after = self.lanes.split(window)
        own = self.table[middle]
        wires = list(dict.fromkeys(own[:, :PAULI].ravel().tolist()))
        if window.cost < len(wires):
            return False
        # Windows that differ only in their wires and angles share a network.
        names = np.zeros(max(wires) + 1, int)
        names[wires] = range(len(wires))
        own[:, :PAULI], own[:, TAG] = names[own[:, :PAULI]], range(len(own))
        coupling = self.coupling and self.coupling.restricted(wires)
        if (key := (own.tobytes(), coupling, width)) not in self.settings.networks:
            self.settings.networks[key] = self._network(own, len(wires), coupling, width)
        if (found := self.settings.networks[key]) is None:
            return False
        new = found.copy()
        new[:, :PAULI] = np.take(wires, new[:, :PAULI])
        new[:, TAG] = self.table[middle, TAG][new[:, TAG]] * (new[:, KIND] != CLIFFORD)
        self.replace(window, np.vstack([self.table[before], new, self.table[after]]))
        self.gain += 1
        return True

    def replace(self, window: Window, rows: Array) -> None:
        self.lanes.close(window)
        self._replacements[window.anchor] = rows

    def result(self) -> Array:
        rows = self.lanes.remaining()
        cuts = np.searchsorted(rows, anchors := sorted(self._replacements))
        first, *others = np.split(self.table[rows], cuts)
        pairs = zip(anchors, others, strict=True)
        pieces = [part for anchor, rest in pairs for part in (self._replacements[anchor], rest[1:])]
        return tidied(np.vstack([first, *pieces]))

    def _network(
        self, table: Array, size: int, coupling: Coupling | None, width: int
    ) -> Array | None:
        is_pair = table[:, 0] != table[:, 1]
        coupling = coupling or Coupling.of(size, table[is_pair, :PAULI].tolist())
        limit = int(gate_counts(table).sum()) - 1
        return network(table, coupling, width, limit) if coupling.connects(range(size)) else None
