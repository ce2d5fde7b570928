"""Merges rotations, cancels Cliffords and fuses pairs, by way of a table of Pauli rotations."""

import itertools
from collections.abc import Callable, Iterator

import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.circuit.fusion import fused
from cirq_zxz._core.circuit.op import Op, is_pair
from cirq_zxz._core.entanglers.cz import CZ
from cirq_zxz._core.graph.coupling import Coupling
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._core.pauli.form import PauliForm
from cirq_zxz._core.program.program import Program, Slice
from cirq_zxz._core.program.settings import Settings
from cirq_zxz._core.two_qubit.entangler import Entangler
from cirq_zxz._core.two_qubit.native import group_counts

# Each round is linear in the program's length, and few programs gain after the second.
_ROUNDS = 6
# A table has a string on all its wires for each row, so long or wide programs go in slices.
_MAX_OPS, _MAX_WIRES = 20_000, 512

# From a table and the couplings of its wires, if they are settled: a shorter one, if it finds one.
Search = Callable[[Array, Coupling | None], Array | None]


def simplify(program: Program, settings: Settings) -> Program:
    """Leaves one op for each run of gates on a pair."""
    program = program.with_ops(fused(program.ops))
    return rewritten(program, settings.entangler, _as_it_is) or program


def rewritten(program: Program, entangler: Entangler, search: Search) -> Program | None:
    """The program rebuilt from the tables that `search` finds. None if none, or if longer."""
    best = None
    for _ in range(_ROUNDS):
        if not program.slices:
            program.slices.extend(_slices(unfused(program.ops)))
        slices = [_searched(old, program.coupling, search) for old in program.slices]
        if all(new is old for new, old in zip(slices, program.slices, strict=True)):
            break
        new = program.with_ops(fused([op for own in slices for op in own.ops]))
        if new.counts(entangler).sum() > program.counts(entangler).sum():
            break
        best = program = new
        # A fused pair that has become one rotation may merge further, which takes another round.
        if not any(op.point[1] <= tolerances.NOISE for op in new.ops if is_pair(op) and op.parts):
            program.slices.extend(slices)
            break
        search = _as_it_is
    return best


def _as_it_is(table: Array, coupling: Coupling | None) -> Array:
    return table


def _searched(old: Slice, coupling: Coupling | None, search: Search) -> Slice:
    if not old.form:
        return old
    table = search(old.table, coupling and coupling.restricted(old.form.wires))
    return old if table is None else Slice(old.form.ops(table), old.form, table)


def unfused(ops: list[Op]) -> list[Op]:
    """Pairs as the gates that they were fused from, which show more of their structure.

    A pair stays whole if that is much shorter, or is a single rotation, which others may pass.
    """
    if not (pairs := [op for op in ops if is_pair(op) and op.parts]):
        return ops
    counts = group_counts([*([op] for op in pairs), *(op.parts for op in pairs)], CZ)
    wholes, totals = counts[: len(pairs)], counts[len(pairs) :]
    parts: dict[Op, list[Op]] = {
        op: [part.on(op.wires) for part in op.parts]
        for op, whole, total in zip(pairs, wholes, totals, strict=True)
        if op.point[1] > tolerances.NOISE and total <= (6 if whole == 3 else whole)
    }
    return [part for op in ops for part in parts.get(op, (op,))]


def _slices(ops: list[Op]) -> Iterator[Slice]:
    cuts, wires = [0], set[int]()
    for row, op in enumerate(ops):
        wires.update(op.wires)
        if row - cuts[-1] >= _MAX_OPS or len(wires) > _MAX_WIRES:
            cuts.append(row)
            wires = set(op.wires)
    for start, end in itertools.pairwise([*cuts, len(ops)]):
        form = PauliForm(ops[start:end]) if any(map(is_pair, ops[start:end])) else None
        yield Slice(ops[start:end], form, form.table if form else np.empty(0))
