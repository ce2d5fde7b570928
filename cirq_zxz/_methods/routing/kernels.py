"""The router's inner loop: a beam of layouts, each of which gets one more move at every step.

A move swaps the wires of two places. With n places, the number n also stands for "no wire" and for
"not placed yet". So a wire's first placement is a move too: a swap of place n with an empty place.
A node is a gate of the DAG. An event is a move or a node that was run, with a link to the event
before it, so that the events of all layouts form one tree. `router` describes the other arrays.
"""

from cirq_zxz._core.kernel import helper, kernel
from cirq_zxz._core.linalg.stacks import Array

# The columns of `nodes`: two of its wires, its time, the first node too late to look ahead to, what
# a swap saves beside it, and where its entries begin in the arrays `parents`, `links` and `groups`.
A, B, TICK, HORIZON, SAVING, PARENTS, LINKS, GROUPS = range(8)
# A layout is one row. It starts with its first node that is not done, how many are done, its last
# event and its hash. Four arrays follow, of which the last three begin at `offsets`: the place of
# each wire, the wire at each place, what each move saves, and a ring buffer of done flags.
FIRST, COUNT, EVENT, HASH, PLACES = range(5)
# The reward for each node that has been run, in native gates.
_DONE = 0.75


@kernel
def search(
    nodes: Array, parents: Array, links: Array, groups: Array, weights: Array, decays: Array,
    moves: Array, move_prices: Array, move_of: Array, exits: Array, gaps: Array, hashes: Array,
    layouts: Array, prices: Array, offsets: tuple[int, int, int], events: Array,
    scores: Array, items: Array, ranks: Array, rows: Array, changes: Array, queue: Array,
    seen: Array, width: int, patience: int, goal: int,
) -> int:  # fmt: skip
    """Searches from layout 0, and overwrites it with the layout that got furthest.

    That has all nodes done, and the hash `goal` unless that is negative. It falls short if the beam
    ran no node for `patience` steps, or filled `events`. Its moves and nodes are left in order at
    the end of `events`, from the row that is returned. The other layouts are two banks, which hold
    parents and children in turn.
    """
    n, last, stay = len(move_of) - 1, len(nodes) - 2, len(moves) - 1
    wires, savings, _ = offsets
    bank, bound, record, idle, top, base, size = len(layouts) // 2, 1e30, -1, 0, 1, 1, 1
    scores[0], items[0], rows[0] = 0.0, stay, 0
    while size and idle <= patience:
        # The most promising moves are made, and the new layouts are ranked again.
        base, kept, idle = bank + 2 - base, 0, idle + 1
        while size and kept < bank and top + last < len(events):
            score, item = scores[0], _pop(scores, items, size)
            size -= 1
            old, new, move = item // len(moves), base + kept, item % len(moves)
            source, row, u, v = layouts[old], layouts[new], moves[move, 0], moves[move, 1]
            price = prices[old] + move_prices[move] - source[savings + move]
            a, b = source[wires + u], source[wires + v]
            key = source[HASH] ^ hashes[a, u] ^ hashes[a, v] ^ hashes[b, u] ^ hashes[b, v]
            if price > bound - 0.5 or not _is_new(seen, key + source[COUNT], price):
                continue
            for i in range(len(row)):
                row[i] = source[i]
            row[HASH], prices[new] = key, price
            row[PLACES + a], row[PLACES + b], row[wires + u], row[wires + v] = v, u, b, a
            if v < n:
                for side in range(2):
                    for i in range(exits[moves[move, side], 0], exits[moves[move, side] + 1, 0]):
                        row[savings + exits[i, 1]] = 0
                events[top, 0], events[top, 1], row[EVENT] = row[EVENT], move, top
                top += 1
            top = _advance(nodes, parents, groups, move_of, row, offsets, events, top, queue, stay)
            count = row[COUNT]
            if count > source[COUNT] and not _is_new(seen, key + count, price):
                continue
            if row[FIRST] == last and (goal < 0 or key == goal):
                bound, record = price, last + 1
            else:
                _push(ranks, rows, kept, score - _DONE * count, new)
                kept += 1
                idle *= v < n  # To place a wire is progress too.
                if count <= record:
                    continue
                record, idle = count, 0
            for i in range(len(row)):
                layouts[0, i] = row[i]
            prices[0] = price

        # Each of the best layouts offers its moves, scored by the look-ahead.
        size, oldest = 0, layouts[rows[0], FIRST]
        for rank in range(width if width < kept else kept):
            old = _pop(ranks, rows, kept - rank)
            row = layouts[old]
            score = prices[old] + _look_ahead(
                nodes, links, weights, decays, exits, gaps, row, offsets, oldest, changes, n
            )
            is_placing = row[wires + n] < n
            for move in range(stay - n if is_placing else 0, stay if is_placing else stay - n):
                is_wanted = changes[move] < 0 or size < bank
                if row[wires + moves[move, 0]] == n if is_placing else is_wanted:
                    rise = move_prices[move] - row[savings + move] + changes[move]
                    _push(scores, items, size, score + rise, old * len(moves) + move)
                    size += 1

    event, top = layouts[0, EVENT], len(events)
    while event:
        top -= 1
        events[top, 1], event = events[event, 1], events[event, 0]
    return top


