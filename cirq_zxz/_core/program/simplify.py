"""Merges rotations, cancels Cliffords and fuses pairs, by way of a table of Pauli rotations."""

from collections.abc import Callable, Iterator, Sequence

from cirq_zxz._core.circuit.fusion import fused
from cirq_zxz._core.circuit.op import Op, is_pair
from cirq_zxz._core.entanglers.cz import CZ
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._core.pauli.form import PauliForm
from cirq_zxz._core.program.program import Program
from cirq_zxz._core.program.settings import Settings
from cirq_zxz._core.two_qubit.entangler import Entangler
from cirq_zxz._core.two_qubit.native import pair_count, pair_counts

# Each round is linear in the program's length, and few programs gain after the second.
_ROUNDS = 6
# A table has a string on all its wires for each row, so long or wide programs go in slices.
_MAX_OPS, _MAX_WIRES = 20_000, 512

# From a table and the program's wire for each of its own: a shorter table, if it finds one.
Search = Callable[[Array, list[int]], Array | None]


def simplify(program: Program, settings: Settings) -> Program:
    return program.with_ops(simplified(program.ops, settings.entangler))


def simplified(ops: Sequence[Op], entangler: Entangler) -> list[Op]:
    """The same unitary, phase included, with one op for each run of gates on a pair."""
    return rewritten(fused(ops), entangler, lambda table, wires: table) or fused(ops)


def rewritten(ops: list[Op], entangler: Entangler, search: Search) -> list[Op] | None:
    """Simplified ops for the search's result, unless it has none or they take more gates."""
    best, count, (parts, _) = None, pair_count(ops, entangler), unfused(ops)
    for _ in range(_ROUNDS):
        slices = list(_slices(parts))
        results = [_rewritten(own, search) for own in slices]
        if not any(results):
            break
        new = fused(
            [op for own, result in zip(slices, results, strict=True) for op in result or own]
        )
        if (new_count := pair_count(new, entangler)) > count:
            break
        best, count, search = new, new_count, lambda table, wires: table
        parts, has_collapsed = unfused(new)
        if not has_collapsed:
            break
    return best


def _rewritten(ops: list[Op], search: Search) -> list[Op] | None:
    if not any(map(is_pair, ops)):
        return None
    form = PauliForm(ops)
    return None if (table := search(form.table, form.wires)) is None else form.ops(table)


def unfused(ops: list[Op]) -> tuple[list[Op], bool]:
    """Pairs as the gates that they were fused from, which show more of their structure.

    A pair stays whole if that is shorter, and the flag tells whether there is such a one.
    """
    pairs = [op for op in ops if is_pair(op) and op.parts]
    counts = iter(pair_counts([*pairs, *(part for op in pairs for part in op.parts)], CZ).tolist())
    wholes = [next(counts) for _ in pairs]
    sums = [sum([next(counts) for _ in op.parts]) for op in pairs]
    parts: dict[Op, list[Op]] = {
        op: [part.on(op.wires) for part in op.parts]
        for op, whole, total in zip(pairs, wholes, sums, strict=True)
        if whole == total or (whole == 3 and total <= 6)
    }
    has_collapsed = any(whole < min(total, 3) for whole, total in zip(wholes, sums, strict=True))
    return [part for op in ops for part in parts.get(op, (op,))], has_collapsed


def _slices(ops: list[Op]) -> Iterator[list[Op]]:
    start, wires = 0, set[int]()
    for row, op in enumerate(ops):
        wires.update(op.wires)
        if row - start >= _MAX_OPS or len(wires) > _MAX_WIRES:
            yield ops[start:row]
            start, wires = row, set(op.wires)
    yield ops[start:]
