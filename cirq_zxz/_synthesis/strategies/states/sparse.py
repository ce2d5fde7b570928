"""A state in which some wires always hold parities of others, and so need only CNOTs."""

import itertools
from collections import Counter

import numpy as np

from cirq_zxz._core.circuit.counts import clocks_after
from cirq_zxz._core.circuit.gate_list import GateList, cnots
from cirq_zxz._core.graph.broadcast import broadcast
from cirq_zxz._core.linalg.paulis import X
from cirq_zxz._core.linalg.wide_state import MAX_STATE_QUBITS
from cirq_zxz._methods.fitting.goal import Freedom
from cirq_zxz._synthesis.strategies.parts import assembled, on_wires, solved_part
from cirq_zxz._synthesis.strategies.problem import Contest, Problem

_Cnot = tuple[int, int]
# The searches for near sources and for a shallow order take quadratic time, so they are limited.
_MAX_DISTANCE, _MAX_REORDERED = 64, 2000


def sparse(problem: Problem, contest: Contest) -> None:
    if not problem.support or problem.size < 2:
        return
    n, (given, amplitudes) = problem.size, problem.support
    bits = given ^ given[0]
    # Each wire's values on the support, as one number.
    values = [int.from_bytes(np.packbits(column).tobytes()) for column in bits.T]
    sources = _sources(values)
    free = [wire for wire in range(n) if wire not in sources]
    if not sources or len(free) > MAX_STATE_QUBITS:
        return
    contest.has_structure = True
    start = GateList.join([]).times(amplitudes[0] / abs(amplitudes[0]))
    if free:
        small = np.zeros((2 ** len(free), 1), complex)
        small[bits[:, free] @ (1 << np.arange(len(free))[::-1]), 0] = amplitudes
        start = solved_part(problem, contest, small, free, Freedom.PHASE)[0]
    if start.two_qubit_count > contest.bound:  # To lay out so long a circuit would take seconds.
        return
    flipped = np.flatnonzero(given[0])
    flips = GateList.of_locals([X] * len(flipped), flipped)
    chain = [(source, wire) for wire, some in sources.items() for source in some]
    contest.offer(assembled(problem, (start, cnots(chain), flips)))
    if not 2 <= len(chain) <= _MAX_REORDERED or start.two_qubit_count + len(chain) > contest.bound:
        return
    # The same CNOTs in fewer layers, unless they then need more swaps.
    if len(set(values)) == 1:
        wires, pairs = broadcast(problem.hardware, n)
        plan = start.on([pairs[0][0]]), cnots(pairs), flips
        contest.offer(assembled(on_wires(problem, wires), plan, wires))
    elif (early := _earliest_first(_copied_along_trees(problem, values, sources), start)) != chain:
        contest.offer(assembled(problem, (start, cnots(early), flips)))


def _copied_along_trees(
    problem: Problem, values: list[int], sources: dict[int, list[int]]
) -> list[_Cnot]:
    """The CNOTs, with each set of equal wires filled along a tree from the first of them."""
    pairs: list[_Cnot] = []
    coupling = problem.hardware.coupling
    if coupling.is_complete:
        # The first of equal wires is ready earliest, and as near as any.
        sources = {wire: [values.index(values[s]) for s in some] for wire, some in sources.items()}
    for value in dict.fromkeys(values):
        equal = [wire for wire, other in enumerate(values) if other == value]
        hardware = problem.hardware if problem.may_place else problem.hardware.restricted(equal)
        if not value or len(equal) < 3 or not (problem.may_place or coupling.connects(equal)):
            pairs += [(source, wire) for wire in equal for source in sources.get(wire, ())]
            continue
        tree = broadcast(hardware, len(equal), None if problem.may_place else 0).pairs
        equal.insert(tree[0][0], equal.pop(0))
        pairs += [(source, equal[tree[0][0]]) for source in sources.get(equal[tree[0][0]], ())]
        pairs += [(equal[a], equal[b]) for a, b in tree]
    return pairs


def _earliest_first(pairs: list[_Cnot], start: GateList) -> list[_Cnot]:
    """Reorders the CNOTs for depth. Each waits until its control has its final value."""
    clocks = clocks_after(start.pairs.tolist())
    left, ordered = list(pairs), []
    while left:
        unfinished, load = {b for _, b in left}, Counter(itertools.chain.from_iterable(left))
        *_, a, b = min(
            (max(clocks[a], clocks[b]), -load[b], -load[a], turn, a, b)
            for turn, (a, b) in enumerate(left)
            if a not in unfinished
        )
        clocks[a] = clocks[b] = max(clocks[a], clocks[b]) + 1
        left.remove((a, b))
        ordered.append((a, b))
    return ordered


def _sources(values: list[int]) -> dict[int, list[int]]:
    """For each wire that is a parity of earlier wires, a short list of those, as near as can be."""
    basis: list[tuple[int, set[int]]] = []
    sources: dict[int, list[int]] = {}
    for wire, value in enumerate(values):
        rest, parts = value, set[int]()
        for vector, wires in basis:
            if rest ^ vector < rest:
                rest, parts = rest ^ vector, parts ^ wires
        if rest:
            basis.append((rest, parts | {wire}))
            continue
        earlier = range(wire)[::-1][:_MAX_DISTANCE]
        few = itertools.chain(((w,) for w in earlier), itertools.combinations(earlier, 2))
        matches = (list(c) for c in few if values[c[0]] ^ values[c[-1]] * (len(c) - 1) == value)
        sources[wire] = next(matches, sorted(parts)) if value else []
    return sources
