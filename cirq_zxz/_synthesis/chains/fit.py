"""Two-qubit gates with free angles, and the slopes of their overlap with matrix product states."""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.circuit.op import SWAP, MatrixOp
from cirq_zxz._core.linalg.mps import left_overlaps, mirrored, moved_right
from cirq_zxz._core.linalg.paulis import ID, XYZ, X, exp_i
from cirq_zxz._core.linalg.stacks import Array, dagger, kron_pairs
from cirq_zxz._core.two_qubit.entangler import Entangler
from cirq_zxz._core.two_qubit.kak import Kak, kak
from cirq_zxz._synthesis.chains.simulation import Chain, steps_of

_SINGLES = [*(np.kron(p, ID) for p in XYZ), *(np.kron(ID, p) for p in XYZ)]
_MIXED = [np.kron(p, q) for p, q in itertools.permutations(XYZ, 2)]
# A gate is a product of rotations about these. The angles of XX, YY and ZZ are its KAK point.
_GENERATORS = np.array([*_SINGLES, *(np.kron(p, p) for p in XYZ), *_MIXED, *_SINGLES])
_BEFORE, _POINT, _MIXING, _AFTER = slice(6), slice(6, 9), slice(9, 15), slice(15, 21)
# Only the slopes depend on the way back, so its truncations may drop this share of the loss.
_BACKWARD_SHARE = 1 / 3


class Ansatz:
    """Gates from `as_pairs`, with a shift on each angle that can change without adding a gate."""

    def __init__(
        self,
        pairs: Sequence[MatrixOp],
        entangler: Entangler,
        start: Chain,
        goal: Chain,
        noise: float,
    ) -> None:
        """The gates are to take `start` to `goal`. Truncation may change the loss by `noise`."""
        self._pairs = [op.wires for op in pairs]
        self.steps = steps_of(self._pairs)
        self._start, self._goal, self._cutoff = start, goal, max(noise / len(self.steps), 1e-14)
        parts = kak(np.array([op.matrix for op in pairs]))
        self._before, self._after = map(kron_pairs, _with_second_axes(self._pairs, parts))
        self._angles = np.zeros((len(pairs), len(_GENERATORS)))
        self._angles[:, _POINT] = parts.coordinates

        # What a gate costs if its first one, two or three coordinates have arbitrary values.
        costs = entangler.counts(np.tril([[0.5, 0.4, 0.3]] * 3), tolerances.NOISE)
        is_paid = entangler.counts(parts.coordinates, tolerances.NOISE)[:, None] >= costs
        self._is_free = np.zeros(self._angles.shape, bool)
        self._is_free[:, _BEFORE], self._is_free[:, _POINT] = True, is_paid
        # Where coordinates are equal, one-qubit rotations cannot turn their axes.
        self._is_free[:, _MIXING] = is_paid[:, 2:]
        # Rotations after a gate would repeat those before the next, so only last gates get them.
        for row, side in dict(_visits(self._pairs)).values():
            self._is_free[row, _AFTER][3 * side : 3 * side + 3] = True
        self.size = int(self._is_free.sum())

    def ops(self, shifts: Array) -> list[MatrixOp]:
        return [*map(MatrixOp, self._pairs, self._after @ self._products(shifts)[1][-1])]

    def loss(self, shifts: Array) -> tuple[float, Array]:
        """The mean of -log |<goal|gates|start>|² over the states, and its slope by each shift.

        That is near the infidelity if it is small. It is also a sum over the wires, so its slopes
        do not vanish on a long chain.
        """
        turns, products = self._products(shifts)
        value, by_entry = self._by_entry(self._after @ products[-1])
        slopes, rest = np.empty(self._angles.shape), self._after.mT @ by_entry
        for k in reversed(range(len(_GENERATORS))):
            slopes[:, k] = -(rest * (_GENERATORS[k] @ products[k + 1])).sum(axis=(1, 2)).imag
            rest = turns[k].mT @ rest
        return value, slopes[self._is_free]

    def _products(self, shifts: Array) -> tuple[Array, list[Array]]:
        """For all gates at once: each rotation, and the product of the gate's factors before it."""
        angles = self._angles.copy()
        angles[self._is_free] += shifts
        angles = angles.T[..., None, None]
        turns = np.cos(angles) * np.eye(4) + 1j * np.sin(angles) * _GENERATORS[:, None]
        products = [self._before]
        for turn in turns:
            products.append(turn @ products[-1])
        return turns, products

    def _by_entry(self, gates: Array) -> tuple[float, Array]:
        """The loss, and D such that a change of the gates changes it by Re Σ D·change."""
        made, wanted, tape = self._start.part(), self._goal.part(), []
        for wire, row in self.steps:
            tape.append((made.tensors[wire : wire + 2], pair := made.pair(wire)))
            made.apply(SWAP if row is None else gates[row], wire, pair, self._cutoff)
        lefts = left_overlaps(wanted.tensors, made.tensors)
        rights = left_overlaps(mirrored(wanted.tensors), mirrored(made.tensors))[::-1]
        overlaps, count = lefts[-1], len(lefts[-1])
        loss = -2 * float(np.log(abs(overlaps)).mean())
        cutoff = max(_BACKWARD_SHARE * min(loss, 0.1) / len(self.steps), self._cutoff)

        # To undo a gate in both states changes the partial overlaps only at the gate's own bond.
        slopes, inverses = np.empty_like(gates), dagger(gates)
        for (wire, row), (earlier, pair) in zip(self.steps[::-1], tape[::-1], strict=True):
            left, right, later = lefts[wire], rights[wire + 2], wanted.pair(wire)
            if row is not None:
                inner = left @ pair.reshape(count, pair.shape[1], -1)
                inner = inner.reshape(count, -1, pair.shape[3]) @ (right.mT / overlaps)
                slopes[row] = (later.conj() @ inner.reshape(later.shape).mT).sum(axis=(0, 1))
            wanted.apply(SWAP if row is None else inverses[row], wire, later, cutoff)
            lefts[wire + 1] = moved_right(left, wanted.tensors[wire], earlier[0])
            rights[wire + 1] = moved_right(right, *mirrored([earlier[1], wanted.tensors[wire + 1]]))
        return loss, -2 / count * slopes


