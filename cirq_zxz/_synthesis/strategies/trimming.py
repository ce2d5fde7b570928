"""Drops the smallest rotations of the best circuit so far, at any size and effort."""

import numpy as np

from cirq_zxz._core.circuit.gate_list import GateList
from cirq_zxz._core.circuit.layers import Layers
from cirq_zxz._core.entanglers.cz import CZ
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._core.two_qubit.retarget import retarget
from cirq_zxz._core.two_qubit.truncation import truncated
from cirq_zxz._synthesis.strategies.problem import Candidate, Contest, Problem

_ROUNDS = 4


def trimming(problem: Problem, contest: Contest) -> None:
    if not (best := contest.best):
        return
    n = problem.size
    for infidelity in problem.budget.allowances(best.count):
        # Small errors in unrelated directions add up in squares. The guard finds where they do not.
        for share in (0.98, 0.5, 0.1):
            left = share * (infidelity - best.infidelity)
            gates, spent = _without_pairs(retarget(best.gates, n, CZ), n, left / 2)
            gates = retarget(gates, n, problem.entangler)
            if gates.two_qubit_count >= best.count:
                gates, spent = best.gates, 0
            gates = truncated(gates, n, problem.entangler, left - spent)
            if gates.two_qubit_count >= best.count or contest.offer(Candidate(gates, best.wires)):
                break


def _without_pairs(gates: GateList, n: int, allowance: float) -> tuple[GateList, float]:
    """Cancels CZs on one pair of wires whose one-qubit gates between them are nearly diagonal."""
    spent = 0.0
    for _ in range(_ROUNDS):
        layers = Layers.of(gates, n)
        first, second, costs = _pairs(layers)
        gone: set[int] = set()
        for row in np.argsort(costs).tolist():
            if spent + costs[row] > allowance:
                break
            if gone.isdisjoint(ends := (first[row], second[row])):
                gone.update(ends)
                spent += costs[row]
                for slot in layers.following[first[row]].tolist():
                    _flatten(layers, slot, second[row])
        if not gone:
            break
        gates = layers.gate_list()
        gates = gates[np.delete(np.arange(len(gates)), 3 * np.array(sorted(gone)) + 2)]
    return gates, spent


def _pairs(layers: Layers) -> tuple[Array, Array, Array]:
    """Each CZ, the next on its pair, and the infidelity of making all between them diagonal."""
    count = len(layers.kinds)
    wires = layers.pairs.ravel()
    by_wire = np.argsort(wires, kind="stable")
    tilts = np.empty(2 * count)
    tilts[by_wire] = np.cumsum(np.abs(layers.slots[by_wire, 0, 1]) ** 2)
    totals = tilts.reshape(count, 2).sum(axis=1)
    names = np.sort(layers.pairs, axis=1).astype(int) @ [layers.num_wires, 1]
    order = np.argsort(names, kind="stable")
    is_same = np.diff(names[order]) == 0
    first, second = order[:-1][is_same], order[1:][is_same]
    return first, second, totals[second] - totals[first]


def _flatten(layers: Layers, slot: int, last: int) -> None:
    while True:
        entries = layers.slots[slot].diagonal()
        layers.slots[slot] = np.diag(np.exp(1j * np.angle(entries)))
        if slot // 2 == last:
            return
        slot = layers.following[slot // 2, slot % 2]
