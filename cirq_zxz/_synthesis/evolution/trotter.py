"""The product formulas of Lie, Trotter and Suzuki, with the fewest steps that meet an error.

The error of a formula is far below its bound (arXiv:1912.08854), so it is measured on states.
At order p the infidelity falls as steps^(-2p), which tells how many steps to try next.
"""

import functools
import itertools
import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import attrs
import numpy as np

from cirq_zxz._core.evolution.terms import String, Terms
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._synthesis.evolution.ladders import Ladder
from cirq_zxz._synthesis.evolution.samples import infidelity, task_sample
from cirq_zxz._synthesis.evolution.task import MAX_ROTATIONS, Approximation, Task, estimated_gates

# The fractions of a step that Suzuki's fourth order gives to its five second-order formulas.
_OUTER = 1 / (4 - 4 ** (1 / 3))
_SUZUKI = (_OUTER, _OUTER, 1 - 4 * _OUTER, _OUTER, _OUTER)
# For each order, the fraction of a step that each sweep through the terms takes.
_SWEEPS = {1: [1.0], 2: [0.5, 0.5], 4: [share / 2 for share in _SUZUKI for _ in range(2)]}
# Every ordering is run for the whole time, if the terms times the amplitudes are at most so many.
_MAX_WORK_FOR_ALL = 2**23


def product_formula(hamiltonian: Terms, order: int, steps: int) -> Terms:
    """The formula of order 1, 2 or 4."""
    return swept(hamiltonian, _SWEEPS[order], steps)


def swept(hamiltonian: Terms, shares: Sequence[float], steps: int) -> Terms:
    """In each step, sweeps through the terms, forth and back in turn, for those shares of it.

    Commuting terms are grouped, and repeated groups merge.
    """
    groups = [*hamiltonian.commuting_groups()]
    ways = itertools.cycle((range(len(groups)), range(len(groups))[::-1]))
    step = [(index, share) for share, way in zip(shares, ways, strict=False) for index in way]
    strings, angles = list[String](), list[Array]()
    directions = [1] * len(groups)
    for own, run in itertools.groupby(step * steps, key=lambda visit: groups[visit[0]].strings):
        visits = [*run]
        first = visits[0][0]
        strings += own[:: directions[first]]
        total = np.sum([groups[index].angles * share for index, share in visits], axis=0)
        angles.append(total[:: directions[first]])
        # A group starts with the pairs that it last ended with, since those may share their gates.
        directions[first] *= -1
    return Terms(hamiltonian.size, strings, np.concatenate(angles) / steps)


def orderings(hamiltonian: Terms) -> list[Terms]:
    """The orders of the terms that are worth trying.

    They are sorted by the wires that they flip, left as given, or laid out by colours in either
    direction, with the one-wire terms first, after the first colour or last.
    """
    pairs = hamiltonian.pairs()
    found = [sorted(pairs, key=lambda pair: pair[0].masks()[0]), pairs]
    fields = [pair for pair in pairs if len(pair[0].wires) == 1]
    # The diagonal ones come next to the colours, with which they often commute.
    fields.sort(key=lambda pair: (not pair[0].masks()[0], pair[0].paulis))
    colours = _colours(hamiltonian)
    for layers, place in itertools.product((colours, colours[::-1]), (0, 1, len(colours))):
        between = fields[::-1] if place else fields
        found.append([*itertools.chain(*layers[:place], between, *layers[place:])])
    return [Terms.of(hamiltonian.size, own) for own in dict.fromkeys(map(tuple, found))]


def half_diagonal(hamiltonian: Terms) -> Terms:
    """Half of each diagonal term, the others by the wires that they flip, and the second halves.

    One pass through these is of second order in all but the commutators among the others.
    """
    pairs = sorted(hamiltonian.pairs(), key=lambda pair: pair[0].masks()[0])
    halves = [(string, angle / 2) for string, angle in pairs if not string.masks()[0]]
    return Terms.of(hamiltonian.size, halves + pairs[len(halves) :] + halves)


