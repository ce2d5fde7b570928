"""Runs two-qubit gates on a batch of matrix product states, and counts what truncation loses.

The states are kept in Hastings's form (arXiv:0903.3253): each tensor is an isometry to the right,
and the Schmidt values of each bond are known. So a gate changes only its own two tensors.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import attrs
import numpy as np

from cirq_zxz._core.circuit.op import SWAP, MatrixOp
from cirq_zxz._core.linalg.mps import overlap
from cirq_zxz._core.linalg.stacks import Array, dagger

NeighbourGate = tuple[
    int, int | None
]  # A gate's first wire, and its row in a list, or None for a swap.


@attrs.define(eq=False)
class Chain:
    """Some states of the same wires."""

    tensors: list[Array]  # (states, left, 2, right)
    values: list[Array]  # (states, left): the Schmidt values of the bond before each tensor.
    lost: Array  # For each of those bonds, the sum of the norms that it has dropped.

    @staticmethod
    def of_spins(spins: Array) -> Chain:
        """Product states, from an array with the axes wire, state and amplitude."""
        values = [np.ones((spins.shape[1], 1))] * len(spins)
        return Chain([*spins[:, :, None, :, None]], values, np.zeros(len(spins)))

    def part(self, states: slice = slice(None)) -> Chain:
        """A copy that holds those states."""
        tensors, values = ([own[states] for own in field] for field in (self.tensors, self.values))
        return Chain(tensors, values, self.lost.copy())

    @property
    def bond(self) -> int:
        return max(int(values.shape[1]) for values in self.values)

    @property
    def error(self) -> float:
        """The angle by which truncation has moved a state. Different bonds add in squares."""
        return float(np.linalg.norm(self.lost))

    def overlaps(self, other: Chain) -> Array:
        """<self|other> for each state, as if both had norm 1."""
        ours, theirs = self.tensors, other.tensors
        norms = abs(overlap(ours, ours) * overlap(theirs, theirs)) ** 0.5
        return np.asarray(overlap(ours, theirs) / norms)

    def run(self, pairs: Sequence[MatrixOp], cutoff: float, max_bond: float = np.inf) -> list[int]:
        """Applies gates from `as_pairs`, and returns the largest bond so far after each.

        It stops short if a bond grows beyond `max_bond`. The states are then of no use.
        """
        bonds, largest = list[int](), 1
        for wire, row in steps_of(op.wires for op in pairs):
            self.apply(SWAP if row is None else pairs[row].matrix, wire, self.pair(wire), cutoff)
            if (largest := max(largest, self.values[wire + 1].shape[1])) > max_bond:
                return bonds[: len(pairs) - 1]
            bonds += [largest] * (row is not None)
        return bonds

    def pair(self, wire: int) -> Array:
        """(states, left, 4, right): the product of the tensors of that wire and the next."""
        first, second = self.tensors[wire : wire + 2]
        count, left, _, middle = first.shape
        product = first.reshape(count, -1, middle) @ second.reshape(count, middle, -1)
        return np.asarray(product.reshape(count, left, 4, -1))

    def apply(self, gate: Array, wire: int, pair: Array, cutoff: float) -> None:
        """Replaces `pair(wire)` by the gate times it, less a Schmidt weight of up to `cutoff`."""
        count, left, _, right = pair.shape
        moved = gate @ pair
        weighted = (self.values[wire][:, :, None, None] * moved).reshape(count, 2 * left, -1)
        # This is twice as quick as a singular value decomposition, and resolves weights of 1e-15.
        weights, vectors = np.linalg.eigh(dagger(weighted) @ weighted)
        tails = abs(weights).sum(axis=0).cumsum() / count
        if dropped := np.count_nonzero(tails <= cutoff):
            self.lost[wire + 1] += tails[dropped - 1] ** 0.5
        weights, vectors = abs(weights[:, dropped:]), vectors[:, :, dropped:]
        norms = weights.sum(axis=1, keepdims=True)
        first = moved.reshape(weighted.shape) @ (vectors / np.sqrt(norms[:, None]))
        self.tensors[wire] = first.reshape(count, left, 2, -1)
        self.tensors[wire + 1] = dagger(vectors).reshape(count, -1, 2, right)
        self.values[wire + 1] = np.sqrt(weights / norms)


def steps_of(pairs: Iterable[tuple[int, ...]]) -> list[NeighbourGate]:
    """Gates on those pairs as gates on neighbours, with swaps there and back for distant wires."""
    steps: list[NeighbourGate] = []
    for row, (first, second) in enumerate(pairs):
        swaps = [(wire, None) for wire in range(first + 1, second)]
        for swap in reversed(swaps):
            if steps[-1:] == [swap]:
                steps.pop()
            else:
                steps.append(swap)
        steps += (first, row), *swaps
    return steps
