"""The router's inner loop: a beam search over layouts, each of which gets one more move a step.

A move swaps the wires of two places. With n places, the number n also stands for "no wire" and for
"not placed yet", so a wire's first placement is a move too: a swap of an empty place with place n.
The last move, `stay`, does nothing. A node is a gate of the DAG. An event is a move or a node that
was run, with a link to the event before it, so that the events of all layouts form one tree.
"""

from typing import NamedTuple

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


class Dag(NamedTuple):
    nodes: Array  # After the gates come a node that draws the wires home, and an end marker.
    parents: Array  # The nodes that each node waits for.
    links: Array  # Pairs of wires that a node needs close together.
    weights: Array  # The weight of each link in the look-ahead.
    groups: Array  # Sets of wires that a node needs connected, each as its size and its wires.
    decays: Array  # [t]: the weight of a node that is t ticks ahead.


class Moves(NamedTuple):
    places: Array  # The two places that each move swaps.
    prices: Array
    between: Array  # [u, v]: the swap of two places, or `stay` if they are not coupled.
    exits: Array  # Rows `exits[p, 0]` up to `exits[p + 1, 0]`: a neighbour of p, and the move.
    gaps: Array  # [u, v]: the price of bringing the wires of two places together.
    hashes: Array  # [wire, place]: a layout's hash is the XOR of these.


class Beam(NamedTuple):
    layouts: Array  # The best so far, and then two banks that hold parents and children in turn.
    prices: Array  # What each layout has paid.
    offsets: tuple[int, int, int]
    events: Array  # Each row: the event before, and a move or else `stay` plus a node.
    offers: tuple[Array, Array]  # A heap of next moves, as layout * len(moves.places) + move.
    ranking: tuple[Array, Array]  # A heap of the layouts that this step has made.
    changes: Array  # Scratch space of `_look_ahead`.
    queue: Array  # Scratch space of `_advance`.


@kernel
def search(
    dag: Dag, moves: Moves, beam: Beam, seen: Array, width: int, patience: int, goal: int
) -> int:
    """Searches from layout 0, and overwrites it with the layout that got furthest.

    That has all nodes done, and the hash `goal` unless that is negative. It falls short if the beam
    ran no node for `patience` steps, or filled `events`. Its moves and nodes are left in order at
    the end of `events`, from the row that is returned.
    """
    layouts, prices, (wires, savings, _), events, offers, ranking, changes, _ = beam
    n, num_nodes, num_moves = len(moves.between) - 1, len(dag.nodes) - 2, len(moves.places)
    stay, bank, exits, hashes = num_moves - 1, len(layouts) // 2, moves.exits, moves.hashes
    cheapest, most_done, idle_steps, num_events, bank_start, offered = 1e30, -1, 0, 1, 1, 1
    offers[0][0], offers[1][0], ranking[1][0] = 0.0, stay, 0  # At first, layout 0 offers to stay.
    while offered and idle_steps <= patience:
        # The most promising offers are taken, until the other bank is full of new layouts.
        bank_start, kept, idle_steps = bank + 2 - bank_start, 0, idle_steps + 1
        while offered and kept < bank and num_events + num_nodes < len(events):
            score, offer = offers[0][0], _pop(offers, offered)
            offered -= 1
            old, new, move = offer // num_moves, bank_start + kept, offer % num_moves
            parent, row = layouts[old], layouts[new]
            u, v = moves.places[move, 0], moves.places[move, 1]
            price = prices[old] + moves.prices[move] - parent[savings + move]
            a, b = parent[wires + u], parent[wires + v]
            key = parent[HASH] ^ hashes[a, u] ^ hashes[a, v] ^ hashes[b, u] ^ hashes[b, v]
            if price > cheapest - 0.5 or not _is_new(seen, key + parent[COUNT], price):
                continue
            for i in range(len(row)):
                row[i] = parent[i]
            row[HASH], prices[new] = key, price
            row[PLACES + a], row[PLACES + b], row[wires + u], row[wires + v] = v, u, b, a
            if v < n:  # After a swap, no other can fuse with an earlier gate on these places.
                for place in u, v:
                    for i in range(exits[place, 0], exits[place + 1, 0]):
                        row[savings + exits[i, 1]] = 0
                events[num_events, 0], events[num_events, 1] = row[EVENT], move
                row[EVENT], num_events = num_events, num_events + 1
            num_events = _advance(dag, moves.between, beam, row, num_events, stay)
            done = row[COUNT]
            if done > parent[COUNT] and not _is_new(seen, key + done, price):
                continue
            if row[FIRST] == num_nodes and (goal < 0 or key == goal):
                cheapest, most_done = price, num_nodes + 1
            else:
                _push(ranking, kept, score - _DONE * done, new)
                kept += 1
                idle_steps *= v < n  # To place a wire is progress too.
                if done <= most_done:
                    continue
                most_done, idle_steps = done, 0
            for i in range(len(row)):
                layouts[0, i] = row[i]
            prices[0] = price
        # Each of the best layouts offers its moves, scored by the look-ahead. One with a wire to
        # place offers the empty places, and any other its swaps.
        offered, oldest = 0, layouts[ranking[1][0], FIRST]
        for rank in range(width if width < kept else kept):
            old = _pop(ranking, kept - rank)
            row = layouts[old]
            score = prices[old] + _look_ahead(dag, exits, moves.gaps, beam, row, oldest, n)
            is_placing = row[wires + n] < n
            for move in range(stay - n if is_placing else 0, stay if is_placing else stay - n):
                is_wanted = changes[move] < 0 or offered < bank
                if row[wires + moves.places[move, 0]] == n if is_placing else is_wanted:
                    rise = moves.prices[move] - row[savings + move] + changes[move]
                    _push(offers, offered, score + rise, old * num_moves + move)
                    offered += 1
    event, start = layouts[0, EVENT], len(events)
    while event:
        start -= 1
        events[start, 1], event = events[event, 1], events[event, 0]
    return start


