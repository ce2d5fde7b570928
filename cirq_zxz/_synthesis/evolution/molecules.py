"""Short formulas for Hamiltonians with long strings, such as those of molecules.

It starts from a plain formula and fits its angles, which leaves a part of the budget free. That
part pays for dropping rotations, and the rest are fitted again. A rotation is cheap to drop if its
angle is small, or if others can make up for it. A quadratic model of the infidelity tells both.
"""

from collections.abc import Iterator

import attrs
import numpy as np

from cirq_zxz._core.budget import ErrorKind
from cirq_zxz._core.effort import Effort
from cirq_zxz._core.evolution.simulation import applied
from cirq_zxz._core.evolution.terms import Terms
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._synthesis.evolution.fitting import with_fitted_angles
from cirq_zxz._synthesis.evolution.samples import Sample, measured, task_sample
from cirq_zxz._synthesis.evolution.task import Approximation, Task, estimated_gates
from cirq_zxz._synthesis.evolution.trotter import half_diagonal, plain_formula, product_formula

_MAX_WIRES = 14
_MAX_NORM = 1e4  # The exact evolution takes time in proportion to the sum of the angles.
_FITTED_AMPLITUDES = 2**12
_ROUNDS, _FIT_STEPS = 16, 20
# A limit on the rotations times the amplitudes times the steps of one fit.
_MAX_FIT_WORK = 2**26
# Up to so many rotations times amplitudes, a second kind of start is tried after a success.
_MAX_SECOND_WORK = 2**22
# The model takes quadratic time, so a formula with more rotations is pruned by its angles alone.
_MAX_MODELLED = 600
# Added to the model's curvature, this keeps the angles near where the model holds.
_DAMPING = 3e-4


def pruned_formula(task: Task, best: Approximation | None) -> Approximation | None:
    """A fitted and pruned formula, if the task has long strings and `best` gives a start."""
    hamiltonian = task.hamiltonian
    if (
        best is None
        or task.effort is Effort.FAST
        or hamiltonian.size > min(_MAX_WIRES, task.max_measured_wires)
        or all(len(string.wires) <= 2 for string in hamiltonian.strings)
        # A longer formula would not get a single step of a fit.
        or len(best.formula) * max(2**hamiltonian.size, _FITTED_AMPLITUDES) > _MAX_FIT_WORK
        or hamiltonian.norm > _MAX_NORM
    ):
        return None
    training = task_sample(task, 1, max(_FITTED_AMPLITUDES >> hamiltonian.size, 1))
    test, found = task_sample(task, 0), list[Terms]()
    for starts in _halved_starts(task, best.formula), _plain_starts(task, best.formula):
        if found and len(best.formula) * training.start.size > _MAX_SECOND_WORK:
            break
        fits = (_refitted(start, training, 3 * _FIT_STEPS) for start in starts)
        formula = next((fit for fit in fits if _slack(task, fit, test) >= 0), None)
        if formula is not None:
            found.append(_pruned(task, formula, training, test))
    if not found:
        return None
    formula = min(found, key=estimated_gates)
    return Approximation(formula, measured(formula, task, test), ErrorKind.MEASURED)


def _halved_starts(task: Task, best: Terms) -> Iterator[Terms]:
    """Steps of `half_diagonal`, the fewest first, since a fit may bring those within the budget."""
    halved = half_diagonal(task.hamiltonian)
    for steps in 1, 2, 3, 4, 6, 8:
        if steps * len(task.hamiltonian) <= 2 * len(best):
            yield task.hamiltonian.retimed(product_formula(halved, 1, steps))


def _plain_starts(task: Task, best: Terms) -> Iterator[Terms]:
    """The plain formulas for looser budgets, from short to long."""
    for factor in 100, 10:
        loose = attrs.evolve(task, infidelity=min(task.infidelity * factor, 0.5))
        if found := plain_formula(loose, None):
            yield found.formula
    yield best


