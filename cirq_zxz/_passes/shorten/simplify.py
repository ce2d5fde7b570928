"""Merges rotations and cancels Cliffords, and is the way to and from tables of Pauli rotations.

With all Clifford gates moved to its end, a circuit is a product of rotations about Pauli strings.
Two about the same string merge if all between commute with them, whatever the gates looked like.
"""

import itertools
from collections.abc import Callable, Iterator

import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.circuit.fusion import fused
from cirq_zxz._core.circuit.op import Op, is_pair
from cirq_zxz._core.entanglers.cz import CZ
from cirq_zxz._core.graph.coupling import Coupling
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._core.two_qubit.native import group_counts, kak_points
from cirq_zxz._methods.pauli.form import PauliForm
from cirq_zxz._methods.pauli.ladder import with_ladders
from cirq_zxz._passes.program.passes import accepted, repeated
from cirq_zxz._passes.program.program import Program, Slice
from cirq_zxz._passes.program.settings import Settings

# Each round is linear in the program's length, and few programs gain after the second.
_ROUNDS = 6
# A table has a string on all its wires for each row, so long or wide programs go in slices.
_MAX_OPS, _MAX_WIRES = 20_000, 512

# Takes a table, and its wires' couplings if they are settled. Returns a shorter table or None.
Search = Callable[[Array, Coupling | None], Array | None]


def expand_rotations(program: Program, settings: Settings) -> Program:
    """Turns rotations about long strings into ladders, from which the networks start."""
    return program.with_ops(with_ladders(program.ops))


def simplify(program: Program, settings: Settings) -> Program | None:
    """Leaves one op for each run of gates on a pair, unless that would hide T gates."""
    if program.slices is not None:
        return None
    program = program.with_ops(_fused(program.ops, program))
    return repeated(_merged, program, settings, _ROUNDS) or program


def rewritten(program: Program, settings: Settings, search: Search) -> Program | None:
    """The program rebuilt from the tables that `search` finds, if it finds any that gain."""
    new = accepted(_rebuilt(program, search), program)
    return new and (repeated(_merged, new, settings, _ROUNDS) or new)


def _merged(program: Program, settings: Settings) -> Program | None:
    """Converts the program to tables and back, since `PauliForm` merges rotations on the way."""
    return _rebuilt(program, lambda table, _: table) if program.slices is None else None


def _rebuilt(program: Program, search: Search) -> Program | None:
    """The program with each slice remade from the table that `search` gives, if it gives any."""
    slices, is_changed = [], False
    for old in program.slices or _slices(unfused(program.ops), not program.objective.may_fuse):
        slices.append(old)
        if form := old.form:
            table = search(old.table, program.coupling and program.coupling.restricted(form.wires))
            if table is not None:
                slices[-1], is_changed = Slice(form.ops(table), form, table), True
    if not is_changed:
        return None
    ops = _fused([op for own in slices for op in own.ops], program)
    # A fused pair that has become one rotation may merge further, which takes another round.
    points = kak_points([op for op in ops if is_pair(op) and op.parts])
    return program.with_ops(
        ops, slices=None if (points[:, 1] <= tolerances.NOISE).any() else slices
    )


def _fused(ops: list[Op], program: Program) -> list[Op]:
    return fused(ops) if program.objective.may_fuse else ops


def unfused(ops: list[Op]) -> list[Op]:
    """Pairs as the gates that they were fused from, which show more of their structure.

    A pair stays whole if that is much shorter, or is a single rotation, which others may pass.
    """
    if not (pairs := [op for op in ops if is_pair(op) and op.parts]):
        return ops
    counts = group_counts([*([op] for op in pairs), *(op.parts for op in pairs)], CZ)
    wholes, totals = counts[: len(pairs)], counts[len(pairs) :]
    # A pair of three gates is still taken apart into up to six, such as XX, YY and ZZ rotations.
    parts: dict[Op, list[Op]] = {
        op: [part.on(op.wires) for part in op.parts]
        for op, whole, total in zip(pairs, wholes, totals, strict=True)
        if op.point[1] > tolerances.NOISE and total <= (6 if whole == 3 else whole)
    }
    return [part for op in ops for part in parts.get(op, (op,))]


def _slices(ops: list[Op], keeps_t: bool) -> Iterator[Slice]:
    for own in stretches(ops):
        form = PauliForm(own, keeps_t) if keeps_t or any(map(is_pair, own)) else None
        yield Slice(own, form, form.table if form else np.empty(0))


def stretches(ops: list[Op]) -> list[list[Op]]:
    """The ops in parts that are each small enough for a table."""
    cuts, wires = [0], set[int]()
    for row, op in enumerate(ops):
        wires.update(op.wires)
        if row - cuts[-1] >= _MAX_OPS or len(wires) > _MAX_WIRES:
            cuts.append(row)
            wires = set(op.wires)
    return [ops[start:end] for start, end in itertools.pairwise([*cuts, len(ops)]) if end > start]
