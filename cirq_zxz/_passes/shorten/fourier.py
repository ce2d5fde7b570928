"""Finds Fourier transforms and dense layers of ZZ rotations, which have shorter networks.

Both have a two-qubit rotation on most pairs of their wires. The search starts from a star: a run of
commuting rotations that joins one wire to many others. In a layer, those others meet one another in
the same runs. In a transform, each meets the earlier wires in one run, takes a one-qubit gate (its
mixer, such as H), and meets the later wires in its next run.
"""

import functools
import itertools
from collections import Counter, defaultdict

import attrs
import numpy as np

from cirq_zxz._core.circuit.dependencies import DependencyGraph
from cirq_zxz._core.circuit.op import MatrixOp, Op, is_pair, is_single
from cirq_zxz._core.entanglers.cz import CZ
from cirq_zxz._core.linalg.paulis import ID
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._core.two_qubit.entangler import Entangler
from cirq_zxz._core.two_qubit.native import native_counts
from cirq_zxz._passes.program.program import Program
from cirq_zxz._passes.program.settings import Settings
from cirq_zxz._passes.shorten.fourier_networks import Region, network, network_count
from cirq_zxz._passes.shorten.simplify import unfused

# The fewest wires of a region, all-to-all and on a line. On fewer, other passes do as well.
_MIN_WIRES, _MIN_LINE = 4, 5
# An approximate transform lacks its distant gates. A region grows beyond the wires of its star only
# if the star has more gates than this, since a network pays for the missing ones too.
_MIN_REACH = 10


@attrs.define(eq=False)
class _Run:
    """Consecutive two-qubit rotations that share a wire and their axis on it."""

    wire: int
    axis: int
    gates: dict[int, MatrixOp] = attrs.Factory(dict)  # By their other wire.
    following: "_Run | None" = None  # The next run, if only one-qubit gates lead to it...
    mixers: list[MatrixOp] = attrs.Factory(list)  # ...and those gates.

    @property
    def mixer(self) -> Array:
        return functools.reduce(lambda product, gate: gate.matrix @ product, self.mixers, ID)


def fourier_networks(program: Program, settings: Settings) -> Program | None:
    """Replaces each region by a network that needs all pairs to be coupled."""
    is_complete = program.coupling and program.coupling.is_complete
    return _with_networks(program, settings.entangler, on_line=False) if is_complete else None


def fourier_lines(program: Program, settings: Settings) -> Program | None:
    """Before routing, replaces each region by a network on a line. `drop_swaps` should follow."""
    return _with_networks(program, settings.entangler, on_line=True)


def _with_networks(program: Program, entangler: Entangler, *, on_line: bool) -> Program | None:
    run_of = _runs(ops := unfused(program.ops))
    least = (_MIN_LINE if on_line else _MIN_WIRES) - 1
    stars = [run for run in dict.fromkeys(run_of.values()) if len(run.gates) >= least]
    rows: list[Op | None] = list(ops)
    row_of = {op: row for row, op in enumerate(ops)} if stars else {}
    networks: dict[Op, list[MatrixOp]] = {}
    # What a rotation costs as it is. On a graph it also takes about one swap, which merges with it.
    price = entangler.count_at(0.1, 0, 0) + on_line * entangler.cnot_cost if stars else 0

    def gain(region: Region) -> int:
        cost = entangler.cnot_cost * network_count(len(region.wires), on_line=on_line)
        return price * len(region.gates) - cost if len(region.wires) > least else 0

    for star in sorted(stars, key=lambda run: -len(run.gates)):
        if sum(gate in row_of for gate in star.gates.values()) >= least:
            region, members = max(_regions_of(star, run_of, row_of), key=lambda own: gain(own[0]))
            if gain(region) > 0 and _gather(rows, row_of, members, whole := Op((*region.wires,))):
                networks[whole] = network(region, on_line=on_line)
    if not networks:
        return None
    return program.with_ops([part for op in rows if op for part in networks.get(op, [op])])


def _runs(ops: list[Op]) -> dict[tuple[Op, int], _Run]:
    """The run of each rotation on each of its wires."""
    run_of: dict[tuple[Op, int], _Run] = {}
    latest: dict[int, _Run] = {}
    since: dict[int, list[MatrixOp]] = defaultdict(list)
    for op, count in zip(ops, native_counts(ops, CZ).tolist(), strict=True):
        if is_single(op):
            since[op.wires[0]].append(op)
        elif count == 2 and is_pair(op) and all(op.axes or [0]):
            for wire, other, axis in zip(op.wires, op.wires[::-1], op.axes, strict=True):
                between, run = since.pop(wire, []), latest.get(wire)
                if not run or run.axis != axis or any(gate.axes != (axis,) for gate in between):
                    latest[wire] = _Run(wire, axis)
                    if run:
                        run.following, run.mixers = latest[wire], between
                latest[wire].gates[other], run_of[op, wire] = op, latest[wire]
        else:
            for wire in op.wires:
                latest.pop(wire, None)
    return run_of


