"""Rules for a matrix that is block diagonal in its first wires, the controls."""

from collections.abc import Iterator
from typing import Protocol

import numpy as np

from cirq_zxz._core.graph.coupling import Coupling
from cirq_zxz._core.linalg.paulis import ID, X
from cirq_zxz._core.linalg.stacks import (
    Array,
    dagger,
    direct_sum,
    frobenius,
    qubit_count,
)
from cirq_zxz._core.linalg.walsh import parity_signs
from cirq_zxz._methods.parity.multiplexed_rz import multiplexed_rz
from cirq_zxz._synthesis.structure.diagonals import diagonal_plans, phase_plans, wrapped
from cirq_zxz._synthesis.structure.eigenbasis import aligned_eigenbases, common_eigenbasis
from cirq_zxz._synthesis.structure.factors import factor, find_cut, others
from cirq_zxz._synthesis.structure.observables import find_observables
from cirq_zxz._synthesis.structure.plan import Block, Plan, placed, rz_angles
from cirq_zxz._synthesis.structure.pricing import Pricing
from cirq_zxz._synthesis.structure.uniformly_controlled import up_to_diagonal


class Planner(Protocol):
    """The entry point that every rule hands its smaller matrices back to."""

    tolerance: float
    pricing: Pricing

    @property
    def may_explore(self) -> bool: ...

    def plan(self, matrix: Array) -> Plan: ...


def multiplexor_plans(planner: Planner, blocks: Array) -> Iterator[Plan]:
    """Plans for the direct sum of a stack of 2^c blocks."""
    num_controls = len(blocks).bit_length() - 1
    if blocks.shape[-1] == 1:
        yield from diagonal_plans(blocks.ravel(), planner.tolerance)
        return
    n = num_controls + qubit_count(blocks)
    splits = []
    for control in range(num_controls):
        halves = np.moveaxis(blocks.reshape(2**control, 2, -1, *blocks.shape[1:]), 1, 0)
        splits.append((halves.reshape(2, -1, *blocks.shape[1:]), [control, *others([control], n)]))

    for halves, wires in splits:
        if plan := _shared_factors(planner, *map(direct_sum, halves)):
            yield placed(plan, wires)
            return
    yield from _peeled(planner, splits)
    if blocks.shape[-1] == 2:
        yield _uniformly_controlled(planner, blocks)
        return
    yield (Block(tuple(range(n)), direct_sum(blocks), is_multiplexor=True),)
    yield from _common_basis(planner, blocks)
    yield from _demultiplexed(planner, *splits[0][0])


def _cheapest(planner: Planner, plans: Iterator[Plan]) -> Plan:
    return min(plans, key=planner.pricing.cost)


def _shared_factors(planner: Planner, u0: Array, u1: Array) -> Plan | None:
    """If both halves factor along one cut, each factor is a multiplexor of its own."""
    for half in (u0, u1) if len(u0) > 2 else ():
        cut = find_cut(half, planner.tolerance)
        if cut is None or cut[0] != cut[1]:
            continue
        first, second = (factor(u, cut[0], planner.tolerance) for u in (u0, u1))
        if first and second:
            sides = cut[0], others(cut[0], qubit_count(u0))
            plan: Plan = ()
            for a, b, side in zip(first, second, sides, strict=True):
                plan += placed(planner.plan(direct_sum([a, b])), [0, *(w + 1 for w in side)])
            return plan
    return None


