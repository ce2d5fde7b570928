"""A state with few amplitudes: from the last gate back, two of them merge until one is left.

The method is Gleinig and Hoefler's. Here many pairs are priced for each merge, and its gate may be
off by any diagonal, which only changes the phases that are still to be made.
"""

import math
from typing import NamedTuple

import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.accuracy import require_accuracy
from cirq_zxz._core.circuit.gate_list import GateList, cnots
from cirq_zxz._core.circuit.product import reached
from cirq_zxz._core.linalg.eigen import unitary_eig
from cirq_zxz._core.linalg.paulis import X
from cirq_zxz._core.linalg.stacks import Array, dagger
from cirq_zxz._core.linalg.states import gathering_gates, support_of
from cirq_zxz._synthesis.strategies.parts import assembled
from cirq_zxz._synthesis.strategies.problem import Contest, Problem
from cirq_zxz._synthesis.structure.many_controls import controlled_gates
from cirq_zxz._synthesis.structure.uniformly_controlled import controlled_up_to_diagonal

_MAX_AMPLITUDES = 1024
# The pairs that are priced for one merge, times the amplitudes.
_WORK = 3000
# With more controls, a gate whose count is linear in them is cheaper than one up to a diagonal.
_FEW_CONTROLS = 4


class _Merge(NamedTuple):
    rows: tuple[int, int]
    target: int  # CNOTs from this wire leave it the only one on which the two differ.
    controls: list[int]  # After the CNOTs, these wires tell the two from all others.


def merging(problem: Problem, contest: Contest) -> None:
    if not problem.is_state or problem.size < 4:
        return
    n, support = problem.size, support_of(problem.columns[:, 0])
    count = len(support)
    # A merge takes at least one gate, and about n/2 where the amplitudes are many.
    if count > min(_MAX_AMPLITUDES, 2**n / n * 2) or count - 1 > contest.bound:
        return
    bits = (support[:, None] >> np.arange(n)[::-1] & 1) == 1
    amplitudes, steps, spent = problem.columns[support, 0], [], 0
    while len(bits) > 1:
        gates, bits, amplitudes = _merged(_cheapest_merge(bits), bits, amplitudes)
        steps.append(gates)
        if (spent := spent + gates.two_qubit_count) > min(contest.bound, 2**n):
            return
    ones = np.flatnonzero(bits[0])
    start = GateList.of_locals([X] * len(ones), ones).times(amplitudes[0] / abs(amplitudes[0]))
    contest.offer(assembled(problem, (GateList.join([start, GateList.join(steps).inverse()]),)))


def _cheapest_merge(bits: Array) -> _Merge:
    """The cheapest merge among the nearest pairs and all their targets, with greedy controls."""
    most = _WORK // len(bits)
    distances = (bits[: 2 * most, None] != bits).sum(axis=2)
    first, second = np.triu_indices(len(distances), 1, len(bits))
    nearest = np.argsort(distances[first, second], kind="stable")[:most]
    pairs, targets = np.nonzero(bits[first[nearest]] != bits[second[nearest]])
    first, second, options = first[nearest][pairs], second[nearest][pairs], np.arange(len(pairs))
    # [option, amplitude, wire]: whether it differs there from the pair, after the CNOTs.
    differs = bits != bits[first, None]
    differs ^= differs[options, :, targets][:, :, None] & differs[options, second][:, None]
    chosen = np.zeros((len(options), bits.shape[1]), bool)
    while (is_left := differs.any(axis=(1, 2))).any():
        best = differs.sum(axis=1).argmax(axis=1)
        chosen[options, best] |= is_left
        differs &= ~differs[options, :, best][:, :, None]
    controls = chosen.sum(axis=1)
    # About the counts of the two ways in `_controlled`.
    gates = np.where(controls > _FEW_CONTROLS, 12 * controls - 34, 2**controls - 1)
    at = int((distances[first, second] + gates).argmin())
    return _Merge((first[at], second[at]), int(targets[at]), np.flatnonzero(chosen[at]).tolist())


def _merged(merge: _Merge, bits: Array, amplitudes: Array) -> tuple[GateList, Array, Array]:
    """The gates of a merge, and the basis states and amplitudes that they leave."""
    (kept, gone), target, controls = merge
    if bits[kept, target]:
        kept, gone = gone, kept
    flipped = bits[kept] != bits[gone]
    flipped[target] = False
    bits = bits ^ (bits[:, [target]] & flipped)
    a, b = amplitudes[[kept, gone]]
    turn = gathering_gates(np.array([[a, b]]) / math.hypot(abs(a), abs(b)), 0)[0]
    gates = _controlled(bits[kept, controls].astype(int).tolist(), turn)

    # The gates themselves say what becomes of each amplitude, which checks them.
    places = bits[:, [*controls, target]] @ (1 << np.arange(len(controls) + 1)[::-1])
    column = np.zeros((2 ** (len(controls) + 1), 1), complex)
    column[places] = 1
    column[places[[kept, gone]], 0] = turn[0].conj()
    factors = reached(gates, column)[places, 0]
    wanted = np.arange(len(bits)) != gone
    require_accuracy(np.abs(factors) - wanted, tolerances.BREAKDOWN, "a merge of amplitudes")
    amplitudes = amplitudes * factors
    amplitudes[kept] = factors[kept] * math.hypot(abs(a), abs(b))
    ladder = cnots((target, wire) for wire in np.flatnonzero(flipped).tolist())
    return GateList.join([ladder, gates.on([*controls, target])]), bits[wanted], amplitudes[wanted]


def _controlled(values: list[int], gate: Array) -> GateList:
    """Up to a diagonal: a gate of determinant 1 on the last wire, controlled on those values."""
    last = len(values)
    if last <= _FEW_CONTROLS:
        return controlled_up_to_diagonal(values, gate).on([last, *range(last)])
    (phases,), (basis,) = unitary_eig(gate[None])
    enter, leave = (GateList.of_locals(side, last) for side in (dagger(basis), basis))
    return GateList.join([enter, controlled_gates(values, phases), leave])
