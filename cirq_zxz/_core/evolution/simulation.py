"""Applies formulas and exact evolutions to states.

States are the columns of an array, and wire 0 is the most significant bit of its rows.
"""

import functools
from typing import NamedTuple

import numpy as np
from scipy import special

from cirq_zxz._core.evolution import kernels
from cirq_zxz._core.evolution.terms import String, Terms
from cirq_zxz._core.linalg.stacks import Array

_Run = tuple[tuple[int, ...], list[int]]  # Some wires, and the indices of rotations on them.


def applied(formula: Terms, states: Array) -> Array:
    states, plan = np.array(states, complex, order="C"), _plan(formula.size, (*formula.strings,))
    angles, room = formula.angles[plan.order], np.empty(16, complex)
    kernels.apply(kernels.views(states), states.shape[1], plan.blocks, plan.masks, angles, room)
    return states


def evolved(hamiltonian: Terms, states: Array) -> Array:
    """The states after the exact evolution, which is exp(-i·stage) for each stage in turn."""
    for stage in hamiltonian.stages:
        # A product of rotations takes no longer for a long time than for a short one.
        states = applied(stage, states) if stage.commutes else _by_chebyshev(stage, states)
    return states


def _by_chebyshev(hamiltonian: Terms, states: Array) -> Array:
    """exp(-i·hamiltonian) times the states, by its expansion in Chebyshev polynomials."""
    masks = masks_of(hamiltonian)
    by_flips = np.argsort(masks[:, 0], kind="stable")
    masks, angles = masks[by_flips], hamiltonian.angles[by_flips]
    split = np.count_nonzero(masks[:, 0] == 0)
    diagonal = np.zeros(len(states), complex)
    kernels.add_image(diagonal, np.ones_like(diagonal), 1, masks[:split], angles[:split])
    masks, angles = masks[split:], angles[split:]

    norm = float(np.abs(diagonal).max() + np.abs(angles).sum())
    orders = np.arange(int(norm + 12 * norm ** (1 / 3)) + 20)
    weights = 2 * (-1j) ** (orders % 4) * special.jv(orders, norm)
    previous, current = np.zeros(states.shape, complex), np.array(states, complex, order="C")
    total = weights[0] / 2 * current
    for order in range(1, np.flatnonzero(np.abs(weights) > 1e-17)[-1] + 1):
        scale = min(order, 2) / norm
        np.subtract(scale * diagonal[:, None] * current, previous, out=previous)
        kernels.add_image(previous.ravel(), current.ravel(), states.shape[1], masks, scale * angles)
        previous, current = current, previous
        total += weights[order] * current
    return np.asarray(total)


def overlap_slopes(formula: Terms, made: Array, wanted: Array) -> Array:
    """The slope of Re <wanted|made> by each angle, from one sweep back that overwrites both."""
    plan, slopes = _plan(formula.size, (*formula.strings,)), np.empty(len(formula))
    both = kernels.views(made), kernels.views(np.ascontiguousarray(wanted))
    angles, room = formula.angles[plan.order], np.empty((2, 16), complex)
    kernels.sweep_back(*both, made.shape[1], plan.blocks, plan.masks, angles, room, slopes)
    slopes[plan.order] = slopes.copy()
    return slopes


def masks_of(terms: Terms) -> Array:
    """For each string: the bits that it flips, the bits that give a sign, and its number of Ys."""
    rows = [_mask(string, terms.size) for string in terms.strings]
    return np.array(rows, np.int64).reshape(-1, 3)


@functools.lru_cache(maxsize=2**14)
def _mask(string: String, size: int, pair: tuple[int, ...] = ()) -> tuple[int, int, int]:
    """A row of `masks_of`, for the bits of `size` wires or else for the two bits of `pair`."""
    places = [1 - pair.index(wire) if pair else size - 1 - wire for wire in string.wires]
    flips, signs = string.masks(places)
    return flips, signs, (flips & signs).bit_count() % 4


class _Plan(NamedTuple):
    """A formula as the kernels take it."""

    order: Array  # The rotations, in an equivalent order in which each block's are neighbours.
    blocks: Array
    masks: Array


@functools.lru_cache(maxsize=8)  # A fit asks for the same strings at each step.
def _plan(size: int, strings: tuple[String, ...]) -> _Plan:
    order, blocks, masks = list[int](), [], []
    for wires, rows in _runs(strings):
        pair = wires if len(wires) == 2 and len(rows) > 1 else ()
        bits = [1 << size - 1 - wire for wire in pair] or [0, 0]
        blocks.append((len(order), len(order) + len(rows), *bits))
        order += rows
        masks += [_mask(strings[row], size, pair) for row in rows]
    return _Plan(
        np.array(order, np.int64),
        np.array(blocks, np.int64).reshape(-1, 4),
        np.array(masks, np.int64).reshape(-1, 3),
    )


def _runs(strings: tuple[String, ...]) -> list[_Run]:
    """Groups rotations in a row on the same wires, with the one-qubit rotations around them."""
    runs: list[_Run] = []
    last: dict[int, _Run] = {}
    waiting: dict[int, list[int]] = {}  # One-qubit rotations on wires that are in no run yet.
    for row, (wires, _) in enumerate(strings):
        run = last.get(wires[0])
        if run and all(last.get(wire) is run for wire in wires):
            run[1].append(row)
        elif len(wires) == 1:
            waiting.setdefault(wires[0], []).append(row)
        else:
            runs.append((wires, [early for wire in wires for early in waiting.pop(wire, [])]))
            runs[-1][1].append(row)
            last.update(dict.fromkeys(wires, runs[-1]))
    return runs + [((wire,), rows) for wire, rows in waiting.items()]