def _colours(hamiltonian: Terms) -> list[list[tuple[String, float]]]:
    """The terms on several wires, in layers within which two share all their wires or none."""
    on_wires = defaultdict(list)
    for string, angle in hamiltonian.pairs():
        if len(string.wires) > 1:
            on_wires[string.wires].append((string, angle))
    layers = defaultdict[int, list[tuple[String, float]]](list)
    taken = [0] * hamiltonian.size  # A bit for each colour.
    # Taking the near pairs first gives a chain two colours, and a grid four.
    for wires in sorted(on_wires, key=lambda wires: (wires[-1] - wires[0], wires)):
        used = 0
        for wire in wires:
            used |= taken[wire]
        colour = ~used & (used + 1)
        layers[colour] += on_wires[wires]
        for wire in wires:
            taken[wire] |= colour
    return [*layers.values()]


class Family(NamedTuple):
    """The formulas of one ordering and order. Their cost and length are linear in the steps."""

    terms: Terms
    order: int
    costs: tuple[float, float]  # Of one step and of two.
    lengths: tuple[float, float]

    @staticmethod
    def of(terms: Terms, order: int) -> "Family":
        one, two = product_formula(terms, order, 1), product_formula(terms, order, 2)
        return Family(terms, order, (_cost(one), _cost(two)), (len(one), len(two)))

    def formula(self, hamiltonian: Terms, steps: int) -> Terms:
        """The formula that follows the stages of `hamiltonian`, of which `terms` is an ordering."""
        return hamiltonian.retimed(product_formula(self.terms, self.order, steps))

    def cost(self, steps: float) -> float:
        return self.costs[0] + (steps - 1) * (self.costs[1] - self.costs[0])

    def most_steps(self, cost: float = math.inf) -> int:
        """The most steps that stay below this cost and within the limit on rotations."""
        most = float(MAX_ROTATIONS)
        for (one, two), limit in (self.costs, cost - 1e-6), (self.lengths, MAX_ROTATIONS):
            most = min(most, 1 + (limit - one) / max(two - one, 1e-9))
        return math.floor(most)


def _cost(formula: Terms) -> float:
    """The formula's gates. Its rotations break ties, which are the rule on a single pair."""
    return estimated_gates(formula) + len(formula) / 1000


def plain_formula(task: Task, best: Approximation | None) -> Approximation | None:
    """An unfitted formula, whose ordering, order and steps are chosen by their measured error."""
    hamiltonian = task.hamiltonian
    if hamiltonian.size > task.max_measured_wires:
        return None
    # The exact evolution takes a pass through the terms for each unit of the norm.
    if hamiltonian.norm > MAX_ROTATIONS or task.infidelity <= 0:
        return None
    forecasts = _forecasts(task)
    if all(steps > family.most_steps() for family, steps in forecasts):
        return None
    sample, found = task_sample(task, 0), None
    for index, (family, steps) in enumerate(forecasts):
        task.progress("Choosing a product formula", index / len(forecasts))
        most = family.most_steps(_cost(found.formula) if found else math.inf)
        # One run with the most steps that would be a gain rules out most families.
        formula, first = functools.partial(family.formula, hamiltonian), most if found else steps
        ladder = Ladder(formula, range(1, most + 1), first, 2 * family.order)
        found = ladder.shortest(task, sample) or found
    return found


def _forecasts(task: Task) -> list[tuple[Family, int]]:
    """The families that are worth a run, the cheapest first, with the steps that each may need.

    They are measured on a short slice of the time, whose error is taken to add up in amplitude.
    """
    hamiltonian = task.hamiltonian
    slices = max(hamiltonian.strength / 2, 1)
    short = attrs.evolve(task, hamiltonian=hamiltonian.with_angles(hamiltonian.angles / slices))
    sample = task_sample(short, 0)

    def forecast(terms: Terms, order: int) -> tuple[Family, int]:
        formula = product_formula(terms.sliced(slices), order, 1)
        error = infidelity(formula, sample) * slices**2
        steps = slices * error ** (0.5 / order) / task.infidelity ** (0.5 / order)
        return Family.of(terms, order), max(math.ceil(steps), 1)

    def cost(entry: tuple[Family, int]) -> float:
        return entry[0].cost(entry[1])

    found = [forecast(terms, 2) for terms in orderings(hamiltonian)]
    if len(hamiltonian) * sample.start.size > _MAX_WORK_FOR_ALL:
        found = [min(found, key=cost)]
    found += [forecast(family.terms, order) for family, _ in found for order in (1, 4)]
    return sorted([forecast(half_diagonal(hamiltonian), 1), *found], key=cost)
