"""Moments in which operations with ignored tags keep their spacing, as echo pulses need."""

import itertools
import operator
from collections import defaultdict, deque
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence

import attrs
import cirq

from cirq_zxz._devices.moments.alternation import kinds_of, lanes_of, ranks_of
from cirq_zxz._devices.moments.moments import circuit_of
from cirq_zxz._input.circuits import is_ignored

_RECORD = -1  # The lane of the measurement record.


@attrs.frozen
class Pin:
    """The moment of an operation with an ignored tag, and how long its qubits idled around it."""

    moment: int
    before: dict[cirq.Qid, int]
    after: dict[cirq.Qid, int] = attrs.Factory(dict)


@attrs.frozen
class Spacing:
    tags: Collection[Hashable]
    pins: dict[frozenset[cirq.Qid], list[Pin]]  # In the order of the operations on those qubits.

    @staticmethod
    def of(moments: Iterable[cirq.Moment], tags: Collection[Hashable]) -> "Spacing | None":
        """The spacing of the operations that have one of the tags, or None if there are none."""
        pins: dict[frozenset[cirq.Qid], list[Pin]] = defaultdict(list)
        latest: dict[cirq.Qid, tuple[int, Pin | None]] = {}
        moments = [*moments]
        for index, moment in enumerate(moments):
            for op in moment:
                pin = Pin(index, {}) if _is_pinned(op, tags) else None
                for qubit in op.qubits:
                    then, earlier = latest.get(qubit, (-1, None))
                    if earlier:
                        earlier.after[qubit] = index - then - 1
                    if pin:
                        pin.before[qubit] = index - then - 1
                    latest[qubit] = index, pin
                if pin:
                    pins[frozenset(op.qubits)].append(pin)
        # Empty moments at the end are time too, as in the body of a loop.
        idle = len([*itertools.takewhile(operator.not_, reversed(moments))])
        for qubit, (_, last) in latest.items():
            if last:
                last.after[qubit] = idle
        return Spacing(tags, pins) if pins else None

    def circuit(
        self, operations: Sequence[cirq.Operation], record: Mapping[int, bool], *, separates: bool
    ) -> cirq.Circuit:
        """Packs the operations so that no gap before, between or after the pinned ones shrinks.

        The others fill the gaps. With `separates`, they join only moments of their own kind.
        """
        kinds, lanes = kinds_of(operations), lanes_of(operations, has_keys=True)
        ranks, pins = ranks_of(kinds, lanes, record), self._matched(operations)
        lanes = [[*own, _RECORD] if row in record else own for row, own in enumerate(lanes)]
        following = dict(itertools.pairwise(record))
        groups, front = _groups(pins, lanes), _Front(lanes)
        moments: list[list[cirq.Operation]] = []
        idle_from: dict[cirq.Qid, int] = defaultdict(int)
        held_until: dict[cirq.Qid, int] = defaultdict(int)
        delay = 0  # How many moments later than in the source the last group came.

        def may_go(row: int) -> bool:
            now, gaps = len(moments), pins[row].before if row in pins else {}
            starts = (
                max(held_until[q], idle_from[q] + gaps.get(q, 0)) for q in operations[row].qubits
            )
            return row in front.ready and max(starts, default=0) <= now

        while front.ready:
            now, rows = len(moments), list[int]()
            if groups and groups[0][0] + delay <= now and all(map(may_go, groups[0][1])):
                then, rows = groups.popleft()
                delay = now - then
            others = sorted(row for row in front.ready if row not in pins and may_go(row))
            if separates and others:
                taken = {kinds[row] for row in rows or [min(others, key=ranks.__getitem__)]}
                others = [row for row in others if taken == {kinds[row]}]
            for row in rows:
                held_until.update({q: now + 1 + gap for q, gap in pins[row].after.items()})
            for row in (chosen := rows + others):
                idle_from.update(dict.fromkeys(operations[row].qubits, now + 1))
                front.remove(row)
                # Measurements that follow one another in the record may share a moment.
                later = following.get(row, -1)
                is_alike = record.get(later) == record.get(row) and kinds[later] == kinds[row]
                if is_alike and later not in pins and may_go(later):
                    chosen.append(later)
            moments.append([operations[row] for row in sorted(chosen)])
        # The last gap may be the one before the final measurements.
        return circuit_of(moments + [[]] * (max(held_until.values(), default=0) - len(moments)))

    def _matched(self, operations: Sequence[cirq.Operation]) -> dict[int, Pin]:
        left = {qubits: iter(pins) for qubits, pins in self.pins.items()}
        return {
            row: pin
            for row, op in enumerate(operations)
            if _is_pinned(op, self.tags)
            and (pin := next(left.get(frozenset(op.qubits), iter(())), None))
        }


def _is_pinned(op: cirq.Operation, tags: Collection[Hashable]) -> bool:
    return bool(op.qubits) and is_ignored(op, tags)


def _groups(pins: dict[int, Pin], lanes: list[list[int]]) -> deque[tuple[int, list[int]]]:
    """The pinned rows by their old moment, or a later one if they now wait for another of them."""
    earliest: dict[int, int] = defaultdict(int)
    groups: dict[int, list[int]] = defaultdict(list)
    for row, own in enumerate(lanes):
        moment = max((earliest[lane] for lane in own), default=0)
        if row in pins:
            groups[moment := max(moment, pins[row].moment)].append(row)
        earliest.update(dict.fromkeys(own, moment + (row in pins)))
    return deque(sorted(groups.items()))


class _Front:
    """The operations that wait for no other."""

    def __init__(self, lanes: list[list[int]]) -> None:
        self._lanes = lanes
        self._queues: dict[int, deque[int]] = defaultdict(deque)
        for row, own in enumerate(lanes):
            for lane in own:
                self._queues[lane].append(row)
        self.ready = set(filter(self._is_first, range(len(lanes))))

    def remove(self, row: int) -> None:
        self.ready.remove(row)
        for lane in self._lanes[row]:
            (queue := self._queues[lane]).popleft()
            if queue and self._is_first(queue[0]):
                self.ready.add(queue[0])

    def _is_first(self, row: int) -> bool:
        return all(self._queues[lane][0] == row for lane in self._lanes[row])