def _regions_of(
    star: _Run, run_of: dict[tuple[Op, int], _Run], row_of: dict[Op, int]
) -> list[tuple[Region, list[MatrixOp]]]:
    """The regions that could start with `star`, each with the ops that it would replace.

    They are a layer and a transform on the wires that the star meets, and a wider transform that
    takes in the wires which those meet later. `row_of` holds the ops that no region has taken yet.
    """
    near = {wire: run_of[gate, wire] for wire, gate in star.gates.items() if gate in row_of}
    options = [(near, True), (near, False)]
    if len(near) > _MIN_REACH and len(far := _with_later_wires(near, star, run_of)) > len(near):
        options.append((far, False))
    regions = []
    for early, is_layer in options:
        # A wire meets the earlier wires in its early run, and the later ones in its late run.
        late = {w: r if is_layer else r.following for w, r in early.items()} | {star.wire: star}
        # So the region's gates are in the late run of one wire, their leader, and in the early run
        # of the other. In a transform on wires 0, 1 and 2, wire 1 leads the gate on (1, 2).
        leaders = {
            gate: wire
            for wire, run in late.items()
            for other, gate in (run.gates.items() if run else ())
            if run_of[gate, other] is early.get(other) and gate in row_of
        }
        # A wire with few gates would cost the network more than its gates cost now.
        degrees = Counter(wire for gate in leaders for wire in gate.wires)
        wires = {w for w in late if w == star.wire or 2 * (degrees[w] + 1) > len(near)}
        gates = sorted((gate for gate in leaders if wires >= {*gate.wires}), key=row_of.__getitem__)
        # The wires go in the order in which they first lead. Those that never do need no mixer.
        order = [*dict.fromkeys([star.wire, *(leaders[gate] for gate in gates)])]
        mixed = {} if is_layer else {wire: early[wire] for wire in order[1:]}
        order += sorted(wires.difference(order))
        axes = {wire: (run.axis, run.axis) for wire, run in {**early, star.wire: star}.items()}
        axes |= {w: (run.axis, run.following.axis) for w, run in mixed.items() if run.following}
        members = [*gates, *(gate for run in mixed.values() for gate in run.mixers)]
        if all(op in row_of for op in members):
            mixers = {wire: run.mixer for wire, run in mixed.items()}
            regions.append((Region(order, gates, mixers, axes), members))
    return regions


def _with_later_wires(
    near: dict[int, _Run], star: _Run, run_of: dict[tuple[Op, int], _Run]
) -> dict[int, _Run]:
    """Adds to the early runs `near` those of all wires that their late runs lead to."""
    early, queue = dict(near), list(near.values())
    for run in queue:
        for wire, gate in run.following.gates.items() if run.following else ():
            if wire not in early and wire != star.wire:
                queue.append(early.setdefault(wire, run_of[gate, wire]))
    return early


def _gather(
    rows: list[Op | None], row_of: dict[Op, int], members: list[MatrixOp], whole: Op
) -> bool:
    """Puts `whole` in place of the members, unless something else has to come between them."""
    places = {row_of[op] for op in members}
    span = range(min(places), max(places) + 1)
    present = [row for row in span if rows[row]]
    graph = DependencyGraph.of(ops := [op for row in span if (op := rows[row])])
    runs, starts = graph.runs(), graph.starts.tolist()
    run_of, has_earlier = runs.of_entry.tolist(), (np.diff(runs.lanes, prepend=-1) == 0).tolist()
    # The other ops go before the region, unless they wait for it. Then no member may wait for them.
    before, after = [], []
    inside: set[int] = set()  # The runs that hold a member.
    behind: set[int] = set()  # Those that hold an op that goes after.
    for index, (row, op) in enumerate(zip(present, ops, strict=True)):
        own = run_of[starts[index] : starts[index + 1]]
        earlier = [run - 1 for run in own if has_earlier[run]]
        if row in places:
            if not behind.isdisjoint(earlier):
                return False
            inside.update(own)
        elif inside.isdisjoint(earlier) and behind.isdisjoint(earlier):
            before.append(op)
        else:
            behind.update(own)
            after.append(op)
    for op in members:
        del row_of[op]
    for row, moved in itertools.zip_longest(span, [*before, whole, *after]):
        rows[row] = moved
        if moved in row_of:
            row_of[moved] = row
    return True
