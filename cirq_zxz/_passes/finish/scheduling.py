"""Puts commuting gates in an order that takes few layers.

This is list scheduling on the dependency graph. Of the gates that can start soonest, a wire picks
the one with most work waiting behind it, and a gate starts if all its wires pick it. For a layer of
commuting gates, that colours the edges of their graph.
"""

import math

import numpy as np

from cirq_zxz._core.circuit.dependencies import DependencyGraph
from cirq_zxz._core.kernel import kernel
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._passes.finish.symbolic_units import scheduled_units
from cirq_zxz._passes.program.program import Program
from cirq_zxz._passes.program.settings import Settings

# A longer run is cut, so that the work stays linear in the program's length.
_MAX_RUN = 128
# Ties are broken at random: at most so many tries, and about so many ops over all tries.
_TRIES, _WORK = 32, 20_000
# The columns of `runs`: a run's first member, its lane, how many of its ops are left, and three
# numbers of layers that the kernel explains.
_FIRST, _LANE, _LEFT, _LOAD, _TAIL, _AHEAD = range(6)
# The columns of `clocks`: a lane's depth so far, its depth in the old order, and the op it picked.
_CLOCK, _OLD_CLOCK, _CHOICE = range(3)


def schedule(program: Program, settings: Settings) -> Program | None:
    ops, lengths, groups = scheduled_units(program)
    graph = DependencyGraph.of(ops) if groups else program.graph
    starts, lanes, run_of = graph.runs(_MAX_RUN)
    if len(lanes) == len(run_of):
        return None  # No two ops commute.
    runs, count = np.zeros((len(starts), 6), int), len(ops)
    runs[:, _FIRST], runs[:, _LANE] = starts, np.append(lanes, -1)

    tables = lengths, graph.starts, run_of, graph.members
    rng, best, least = np.random.default_rng(settings.seed), None, math.inf
    for attempt in range(min(_WORK // count + 1, _TRIES)):
        # The program's own order goes first. Along a chain it takes every other gate.
        ties = rng.random(count) if attempt else np.linspace(0.99, 0, count)
        clocks, scratch = np.zeros((lanes.max() + 1, 3), int), np.zeros((4, count), int)
        _list_schedule(*tables, own := runs.copy(), clocks, ties, np.empty(count), *scratch)
        depth, old_depth, _ = clocks.max(axis=0)
        if depth < min(least, old_depth):
            best, least = scratch[-1].tolist(), depth
        if (attempt and not best) or min(least, old_depth) <= own[:, _TAIL].max():
            break
    if not best:
        return None
    graph.check_order(best, "scheduling")
    return program.with_ops([op for row in best for op in (groups[row] if groups else (ops[row],))])


@kernel
def _list_schedule(
    lengths: Array, starts: Array, run_of: Array, members: Array, runs: Array, clocks: Array,
    ties: Array, urgency: Array, waits: Array, start_times: Array, ready: Array, order: Array,
) -> None:  # fmt: skip
    """Fills `order` with the ops, and `clocks` with the new and the old depths.

    A run's load is the layers that its ops still take. Its tail is the fewest layers from its start
    to the program's end, and `_AHEAD` is the tail of the wire's next run. `waits` counts the runs
    that an op still waits for.
    """
    size = 0
    for op in range(len(lengths) - 1, -1, -1):
        rest = old = 0
        for entry in range(starts[op], starts[op + 1]):
            run = run_of[entry]
            runs[run, _AHEAD] = runs[run + 1, _TAIL] * (runs[run + 1, _LANE] == runs[run, _LANE])
            rest, old = max(rest, runs[run, _AHEAD]), max(old, clocks[runs[run, _LANE], _OLD_CLOCK])
            waits[op] += runs[run - 1, _LANE] == runs[run, _LANE]
        for entry in range(starts[op], starts[op + 1]):
            run = run_of[entry]
            runs[run, _LEFT] += 1
            runs[run, _LOAD] += lengths[op]
            own = max(lengths[op] + rest, runs[run, _LOAD] + runs[run, _AHEAD])
            runs[run, _TAIL] = max(runs[run, _TAIL], own)
            clocks[runs[run, _LANE], _OLD_CLOCK] = old + lengths[op]
        ready[size] = op
        size += waits[op] == 0

    count = 0
    while size:
        # Ops of no length go first. Then each wire chooses among those that can start soonest.
        soonest = 1 << 40
        for index in range(size):
            op, start, urgency[ready[index]] = ready[index], -1, ties[ready[index]]
            for entry in range(starts[op], starts[op + 1] if lengths[op] else 0):
                run = run_of[entry]
                start = max(start, clocks[runs[run, _LANE], _CLOCK])
                urgency[op] += (runs[run, _LOAD] + runs[run, _AHEAD]) ** 2
                clocks[runs[run, _LANE], _CHOICE] = -1
            start_times[op], soonest = start, min(soonest, start)
        for index in range(size):
            op = ready[index]
            for entry in range(starts[op], starts[op + 1] if start_times[op] == soonest else 0):
                wire = runs[run_of[entry], _LANE]
                rival = clocks[wire, _CHOICE]
                if rival < 0 or urgency[op] > urgency[rival]:
                    clocks[wire, _CHOICE] = op
        kept, end = 0, size
        for index in range(size):
            op, start, is_chosen = ready[index], 0, start_times[ready[index]] == soonest
            for entry in range(starts[op], starts[op + 1]):
                wire = runs[run_of[entry], _LANE]
                start = max(start, clocks[wire, _CLOCK])
                is_chosen &= (soonest < 0) | (clocks[wire, _CHOICE] == op)
            ready[kept], order[count] = op, op
            kept, count = kept + 1 - is_chosen, count + is_chosen
            for entry in range(starts[op], starts[op + 1] if is_chosen else 0):
                run = run_of[entry]
                clocks[runs[run, _LANE], _CLOCK] = start + lengths[op]
                runs[run, _LOAD] -= lengths[op]
                runs[run, _LEFT] -= 1
                if not runs[run, _LEFT] and runs[run + 1, _LANE] == runs[run, _LANE]:
                    for at in range(runs[run + 1, _FIRST], runs[run + 2, _FIRST]):
                        waits[members[at]] -= 1
                        if not waits[members[at]]:
                            ready[end], end = members[at], end + 1
        for index in range(size, end):
            ready[kept + index - size] = ready[index]
        size = kept + end - size
