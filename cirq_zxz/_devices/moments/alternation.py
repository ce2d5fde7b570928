"""Moments that each hold one kind of operation, as Google's machines want them."""

import bisect
from collections import defaultdict
from collections.abc import Container, Hashable, Sequence

import cirq

from cirq_zxz._devices.gates.sequence import paused_collector
from cirq_zxz._devices.moments.moments import NON_GATES, circuit_of, keys_touched

SINGLE, PAIR, SLOW = range(3)  # The slow ones are measurements, resets and waits.
# More ranks than any circuit takes between two layers of two-qubit gates.
_LAYER = 2**28


def alternating(
    operations: Sequence[cirq.Operation], record: Container[int], *, has_keys: bool
) -> cirq.Circuit:
    """Each operation as late as it can be, in the fewest moments of two-qubit gates.

    The circuit is filled from its end, and an operation opens a moment only if none that is there
    can take it. So going by rank, each layer of two-qubit gates opens one moment.
    """
    with paused_collector():
        kinds, lanes = kinds_of(operations), lanes_of(operations, has_keys=has_keys)
        ranks = ranks_of(kinds, lanes, record)
        moments: list[list[cirq.Operation]] = []
        of_kind: list[list[int]] = [[], [], []]
        free: dict[int, int] = defaultdict(int)
        latest = 0  # The moment of the record's last row so far.
        for row in sorted(range(len(ranks)), key=ranks.__getitem__)[::-1]:
            own, fitting, index = lanes[row], of_kind[kinds[row]], latest if row in record else 0
            for lane in own:
                if free[lane] > index:
                    index = free[lane]
            if fitting and fitting[-1] >= index:
                index = fitting[bisect.bisect_left(fitting, index)]
                moments[index].append(operations[row])
            else:
                fitting.append(index := len(moments))
                moments.append([operations[row]])
            for lane in own:
                free[lane] = index + 1
            if row in record:
                latest = index
        return circuit_of(reversed(ops) for ops in reversed(moments))


def kinds_of(operations: Sequence[cirq.Operation]) -> list[int]:
    gates = [type(op.gate or op.without_classical_controls().gate) for op in operations]
    slow = {gate for gate in set(gates) if issubclass(gate, NON_GATES)}
    return [
        SLOW if gate in slow else PAIR if len(op.qubits) > 1 else SINGLE
        for gate, op in zip(gates, operations, strict=True)
    ]


def lanes_of(operations: Sequence[cirq.Operation], *, has_keys: bool) -> list[list[int]]:
    """Each operation's lanes: numbers for its qubits and keys. On a lane, the order must stay."""
    numbers: dict[Hashable, int] = defaultdict(lambda: len(numbers))
    # Qubits are slow to hash, and most operations share their tuple of them with others.
    places = [op.qubits for op in operations]
    known = {key: [numbers[q] for q in on] for key, on in {id(on): on for on in places}.items()}
    lanes = [known[id(on)] for on in places]
    if not has_keys:
        return lanes
    # A key has a lane for each qubit that reads it, so that its readers can share a moment.
    copies: dict[Hashable, set[int]] = defaultdict(set)
    writers = []
    for row, op in enumerate(operations):
        if not (keys := keys_touched(op)):
            continue
        if op.qubits and not keys_touched(op.without_classical_controls()):
            for key in keys:
                copies[key].add(lane := numbers[key, op.qubits[0]])
                lanes[row] = [*lanes[row], lane]
        else:
            writers += [(row, key) for key in keys]
    for row, key in writers:
        lanes[row] = [*lanes[row], numbers[key,], *copies[key]]
    return lanes


def ranks_of(kinds: list[int], lanes: list[list[int]], record: Container[int]) -> list[int]:
    """How early each operation could come: by two-qubit layers, and between two by slow ones."""
    clocks: dict[int, int] = defaultdict(int)
    ranks, latest = [], 0
    for row, (kind, own) in enumerate(zip(kinds, lanes, strict=True)):
        rank = 0
        for lane in own:
            if clocks[lane] > rank:
                rank = clocks[lane]
        # A two-qubit gate starts the next multiple of _LAYER. After it, one-qubit gates take the
        # next odd rank, and slow operations the next even one.
        rank = (rank | (_LAYER - 1 if kind == PAIR else 1)) + (kind != SINGLE)
        if row in record:
            rank = latest = max(rank, latest)
        for lane in own:
            clocks[lane] = rank
        ranks.append(rank)
    return ranks
