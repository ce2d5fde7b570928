"""Matchgates for a rotation or a state, each of which clears a 2x2 block as in Givens's method."""

import bisect
from functools import partial, reduce

import numpy as np

from cirq_zxz._core.circuit.op import MatrixOp
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._methods.fermions.turns import Turn, covariance_of, turns_of

Matchgate = tuple[int, Array]  # Its first wire, and its rotation on one wire or two.
_FLIP_BOTH = np.diag([1.0, -1, -1, 1])  # X on both wires, which takes no CZ.


def rotation_gates(rotation: Array, tolerance: float) -> list[Matchgate]:
    """At most n(n - 1)/2 gates in n layers, for determinant 1. Blocks within the tolerance stay.

    The lower triangle is cleared from both sides in turn (Clements et al., arXiv:1603.08788).
    """
    rest, size = rotation.copy(), len(rotation) // 2
    before, after = list[Matchgate](), list[Matchgate]()
    for diagonal in range(size - 1):
        # Reflected in its other diagonal, the matrix is cleared from the right as from the left.
        view = rest if diagonal % 2 else rest[::-1, ::-1].T
        for column in range(diagonal + 1):
            wire = size - 2 - diagonal + column
            rows = view[2 * wire : 2 * wire + 4]
            if (gate := _gathering(rows[:, 2 * column : 2 * column + 2], tolerance)) is None:
                continue
            rows[:] = gate.T @ rows
            if diagonal % 2:
                after.append((wire, gate))
            else:
                before.append((size - 2 - wire, gate[::-1, ::-1].T))
    blocks = [rest[2 * wire : 2 * wire + 2, 2 * wire : 2 * wire + 2] for wire in range(size)]
    flips = flip_gates(np.linalg.det(blocks) < 0)
    for wire, flip in flips:
        rest[2 * wire : 2 * wire + 4] *= flip.diagonal()[:, None]
    return [*before, *enumerate(blocks), *flips, *after[::-1]]


def state_gates(covariance: Array, tolerance: float) -> tuple[Array, list[Matchgate]]:
    """A basis state, and at most n²/4 gates that take it to the state of that covariance.

    From the last gate back: the mode that is unentangled and lies on the fewest first wires is
    gathered on the first (Fishman and White, arXiv:1504.07701). Half of the wires always hold one.
    """
    rest, size, gates = covariance.copy(), len(covariance) // 2, list[Matchgate]()

    def is_wide_enough(first: int, end: int) -> bool:
        return bool(np.linalg.svd(rest[first:end, end:], compute_uv=False)[-1] <= tolerance)

    for first in range(0, 2 * size - 2, 2):
        ends = range(first + 2, 2 * ((first + 2 * size) // 4) + 2, 2)
        end = ends.start + 2 * bisect.bisect_left(ends, True, key=partial(is_wide_enough, first))
        vector = np.linalg.svd(rest[first:end, end:])[0][:, -1]
        gates += _gathered(np.c_[vector, rest[first:end, first:end] @ vector], first, rest)
    return rest.diagonal(1)[::2] < 0, gates[::-1]


def determinant_gates(covariance: Array) -> tuple[Array, list[Matchgate]]:
    """A basis state, and k(n - k) gates in n - 1 layers that take it to a state of k fermions.

    Only empty modes are gathered, so each staircase of gates starts a wire further on, and can
    follow the one before at once.
    """
    rest, size, gates = covariance.copy(), len(covariance) // 2, list[Matchgate]()
    # This matrix takes the empty modes to 0, and has two singular values of 2 for each fermion.
    filled = rest - covariance_of(np.eye(2 * size), np.zeros(size))
    rank = np.linalg.matrix_rank(filled, tol=1)
    for first in range(0, 2 * size - rank, 2):
        end = first + rank + 2
        vector = np.linalg.svd(filled[first:end])[0][:, -1]
        # The vacuum is rebuilt from its signs, since rounding would spoil a mode's small entries.
        vacuum = covariance_of(np.eye(end - first), (rest - filled).diagonal(1)[first:end:2] < 0)
        gates += _gathered(np.c_[vector, vacuum @ vector], first, rest, filled)
    return rest.diagonal(1)[::2] < 0, gates[::-1]


def _gathered(mode: Array, first: int, *matrices: Array) -> list[Matchgate]:
    """Gates that gather a mode on its first wire, at row `first`. They rotate the matrices too."""
    gates = list[Matchgate]()
    for row in range(first + len(mode) - 4, first - 2, -2):
        part = mode[row - first : row - first + 4]
        if (gate := _gathering(part, 0)) is not None:
            for view in part, *(side[row : row + 4] for own in matrices for side in (own, own.T)):
                view[:] = gate.T @ view
            gates.append((row // 2, gate))
    return gates


def as_turns(gates: list[Matchgate]) -> list[Turn]:
    return [turn for wire, rotation in gates for turn in turns_of(rotation, wire)]


def as_op(gate: Matchgate) -> MatrixOp:
    """The product of the gate's `as_turns`."""
    wire, rotation = gate
    matrix = reduce(
        np.matmul, map(Turn.matrix, turns_of(rotation)), np.eye(len(rotation), dtype=complex)
    )
    return MatrixOp(tuple(range(wire, wire + len(rotation) // 2)), matrix)


def _gathering(part: Array, tolerance: float) -> Array | None:
    """A rotation whose inverse clears the lower half of a 4x2 matrix, or None if that is clear."""
    if np.linalg.norm(part[2:]) <= tolerance:
        return None
    gate = np.linalg.qr(part, mode="complete")[0]
    gate[:, 3] *= np.sign(np.linalg.det(gate))
    return gate


def flip_gates(is_flipped: Array) -> list[Matchgate]:
    """Gates that flip an even number of wires."""
    return [(wire, _FLIP_BOTH) for wire in np.flatnonzero(is_flipped.cumsum()[:-1] % 2).tolist()]