@helper
def _look_ahead(
    nodes: Array, links: Array, weights: Array, decays: Array, exits: Array, gaps: Array,
    row: Array, offsets: tuple[int, int, int], oldest: int, changes: Array, n: int,
) -> float:  # fmt: skip
    """The distance that a layout has to cover, and in `changes` what each move adds to it."""
    wires, _, ring = offsets
    first, now, mask, total = row[FIRST], nodes[oldest, TICK], len(row) - ring - 1, 0.0
    for move in range(len(changes)):
        changes[move] = 0.0
    # A wire is placed only when the oldest node needs it.
    for link in range(nodes[first, LINKS], nodes[first + 1, LINKS]):
        for side in range(2):
            if row[PLACES + links[link, side]] == n:
                row[wires + n] = links[link, side]
    for node in range(first, nodes[oldest, HORIZON]):
        if node <= first + mask and row[ring + (node & mask)]:
            continue
        decay = decays[nodes[node, TICK] - now] if node > oldest else 1.0
        for link in range(nodes[node, LINKS], nodes[node + 1, LINKS]):
            weight, a, b = decay * weights[link], links[link, 0], links[link, 1]
            gap = gaps[row[PLACES + b], row[PLACES + a]]
            total += weight * gap
            for _ in range(2):
                here, there = row[PLACES + a], row[PLACES + b]
                if here < n or a == row[wires + n]:
                    for i in range(exits[here, 0], exits[here + 1, 0]):
                        changes[exits[i, 1]] += weight * (gaps[there, exits[i, 0]] - gap)
                a, b = b, a
    return total


@helper
def _advance(
    nodes: Array, parents: Array, groups: Array, move_of: Array, row: Array,
    offsets: tuple[int, int, int], events: Array, top: int, queue: Array, stay: int,
) -> int:  # fmt: skip
    """Runs all nodes that the layout allows, and returns the new number of events."""
    _, savings, ring = offsets
    mask = len(row) - ring - 1
    for node in range(row[FIRST], len(nodes) - 2):
        if node >= nodes[row[FIRST], HORIZON]:
            break
        if node < row[FIRST] or row[ring + (node & mask)]:
            continue
        move = move_of[row[PLACES + nodes[node, A]], row[PLACES + nodes[node, B]]]
        group, end = nodes[node, GROUPS], nodes[node + 1, GROUPS]
        is_ready = move != stay or group < end
        i, stop = nodes[node, PARENTS], nodes[node + 1, PARENTS]
        while is_ready and i < stop:
            is_ready = parents[i] < row[FIRST] or row[ring + (parents[i] & mask)] != 0
            i += 1
        while is_ready and group < end:
            # Are the group's places connected? Those reached so far move to the queue's head.
            size, reached = groups[group], 1
            for i in range(size):
                queue[i] = row[PLACES + groups[group + 1 + i]]
            for i in range(size):
                for j in range(reached, size if i < reached else 0):
                    if move_of[queue[i], queue[j]] != stay:
                        queue[reached], queue[j] = queue[j], queue[reached]
                        reached += 1
            is_ready, group = reached == size, group + size + 1
        if is_ready:
            for i in range(nodes[node, PARENTS], stop):
                a, b = row[PLACES + nodes[parents[i], A]], row[PLACES + nodes[parents[i], B]]
                row[savings + move_of[a, b]] = 0
            row[savings + move], row[ring + (node & mask)] = nodes[node, SAVING], 1
            events[top, 0], events[top, 1], row[EVENT] = row[EVENT], stay + node, top
            row[COUNT] += 1
            top += 1
            while row[ring + (row[FIRST] & mask)]:
                row[ring + (row[FIRST] & mask)] = 0
                row[FIRST] += 1
    return top


@helper
def _is_new(seen: Array, key: int, price: float) -> bool:
    """Records a layout, and returns False if it was reached as cheaply before."""
    slot = key & (len(seen) - 1)
    if seen[slot, 0] == key and seen[slot, 1] < price + 0.5:
        return False
    seen[slot, 0], seen[slot, 1] = key, price
    return True


@helper
def _push(keys: Array, items: Array, hole: int, key: float, item: int) -> None:
    """Adds to a binary heap, whose first free position is `hole`."""
    while hole and keys[(hole - 1) >> 1] > key:
        parent = (hole - 1) >> 1
        keys[hole], items[hole], hole = keys[parent], items[parent], parent
    keys[hole], items[hole] = key, item


@helper
def _pop(keys: Array, items: Array, size: int) -> int:
    item: int = items[0]
    hole, child, size = 0, 1, size - 1
    while child < size:
        child += keys[child + 1] < keys[child]
        if keys[child] >= keys[size]:
            break
        keys[hole], items[hole], hole, child = keys[child], items[child], child, 2 * child + 1
    keys[hole], items[hole] = keys[size], items[size]
    return item