def _refitted(formula: Terms, training: Sample, steps: int) -> Terms:
    """The formula with fitted angles. A long one gets fewer than `steps` steps, or none."""
    if not len(formula):
        return formula
    steps = min(steps, _MAX_FIT_WORK // (len(formula) * training.start.size))
    return with_fitted_angles(formula, training, steps) if steps else formula


def _slack(task: Task, formula: Terms, test: Sample) -> float:
    """The part of the budget that the formula leaves unused."""
    return task.infidelity - measured(formula, task, test)


def _pruned(task: Task, formula: Terms, training: Sample, test: Sample) -> Terms:
    """Drops rotations in rounds that each spend a share of the slack, or less after a failure."""
    slack, share, curvature = _slack(task, formula, test), 0.6, None
    for index in range(_ROUNDS):
        if not len(formula):
            break
        task.progress("Pruning the formula", index / _ROUNDS)
        if curvature is None and len(formula) <= _MAX_MODELLED:
            curvature = _curvature(formula, training.start)
        if curvature is None:
            kept, angles = _without_smallest(formula, share * slack)
        else:
            kept, angles = _without_cheapest(formula, share * slack, curvature)
        shorter = Terms(formula.size, [formula.strings[i] for i in kept], angles)
        shorter = _refitted(shorter, training, _FIT_STEPS)
        if (left := _slack(task, shorter, test)) >= 0:
            formula, slack = shorter, left
            curvature = None if curvature is None else curvature[np.ix_(kept, kept)]
        elif len(kept) == len(formula) - 1:
            break
        else:
            share /= 2
    return formula


def _savings(formula: Terms) -> Array:
    """The relative worth of dropping each rotation.

    Pauli networks share gates among strings, so a long one saves less than its ladder. A rotation
    on one wire takes no gates, but it may keep others apart.
    """
    return np.array([(len(string.wires) - 1) ** 0.5 or 0.1 for string in formula.strings])


def _without_smallest(formula: Terms, allowance: float) -> tuple[Array, Array]:
    """The indices and angles left after dropping angles whose squares add up to `allowance`."""
    losses = formula.angles**2
    ranked = np.argsort(losses / _savings(formula), kind="stable")
    count = max(int(np.searchsorted(np.cumsum(losses[ranked]), allowance)), 1)
    kept = np.sort(ranked[count:])
    return kept, formula.angles[kept]


def _without_cheapest(formula: Terms, allowance: float, curvature: Array) -> tuple[Array, Array]:
    """The indices and angles left after drops that cost `allowance`, as other angles adapt."""
    inverse = np.linalg.inv(curvature + _DAMPING * np.eye(len(formula)))
    angles, savings, kept = formula.angles.copy(), _savings(formula), np.arange(len(formula))
    while len(kept):
        losses = angles[kept] ** 2 / inverse[kept, kept]
        place = np.argmin(losses / savings[kept])
        allowance -= losses[place]
        if allowance < 0 and len(kept) < len(formula):
            break
        dropped, kept = kept[place], np.delete(kept, place)
        shifts = inverse[dropped] / inverse[dropped, dropped]
        angles -= angles[dropped] * shifts
        inverse -= np.outer(shifts, inverse[dropped])
    return kept, angles[kept]


def _curvature(formula: Terms, states: Array) -> Array:
    """The matrix G for which a small change d of the angles adds d·G·d to the infidelity."""
    slopes = np.empty((len(formula), states.size), complex)
    made, pairs = applied(formula, states).ravel(), formula.pairs()
    for index, (string, angle) in enumerate(pairs):
        states = applied(Terms.of(formula.size, [(string, angle)]), states)
        # The derivative of a rotation is that rotation with π/2 added to its angle.
        rest = Terms.of(formula.size, [(string, np.pi / 2), *pairs[index + 1 :]])
        slope = applied(rest, states).ravel()
        slopes[index] = slope - np.vdot(made, slope) * made  # A change of phase is no error.
    return np.asarray(slopes.view(float) @ slopes.view(float).T)