def _peeled(planner: Planner, splits: list[tuple[Array, list[int]]]) -> Iterator[Plan]:
    """U0 ⊕ U1 as one of the two without a control, and their ratio with one, if that is simpler."""
    options: list[tuple[int, bool, Array, Array, Array, list[int]]] = []
    for halves, wires in splits:
        u0, u1 = map(direct_sum, halves)
        identity = np.eye(len(u0))
        if min(frobenius(u - u[0, 0] * identity) for u in (u0, u1)) <= planner.tolerance:
            continue
        for is_last, ratio in ((True, u1 @ dagger(u0)), (False, dagger(u0) @ u1)):
            if (planner.may_explore or not options) and _is_simple(planner, ratio, len(splits)):
                controlled = planner.plan(direct_sum([identity, ratio]))
                options.append((planner.pricing.cost(controlled), is_last, u0, u1, ratio, wires))
    if not options:
        return
    _, is_last, u0, u1, ratio, wires = min(options, key=lambda option: option[0])
    identity = np.eye(len(u0))
    for base, blocks in ((u0, [identity, ratio]), (u1, [dagger(ratio), identity])):
        plain = placed(planner.plan(base), wires[1:])
        controlled = placed(planner.plan(direct_sum(blocks)), wires)
        yield plain + controlled if is_last else controlled + plain
        if not planner.may_explore:
            break


def _is_simple(planner: Planner, ratio: Array, num_controls: int) -> bool:
    """Whether the ratio keeps more than the other controls' observables, or falls apart."""
    found = find_observables(ratio, planner.tolerance)
    if sum(observable.source == observable.target for observable in found) >= num_controls:
        return True
    cut = find_cut(ratio, planner.tolerance)
    return bool(cut and cut[0] == cut[1] and factor(ratio, cut[0], planner.tolerance))


def _uniformly_controlled(planner: Planner, blocks: Array) -> Plan:
    k = len(blocks).bit_length() - 1
    target_first = [k, *range(k)]
    gates, diagonal = up_to_diagonal(blocks, planner.tolerance)
    rest = _cheapest(planner, diagonal_plans(diagonal.ravel(), planner.tolerance))
    plan = (gates.on(target_first), *rest)
    if not planner.pricing.all_to_all:
        return plan
    # The diagonal's rotation on the target may stay open, if the blocks undo its last CNOT first.
    rotation = multiplexed_rz(Coupling.complete(k + 1), planner.pricing.entangler, k, closed=False)
    flips = np.where(parity_signs(rotation.kept, 2**k)[:, None, None] < 0, X, ID)
    gates, diagonal = up_to_diagonal(flips @ blocks, planner.tolerance)
    phases = np.angle(diagonal[:, 0] / diagonal[:, 1]) / 2
    common = diagonal[:, 0] * np.exp(-1j * phases)
    rest = _cheapest(planner, diagonal_plans(common, planner.tolerance))
    opened = (gates.on(target_first), rotation.batch(phases[None]).gates.on(target_first), *rest)
    return min(plan, opened, key=planner.pricing.cost)


def _common_basis(planner: Planner, blocks: Array) -> Iterator[Plan]:
    """V·D·W with one V and W for all blocks, as in a gate with many controls."""
    if found := common_eigenbasis(blocks @ dagger(blocks[0]), planner.tolerance):
        v, entries = found
        middle = _cheapest(planner, diagonal_plans(entries.ravel(), planner.tolerance))
        targets = range(len(blocks).bit_length() - 1, qubit_count(entries.ravel()))
        w_plan, v_plan = (placed(planner.plan(u), targets) for u in (dagger(v) @ blocks[0], v))
        yield w_plan + middle + v_plan


def _demultiplexed(planner: Planner, off: Array, on: Array) -> Iterator[Plan]:
    """A multiplexed Rz on wire 0 between two matrices that keep the other controls."""
    ratios = off @ dagger(on)
    v = aligned_eigenbases(ratios, planner.tolerance)
    phases = wrapped(np.angle(np.einsum("nij,nij->nj", v.conj(), ratios @ v))) / 2
    w = np.exp(1j * phases)[:, :, None] * (dagger(v) @ on)
    middle = _cheapest(planner, phase_plans(rz_angles(phases), planner.tolerance))
    rest = range(1, phases.size.bit_length())
    w_plan, v_plan = (placed(planner.plan(direct_sum(u)), rest) for u in (w, v))
    yield w_plan + middle + v_plan