@helper
def _look_ahead(
    dag: Dag, exits: Array, gaps: Array, beam: Beam, row: Array, oldest: int, n: int
) -> float:
    """The distance that a layout has to cover, and in `beam.changes` what each move adds to it.

    All layouts of a step look ahead from the node `oldest`, so that their distances compare.
    """
    nodes, links, changes, (wires, _, ring) = dag.nodes, dag.links, beam.changes, beam.offsets
    first, now, mask, total = row[FIRST], nodes[oldest, TICK], len(row) - ring - 1, 0.0
    for move in range(len(changes)):
        changes[move] = 0.0
    # A wire is placed only when the layout's first node needs it. Until then it waits on place n.
    for link in range(nodes[first, LINKS], nodes[first + 1, LINKS]):
        for side in range(2):
            if row[PLACES + links[link, side]] == n:
                row[wires + n] = links[link, side]
    for node in range(first, nodes[oldest, HORIZON]):
        if node <= first + mask and row[ring + (node & mask)]:
            continue
        decay = dag.decays[nodes[node, TICK] - now] if node > oldest else 1.0
        for link in range(nodes[node, LINKS], nodes[node + 1, LINKS]):
            weight, a, b = decay * dag.weights[link], links[link, 0], links[link, 1]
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
def _advance(dag: Dag, between: Array, beam: Beam, row: Array, num_events: int, stay: int) -> int:
    """Runs all nodes that the layout `row` allows, and returns the new number of events."""
    nodes, parents, groups = dag.nodes, dag.parents, dag.groups
    events, queue, (_, savings, ring) = beam.events, beam.queue, beam.offsets
    mask = len(row) - ring - 1
    for node in range(row[FIRST], len(nodes) - 2):
        if node >= nodes[row[FIRST], HORIZON]:
            break
        if node < row[FIRST] or row[ring + (node & mask)]:
            continue
        # A node is ready if its parents are done, and its pair is coupled or its groups connected.
        move = between[row[PLACES + nodes[node, A]], row[PLACES + nodes[node, B]]]
        group, end = nodes[node, GROUPS], nodes[node + 1, GROUPS]
        is_ready = move != stay or group < end
        i, stop = nodes[node, PARENTS], nodes[node + 1, PARENTS]
        while is_ready and i < stop:
            is_ready = parents[i] < row[FIRST] or row[ring + (parents[i] & mask)] != 0
            i += 1
        while is_ready and group < end:
            # A breadth-first search, in which the places that are reached move to the queue's head.
            size, reached = groups[group], 1
            for i in range(size):
                queue[i] = row[PLACES + groups[group + 1 + i]]
            for i in range(size):
                for j in range(reached, size if i < reached else 0):
                    if between[queue[i], queue[j]] != stay:
                        queue[reached], queue[j] = queue[j], queue[reached]
                        reached += 1
            is_ready, group = reached == size, group + size + 1
        if is_ready:
            # A swap can now fuse with this node, and no longer with its parents.
            for i in range(nodes[node, PARENTS], stop):
                a, b = row[PLACES + nodes[parents[i], A]], row[PLACES + nodes[parents[i], B]]
                row[savings + between[a, b]] = 0
            row[savings + move], row[ring + (node & mask)] = nodes[node, SAVING], 1
            events[num_events, 0], events[num_events, 1] = row[EVENT], stay + node
            row[EVENT], num_events = num_events, num_events + 1
            row[COUNT] += 1
            while row[ring + (row[FIRST] & mask)]:
                row[ring + (row[FIRST] & mask)] = 0
                row[FIRST] += 1
    return num_events


@helper
def _is_new(seen: Array, key: int, price: float) -> bool:
    """Records a layout in a hash table, and returns False if it was reached as cheaply before."""
    slot = key & (len(seen) - 1)
    if seen[slot, 0] == key and seen[slot, 1] < price + 0.5:
        return False
    seen[slot, 0], seen[slot, 1] = key, price
    return True


@helper
def _push(heap: tuple[Array, Array], size: int, key: float, item: int) -> None:
    """Adds an item to a binary heap that holds `size` keys and their items."""
    (keys, items), hole = heap, size
    while hole and keys[(hole - 1) >> 1] > key:
        parent = (hole - 1) >> 1
        keys[hole], items[hole], hole = keys[parent], items[parent], parent
    keys[hole], items[hole] = key, item


@helper
def _pop(heap: tuple[Array, Array], size: int) -> int:
    """Removes the item with the least key from a heap of that size, and returns it."""
    keys, items = heap
    item: int = items[0]
    hole, child, size = 0, 1, size - 1
    while child < size:
        child += keys[child + 1] < keys[child]
        if keys[child] >= keys[size]:
            break
        keys[hole], items[hole], hole, child = keys[child], items[child], child, 2 * child + 1
    keys[hole], items[hole] = keys[size], items[size]
    return item
