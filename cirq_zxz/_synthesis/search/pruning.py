"""Tries each two-qubit block with fewer native gates, and refits the circuit to make up."""

import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.circuit.fusion import fused
from cirq_zxz._core.two_qubit.kak import interaction
from cirq_zxz._methods.fitting.model import Model
from cirq_zxz._methods.fitting.solver import StoppingRule
from cirq_zxz._synthesis.search.context import Found, Search

_EXACT = StoppingRule(60, 4, 0.8)
_ROUGH, _THOROUGH = StoppingRule(3, 3, 1), StoppingRule(30, 3, 0.99)
# A block this close to a cheaper shape has converged on it, and all such take it at once.
_SNAP = 1e-5
_ROUNDS = 4

# A block's index, and the number of native gates that it is cut down to.
Cut = tuple[int, int]


def pruned(search: Search, found: Found) -> Found:
    """The circuit with cheaper blocks, where the others can make up for them."""
    if not found.count:
        return found
    model = _model(search, found)
    if found.infidelity or search.entangler.counts(model.coordinates[0], _SNAP).sum() < found.count:
        fit, losses = search.fit(model.snapped(_SNAP), _EXACT)
        found = min(search.found(fit.ops(0), losses[0]), found, key=search.price)
        model = _model(search, found)
    for _ in range(_ROUNDS):
        before = search.price(found)
        if search.price(found := _round(search, found, model)) >= before or not found.count:
            break
        model = _model(search, found)
    return found


def _model(search: Search, found: Found) -> Model:
    return Model.of(search.entangler, [fused(found.ops)], search.coupling.size).in_canonical_form()


def _round(search: Search, found: Found, canonical: Model) -> Found:
    model = canonical.snapped(tolerances.BREAKDOWN)
    prices = search.entangler.counts(model.coordinates[0], tolerances.BREAKDOWN).tolist()
    cuts = _ranked(search, model, prices, found.infidelity)
    total = len(cuts)
    while cuts and search.work > 0:
        search.progress("pruning a circuit", 1 - len(cuts) / total)
        size = 1 if search.budget else search.batch
        batch, cuts = cuts[:size], cuts[size:]
        trials, losses = search.fit(_cut(model, batch), _THOROUGH if search.budget else _EXACT)
        row = int(losses.argmin())
        if losses[row] > search.budget.infidelity:
            continue
        if search.price(trial := search.found(trials.ops(row), losses[row])) < search.price(found):
            found, model = trial, trials[np.array([row])].in_canonical_form()
            prices[batch[row][0]] = batch[row][1]
            # The first cut to succeed ends the fit, so cuts that were getting close go again.
            close = [batch[other] for other in np.argsort(losses) if 0 <= losses[other] < 1e-2]
            cuts = [(block, price) for block, price in close + cuts if price < prices[block]]
    return found


def _ranked(search: Search, model: Model, prices: list[int], loss: float) -> list[Cut]:
    """Every cut, the most promising first."""
    cuts = [(block, price) for block, now in enumerate(prices) for price in range(min(now, 3))]
    if not cuts:
        return []
    blocks, new = np.transpose(cuts)
    points = np.array([model.table.nearest(model.coordinates[0], p)[1] for p in range(3)])
    saved = np.take(prices, blocks) - new
    harm = ((points[new, blocks] - model.coordinates[0, blocks]) ** 2).sum(axis=1)
    if not search.budget:
        return [cuts[row] for row in np.lexsort((harm, new != 0))]
    # How much the other blocks make up for shows within a few iterations.
    order = np.argsort(harm / saved)
    harm[:] = np.inf
    reserve = search.work / 2
    for rows in np.array_split(order, -(-len(order) // search.batch)):
        if search.work > reserve:
            harm[rows] = search.fit(_cut(model, [cuts[row] for row in rows]), _ROUGH)[1] - loss
    hopeful = np.flatnonzero(harm <= 3 * search.budget.infidelity)
    return [cuts[row] for row in hopeful[np.argsort((harm / saved)[hopeful])]]


def _cut(model: Model, cuts: list[Cut]) -> Model:
    """A copy of the circuit for each cut, with that block at the nearest point of that price."""
    model, (blocks, prices) = model[np.zeros(len(cuts), int)], np.transpose(cuts)
    for price in set(prices.tolist()):
        at = np.flatnonzero(prices == price), blocks[prices == price]
        model.shapes[at], model.coordinates[at] = model.table.nearest(model.coordinates[at], price)
        model.cores[at] = interaction(model.coordinates[at])
    return model
