"""A diagonal under many controls, without ancillas: 12 CZ a control if its determinant is 1.

Such a diagonal is a commutator: shift the register's value by one, apply phases G, shift back, and
undo G. Let the first two controls switch G, and the others the shift. Then the shift matters only
where those two are 1, so it may use them as clean ancillas for the AND of the rest (Khattar and
Gidney, arXiv:2407.17966). And since it is undone, its Toffoli gates may be off by any diagonal.
The determinant that is left is a phase on the controls, which is the same problem, smaller.

`gathered_controls` runs the same ladder of Toffoli gates on true clean ancillas.
"""

import functools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.circuit.gate_list import GateList
from cirq_zxz._core.entanglers.cz import CZ
from cirq_zxz._core.linalg.paulis import X
from cirq_zxz._core.linalg.stacks import Array, qubit_count
from cirq_zxz._core.linalg.walsh import walsh_transform
from cirq_zxz._synthesis.structure.plan import Phases
from cirq_zxz._synthesis.structure.uniformly_controlled import controlled_up_to_diagonal


class _Split(NamedTuple):
    cost: int
    switches: int  # The controls that switch G; none where the whole is one parity network.
    factors: int = 0  # The wires that the AND of the other controls is reduced to.


def controlled_gates(values: Sequence[int], phases: Array, *, may_borrow: bool = False) -> GateList:
    """diag(exp(i·phases)) on the wires after the controls, where those have these values.

    With `may_borrow` one more wire, in any state, may be used and is left as it was.
    """
    m, size = len(values), len(values) + qubit_count(phases)
    phases = np.angle(np.exp(1j * phases))
    (active,) = np.nonzero(np.abs(phases) > tolerances.NOISE / 4)
    if len(active) == 1 and size > m:
        bits = [int(bit) for bit in f"{active[0]:0{size - m}b}"]
        return controlled_gates([*values, *bits], phases[active], may_borrow=may_borrow)
    is_sign = size == m and np.pi - abs(phases[0]) <= tolerances.NOISE
    if may_borrow and is_sign and _split(m, 1, 1).cost < _phase_plan(m)[0]:
        phases, size = np.array([np.pi, -np.pi]), size + 1
    elif size > m:
        phases[0] -= 2 * np.pi * np.round(phases.sum() / (2 * np.pi))
    steps = controlled_steps(values, phases[:, None], tolerances.RANK_RESIDUAL)
    return GateList.join(
        s if isinstance(s, GateList) else Phases(s.wires, s.angles[:, 0]).gates(CZ) for s in steps
    )


def controlled_steps(
    values: Sequence[int], phases: Array, negligible: float = 0.0
) -> list[GateList | Phases]:
    """A plan for diag(exp(i·phases)) on the wires after the controls, where those have `values`.

    The phases, and the angles of the plan, have a column for each symbol that they are linear in.
    Each level leaves a smaller determinant. Dropping a `negligible` one keeps the count linear.
    """
    m, r = len(values), qubit_count(phases)
    zeros = [wire for wire, value in enumerate(values) if not value]
    flips = GateList.of_locals([X] * len(zeros), zeros)
    return [flips, *_steps(list(range(m)), list(range(m, m + r)), phases, negligible), flips]


def gathered_controls(values: Sequence[int], ancillas: int) -> tuple[GateList, list[int]]:
    """Gates that reduce the AND of the controls to that of one or two wires, and those wires.

    That takes one or two ancillas in |0> after the controls. The gates are off by a diagonal, so
    their inverse must follow the gate that those wires control. Each control costs 3 CZ.
    """
    clean = list(range(len(values), len(values) + ancillas))
    zeros = [wire for wire, value in enumerate(values) if not value] + clean
    ladder, ands = _reduced(list(range(len(values))), clean, 3 - ancillas)
    return GateList.join([GateList.of_locals([X] * len(zeros), zeros), ladder]), ands


