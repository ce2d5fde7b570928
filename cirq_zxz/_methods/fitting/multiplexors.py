"""Fits a chain of two-way multiplexors, with random Clifford gates between them.

That is the template for a target on which Clifford gates are free. A multiplexor has six
parameters, and takes about as many T gates as one rotation does.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import attrs
import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.circuit.op import MatrixOp, Multiplexor, applied
from cirq_zxz._core.linalg.paulis import ID, XYZ
from cirq_zxz._core.linalg.stacks import Array, kron
from cirq_zxz._methods.fitting.goal import Goal, as_real
from cirq_zxz._methods.fitting.model import haar_gates
from cirq_zxz._methods.fitting.solver import StoppingRule, fitted
from cirq_zxz._methods.pauli.form import rotation_op

_PATIENCE = StoppingRule(iterations=200, window=12, share=0.9)
# After so many starts that fail, the chain gets one more multiplexor.
_STARTS, _MAX_EXTRA = 3, 6
# Each link is the best of this many random ones. With fewer, the fit needs extra multiplexors.
_OPTIONS = 8
# X, Y and Z in each branch.
_GENERATORS = np.array([kron([np.diag(branch), pauli]) for branch in np.eye(2) for pauli in XYZ])


def fewest_multiplexors(rows: int, columns: int) -> int:
    """How many multiplexors have as many parameters as an isometry of that shape."""
    return math.ceil((2 * rows * columns - columns**2 - 1) / 6)


def multiplexor_fit(
    columns: Array, rng: np.random.Generator
) -> list[MatrixOp | Multiplexor] | None:
    """Ops that have those first columns up to a phase, on at least two wires."""
    goal, least = Goal(columns), fewest_multiplexors(*columns.shape)
    for attempt in range(_STARTS * _MAX_EXTRA):
        links = _template(goal, least + attempt // _STARTS, rng)
        fit = fitted(goal, _Chain.of(links, goal.num_wires), _PATIENCE)
        if fit.errors[0] <= tolerances.FIT_RESIDUAL:
            found = zip(links, fit.model.branches[0], strict=True)
            return [op for link, own in found for op in link._replace(branches=own).ops]
    return None


class _Link(NamedTuple):
    cliffords: list[MatrixOp]
    wires: tuple[int, int]  # The control and the target of the multiplexor after them.
    branches: Array

    @staticmethod
    def random(size: int, rng: np.random.Generator) -> _Link:
        count = max(size - 2, 2)  # The number of two-qubit Cliffords.
        *pairs, (control, target) = rng.random((count + 1, size)).argsort()[:, :2].tolist()
        *paulis, (turn, _) = rng.integers(1, 4, (count + 1, 2)).tolist()
        gates = [rotation_op(a, b, p, q, 1) for (a, b), (p, q) in zip(pairs, paulis, strict=True)]
        gates.append(rotation_op(control, control, turn, 0, 1))
        return _Link(gates, (control, target), haar_gates(rng, 2))

    @property
    def ops(self) -> list[MatrixOp | Multiplexor]:
        return [*self.cliffords, Multiplexor(self.wires, self.branches)]

    def order(self, size: int) -> Array:
        """The order of the basis states in which the multiplexor is on the first two wires."""
        return np.moveaxis(np.arange(2**size).reshape((2,) * size), self.wires, (0, 1)).ravel()


def _template(goal: Goal, count: int, rng: np.random.Generator) -> list[_Link]:
    """A chain of `count` links, each the one of a few random ones that adds most freedom."""
    size, links = goal.num_wires, list[_Link]()
    whole, spanned = np.eye(2**size, dtype=complex), None
    for _ in range(count):
        options = [_Link.random(size, rng) for _ in range(_OPTIONS)]
        before = np.array([applied(link.cliffords, whole)[link.order(size)] for link in options])
        rows = goal.rows(whole, _generators(before, goal))
        if spanned is not None:
            rows -= rows @ spanned.T @ spanned
        _, values, directions = np.linalg.svd(rows, full_matrices=False)
        best = int(np.log(values + 1e-3).sum(axis=1).argmax())
        new = directions[best][values[best] > 1e-6]
        spanned = new if spanned is None else np.vstack([spanned, new])
        links.append(options[best])
        whole = applied(links[-1].ops, whole)
    return links


def _generators(before: Array, goal: Goal) -> Array:
    """As `Model.write_generators`, from the unitary before each multiplexor of a stack."""
    stack, d = before.shape[:-2], before.shape[-1]
    turned = _GENERATORS @ before[..., : goal.width].reshape(*stack, 1, 4, -1)
    moved = turned.reshape(*stack, 6, d, -1).mT @ before[..., None, :, :].conj()
    return as_real(moved) if goal.is_square else np.asarray(moved)


@attrs.frozen(eq=False)
class _Chain:
    """A batch of chains with one template, as `fitted` takes it.

    The wires are reordered before each multiplexor, so that all act on the first two.
    """

    fixed: Array  # (K + 1, d, d): what comes before each multiplexor, and after the last.
    branches: Array  # (B, K, 2, 2, 2)

    @staticmethod
    def of(links: list[_Link], size: int) -> _Chain:
        fixed, back = [], np.eye(2**size, dtype=complex)
        for link in links:
            fixed.append(applied(link.cliffords, back)[link.order(size)])
            back = np.eye(2**size, dtype=complex)[:, link.order(size)]
        return _Chain(np.array([*fixed, back]), np.array([[link.branches for link in links]]))

    def __len__(self) -> int:
        return len(self.branches)

    def __getitem__(self, rows: Array) -> _Chain:
        return _Chain(self.fixed, self.branches[rows])

    def put(self, rows: Array, other: _Chain, source: Array | slice) -> None:
        self.branches[rows] = other.branches[source]

    def offsets(self) -> Array:
        return 6 * np.arange(len(self.fixed))

    def unitaries(self, goal: Goal) -> Array:
        return self._partial_products()[:, -1]

    def write_generators(self, goal: Goal, offsets: Array, rows: Array) -> None:
        rows[:] = _generators(self._partial_products()[:, :-1], goal).reshape(rows.shape)

    def stepped(self, steps: Array, offsets: Array) -> _Chain:
        spins = ID + 1j * np.tensordot(steps.reshape(len(self), -1, 2, 3), XYZ, 1)
        moved = self.branches @ spins
        return _Chain(self.fixed, moved / np.linalg.norm(moved[..., :1, :], axis=-1, keepdims=True))

    def _partial_products(self) -> Array:
        """(B, K + 1, d, d): the unitary up to each multiplexor, and the whole."""
        count, d, _ = self.fixed.shape
        products = np.empty((len(self), count, d, d), complex)
        products[:, 0] = self.fixed[0]
        for k in range(count - 1):
            turned = self.branches[:, k] @ products[:, k].reshape(len(self), 2, 2, -1)
            products[:, k + 1] = self.fixed[k + 1] @ turned.reshape(len(self), d, d)
        return products
