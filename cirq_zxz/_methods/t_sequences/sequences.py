"""From a one-qubit gate or a two-way multiplexor to its shortest sequence of rotations by π/4."""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cirq_zxz._core.accuracy import require_accuracy
from cirq_zxz._core.circuit.op import Step
from cirq_zxz._core.linalg.euler import zxz_exponents
from cirq_zxz._core.linalg.paulis import ID, X_AXIS, Z_AXIS
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._methods.t_sequences.cliffords import is_t, quaternion_of, rotation
from cirq_zxz._methods.t_sequences.general_gates import general_words
from cirq_zxz._methods.t_sequences.pairing import paired, paired_cost
from cirq_zxz._methods.t_sequences.words import Word
from cirq_zxz._methods.t_sequences.z_rotations import rotation_words

# Below this distance the search for a general gate takes seconds, so three rotations make it.
_LEAST_GENERAL_DISTANCE = 5e-13
# Above this distance the search for a general gate is as quick as that for a rotation.
_QUICK_DISTANCE = 1e-7
# Below this, double precision cannot tell whether a sequence is near enough.
LEAST_DISTANCE = 1e-14
# A matrix this near to a word is taken for it. By chance, that happens once in a billion.
_EXACT_DISTANCE = 1e-13
_SPARE_LEVELS = 8
# [2·turns, axis], where a negative number counts from the end.
_ROTATIONS = np.array(
    [[rotation(axis, k / 2) for axis in range(4)] for k in (*range(8), *range(-8, 0))]
)


class TSequence(NamedTuple):
    steps: list[Step]  # In time order.
    branches: Array  # The matrix that the steps make in each branch.

    @property
    def t_count(self) -> int:
        return sum(is_t(step.turns) for step in self.steps)


def typical_t_count(distance: float) -> float:
    """The T gates that a gate or multiplexor without structure takes at that distance."""
    return max(-3 * math.log2(distance), 1)


def is_searchable(count: int, distance: float, work: float) -> bool:
    """Whether so many general gates can be searched for. Each takes 1/√distance of the work."""
    is_affordable = distance >= _QUICK_DISTANCE or count <= work * math.sqrt(distance)
    return distance >= _LEAST_GENERAL_DISTANCE and is_affordable


def is_diagonal(branches: Array) -> bool:
    return not branches[:, 0, 1].any()


def distance_between(first: Array, second: Array) -> float:
    """The spectral distance between two multiplexors, from their branches."""
    return float(np.linalg.norm(quaternion_of(first - second), axis=-1).max())


def sequence(branches: Array, distance: float, may_search: bool = True) -> TSequence:
    """A sequence within that spectral distance of one or two matrices of determinant 1.

    Unless it `may_search`, a general gate is made of three rotations.
    """
    # Rounding must not carry a word that is just inside over the limit.
    inside = distance - LEAST_DISTANCE / 2
    steps = _searched(branches, inside) if may_search or is_diagonal(branches) else None
    found = _multiplied(_by_euler_angles(branches, inside) if steps is None else steps, branches)
    error = distance_between(found.branches, branches)
    require_accuracy(error, distance, "a Clifford+T sequence")
    return found


def exact_sequence(gate: Array) -> TSequence | None:
    """The sequence of a matrix of determinant 1, if it is a word of up to about 85 T gates."""
    levels = itertools.islice(general_words(quaternion_of(gate), _EXACT_DISTANCE), 2)
    word = next((word for _, words in levels for word in words), None)
    return word and _multiplied(paired(word, word), gate[None])


def _searched(branches: Array, distance: float) -> list[Step] | None:
    search = rotation_words if is_diagonal(branches) else general_words
    pair = _best_pair([search(target, distance) for target in quaternion_of(branches)])
    return pair and paired(*pair)


def _best_pair(searches: list[Iterator[tuple[int, list[Word]]]]) -> tuple[Word, Word] | None:
    """The words of one search or of two that take the fewest T gates together."""
    best, least, level = None, math.inf, 0
    # Only its length and its ends matter for what a word costs in a pair.
    known: list[dict[tuple[int, ...], Word]] = [{} for _ in searches]
    # Each level takes twice as long as the last, so the search stops once the next level could
    # save only one T gate.
    while least > level + 2:
        shortest = [min(own, default=(math.inf,))[0] for own in known]
        for search, own, length in zip(searches, known, shortest, strict=True):
            if length < max(shortest) and length < level - _SPARE_LEVELS:
                continue  # A word that is so much shorter than its partner is as good as any.
            if (found := next(search, None)) is None:
                return best
            level = found[0]
            own.update({(len(word.axes), *word.ends): word for word in found[1]})
        for pair in itertools.product(known[0].values(), known[-1].values()):
            if (cost := paired_cost(*pair)) < least:
                best, least = pair, cost
    return best


def _by_euler_angles(branches: Array, distance: float) -> list[Step]:
    """The steps for any branches as three multiplexed rotations, about Z, X and Z."""
    *exponents, _ = zxz_exponents(branches)
    steps: list[Step] = []
    for index, own in enumerate(exponents):
        rotations = np.array([rotation(Z_AXIS, 2 * exponent) for exponent in own])
        found = _searched(rotations, distance / 3)
        require_accuracy(found is None, 0, "the search for a Clifford+T word")
        steps += map(_conjugated_by_h, found or []) if index == 1 else found or []
    return steps


def _conjugated_by_h(step: Step) -> Step:
    if step.axis in (X_AXIS, Z_AXIS):
        return step._replace(axis=X_AXIS + Z_AXIS - step.axis)
    return step._replace(turns=-step.turns)


def _multiplied(steps: list[Step], like: Array) -> TSequence:
    """The steps with their product in as many branches as `like` has."""
    axes, turns, is_controlled = np.array([Step(1, 0), *steps]).T
    signs = 1 - 2 * np.arange(len(like))[:, None] * is_controlled
    factors = _ROTATIONS[(2 * turns * signs).astype(int), axes.astype(int)]
    while factors.shape[1] > 1:
        if factors.shape[1] % 2:
            factors = np.concatenate([factors, np.broadcast_to(ID, (len(like), 1, 2, 2))], axis=1)
        factors = factors[:, 1::2] @ factors[:, ::2]
    # The rounding of cos(π/8) and sin(π/8) would add up in the length.
    lengths = np.linalg.norm(factors[:, 0, 0], axis=1)
    return TSequence(steps, factors[:, 0] / lengths[:, None, None])
