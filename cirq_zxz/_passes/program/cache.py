"""Remembers the circuits of a matrix, whatever its global phase and the order of its qubits.

The key of a matrix U is |<a|U|b>|, for two fixed states a and b. The qubits are put in the order
that makes it largest, so every order of them leads to one key.
"""

import functools
import itertools
import math
from collections import OrderedDict
from collections.abc import Hashable
from typing import Any

import attrs
import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.circuit.gate_list import GateList
from cirq_zxz._core.circuit.op import MatrixOp
from cirq_zxz._core.graph.coupling import Coupling
from cirq_zxz._core.linalg.paulis import ID, PAULIS, H, S
from cirq_zxz._core.linalg.stacks import (
    Array,
    dagger,
    frobenius,
    probe_states,
    qubit_count,
    reorder_qubits,
)
from cirq_zxz._passes.program.effort_levels import Attempt
from cirq_zxz._synthesis.structure.layout import distant

# The cache holds so many numbers, some tens of megabytes. Each matrix counts for so many extra.
_CAPACITY, _ENTRY_WEIGHT = 2**20, 128
_MAX_REORDERED_QUBITS = 5


@attrs.define(eq=False)
class _Entry:
    matrix: Array
    circuits: list[GateList] = attrs.Factory(list)
    tried: set[Hashable] = attrs.Factory(set)


@attrs.frozen(eq=False)
class KnownCircuits:
    """The cached circuits of a matrix, in the caller's qubit order and with its phase."""

    _entry: _Entry
    _order: list[int]  # The entry's qubit i is the matrix's `order[i]`...
    _phase: complex  # ...and the entry lacks this phase.

    def shortest(self, coupling: Coupling) -> GateList | None:
        own = coupling.restricted(self._order)
        fitting = (gates for gates in self._entry.circuits if not len(distant(gates, own)))
        best = min(fitting, key=lambda gates: gates.two_qubit_count, default=None)
        return None if best is None else best.on(self._order).times(self._phase)

    def add(self, gates: GateList, attempt: Attempt | None = None) -> None:
        """With an `attempt`, the circuit counts as its result, so that it is not made again."""
        self._entry.tried.add((attempt, None))
        self._entry.circuits.append(
            gates.on(np.argsort(self._order).tolist()).times(1 / self._phase)
        )

    def is_first_try(self, attempt: Attempt, coupling: Coupling | None = None) -> bool:
        """Whether the attempt is new for this matrix, and those couplings if given. Records it."""
        key = attempt, coupling and coupling.restricted(self._order)
        is_new = key not in self._entry.tried
        self._entry.tried.add(key)
        return is_new


class Cache:
    """What one call has found so far. Only its matrices are limited, and old ones go first."""

    def __init__(self) -> None:
        self.expansions: dict[Hashable, Any] = {}  # What the chooser took for each op.
        # For some wires and controls, the latest matrix under them and its circuit.
        self.controlled: dict[Hashable, tuple[Array, list[MatrixOp]]] = {}
        self.patches: dict[Hashable, list[tuple[int, ...]]] = {}  # For each graph of gates.
        self.corrections: dict[Hashable, Array] = {}  # As `Task.corrections`.
        self.permutations: dict[Hashable, list[Any]] = {}  # The latest ops of each permutation.
        self.lacks_ancilla = False  # Whether a permutation had no exact circuit without one.
        self._entries: OrderedDict[Hashable, _Entry] = OrderedDict()
        self._weight = 0
        self.networks: dict[Hashable, Array | None] = {}  # None where no shorter one was found.

    def look_up(self, matrix: Array) -> KnownCircuits:
        orders, left, right = _probes(qubit_count(matrix))
        marks = np.abs(np.einsum("ij,ij->j", left, matrix @ right)).round(10)
        order = orders[int(marks.argmax())]
        matrix, key = reorder_qubits(matrix, order, order), (len(matrix), float(marks.max()))
        if entry := self._entries.get(key):
            self._entries.move_to_end(key)
            phase = np.exp(1j * np.angle(np.vdot(entry.matrix, matrix)))
            if frobenius(phase * entry.matrix - matrix) <= tolerances.NOISE * len(matrix) / 2:
                return KnownCircuits(entry, order, complex(phase))
            self._weight -= _weight(self._entries.pop(key).matrix)
        self._weight += _weight(matrix)
        while self._entries and self._weight > _CAPACITY:
            self._weight -= _weight(self._entries.popitem(last=False)[1].matrix)
        self._entries[key] = _Entry(matrix)
        return KnownCircuits(self._entries[key], order, 1)


def _weight(matrix: Array) -> int:
    return int(matrix.size) + _ENTRY_WEIGHT


@functools.cache
def _probes(n: int) -> tuple[list[list[int]], Array, Array]:
    """Every order of the qubits, and two fixed states as each order sees them."""
    count = math.factorial(n) if n <= _MAX_REORDERED_QUBITS else 1
    orders = [list(order) for order in itertools.islice(itertools.permutations(range(n)), count)]
    states = probe_states(2**n, 2).T.reshape((2,) * (n + 1))
    turned = [states.transpose([0, *(np.argsort(order) + 1)]).reshape(2, -1) for order in orders]
    left, right = np.transpose(turned, (1, 2, 0))
    return orders, left, right


def canonical_cliffords(matrix: Array) -> list[Array]:
    """For each wire, Cliffords to put before and after the matrix so that it is found again.

    Passes move one-qubit Cliffords along, so the copies of a repeated window differ by them.
    To undo that, each wire gets the pair that brings it closest to one fixed, arbitrary gate.
    """
    frames, marks = _clifford_pairs()
    chosen, n = [], qubit_count(matrix)
    for wire in range(n):
        own = np.moveaxis(matrix.reshape((2,) * 2 * n), (wire, n + wire), (0, 1)).reshape(4, -1)
        # A complex product of this size would wake the threads of BLAS, which then spin for long.
        scores = marks @ (own @ dagger(own)).view(float).ravel()
        chosen.append(frames[scores.round(8).argmax()])
    return chosen


@functools.cache
def _clifford_pairs() -> tuple[Array, Array]:
    """Each pair of Cliffords, and what measures the overlap with one fixed gate between them."""
    cliffords = [
        pauli @ turn @ flip
        for turn in (ID, H @ S, S @ S @ S @ H)
        for flip in (ID, S)
        for pauli in PAULIS
    ]
    frames = np.array(list(itertools.product(cliffords, repeat=2)))
    fixed = ID + probe_states(4, 1).reshape(2, 2)
    marks = (dagger(frames[:, 1]) @ fixed @ dagger(frames[:, 0])).reshape(-1, 4)
    return frames, (marks[:, :, None] * marks.conj()[:, None]).reshape(-1, 16).view(float)
