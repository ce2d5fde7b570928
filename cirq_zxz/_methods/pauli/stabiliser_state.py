"""Prepares the state that a Clifford circuit makes from |0...0>, in its affine normal form.

Such a state is an even superposition of the basis states in an affine space over GF(2), with phases
that are powers of i. Hadamards on k pivot wires and CNOTs from those to the others span the space,
X gates shift it, and CZ, S and Z gates on the pivots give the phases. A measurement sees no phases,
so its outcomes cost only the CNOTs.

The space is spanned by the X parts of the state's stabilisers. In reduced echelon form each row has
a 1 on its own pivot, and each further 1 is a CNOT.
"""

import functools
import math
from collections.abc import Sequence

import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.accuracy import require_accuracy
from cirq_zxz._core.circuit.op import CZ_MATRIX, MatrixOp, cnot, diagonal_op
from cirq_zxz._core.linalg.paulis import ID, X_AXIS, H, S, X, Z
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._methods.pauli.tableau import phase_of, strings_of
from cirq_zxz._methods.pauli.writer import Writer


def stabiliser_preparation(ops: Sequence[MatrixOp]) -> list[MatrixOp]:
    """Gates that make the same state from |0...0> as these Cliffords on one or two wires do.

    The global phase is included. Raises ArithmeticError if the result fails its check.
    """
    if not ops:
        return []
    wires = sorted({wire for op in ops for wire in op.wires})
    size = len(wires)
    table, turns, phase = _table(ops, wires)
    # A tableau holds U†·Z·U for each wire, so that of the inverse holds the stabilisers U·Z·U†.
    stabilisers = strings_of(table[::-1].copy(), -turns[::-1], size).tableau[1::2]
    gates = [op.on(wires) for op in _unsigned_preparation(stabilisers)]

    # Undoing those gates must leave a basis state. Its bits are the signs that they got wrong.
    new_table, new_turns, new_phase = _table(gates, wires)
    table, turns = np.concatenate([table, new_table[::-1]]), np.append(turns, -new_turns[::-1])
    strings = strings_of(table, turns, size)
    require_accuracy(strings.tableau[1::2] & 1, 0, "the preparation of a stabiliser state")
    flipped = [wires[wire] for wire in np.flatnonzero(strings.tableau_powers[1::2] & 2)]
    flips = [MatrixOp((wire,), X, (X_AXIS,)) for wire in flipped]
    flip_table, flip_turns, flip_phase = _table(flips, wires)
    table, turns = np.concatenate([table, flip_table]), np.append(turns, flip_turns)
    phase *= flip_phase / new_phase * phase_of(table, turns, size)

    # A flip at the start is a Z at the end if it passes a Hadamard, and otherwise still an X.
    pivots = {op.wires for op in gates if op.matrix is H}
    gates += [diagonal_op(op.wires, Z) for op in flips if op.wires in pivots]
    gates += [op for op in flips if op.wires not in pivots]
    return [*gates, diagonal_op((wires[0],), phase * ID)]


def _table(ops: Sequence[MatrixOp], wires: list[int]) -> tuple[Array, Array, complex]:
    """Clifford gates as a table without walls, its quarter turns, and the phase that it lacks."""
    exact = [MatrixOp(op.wires, _exact_clifford(op.matrix.astype(complex).tobytes())) for op in ops]
    own, end = Writer(exact, keeps_t=False, wires=wires), -2 * len(wires)
    require_accuracy(own.turns % 1, 0, "the angles of a Clifford circuit")
    return own.table[:end], own.turns[:end], own.phase


@functools.lru_cache(maxsize=2**10)
def _exact_clifford(entries: bytes) -> Array:
    """The matrix without its rounding errors, which would add up to rotations in a long circuit.

    The nonzero entries of a Clifford gate differ only by powers of i.
    """
    flat = np.frombuffer(entries, complex)
    largest = flat[np.abs(flat).argmax()]
    ratios = np.round(flat / largest).reshape(math.isqrt(len(flat)), -1)
    matrix = ratios * (largest / abs(largest) / np.linalg.norm(ratios[0]))
    require_accuracy(matrix.ravel() - flat, 8 * tolerances.NOISE, "the entries of a Clifford gate")
    return np.asarray(matrix)


def _unsigned_preparation(stabilisers: Array) -> list[MatrixOp]:
    """Hadamards, CNOTs, CZ and S gates whose state has these stabilisers, but for their signs."""
    rows, pivots = _echelon_form(stabilisers)
    _exchange_pivots(rows, pivots)
    x, z = rows & 1, rows >> 1
    # The Z parts as they are before the CNOTs. They form a symmetric matrix on the pivots.
    phases = z.astype(float) @ x.T % 2
    cnots = [(pivots[row], wire) for row, wire in np.argwhere(x).tolist() if wire != pivots[row]]
    return [
        *(MatrixOp((pivot,), H) for pivot in pivots),
        *(cnot(control, target) for control, target in cnots),
        *(
            diagonal_op((pivots[a], pivots[b]), CZ_MATRIX)
            for a, b in np.argwhere(np.triu(phases, 1))
        ),
        *(diagonal_op((pivots[row],), S) for row in np.flatnonzero(phases.diagonal())),
    ]


def _echelon_form(stabilisers: Array) -> tuple[Array, list[int]]:
    """Products of the stabilisers whose X parts are in reduced echelon form, and their pivots."""
    rows, pivots = stabilisers.copy(), dict[int, int]()
    for row in range(len(rows)):
        if len(wires := np.flatnonzero(rows[row] & 1)):
            pivots[row] = int(wires[0])
            _eliminate(rows, row, pivots[row])
    return rows[list(pivots)], list(pivots.values())


def _exchange_pivots(rows: Array, pivots: list[int]) -> None:
    """Moves one pivot at a time, in place, always making the move that saves the most CNOTs."""
    for _ in range(len(pivots)):
        x = (rows & 1).astype(np.float32)
        # Adding row r to row s saves two CNOTs for each 1 that they share, less the weight of r.
        savings = 2 * x @ x.T - x.sum(axis=1, keepdims=True)
        np.fill_diagonal(savings, 0)
        # Moving the pivot of r to a wire adds r to all other rows that have a 1 there.
        gains = savings @ x * x
        row, wire = divmod(int(gains.argmax()), x.shape[1])
        if gains[row, wire] <= 0:
            return
        pivots[row] = wire
        _eliminate(rows, row, wire)


def _eliminate(rows: Array, row: int, wire: int) -> None:
    """Multiplies that row into the others, in place, so that it alone has an X part on the wire."""
    others = rows[:, wire] & 1 == 1
    others[row] = False
    rows[others] ^= rows[row]
