"""Follows what is known of the state that reaches an op, which decides how its error counts."""

import functools

import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.circuit.op import Kept, MatrixOp, Op, Preparation, Reset
from cirq_zxz._core.evolution.simulation import applied
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._core.linalg.states import as_matrix, low_rank_svd
from cirq_zxz._core.preserve import Preserve
from cirq_zxz._methods.pauli.ladder import with_ladders
from cirq_zxz._passes.expand.evolution_ops import Formula
from cirq_zxz._passes.program.program import Program
from cirq_zxz._synthesis.chains.pairs import is_small_gate
from cirq_zxz._synthesis.evolution.task import MAX_MEASURED_WIRES

_ZERO = np.array([1, 0], complex)
_Group = tuple[list[int | None], Array]  # Some wires, and their pure state.


class Inputs:
    """What the ops so far leave on each wire: a known state, a uniformly random one, or neither."""

    def __init__(self, program: Program, ops: list[Op]) -> None:
        """The caller adds to `ops` as it goes through the program."""
        self._zeros, self._ops, self._done = program.contract.zeros, ops, 0
        self._groups: dict[int | None, _Group] = {wire: ([wire], _ZERO) for wire in self._zeros}
        # The wires whose state may not be uniformly random. A clean ancilla returns to |0>, so it
        # does not bias the wires that it meets.
        self._biased = set() if program.contract.preserve is Preserve.UNITARY else {*self._zeros}
        # A state is followed while it is no wider than the program, or than one of its ops.
        sizes = {1, program.size, *(len(op.wires) for op in program.ops)}
        self._most_wires = max(size for size in sizes if size <= MAX_MEASURED_WIRES)

    def _follow(self) -> None:
        """Goes through the ops that have been added since the last call."""
        for op in with_ladders(self._ops[self._done :]):
            if isinstance(op, Kept) and op.is_barrier:
                continue
            if not op.is_unital or self._biased.intersection(op.wires):
                self._biased.update(op.wires)
            if isinstance(op, Reset | Preparation):
                group: _Group = [*op.wires], op.columns if isinstance(op, Preparation) else _ZERO
            elif isinstance(op, MatrixOp) and (old := self._joined(op.wires)):
                group = old[0], op.matrix @ old[1]
            elif isinstance(op, Formula) and (old := self._joined(op.wires)):
                group = old[0], applied(op.rotations, old[1])
            else:
                group = [], _ZERO  # The op's wires are lost. Other wires keep their reduced state.
            self._groups.update(dict.fromkeys([*op.wires, *group[0]], group))
        self._done = len(self._ops)

    def is_uniform(self, wires: tuple[int, ...]) -> bool:
        self._follow()
        return self._biased.isdisjoint(wires) and self._zeros.isdisjoint(wires)

    def columns(self, wires: tuple[int, ...]) -> Array | None:
        """The known state that reaches those wires, in the form of `Task.inputs`, or None."""
        self._follow()
        parts = (group := self._joined(wires)) and low_rank_svd(group[1], tolerances.NOISE)
        return np.ascontiguousarray(parts[0] * parts[1]) if parts else None

    def spins(self, wires: tuple[int, ...]) -> Array | None:
        """A row with each wire's state, if all are known and none is entangled, or else None."""
        self._follow()
        groups = [own for own in map(self._groups.get, wires) if own and len(own[0]) == 1]
        return np.array([own[1].ravel() for own in groups]) if len(groups) == len(wires) else None

    def history(self, wires: tuple[int, ...]) -> list[Op] | None:
        """The small gates that have taken those wires from |0> to their state, if only such did."""
        own, found = {*wires}, list[Op]()
        if not own <= self._zeros:
            return None
        for op in self._ops:
            if own.isdisjoint(op.wires) or (isinstance(op, Kept) and op.is_barrier):
                continue
            for part in op.rotations_in_place() if isinstance(op, Formula) else [op]:
                if not is_small_gate(part) or not own.issuperset(part.wires):
                    return None
                found.append(part)
        return found

    def _joined(self, wires: tuple[int, ...]) -> _Group | None:
        """The joint state of the groups that hold those wires, with the wires as its rows.

        None if it is unknown or too wide. A wire that has left its group is listed as None.
        """
        groups = {id(own): own for own in map(self._groups.get, wires) if own and own[0]}.values()
        order = [w if self._groups.get(w) is own else None for own in groups for w in own[0]]
        if not wires or len(order) > self._most_wires or not {*wires} <= {*order}:
            return None
        state = functools.reduce(np.kron, (own[1].ravel() for own in groups))
        rest = [wire for wire in order if wire not in wires]
        return [*wires, *rest], as_matrix(state, [*map(order.index, wires)])