def _steps(
    controls: list[int], register: list[int], phases: Array, negligible: float
) -> list[GateList | Phases]:
    if not register:
        if r := _phase_plan(len(controls))[1]:
            return _steps(controls[:-r], controls[-r:], _in_last(phases, r), negligible)
        return [_phases(controls[:-1], controls[-1:], _in_last(phases, 1))]
    mean = phases.mean(axis=0, keepdims=True)
    special = phases - mean
    gradient = np.cumsum(special, axis=0) - special
    gradient -= gradient.mean(axis=0)
    terms = (_phases([], register, p).angles.any(axis=1).sum() for p in (gradient, special))
    _, switches, factors = _split(len(controls), len(register), *map(int, terms))
    noise = tolerances.NOISE * min(np.abs(phases).max(), 1) / 16
    has_rest = np.abs(mean).max() > max(noise, negligible)
    if not switches and len(controls) < 5:
        return [_phases(controls, register, phases)]
    steps: list[GateList | Phases] = [] if switches else [_phases(controls, register, special)]
    if switches:
        ladder, ands = _reduced(controls[switches:], controls[:switches], factors)
        shift = [_flip([*ands, *register[i + 1 :]], wire) for i, wire in enumerate(register)]
        step = GateList.join([ladder, *shift, ladder.inverse()])
        there, back = (_phases(controls[:switches], register, g) for g in (gradient, -gradient))
        steps = [step, there, step.inverse(), back]
    return steps + (_steps(controls, [], mean, negligible) if has_rest else [])


def _in_last(phases: Array, wires: int) -> Array:
    """The phases under so many more controls, which come first and must all be 1."""
    return np.pad(phases, ((len(phases) * (2**wires - 1), 0), (0, 0)))


def _phases(controls: list[int], register: list[int], phases: Array) -> Phases:
    table = _in_last(phases, len(controls))
    angles = walsh_transform(np.ascontiguousarray(table.T)).T / len(table)
    angles[np.abs(angles) <= tolerances.NOISE * np.abs(angles).max(axis=0)] = 0
    return Phases((*controls, *register), angles)


@functools.cache
def _split(controls: int, register: int, terms: int, own_terms: int = 1) -> _Split:
    """The cheapest way to a diagonal of determinant 1 whose G has `terms` parities."""
    options = [_Split(2**controls * own_terms, 0)]
    for switches, factors in ((1, 1), (1, 2), (2, 1), (2, 2)):
        toffolis = controls - switches - factors
        if toffolis == 0 or (toffolis > 0 and switches + factors > 2):
            shift = 2**factors * (2**register - 1) - register
            cost = 12 * toffolis + 2 * shift + 2 * 2**switches * terms
            options.append(_Split(cost, switches, factors))
    return min(options)


@functools.cache
def _phase_plan(wires: int) -> tuple[int, int]:
    """The cost of a phase on |1...1>, and how many of its wires become the register first."""
    options = [(2**wires - 2, 0)]
    for r in range(1, min(wires - 1, 5)):
        options.append((_split(wires - r, r, r, 2**r - 1).cost + _phase_plan(wires - r)[0], r))
    return min(options)


def and_ladder(
    wires: list[int], clean: list[int], count: int
) -> tuple[list[tuple[list[int], int]], list[int]]:
    """Steps that leave the AND of `wires` as that of `count` wires, where all of `clean` are 1.

    Each step is a pair, and a wire in state 1 that is to be overwritten with the pair's AND.
    """
    if len(wires) <= count:
        return [], wires
    if count == 1:
        steps, pair = and_ladder(wires, clean[1:], 2)
        return [*steps, (pair, clean[0])], clean[:1]
    # The rest matters only where the first two wires are 1, so those are clean in turn.
    steps, rest = and_ladder(wires[2:], wires[:2], 1)
    return [(wires[:2], clean[0]), *steps], [clean[0], *rest]


def _reduced(wires: list[int], clean: list[int], count: int) -> tuple[GateList, list[int]]:
    """The gates of `and_ladder`, each of which is off by a diagonal, and its wires."""
    steps, ands = and_ladder(wires, clean, count)
    parts = ((GateList.of_locals(X, wire), _flip(pair, wire)) for pair, wire in steps)
    return GateList.join(part for own in parts for part in own), ands


def _flip(controls: list[int], target: int) -> GateList:
    return _flip_up_to_diagonal(len(controls)).on([target, *controls])


@functools.cache
def _flip_up_to_diagonal(controls: int) -> GateList:
    return controlled_up_to_diagonal([1] * controls, X)
