"""Groups the ops of a gate with symbols, so that the scheduler can move them as one.

ZZ**t is a rotation between two fixed gates. The whole commutes with a CZ, but its parts do not.
"""

import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.circuit.fusion import factored, symbolic_runs
from cirq_zxz._core.circuit.op import MatrixOp, Op, PauliRotation, is_single
from cirq_zxz._core.linalg.paulis import PAULIS
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._methods.pauli.pairs import PRODUCTS
from cirq_zxz._passes.program.program import Program

# By the number of wires: for each wire, the three Paulis on it.
_LOCALS = {1: PAULIS[None, 1:], 2: np.array([PRODUCTS[4::4], PRODUCTS[1:4]])}


def scheduled_units(program: Program) -> tuple[list[Op], Array, list[list[Op]] | None]:
    """The units to order, the layers that each takes, and with symbols the ops of each unit."""
    if PauliRotation not in map(type, program.ops):
        return program.ops, program.counts, None
    groups = _groups(program.ops)
    counts = program.objective.counts([op for group in groups for op in group])
    lengths = np.add.reduceat(counts, np.cumsum([0, *map(len, groups[:-1])]))
    return [_stand_in(group) if len(group) > 1 else group[0] for group in groups], lengths, groups


def _groups(ops: list[Op]) -> list[list[Op]]:
    """The ops in groups: runs with symbols on a pair, and between those the runs on one wire."""
    groups: list[list[Op]] = []
    singles: dict[int, list[Op]] = {}
    for run, tail in symbolic_runs(ops):
        for group in (run, *([op] for op in tail)):
            first = group[0]
            if not is_single(first) and type(first) is not PauliRotation:
                groups.append(group)
                for wire in first.wires:
                    singles.pop(wire, None)
            elif singles.setdefault(first.wires[0], group) is group:
                groups.append(group)
            else:
                singles[first.wires[0]].append(first)
    return groups


def _stand_in(run: list[Op]) -> Op:
    """An op with the axes that the run has whatever the values of its symbols."""
    wires = run[0].wires
    rotations, fixed = factored(run)
    factors = np.array([*(generator for generator, _ in rotations), fixed])
    paulis = _LOCALS[len(wires)][:, :, None]
    commutes = np.abs(paulis @ factors - factors @ paulis).max(axis=(2, 3, 4)) <= tolerances.NOISE
    axes = (commutes.argmax(axis=1) + 1) * commutes.any(axis=1)
    return MatrixOp(wires, fixed, tuple(axes.tolist()))
