"""Estimates a formula's error on a lattice that is too wide to simulate, from patches of it.

A patch is a few neighbouring wires, with the terms and rotations that act on them alone. Think of
the lattice as built up wire by wire. The error of the whole is the sum of what each new wire adds,
and that depends mostly on the earlier wires near it. So it is measured on a patch of those, with
the new wire and without it. What the cut around the patch does to the error cancels between the
two, and every group of a few neighbours is counted once, with its real coefficients.

A string counts as a bond between its two ends. Any factors between them are the Jordan-Wigner
string of a fermion's hop, and a patch keeps those on its own wires.
"""

import functools
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import networkx as nx
import numpy as np

from cirq_zxz._core.evolution.simulation import evolved
from cirq_zxz._core.evolution.terms import String, Terms, from_table
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._core.progress import Progress, silent
from cirq_zxz._synthesis.evolution.samples import Sample, infidelity, random_sample

Patch = tuple[int, ...]
Key = tuple[int, tuple[String, ...], int, bytes]

# The leading error of a second-order formula joins wires that are up to three bonds apart. A patch
# grows until it reaches that far, which takes 13 wires on a square grid.
_REACH, _MIN_WIRES, _MAX_WIRES = 3, 10, 13
_AMPLITUDES = 2**_MAX_WIRES
# Samples for so many patches are kept from one formula to the next. Each takes 256 kB.
_KEPT_SAMPLES = 512
# For the error that no patch holds, and for the scatter of random states.
_MARGIN = 1.5


def bonds(hamiltonian: Terms) -> nx.Graph:
    graph = nx.empty_graph(hamiltonian.size)
    graph.add_edges_from(own.ends for own in hamiltonian.strings if len(own.wires) > 1)
    return graph


def degree(graph: nx.Graph) -> int:
    """The most neighbours that a wire has."""
    return int(max(own for _, own in graph.degree))


def strength_at_ends(hamiltonian: Terms) -> float:
    """As `Terms.strength`, but each string counts only on its ends."""
    ends = [string.on({wire: wire for wire in string.ends}) for string in hamiltonian.strings]
    return Terms(hamiltonian.size, ends, hamiltonian.angles).strength


def nearest(graph: nx.Graph, wire: int, count: int) -> Patch:
    """Up to `count` connected wires, from `wire` outwards. Those that close a loop go first."""
    distances = nx.single_source_shortest_path_length(graph, wire, cutoff=count - 1)
    patch: list[int] = []
    for _ in range(min(count, len(distances))):
        closest = min(distances.values())
        ring = [other for other, distance in distances.items() if distance == closest]
        patch.append(max(ring, key=lambda other: sum(own in patch for own in graph[other])))
        del distances[patch[-1]]
    return tuple(patch)


