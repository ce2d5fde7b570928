"""The passes that make angles exact, that is, multiples of a T gate's."""

import attrs
import numpy as np

from cirq_zxz._core.linalg.paulis import Z_AXIS
from cirq_zxz._methods.pauli.rotations import Rotations
from cirq_zxz._methods.pauli.table import KIND, WALL
from cirq_zxz._methods.pauli.tableau import strings_of
from cirq_zxz._passes.program.program import Program
from cirq_zxz._passes.program.settings import Settings
from cirq_zxz._passes.shorten.simplify import stretches


def round_angles(program: Program, settings: Settings) -> Program | None:
    """Rounds angles to multiples of a T gate's, where that costs under their share of error."""
    rotations = Rotations.of(program.ops)
    rows, turns = np.flatnonzero(rotations.is_inexact), rotations.turns.copy()
    errors = np.pi / 4 * np.abs(turns[rows] - np.round(2 * turns[rows]) / 2)
    order = errors.argsort(kind="stable")
    spent = np.concatenate([[0], np.cumsum(errors[order])])
    shares = (program.ledger.left - spent[:-1]) / (program.t_cost.sequences - np.arange(len(rows)))
    if not (count := int(np.cumprod(errors[order] < shares).sum())):
        return None
    rows = rows[order[:count]]
    turns[rows] = np.round(2 * turns[rows]) / 2
    ops = attrs.evolve(rotations, turns=turns).ops()
    return program.approximated(ops, spent[count])


def drop_phases_of_zeros(program: Program, settings: Settings) -> Program | None:
    """A rotation about a string of Z on qubits that are still in |0> is only a global phase."""
    if not program.contract.zeros or not program.ops:
        return None
    first = stretches(program.ops)[0]
    rotations = Rotations.of(first)
    strings = strings_of(rotations.table, rotations.turns, len(rotations.wires))
    is_zero = np.isin(rotations.wires, [*program.contract.zeros])
    turns, phase = rotations.turns.copy(), rotations.phase
    for row, paulis, power in zip(strings.rows, strings.paulis, strings.powers, strict=True):
        if (
            rotations.table[row, KIND] != WALL
            and (paulis[paulis != 0] == Z_AXIS).all()
            and is_zero[paulis != 0].all()
        ):
            phase *= np.exp(-0.25j * np.pi * turns[row] * (1 - (power & 2)))
            turns[row] = 0
        is_zero &= paulis & 1 == 0
    if np.array_equal(turns, rotations.turns):
        return None
    ops = attrs.evolve(rotations, turns=turns, phase=phase).ops()
    return program.with_ops(ops + program.ops[len(first) :])
