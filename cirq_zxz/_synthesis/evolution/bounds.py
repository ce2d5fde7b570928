"""Product formulas whose error is bounded by commutators, where it cannot be measured.

The bounds for first and second order are those of Childs, Su, Tran, Wiebe and Zhu
(arXiv:1912.08854). They hold in any unitarily invariant norm. The infidelity is at most the square
of the distance in the normalised Frobenius norm, in which Pauli strings are orthonormal.
"""

import math

import numpy as np

from cirq_zxz._core.budget import ErrorKind
from cirq_zxz._core.evolution.terms import Schedule, Terms
from cirq_zxz._synthesis.evolution.task import Approximation, Task
from cirq_zxz._synthesis.evolution.trotter import Family, orderings, product_formula

# A sum of products X^x·Z^z: the coefficient of each, by its masks x and z of wires.
Operator = dict[tuple[int, int], complex]
# About so many pairs of strings are multiplied. Any further [A, B] is bounded by 2·|A|·|B|.
_MAX_PAIRS = 3_000_000


def bounded_formula(task: Task, best: Approximation | None) -> Approximation | None:
    """A formula with a proven error, for a constant Hamiltonian that no other method has solved.

    It is the last resort, since a bound asks for several times the steps that are needed.
    """
    if best is not None or isinstance(task.hamiltonian, Schedule):
        return None
    task.progress("Bounding the error", 0)
    # Within a group, errors add up in squares. So the fewer groups, the tighter the bound.
    terms = min(
        orderings(task.hamiltonian),
        key=lambda terms: (len([*terms.commuting_groups()]), Family.of(terms, 2).cost(10)),
    )
    # The Frobenius norm is a mean over all inputs, and says little about a given one.
    distances = step_distances(terms, is_spectral=task.is_worst_case or task.inputs is not None)
    choices = []
    for order, distance in enumerate(distances, 1):
        family, needed = Family.of(terms, order), distance / math.sqrt(task.infidelity)
        if needed <= family.most_steps() ** order:
            steps = max(math.ceil(needed ** (1 / order)), 1)
            choices.append((family.cost(steps), order, steps, (distance / steps**order) ** 2))
    if not choices:
        return None
    _, order, steps, bound = min(choices)
    return Approximation(product_formula(terms, order, steps), bound, ErrorKind.BOUND)


def step_distances(
    terms: Terms, is_spectral: bool = False, max_pairs: int = _MAX_PAIRS
) -> tuple[float, float]:
    """Bounds on the distance of one step from the evolution, at first and at second order."""
    commutators = _Commutators(terms)

    def norm(operator: Operator) -> float:
        sizes = [*map(abs, operator.values())]
        return sum(sizes) if is_spectral else math.hypot(*sizes)

    def nested(inner: Operator | None, size: float, part: range) -> tuple[Operator | None, float]:
        """The commutator of `inner` with a part of the terms if affordable, and its norm."""
        found = None if inner is None else commutators.of(inner, part, allowance)
        if found is not None:
            return found, norm(found)
        return None, 2 * size * float(np.abs(terms.angles[part.start : part.stop]).sum())

    first = second = 0.0
    own = range(0)
    for group in [*terms.commuting_groups()][:-1]:
        own = range(own.stop, own.stop + len(group))
        later, allowance = range(own.stop, len(terms)), max_pairs * len(own) // len(terms)
        operator = commutators.operator(own)
        inner, size = nested(operator, norm(operator), later)
        first += size / 2
        second += nested(inner, size, later)[1] / 12 + nested(inner, size, own)[1] / 24
    return first, second


class _Commutators:
    """Finds the terms that anticommute with a string from its own wires, without trying all."""

    def __init__(self, terms: Terms) -> None:
        self.terms: list[tuple[int, int, complex]] = []
        # For each wire, a bit for each term that has an X or Y there, and for each with Z or Y.
        self.with_x, self.with_z = [0] * terms.size, [0] * terms.size
        for index, (string, angle) in enumerate(terms.pairs()):
            x, z = string.masks()
            for wire, pauli in zip(*string, strict=True):
                self.with_x[wire] |= (pauli & 1) << index
                self.with_z[wire] |= (pauli >> 1) << index
            self.terms.append((x, z, angle * 1j ** ((x & z).bit_count() % 4)))

    def operator(self, part: range) -> Operator:
        total: Operator = {}
        for x, z, value in self.terms[part.start : part.stop]:
            total[x, z] = total.get((x, z), 0) + value
        return total

    def of(self, operator: Operator, part: range, max_pairs: int) -> Operator | None:
        """The commutator with the sum of some terms, or None if it takes too many products."""
        rows, mask = [], (1 << part.stop) - (1 << part.start)
        for x, z in operator:
            odd = 0
            for bits, others in (x, self.with_z), (z, self.with_x):
                for wire in _set_bits(bits):
                    odd ^= others[wire]
            rows.append(odd & mask)
            max_pairs -= rows[-1].bit_count()
            if max_pairs < 0:
                return None
        total: Operator = {}
        for ((x, z), value), row in zip(operator.items(), rows, strict=True):
            for index in _set_bits(row):
                other_x, other_z, other = self.terms[index]
                factor = -2 if (z & other_x).bit_count() % 2 else 2
                key = x ^ other_x, z ^ other_z
                total[key] = total.get(key, 0) + factor * value * other
        return total


def _set_bits(bits: int) -> list[int]:
    found = []
    while bits:
        found.append(bits.bit_length() - 1)
        bits ^= 1 << found[-1]
    return found
