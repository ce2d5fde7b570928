"""A parity network as gates, ready to take its angles."""

from __future__ import annotations

from collections.abc import Collection

import attrs
import numpy as np

from cirq_zxz._core.circuit.gate_list import Batch, GateList, repeated
from cirq_zxz._core.circuit.kinds import CZ_KIND, LOCAL
from cirq_zxz._core.entanglers.sycamore import SYC_PHASE
from cirq_zxz._core.linalg.paulis import H, X, Z, exp_i
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._core.linalg.walsh import wire_bit
from cirq_zxz._methods.parity.moves import MoveKind, Moves


@attrs.frozen(eq=False)
class Network:
    """The product over parities S of exp(i·angle[S]·Z_S), then the linear map `contents`."""

    template: GateList
    contents: tuple[int, ...]  # The parity that each wire holds at the end.
    rows: Array  # Where the template has a rotation...
    parities: Array  # ...on which parity...
    axes: Array  # ...about Z, or about X where the wire is between Hadamards...
    offsets: Array  # ...and what must be added to its angle.

    @staticmethod
    def of(moves: Moves, num_wires: int, parities: Collection[int]) -> Network:
        builder = _Builder(num_wires, parities)
        for wire in range(num_wires):
            builder.rotate_if_due(wire)
        for move in moves:
            for step, (control, target) in enumerate(move.cnots()):
                builder.cnot(control, target)
                if move.op is not MoveKind.SYC_SWAP:
                    builder.rotate_if_due(target)
                elif step == 0:
                    builder.borrow(target, SYC_PHASE)
        return builder.network()

    def batch(self, angles: Array) -> Batch:
        """One circuit for each row of `angles`, whose columns are indexed by parity."""
        batch = repeated(self.template, len(angles))
        matrices = batch.gates.matrices.reshape(len(angles), len(self.template), 2, 2)
        matrices[:, self.rows] = exp_i(angles[:, self.parities] + self.offsets, self.axes)
        return batch

    def reversed(self) -> Network:
        """The network that applies the inverse of the linear map, and then the same rotations."""
        rows = len(self.template) - 1 - self.rows
        return attrs.evolve(self, template=self.template[::-1], rows=rows)


class _Builder:
    """Writes CNOTs as CZs, and puts off each Hadamard until it is known not to cancel."""

    def __init__(self, num_wires: int, parities: Collection[int]) -> None:
        self._contents = [wire_bit(wire, num_wires) for wire in range(num_wires)]
        self._turned = [False] * num_wires
        self._due = set(parities)
        self._borrowed = np.zeros(2**num_wires)
        self._gates: list[tuple[int, int, Array]] = []
        self._rotations: list[tuple[int, int, Array]] = []

    def cnot(self, control: int, target: int) -> None:
        self._turn(control, False)
        self._turn(target, True)
        self._gates.append((control, target, Z))
        self._contents[target] ^= self._contents[control]

    def rotate_if_due(self, wire: int) -> None:
        if self._contents[wire] in self._due:
            self._due.remove(self._contents[wire])
            self._rotations.append((len(self._gates), self._contents[wire], self._axis(wire)))
            self._gates.append((wire, wire, Z))

    def borrow(self, wire: int, angle: float) -> None:
        self._borrowed[self._contents[wire]] += angle
        self._gates.append((wire, wire, exp_i(angle, self._axis(wire))))

    def network(self) -> Network:
        assert not self._due, "the moves miss a parity"
        for wire in range(len(self._turned)):
            self._turn(wire, False)
        wires = np.array([gate[:2] for gate in self._gates], np.int16).reshape(-1, 2)
        kinds = np.where(wires[:, 0] == wires[:, 1], LOCAL, CZ_KIND).astype(np.int8)
        matrices = np.array([gate[2] for gate in self._gates], complex).reshape(-1, 2, 2)
        rows, parities = np.array([r[:2] for r in self._rotations], int).reshape(-1, 2).T
        return Network(
            GateList(kinds, wires, matrices, np.zeros(len(kinds))),
            tuple(self._contents),
            rows,
            parities,
            np.array([rotation[2] for rotation in self._rotations]).reshape(-1, 2, 2),
            -self._borrowed[parities],
        )

    def _axis(self, wire: int) -> Array:
        return X if self._turned[wire] else Z

    def _turn(self, wire: int, turned: bool) -> None:
        if self._turned[wire] != turned:
            self._turned[wire] = turned
            self._gates.append((wire, wire, H))
