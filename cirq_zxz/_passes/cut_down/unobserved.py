"""Drops the gates that no measurement can tell from the identity.

Going back from the end, each wire is in one of three conditions. It is live if its whole state may
matter, as at the end of a program whose state is wanted. It is classical if only its value in one
basis matters, as before a measurement. It is dead if nothing of it does, as before a reset. A gate
can go if it is on no live wire, and changes the value of no classical one.
"""

from collections.abc import Hashable, Iterator

import attrs
import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.circuit.op import (
    Conditional,
    Kept,
    MatrixOp,
    Measure,
    Op,
    PauliRotation,
    Preparation,
    Reset,
    Toffoli,
    is_single,
)
from cirq_zxz._core.linalg.paulis import ID, PAULIS
from cirq_zxz._core.linalg.stacks import Array, apply_gate, dagger
from cirq_zxz._core.preserve import Preserve
from cirq_zxz._passes.program.program import Program
from cirq_zxz._passes.program.settings import Settings


def drop_unobserved(program: Program, settings: Settings) -> Program | None:
    """Unless the unitary is to be preserved, returns a program even if no gate has gone."""
    if program.contract.preserve is Preserve.UNITARY:
        return None
    wires = _Wires()
    if program.contract.preserve is Preserve.OUTCOMES:
        wires.dead.update(range(program.size))
        for measure in program.readout:
            wires.before(measure.on(program.end))
    backwards = map(wires.before, reversed([*_with_late_measurements(program.ops)]))
    return program.with_ops([op for op in backwards if op][::-1])


@attrs.define
class _Wires:
    """The condition of each wire at one point of the program. A wire not listed is live."""

    dead: set[int] = attrs.Factory(set)
    # For each classical wire, the one-qubit gate after which its value is read in the Z basis.
    bases: dict[int, Array] = attrs.Factory(dict)
    # Programs often have a barrier just before a measurement, which is not meant to keep any gate.
    _just_measured: set[int] = attrs.Factory(set)

    def before(self, op: Op) -> Op | None:
        """Steps back over the op, and gives what is left of it."""
        is_dead = self.dead.issuperset(op.wires)
        is_barrier = isinstance(op, Kept) and op.is_barrier
        if is_barrier and (is_dead or op.wires[0] in self._just_measured):
            return op
        self._just_measured.difference_update(op.wires)
        if isinstance(op, Preparation) and is_dead:
            return None
        gate = op.op.at(op.wires) if isinstance(op, Conditional) else op
        if isinstance(gate, MatrixOp | PauliRotation):
            return self._before_gate(op, gate)
        self._set(op.wires, [isinstance(op, Measure)] * len(op.wires), [ID] * len(op.wires))
        if isinstance(op, Measure):
            self._just_measured.update(op.wires)
        elif isinstance(op, Reset):
            self.dead.update(op.wires)
        return op

    def _before_gate(self, op: Op, gate: MatrixOp | PauliRotation) -> Op | None:
        """Steps back over `op`, which is `gate` itself or that gate under classical controls."""
        is_live = [wire not in self.dead and wire not in self.bases for wire in op.wires]
        if all(is_live):
            return op
        bases = [self.bases.get(wire, ID) for wire in op.wires]
        stays, permutes = _action(gate, bases)
        is_unseen = [s or wire in self.dead for wire, s in zip(op.wires, stays, strict=True)]
        if not any(is_live) and all(is_unseen):
            return None
        if is_single(op):
            self.bases[op.wires[0]] = bases[0] @ op.matrix
            return op
        # A permutation of values keeps all its wires classical.
        is_classical = permutes and not any(is_live)
        stays = [is_classical or (s and not live) for s, live in zip(stays, is_live, strict=True)]
        if type(op) is Toffoli:
            if is_classical and all(np.abs(basis[0]).min() <= tolerances.NOISE for basis in bases):
                op = attrs.evolve(op, may_add_signs=True)
            elif op.may_add_signs:
                stays[2] = False  # It relies on a target in |0>, so the gates before it must stay.
        self._set(op.wires, stays, bases)
        return op

    def _set(self, wires: tuple[int, ...], are_classical: list[bool], bases: list[Array]) -> None:
        for wire, is_classical, basis in zip(wires, are_classical, bases, strict=True):
            self.dead.discard(wire)
            self.bases.pop(wire, None)
            if is_classical:
                self.bases[wire] = basis


def _action(gate: MatrixOp | PauliRotation, bases: list[Array]) -> tuple[list[bool], bool]:
    """Whether the gate keeps each wire's value in those bases, and whether it permutes values."""
    if isinstance(gate, PauliRotation):
        stack = np.array(bases)
        flips = (stack @ PAULIS[[*gate.paulis]] @ dagger(stack))[:, 0, 1]
        return (np.abs(flips) <= tolerances.NOISE).tolist(), False
    matrix, n = gate.matrix, len(bases)
    for wire, basis in enumerate(bases):
        if basis is not ID:
            matrix = dagger(apply_gate(basis, [wire], dagger(apply_gate(basis, [wire], matrix))))
    rows, columns = np.nonzero(np.abs(matrix) > 2 * tolerances.NOISE / len(matrix))
    changed = int(np.bitwise_or.reduce(rows ^ columns))
    return [not changed >> n - 1 - wire & 1 for wire in range(n)], len(rows) == len(matrix)


def _with_late_measurements(ops: list[Op]) -> Iterator[Op]:
    """The ops, with each measurement moved behind the gates that keep its value."""
    waiting: dict[Hashable, Op] = {}  # The measurement that is held back, by its wires and keys.
    for op in ops:
        needs: list[Hashable] = [need for need in (*op.wires, *op.keys) if need in waiting]
        if needs and isinstance(op, MatrixOp | PauliRotation):
            stays = dict(zip(op.wires, _action(op, [ID] * len(op.wires))[0], strict=True))
            needs = [wire for wire in op.wires if not stays[wire]]
        for need in needs:
            if measure := waiting.get(need):
                for own in (*measure.wires, *measure.keys):
                    del waiting[own]
                yield measure
        if isinstance(op, Measure):
            waiting.update(dict.fromkeys((*op.wires, *op.keys), op))
        else:
            yield op
    yield from dict.fromkeys(waiting.values())
