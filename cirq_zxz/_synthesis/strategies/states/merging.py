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
from cirq_zxz._core.linalg.states import gathering_gates
from cirq_zxz._synthesis.strategies.parts import assembled
from cirq_zxz._synthesis.strategies.problem import Contest, Problem
from cirq_zxz._synthesis.structure.many_controls import controlled_gates
from cirq_zxz._synthesis.structure.uniformly_controlled import controlled_up_to_diagonal

MAX_AMPLITUDES = 4096
# The pairs that are priced for one merge, times the amplitudes.
_WORK = 3000
_MAX_PRICED_BITS = 2**21  # The options that are priced, times the amplitudes and the wires.
# With more controls, a gate whose count is linear in them is cheaper than one up to a diagonal.
_FEW_CONTROLS = 4
_MANY_CONTROLS = 12  # Some merge always needs at most about the logarithm of the amplitudes.


class _Merge(NamedTuple):
    rows: tuple[int, int]
    target: int  # CNOTs from this wire leave it the only one on which the two differ.
    controls: list[int]  # After the CNOTs, these wires tell the two from all others.


def merging(problem: Problem, contest: Contest) -> None:
    if not problem.support or problem.size < 4:
        return
    n, (bits, amplitudes) = problem.size, problem.support
    # A merge takes at least one gate, and about n/2 where the amplitudes are many.
    if len(bits) > min(MAX_AMPLITUDES, 2**n / n * 2) or len(bits) - 1 > contest.bound:
        return
    steps, spent = [], 0
    while len(bits) > 1:
        gates, bits, amplitudes = _merged(_cheapest_merge(bits), bits, amplitudes)
        steps.append(gates)
        if (spent := spent + gates.two_qubit_count) > min(contest.bound, 2**n):
            return
    ones = np.flatnonzero(bits[0])
    start = GateList.of_locals([X] * len(ones), ones).times(amplitudes[0] / abs(amplitudes[0]))
    contest.offer(assembled(problem, (GateList.join([start, GateList.join(steps).inverse()]),)))


def _cheapest_merge(bits: Array) -> _Merge:
    """The cheapest merge among the nearest pairs."""
    most = max(_WORK // len(bits), 1)
    distances = (bits[: 2 * most, None] != bits).sum(axis=2)
    first, second = np.triu_indices(len(distances), 1, len(bits))
    nearest = np.argsort(distances[first, second], kind="stable")[:most]
    merge = _cheapest_of(bits, first[nearest], second[nearest])
    return merge if len(merge.controls) <= _MANY_CONTROLS else _cheapest_of(bits, *_isolated(bits))


def _isolated(bits: Array) -> Array:
    """Two rows that few wires tell from all others. Each such wire halves the remaining rows."""
    rows = np.arange(len(bits))
    while True:
        is_rare = bits[rows] != (2 * bits[rows].sum(axis=0) > len(rows))
        if (counts := is_rare.sum(axis=0)).max() < 2:
            return rows[np.argsort(~is_rare.any(axis=1), kind="stable")[:2], None]
        rows = rows[is_rare[:, np.where(counts < 2, np.inf, counts).argmin()]]


def _cheapest_of(bits: Array, first: Array, second: Array) -> _Merge:
    """The cheapest merge among those pairs of rows and their targets, with greedy controls."""
    pairs, targets = np.argwhere(bits[first] != bits[second])[
        : max(_MAX_PRICED_BITS // bits.size, 1)
    ].T
    first, second, options = first[pairs], second[pairs], np.arange(len(pairs))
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
    at = int(((bits[first] != bits[second]).sum(axis=1) + gates).argmin())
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
