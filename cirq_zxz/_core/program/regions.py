"""Finds the regions of a program that a parity network makes shorter."""

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Hashable

import attrs

from cirq_zxz._core.circuit.op import Op
from cirq_zxz._core.program.twine import Region, network, network_count
from cirq_zxz._core.two_qubit.entangler import Entangler
from cirq_zxz._core.two_qubit.native import pair_count

# On fewer wires, swaps that merge with the gates cost as little as a network on a line.
_MIN_LINE = 5


@attrs.define(eq=False)
class _Run:
    """The diagonal pair gates that follow one another on a wire, by the other wire."""

    wire: int
    gates: dict[int, Op] = attrs.Factory(dict)
    mixer: Op | None = None  # The one-qubit gate after them, if just one leads to the next run.
    following: "_Run | None" = None


def with_networks(ops: list[Op], entangler: Entangler, *, on_line: bool) -> list[Op]:
    """The list itself if it has no such region. It must be `simplified`."""
    runs, run_of = _runs(ops)
    stars = [run for run in runs if len(run.gates) >= (_MIN_LINE - 1 if on_line else 2)]
    rows: list[Op | None] = list(ops)
    row_of = {op: row for row, op in enumerate(ops)}
    networks: dict[Op, list[Op]] = {}
    for star in sorted(stars, key=lambda run: -len(run.gates)):
        region, members = _region(star, run_of, row_of)
        cost = entangler.cnot_cost * network_count(len(region.wires), on_line=on_line)
        # On a graph each gate also takes about one swap, most of which merges with it.
        if cost >= len(region.gates) * (
            entangler.count_at(0.1, 0, 0) + on_line * entangler.cnot_cost
        ):
            continue
        if not on_line and cost >= pair_count(region.gates, entangler):
            continue
        if _fused(rows, row_of, members, whole := Op(tuple(region.wires))):
            networks[whole] = network(region, on_line=on_line)
    return [part for op in rows if op for part in networks.get(op, [op])] if networks else ops


def _runs(ops: list[Op]) -> tuple[list[_Run], dict[tuple[Op, int], _Run]]:
    runs, run_of = [], {}
    latest: dict[int, _Run] = {}
    since: dict[int, list[Op]] = defaultdict(list)
    for op in ops:
        if not (op.is_pair and op.is_diagonal):
            for wire in op.wires:
                since[wire].append(op)
            continue
        for wire, other in (op.wires, op.wires[::-1]):
            between, before = since.pop(wire, []), latest.get(wire)
            if between or not before:
                runs.append(run := _Run(wire))
                latest[wire] = run
                if (
                    before
                    and [len(o.wires) for o in between] == [1]
                    and between[0].matrix is not None
                ):
                    before.mixer, before.following = between[0], run
            latest[wire].gates[other] = op
            run_of[op, wire] = latest[wire]
    return runs, run_of


def _region(
    star: _Run, run_of: dict[tuple[Op, int], _Run], row_of: dict[Op, int]
) -> tuple[Region, list[Op]]:
    """The better reading of a run as the first wire's gates: of a layer, or of a transform."""
    own = {wire: gate for wire, gate in star.gates.items() if gate in row_of}
    early = {wire: run_of[gate, wire] for wire, gate in own.items()}

    def meetings(runs: dict[int, _Run | None]) -> dict[Op, int]:
        return {
            gate: wire
            for wire, run in runs.items()
            for other, gate in (run.gates.items() if run else ())
            if other in early and run_of[gate, other] is early[other] and gate in row_of
        }

    layer = meetings({**early})
    transform = meetings({w: r.following for w, r in early.items() if r.mixer in row_of})
    gates = max(layer, transform, key=len)
    # A wire with few gates would cost the network more than its gates cost now.
    degrees = Counter(wire for gate in gates for wire in gate.wires)
    wires = [wire for wire in early if 2 * (degrees[wire] + 1) > len(early)]
    kept = [gate for gate in gates if set(wires).issuperset(gate.wires)]
    mixed = {gates[gate] for gate in kept} if gates is transform else set()
    mixers = {wire: mixer for wire in wires if wire in mixed and (mixer := early[wire].mixer)}
    wires.sort(key=lambda wire: row_of[mixers[wire]] if wire in mixers else math.inf)
    kept += [own[wire] for wire in wires]
    matrices = {wire: mixer.unitary for wire, mixer in mixers.items()}
    return Region([star.wire, *wires], kept, matrices), [*kept, *mixers.values()]


def _fused(rows: list[Op | None], row_of: dict[Op, int], members: list[Op], whole: Op) -> bool:
    """Puts `whole` in place of the members, unless something else has to come between them."""
    places = {row_of[op] for op in members}
    span = range(min(places), max(places) + 1)
    before, after = [], []
    # For each wire or key: whether the members, or the ops after them, are all diagonal on it.
    inside: dict[Hashable, bool] = {}
    behind: dict[Hashable, bool] = {}

    def waits(op: Op, marks: dict[Hashable, bool]) -> bool:
        needs = (need for need in (*op.wires, *op.keys) if need in marks)
        return any(not (op.is_diagonal and marks[need]) for need in needs)

    for row in span:
        if not (op := rows[row]):
            continue
        if row in places and waits(op, behind):
            return False
        if row not in places and not waits(op, inside) and not waits(op, behind):
            before.append(op)
            continue
        marks = inside if row in places else behind
        marks |= {need: op.is_diagonal and marks.get(need, True) for need in (*op.wires, *op.keys)}
        after += [op] * (row not in places)
    for op in members:
        del row_of[op]
    for row, moved in itertools.zip_longest(span, [*before, whole, *after]):
        rows[row] = moved
        if moved in row_of:
            row_of[moved] = row
    return True
