"""Pauli strings with one angle each, which serve as a Hamiltonian and as a product formula."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import attrs
import numpy as np

from cirq_zxz._core.circuit.op import Op, PauliRotation
from cirq_zxz._core.linalg.stacks import Array

# Two angles that differ by less than this share of their size differ only by rounding.
_ROUNDING = 1e-14


class String(NamedTuple):
    wires: tuple[int, ...]  # Rising, and at least one.
    paulis: tuple[int, ...]  # X_AXIS, Y_AXIS or Z_AXIS for each.

    @property
    def ends(self) -> tuple[int, int]:
        return self.wires[0], self.wires[-1]

    def on(self, names: Mapping[int, int]) -> "String":
        """The string with new names for its wires. A wire that has none is left out."""
        factors = ((names[wire], pauli) for wire, pauli in zip(*self, strict=True) if wire in names)
        return String(*zip(*sorted(factors), strict=True))

    def masks(self, places: Sequence[int] | None = None) -> tuple[int, int]:
        """A bit for each X or Y, and one for each Z or Y, at the wires or else at `places`."""
        flips = signs = 0
        for place, pauli in zip(places or self.wires, self.paulis, strict=True):
            flips |= (pauli & 1) << place
            signs |= (pauli >> 1) << place
        return flips, signs


@attrs.frozen(eq=False)
class Terms:
    """As a Hamiltonian, the sum of angle·string, in which the time is a factor of the angles.

    As a formula, the product of exp(-i·angle·string), in time order.
    """

    size: int  # The number of wires.
    strings: list[String]
    angles: Array

    @staticmethod
    def of(size: int, pairs: Iterable[tuple[String, float]]) -> "Terms":
        pairs = [*pairs]
        return Terms(size, [string for string, _ in pairs], np.array([a for _, a in pairs], float))

    def __len__(self) -> int:
        return len(self.strings)

    def pairs(self) -> list[tuple[String, float]]:
        return [*zip(self.strings, self.angles.tolist(), strict=True)]

    def rows(self) -> dict[String, list[int]]:
        """The indices at which each string stands."""
        found: dict[String, list[int]] = {}
        for row, string in enumerate(self.strings):
            found.setdefault(string, []).append(row)
        return found

    def with_angles(self, angles: Array) -> "Terms":
        return Terms(self.size, self.strings, angles)

    def sliced(self, count: float) -> "Terms":
        """One of `count` equal slices of the time. Only a constant Hamiltonian has several."""
        assert count == 1 or not isinstance(self, Schedule)
        return self if count == 1 else self.with_angles(self.angles / count)

    def repeated(self, times: int) -> "Terms":
        return Terms(self.size, self.strings * times, np.tile(self.angles, times))

    @property
    def table(self) -> Array:
        """The angles of a Hamiltonian, with a row for each stage and a column for each string."""
        return self.angles[None]

    @property
    def stages(self) -> list["Terms"]:
        """The constant Hamiltonians that act one after the other."""
        return [self]

    @property
    def norm(self) -> float:
        """The sum of the angles' sizes, which bounds the spectral norm."""
        return float(np.abs(self.angles).sum())

    @property
    def strength(self) -> float:
        """The largest sum of the angles' sizes on one wire. It tells how long an evolution is."""
        sums = np.zeros(self.size)
        for string, angle in self.pairs():
            sums[[*string.wires]] += abs(angle)
        return float(sums.max())

    @property
    def commutes(self) -> bool:
        return len(next(self.commuting_groups())) == len(self)

    def commuting_groups(self) -> Iterator["Terms"]:
        """Cuts the terms before each one that does not commute with all since the last cut.

        Two strings commute if they have different Paulis on an even number of shared wires.
        """
        first = 0
        # For a Pauli on a wire, the terms since the last cut that have another Pauli there.
        clashes = defaultdict[tuple[int, int], set[int]](set)
        for index, string in enumerate(self.strings):
            odd = set[int]()
            for factor in zip(*string, strict=True):
                odd ^= clashes[factor]
            if odd:
                yield Terms(self.size, self.strings[first:index], self.angles[first:index])
                first = index
                clashes.clear()
            for wire, pauli in zip(*string, strict=True):
                for other in {1, 2, 3} - {pauli}:
                    clashes[wire, other].add(index)
        yield Terms(self.size, self.strings[first:], self.angles[first:])

    def retimed(self, formula: "Terms") -> "Terms":
        """Turns a formula for these `angles` into one that follows the stages."""
        return formula

    def rotations(self) -> list[Op]:
        """The formula as ops, with its phase."""
        return [
            PauliRotation(*string, 2 * angle / np.pi) for string, angle in self.pairs() if angle
        ]


@attrs.frozen(eq=False)
class Schedule(Terms):
    """A Hamiltonian that changes in time, and is constant within each of several stages.

    Its `angles` are only an envelope: for each string, the sum of its angles' sizes in all stages.
    A formula takes its shape from the envelope, and then its angles from `retimed`.
    """

    _table: Array

    @property
    def table(self) -> Array:
        return self._table

    @property
    def stages(self) -> list[Terms]:
        rows = (zip(self.strings, row, strict=True) for row in self.table.tolist())
        return [Terms.of(self.size, (pair for pair in row if pair[1])) for row in rows]

    def retimed(self, formula: Terms) -> Terms:
        """Gives each rotation the integral of its string's weight over its share of the time.

        Each string has its own clock, which a rotation advances by its share of the envelope.
        A stage lasts in proportion to its norm.
        """
        times = np.r_[0, np.abs(self.table).sum(axis=1).cumsum()]
        angles, rows = formula.angles.copy(), formula.rows()
        for string, envelope, column in zip(self.strings, self.angles, self.table.T, strict=True):
            clock = angles[rows[string]].cumsum() / envelope * times[-1]
            integrals = np.interp(clock, times, np.r_[0, column.cumsum()])
            angles[rows[string]] = np.diff(integrals, prepend=0)
        return formula.with_angles(angles)


def from_table(size: int, strings: list[String], table: Array) -> Terms:
    """The Hamiltonian that has this `Terms.table`."""
    if len(table) == 1:
        return Terms(size, strings, table[0])
    return Schedule(size, strings, np.abs(table).sum(axis=0), table)


def joined(stages: Sequence[Terms]) -> Terms:
    """One Hamiltonian for evolutions in a row. Proportional neighbours add up to one stage."""
    kept: list[dict[String, float]] = []
    for stage in (own for terms in stages for own in terms.stages):
        sums = {string: float(stage.angles[rows].sum()) for string, rows in stage.rows().items()}
        new = {string: angle for string, angle in sums.items() if angle}
        if kept and kept[-1].keys() == new.keys():
            ratios = [new[string] / angle for string, angle in kept[-1].items()]
            if np.ptp(ratios) < _ROUNDING * abs(ratios[0]):
                old, factor = kept.pop(), 1 + ratios[0]
                new = {s: factor * a for s, a in old.items()} if abs(factor) > _ROUNDING else {}
        if new:
            kept.append(new)
    strings = [*dict.fromkeys(string for own in kept for string in own)]
    table = [[own.get(string, 0.0) for string in strings] for own in kept or [{}]]
    return from_table(stages[0].size, strings, np.array(table))
