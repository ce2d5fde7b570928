"""Diagonal unitaries, as few rotations on parities as their phases allow."""

from collections.abc import Iterator

import attrs
import numpy as np

from cirq_zxz._core.circuit.gate_list import GateList
from cirq_zxz._core.circuit.kinds import CZ_KIND
from cirq_zxz._core.linalg.stacks import Array, qubit_count
from cirq_zxz._core.linalg.walsh import walsh_transform, wire_bit, wires_in
from cirq_zxz._synthesis.structure.factors import others
from cirq_zxz._synthesis.structure.many_controls import controlled_gates
from cirq_zxz._synthesis.structure.plan import Phases, Plan

# Phases are cut just past π, so that noise cannot put two entries of -1 on either side.
_CUT = np.pi + 0.01
# Under fewer controls than this, a parity network is as short as any circuit.
_FEW_CONTROLS = 4


def diagonal_plans(entries: Array, tolerance: float) -> Iterator[Plan]:
    """Plans for diag(entries). They differ in the whole turns that are added to each phase."""
    relative = wrapped(np.angle(entries / entries[0]))
    sparse = _sparse_phases(relative, 4 * tolerance)
    turns = [0.0] if sparse is None else [0.0, np.round((sparse - relative) / (2 * np.pi))]
    shortcut = _under_controls(entries, tolerance)
    for turn in turns:
        angles = walsh_transform(relative + 2 * np.pi * turn) / len(entries)
        angles[0] += np.angle(entries[0])
        for plan in phase_plans(angles, tolerance):
            yield plan
            whole = plan[0]
            if shortcut and len(plan) == 1 and isinstance(whole, Phases):
                yield (attrs.evolve(whole, shortcut=shortcut),)


def _under_controls(entries: Array, tolerance: float) -> GateList | None:
    """A circuit for a diagonal that, one-qubit gates aside, acts only under many controls."""
    n = qubit_count(entries)
    bits = np.arange(len(entries))[:, None] >> np.arange(n)[::-1] & 1
    # One of these two states and all its neighbours leave the controls unsatisfied.
    for state in (0, len(entries) - 1) if n > _FEW_CONTROLS else ():
        slopes = np.angle(entries[state ^ 1 << np.arange(n)[::-1]] / entries[state])
        rest = np.angle(entries / entries[state] * np.exp(-1j * (bits ^ bits[state]) @ slopes))
        active = bits[np.abs(rest) > 2 * tolerance]
        if not len(active):
            continue
        controls = np.flatnonzero((active == active[0]).all(axis=0)).tolist()
        if len(controls) >= max(_FEW_CONTROLS, n - 4):
            values = active[0, controls]
            phases = rest[(bits[:, controls] == values).all(axis=1)]
            gates = controlled_gates(values.tolist(), phases).on(controls + others(controls, n))
            singles = [np.diag(np.exp(1j * s * (np.arange(2) ^ bits[state, 0]))) for s in slopes]
            gates = GateList.join([gates, GateList.of_locals(singles, range(n))])
            return gates.times(entries[state])
    return None


def phase_plans(angles: Array, tolerance: float) -> Iterator[Plan]:
    """Plans for the product of exp(i·angles[S]·Z_S), without the terms that need no CNOT."""
    n = qubit_count(angles)
    wires = tuple(range(n))
    angles = angles.copy()
    weights = np.bitwise_count(np.arange(len(angles)))
    # A quarter turn of a parity is i times a Z on each of its wires.
    quarters = np.where(weights > 1, np.round(angles / (np.pi / 2)), 0)
    angles -= quarters * (np.pi / 2)
    for mask in np.flatnonzero(quarters).tolist():
        bits = [wire_bit(wire, n) for wire in wires_in(mask, n)]
        angles[bits] += quarters[mask] * np.pi / 2
        angles[0] -= quarters[mask] * (len(bits) - 1) % 4 * np.pi / 2
    allowed = tolerance / np.sqrt(len(angles))
    by_size = np.argsort(np.abs(angles))
    angles[by_size[np.cumsum(angles[by_size] ** 2) <= allowed**2]] = 0
    yield (Phases(wires, angles),)

    # An eighth of a turn on two wires is one CZ, where a network would spend two.
    masks = np.flatnonzero((weights == 2) & (np.abs(np.abs(angles) - np.pi / 4) <= allowed))
    if len(masks):
        angles = angles.copy()
        pairs = [wires_in(mask, n) for mask in masks.tolist()]
        for mask, pair in zip(masks.tolist(), pairs, strict=True):
            eighth = np.sign(angles[mask]) * np.pi / 4
            angles[[wire_bit(wire, n) for wire in pair]] += eighth
            angles[0] -= eighth
            angles[mask] = 0
        yield Phases(wires, angles), GateList.of_entanglers(CZ_KIND, pairs)


def wrapped(phases: Array) -> Array:
    return phases - 2 * np.pi * np.ceil((phases - _CUT) / (2 * np.pi))


def monomial_coefficients(values: Array) -> Array:
    """c with values[x] = the sum of c[T] over the masks T within x."""
    coefficients = values.copy()
    for level in range(qubit_count(values)):
        halves = coefficients.reshape(-1, 2, 2**level)
        halves[:, 1] -= halves[:, 0]
    return coefficients


def _sparse_phases(phases: Array, noise: float) -> Array | None:
    """The phases, up to whole turns, as a short sum of parities, if a greedy search finds one.

    Monomial coefficients are unique up to whole turns, unlike Walsh coefficients. The parity of
    S with angle θ adds θ·(-2)^(|T| - 1) to the coefficient of each T within S.
    """
    index = np.arange(len(phases))
    weights = np.bitwise_count(index).astype(int)
    coefficients = monomial_coefficients(phases)
    total = np.zeros(len(phases))
    terms_left = weights[-1] * (weights[-1] + 2)
    for mask in np.argsort(-weights, kind="stable")[:-1].tolist():
        top = wrapped(coefficients[mask])
        if abs(top) <= noise:
            continue
        if not (terms_left := terms_left - 1):
            return None
        within = index[1:][index[1:] & ~mask == 0]
        factors = (-2.0) ** (weights[within] - 1)
        angles = (top + 2 * np.pi * np.arange(2 ** max(weights[mask] - 2, 0))) / factors[-1]
        left = wrapped(coefficients[within] - angles[:, None] * factors)
        best = ((np.abs(left) > noise) @ (weights[within] - 1)).argmin()
        coefficients[within] = left[best]
        total += angles[best] * (np.bitwise_count(index & mask) & 1)
    return total
