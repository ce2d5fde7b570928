"""A state on whose support some wires are parities of others: those are CNOTs away from |0>."""

import itertools

import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.circuit.gate_list import GateList, cnots
from cirq_zxz._core.fitting.goal import Freedom
from cirq_zxz._core.linalg.paulis import X
from cirq_zxz._core.linalg.walsh import wires_in
from cirq_zxz._core.strategies.parts import assembled, solved_part
from cirq_zxz._core.strategies.problem import Contest, Problem


def sparse(problem: Problem, contest: Contest) -> None:
    if not problem.is_state or problem.size < 2:
        return
    n, state = problem.size, problem.columns[:, 0]
    support = np.flatnonzero(np.abs(state) > tolerances.RANK_RESIDUAL / np.sqrt(len(state)))
    if 2 * len(support) > len(state):
        return
    bits = (support[:, None] ^ support[0]) >> np.arange(n)[::-1] & 1
    # Each wire's values on the support, as one number.
    values = [int.from_bytes(np.packbits(column).tobytes()) for column in bits.T]
    sources = _sources(values)
    free = [wire for wire in range(n) if wire not in sources]
    if not sources:
        return
    contest.has_structure = True
    start = GateList.join([]).times(state[support[0]] / abs(state[support[0]]))
    if free:
        small = np.zeros((2 ** len(free), 1), complex)
        small[bits[:, free] @ (1 << np.arange(len(free))[::-1]), 0] = state[support]
        start = solved_part(problem, contest, small, free, Freedom.PHASE)[0]
    copies = cnots((source, wire) for wire, some in sources.items() for source in some)
    flipped = wires_in(int(support[0]), n)
    contest.offer(
        assembled(problem, (start, copies, GateList.of_locals([X] * len(flipped), flipped)))
    )


def _sources(values: list[int]) -> dict[int, list[int]]:
    """For each wire that is a parity of earlier ones, few such, the nearest first."""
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
        earlier = range(wire)[::-1]
        few = itertools.chain(((w,) for w in earlier), itertools.combinations(earlier, 2))
        matches = (list(c) for c in few if values[c[0]] ^ values[c[-1]] * (len(c) - 1) == value)
        sources[wire] = next(matches, sorted(parts)) if value else []
    return sources