def spread(items: Sequence[Patch], count: int) -> list[Patch]:
    """`count` items that are evenly spread over the list, or all if there are no more."""
    count = min(count, len(items))
    return [items[(2 * part + 1) * len(items) // (2 * count)] for part in range(count)]


class Cutter:
    """Cuts patches out of some terms, in a time that does not depend on the lattice's size."""

    def __init__(self, terms: Terms) -> None:
        self._terms, self._rows = terms, terms.rows()
        self._starting_at: list[list[String]] = [[] for _ in range(terms.size)]
        for string in self._rows:
            self._starting_at[string.wires[0]].append(string)

    def rows(self, patch: Patch) -> list[int]:
        strings = (string for wire in patch for string in self._starting_at[wire])
        return sorted(row for own in strings if own.wires[-1] in patch for row in self._rows[own])

    def cut(self, patch: Patch) -> Terms:
        """The terms within the patch, with its wires numbered from 0 in their old order."""
        numbers = {wire: number for number, wire in enumerate(sorted(patch))}
        rows = self.rows(patch)
        strings = [self._terms.strings[row] for row in rows]
        renamed = {string: string.on(numbers) for string in set(strings)}
        return from_table(len(patch), [renamed[s] for s in strings], self._terms.table[:, rows])


class Density(NamedTuple):
    """The limits up to which the patches' estimate is trusted."""

    degree: int  # The most neighbours that any wire may have.
    near: int  # The most wires within a patch's reach, on average.


SPIN_DENSITY = Density(degree=4, near=_MAX_WIRES)


def cover(graph: nx.Graph, most: Density = SPIN_DENSITY) -> list[Patch] | None:
    """A patch for each wire: it and the earlier wires near it. None if the graph is too dense."""
    if degree(graph) > most.degree:
        return None
    built, patches, within_reach = nx.Graph(), [], 0
    # This order sweeps over the lattice as a front, so few earlier wires are near any new one.
    for wire in nx.utils.cuthill_mckee_ordering(graph):
        built.add_node(wire)
        built.add_edges_from((wire, other) for other in graph[wire] if other in built)
        near = len(nx.single_source_shortest_path_length(built, wire, cutoff=_REACH))
        patches.append(nearest(built, wire, min(max(near, _MIN_WIRES), _MAX_WIRES)))
        within_reach += near
    return patches if within_reach <= most.near * len(patches) else None


class Estimator:
    """Estimates the infidelities of formulas for one Hamiltonian, with a margin.

    Given `spins` as in `Task`, it takes the larger of that state's error and the mean over all
    inputs. The mean allows for excitations that spread beyond their patch, as from a domain wall.
    """

    def __init__(self, hamiltonian: Terms, seed: int, spins: Array | None = None) -> None:
        self._hamiltonian, self._seed, self._spins = Cutter(hamiltonian), seed, spins
        self._sample = functools.lru_cache(_KEPT_SAMPLES)(self._new_sample)

    def __call__(
        self, formula: Terms, patches: Sequence[Patch], progress: Progress = silent
    ) -> float:
        """The error that each patch's first wire adds, summed. For a cover, that is all of it."""
        # The total has a row for the mean and one for the given state, and `_added`'s two columns.
        cutter, known, total = Cutter(formula), dict[Hashable, Array](), np.zeros((2, 2))
        for done, patch in enumerate(patches):
            progress("Estimating the error", done / len(patches))
            own, rotations = self._hamiltonian.cut(patch), cutter.cut(patch)
            wire = sorted(patch).index(patch[0])
            given = [] if self._spins is None else [self._spins[sorted(patch)].tobytes()]
            for row, spins in enumerate([b"", *given]):
                if (keys := (key(own), key(rotations), wire, spins)) not in known:
                    known[keys] = self._added(own, rotations, wire, spins)
                total[row] += known[keys]
        return _MARGIN * float(total.max())

    def _added(self, hamiltonian: Terms, formula: Terms, wire: int, spins: bytes) -> Array:
        """Two estimates of the error that `wire` adds to a patch.

        One is the difference that removing it makes, which vanishes if both errors are near 1 or
        mostly due to the cut. The other is its terms' share of the patch's error.
        """
        rest = _without(hamiltonian, wire)
        whole = infidelity(formula, self._sample(key(hamiltonian), spins))
        before = infidelity(_without(formula, wire), self._sample(key(rest), spins))
        return np.r_[max(whole - before, 0), whole * (1 - len(rest) / max(len(hamiltonian), 1))]

    def _new_sample(self, hamiltonian: Key, spins: bytes) -> Sample:
        """A patch's sample. One size has one set of states, so scatter cancels in a difference."""
        size, strings, stages, table = hamiltonian
        terms = from_table(size, [*strings], np.frombuffer(table).reshape(stages, len(strings)))
        if not spins:
            return random_sample(terms, [self._seed, 0], _AMPLITUDES >> size)
        start = functools.reduce(np.kron, np.frombuffer(spins, complex).reshape(-1, 2, 1))
        return Sample(start, evolved(terms, start))


def key(terms: Terms) -> Key:
    """A hashable value that only equal terms with equal stages share."""
    return terms.size, tuple(terms.strings), len(terms.table), terms.table.tobytes()


def _without(terms: Terms, wire: int) -> Terms:
    rows = [row for row, string in enumerate(terms.strings) if wire not in string.ends]
    return from_table(terms.size, [terms.strings[row] for row in rows], terms.table[:, rows])