def _visits(pairs: Sequence[tuple[int, ...]]) -> Iterator[tuple[int, tuple[int, int]]]:
    """Each wire of each gate, with the gate's row and the wire's side in it."""
    return ((wire, (row, side)) for row, own in enumerate(pairs) for side, wire in enumerate(own))


def _with_second_axes(pairs: Sequence[tuple[int, ...]], parts: Kak) -> tuple[Array, Array]:
    """The one-qubit gates before and after each gate, turned so that its YY is of most use.

    A gate like ZZ has one axis on each wire, and its second may be any that is at right angles.
    The one-qubit gates turn the first axis from each gate to the next, and a product formula errs
    most in the direction of that motion. So the second axis is put there.
    """

    def tilt(gate: Array) -> complex:
        """(y + iz)² of the axis to which the gate takes X. The square drops an arbitrary sign."""
        axis = gate @ X @ dagger(gate)
        return complex(axis[1, 0].imag, axis[0, 0].real) ** 2

    motions, last = np.zeros((len(pairs), 2), complex), dict[int, tuple[int, int]]()
    for wire, visit in _visits(pairs):
        if wire in last:
            between = parts.before[visit] @ parts.after[last[wire]]
            motions[last[wire]] += tilt(dagger(between))
            motions[visit] += tilt(between)
        last[wire] = visit
    turns = exp_i(-np.angle(motions) / 4 * (parts.coordinates[:, [1]] < tolerances.NOISE), X)
    return dagger(turns) @ parts.before, parts.after @ turns
