"""Formulas for lattices that are too wide to fit angle by angle, in a time linear in their size.

The layers of `layers.py` get one correction for each layer and kind of term. These are fitted on
a few patches of the lattice, and used everywhere. A long time is cut into equal slices, which all
get the same formula. Where the whole lattice is too wide to measure, `patches.py` estimates the
error, and the plain formulas of `trotter.py` compete. A Hamiltonian with stages has no equal
slices, so it is fitted as one.
"""

import functools
import math
from collections import Counter
from collections.abc import Iterator

import numpy as np

from cirq_zxz._core.effort import Effort
from cirq_zxz._core.evolution.terms import Schedule, String, Terms
from cirq_zxz._core.linalg.paulis import X_AXIS
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._synthesis.evolution import layers, patches, samples, trotter
from cirq_zxz._synthesis.evolution.fitting import minimised
from cirq_zxz._synthesis.evolution.horizon import HORIZON, PatchLadder, PatchSearch, slices_of
from cirq_zxz._synthesis.evolution.task import (
    Approximation,
    Task,
    estimated_gates,
    gates_to_beat,
)

_MIN_WIRES = 13
_FIT_PATCHES, _FIT_WIRES, _FIT_STATES, _FIT_STEPS, _MAX_DEPTH = 3, 9, 2, 120, 41


def patch_formula(task: Task, best: Approximation | None) -> Approximation | None:
    """A formula found on patches, if the task is a wide lattice of wires with few neighbours."""
    hamiltonian = task.hamiltonian
    # A known input has its own error, of which patches tell nothing.
    is_measured = hamiltonian.size <= task.max_measured_wires or task.inputs is not None
    if is_measured and (task.effort is Effort.FAST or hamiltonian.size < _MIN_WIRES):
        return None
    if not layers.is_lattice(hamiltonian):
        return None
    if not is_measured:
        return _estimated(task, gates_to_beat(best))
    if patches.degree(patches.bonds(hamiltonian)) > patches.SPIN_DENSITY.degree:
        return None
    if not (slices := slices_of(hamiltonian)):
        return None
    ladder = _fitted_ladder(task, slices, gates_to_beat(best))
    return ladder.shortest(task, samples.task_sample(task, 0)) if ladder.counts else None


def _estimated(task: Task, gates: float) -> Approximation | None:
    if not (search := PatchSearch.of(task)):
        return None
    slices, repeats, head = search.slices, search.repeats, search.head

    def plain(terms: Terms, order: int) -> PatchLadder:
        """Plain formulas, counted by their steps up to the horizon."""
        family, part = trotter.Family.of(terms, order), terms.sliced(repeats)
        return PatchLadder(
            formula=lambda count: family.formula(task.hamiltonian, math.ceil(count * repeats)),
            head=lambda count: head.retimed(trotter.product_formula(part, order, count)),
            counts=range(1, math.floor(family.most_steps(gates) / repeats) + 1),
            first=16 // order * min(slices, HORIZON),
            power=2 * order,
        )

    def expected_gates(terms: Terms, order: int) -> float:
        formula = plain(terms, order).head(4 * min(slices, HORIZON))
        excess = search.forecast(formula) / task.infidelity
        return float(estimated_gates(formula) * excess ** (0.5 / order))

    def ladders() -> Iterator[PatchLadder]:
        """Makes each ladder in its turn, so that it ends at the gates of the best so far."""
        if task.effort is not Effort.FAST:
            yield _fitted_ladder(task, slices, gates)
        task.progress("Choosing a product formula", 0)
        terms = min(trotter.orderings(task.hamiltonian), key=lambda own: expected_gates(own, 2))
        # With the likely winner first, the other orders seldom need a check on all patches.
        for order in *sorted((2, 4), key=lambda own: expected_gates(terms, own)), 1:
            yield plain(terms, order)

    best = None
    for found in map(search.shortest, ladders()):
        if found and estimated_gates(found.formula) < gates:
            best, gates = found, estimated_gates(found.formula)
    return best


def _fitted_ladder(task: Task, slices: int, gates: float) -> PatchLadder:
    """Formulas of up to about `gates` gates, with 2·count + 1 fitted layers in each slice."""
    slices = 1 if isinstance(task.hamiltonian, Schedule) else slices
    piece = task.hamiltonian.sliced(slices)
    graph, colouring, cutter = patches.bonds(piece), layers.colours(piece), patches.Cutter(piece)
    around = [patches.nearest(graph, wire, _FIT_WIRES) for wire in graph if graph[wire]]
    training = {
        patch: samples.random_sample(cutter.cut(patch), [task.seed, 1, index], _FIT_STATES)
        for index, patch in enumerate(patches.spread(around, _FIT_PATCHES))
    }

    @functools.cache
    def one_slice(count: int) -> Terms:
        return _corrected(layers.layered(piece, 2 * count + 1, colouring), training, task)

    least = max((max(colouring.values()) + 1) // 2, 1)
    depth = min(layers.useless_depth(piece, colouring, gates, slices) - 1, _MAX_DEPTH)
    return PatchLadder(
        formula=lambda count: one_slice(count).repeated(slices),
        head=lambda count: one_slice(count).repeated(min(slices, HORIZON)),
        counts=range(least, (depth + 1) // 2),
        first=least + 3,
        power=6,
    )


def _corrected(formula: Terms, training: dict[patches.Patch, samples.Sample], task: Task) -> Terms:
    """The formula with the corrections that minimise the sum of the patches' infidelities."""
    kinds, weights = _kinds(formula)
    cutter, steps = patches.Cutter(formula), iter(range(1, _FIT_STEPS + 1))
    parts = [(cutter.cut(own), np.array(cutter.rows(own)), training[own]) for own in training]

    def infidelity(corrections: Array) -> tuple[float, Array]:
        total, slopes = 0.0, np.zeros(len(corrections))
        for part, rows, sample in parts:
            moved = part.with_angles(part.angles + weights[rows] * corrections[kinds[rows]])
            value, own = samples.infidelity_and_slopes(moved, sample)
            total += value
            slopes += np.bincount(kinds[rows], weights[rows] * own, len(corrections))
        return total, slopes

    def report() -> None:
        task.progress("Fitting a formula on patches", next(steps, _FIT_STEPS) / _FIT_STEPS)

    # Without a nudge, a symmetry of the Hamiltonian keeps the absent fields at 0. A kind that is
    # in no patch is never moved back, so it gets none.
    nudges = 1e-3 * np.random.default_rng(task.seed).normal(size=kinds.max() + 1)
    start = np.where(infidelity(nudges)[1] == 0, 0, nudges)
    found = minimised(infidelity, start, _FIT_STEPS, after_step=report)
    return formula.with_angles(formula.angles + weights * found[kinds])


def _kinds(formula: Terms) -> tuple[Array, Array]:
    """For each rotation: which correction it gets, and with what weight.

    Rotations share one if they have the same Paulis and layer. The weight is in proportion to the
    angle, which makes the correction a factor. Where a field is absent, it is an offset.
    """
    layers, numbers, found = Counter[int](), dict[tuple[object, ...], int](), []
    for string, angle in formula.pairs():
        wire = string.wires[0]
        layers[wire] += string == String((wire,), (X_AXIS,))  # Each layer brings one of these.
        found.append(numbers.setdefault((layers[wire], string.paulis, not angle), len(numbers)))
    kinds = np.array(found)
    sizes = (np.bincount(kinds, abs(formula.angles)) / np.bincount(kinds))[kinds]
    return kinds, np.divide(formula.angles, sizes, out=np.ones(len(kinds)), where=sizes > 0)
