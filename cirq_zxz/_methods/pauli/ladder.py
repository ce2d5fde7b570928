"""Ladders: gates that gather one Pauli string on a single wire."""

import itertools
from collections.abc import Iterable, Mapping

from cirq_zxz._core.circuit.op import MatrixOp, Op, PauliRotation, inverted
from cirq_zxz._core.linalg.paulis import NEXT_AXIS, X_AXIS, Z_AXIS
from cirq_zxz._methods.pauli.form import rotation_op


def ladder(
    string: Mapping[int, int], rungs: Iterable[tuple[int, int]]
) -> tuple[list[MatrixOp], dict[int, int]]:
    """Clifford gates L for the string P, and the string L·P·L†, whose sign is always +.

    A string maps wires to Paulis. A rung (a, b) clears wire a. That takes one gate if the string is
    on b, and otherwise two, of which the first spreads it there.
    """
    ops, paulis = [], dict(string)

    def turn(kept: int, turned: int) -> None:
        """Appends the quarter turn that adds or removes the Pauli on `kept`."""
        axis = Z_AXIS if string.get(turned) == X_AXIS else X_AXIS
        sign = 1 if NEXT_AXIS[axis] == paulis[turned] else -1
        ops.append(rotation_op(kept, turned, paulis[kept], axis, sign))
        paulis[turned] ^= axis

    for source, end in rungs:
        if end not in paulis:
            paulis[end] = Z_AXIS
            turn(end, source)
        turn(source, end)
        del paulis[source]
    return ops, paulis


def with_ladders(ops: list[Op]) -> list[Op]:
    """Each `PauliRotation` as a rotation of its last wire, between a ladder and its inverse."""
    if PauliRotation not in map(type, ops):
        return ops
    return [part for op in ops for part in (_laddered(op) if type(op) is PauliRotation else [op])]


def _laddered(op: PauliRotation) -> list[Op]:
    string, last = dict(zip(op.wires, op.paulis, strict=True)), op.wires[-1]
    enter, gathered = ladder(string, itertools.pairwise(op.wires))
    middle: Op = PauliRotation((last,), (gathered[last],), op.exponent)
    if not op.is_symbolic:
        middle = rotation_op(last, last, gathered[last], 0, 2 * op.exponent)
    return [*enter, middle, *inverted(enter)]
