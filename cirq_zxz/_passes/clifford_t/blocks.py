"""Turns a program into rotations: expands its matrices, states and Toffolis, and merges.

A block is any op whose rotations are not plain to see. It gets the circuit with the fewest T gates,
which shows only once that circuit has been through these passes itself.
"""

import functools
from collections.abc import Hashable, Iterator, Sequence

import attrs
import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.budget import arc, chord
from cirq_zxz._core.circuit.distances import MAX_WHOLE_ENTRIES, distance_of
from cirq_zxz._core.circuit.op import MatrixOp, Multiplexor, Op, Preparation, Toffoli, Unstructured
from cirq_zxz._core.linalg.stacks import Array, is_exactly_diagonal, qubit_count
from cirq_zxz._methods.pauli.form import phase_op
from cirq_zxz._passes.clifford_t.circuits import by_rules, by_search, by_toffolis
from cirq_zxz._passes.clifford_t.exact_angles import drop_phases_of_zeros, round_angles
from cirq_zxz._passes.clifford_t.fusing import fuse_pairs
from cirq_zxz._passes.clifford_t.grouping import group_rotations
from cirq_zxz._passes.expand.chooser import Chooser, Expansion, Price, Site
from cirq_zxz._passes.expand.toffolis import expand_toffolis, expand_toffolis_alone
from cirq_zxz._passes.program.passes import Pass, cheapest, run
from cirq_zxz._passes.program.program import Contract, Program
from cirq_zxz._passes.program.settings import Settings
from cirq_zxz._passes.program.t_cost import TCost
from cirq_zxz._passes.shorten.simplify import simplify

# The share of the budget for replacing blocks by nearby structured circuits.
_SHARE = 0.5

MERGE: list[Pass] = [simplify, drop_phases_of_zeros, round_angles, simplify]
# Toffolis that are expanded in pairs take fewer T gates, but those may merge less well with others.
EXPAND_AND_MERGE = cheapest([expand_toffolis, *MERGE], [expand_toffolis_alone, *MERGE])


def expand_blocks(program: Program, settings: Settings) -> Program | None:
    return _CHOOSER.expanded(program, settings)


def _is_block(op: Op) -> bool:
    if not isinstance(op, MatrixOp) or isinstance(op, Toffoli):
        return isinstance(op, Preparation)
    is_small = len(op.wires) <= 2 and not op.repair
    return not (is_small and _is_plain(op.matrix.astype(complex).tobytes()))


@functools.lru_cache(maxsize=2**12)
def _is_plain(entries: bytes) -> bool:
    """Whether a small gate is a Clifford gate, one rotation, or on two wires a diagonal."""
    flat = np.frombuffer(entries, complex)
    matrix = flat.reshape(size := round(len(flat) ** 0.5), size)
    wires = tuple(range(qubit_count(matrix)))
    return is_exactly_diagonal(matrix) or sum(TCost.of([MatrixOp(wires, matrix)])) <= 1


def by_structure(site: Site) -> Iterator[Expansion]:
    """The gates that a block was fused from, the circuits of the rules, and that of a search."""
    columns, parts, repair = _contents(site.op)
    exact = tolerances.structure_tolerances(len(site.op.wires), 0)[0]
    # A block that only probe states check must match its circuit to within rounding.
    loose = chord(site.share) if columns.size <= MAX_WHOLE_ENTRIES else 0
    options = [
        _merged(site, ops, distance)
        for distance in sorted({exact, max(repair, exact), max(loose, exact)})
        for ops in ([[*parts]] if parts else []) + [*by_rules(columns, distance)]
    ]
    options += (_merged(site, ops, exact) for ops in by_toffolis(columns, repair, site.settings))
    if all(option.t_cost.sequences for option in options):
        found = by_search(columns, site.settings)
        options += [] if found is None else [_merged(site, found, loose)]
    for option in options:
        yield Expansion(option.ops, check=functools.partial(_checked, site, option))


def by_shape(site: Site) -> Iterator[Expansion]:
    """The block as generic columns, which `expand_unstructured` synthesises later."""
    yield Expansion([Unstructured(tuple(range(len(site.op.wires))), _contents(site.op)[0])])


def _contents(op: MatrixOp | Preparation) -> tuple[Array, Sequence[MatrixOp], float]:
    """A block's columns, the gates that it was fused from if any, and its repair."""
    if isinstance(op, MatrixOp):
        return op.matrix.astype(complex), op.parts, op.repair
    return op.columns.astype(complex), (), 0.0


def _merged(site: Site, ops: Sequence[Op], distance: float) -> Program:
    """One circuit for the block as merged rotations. Rounding may move it by `distance`."""
    (rows, width), size = _contents(site.op)[0].shape, len(site.op.wires)
    angle = arc(max(distance, tolerances.structure_error_limit(size, 0)))
    contract = Contract(zeros=frozenset(range((rows // width).bit_length() - 1)))
    alone = site.alone(ops, contract=contract, ledger=site.program.ledger.share(angle))
    settings = attrs.evolve(site.settings, log=None)
    if any(len(op.wires) > 2 and isinstance(op, MatrixOp) for op in ops):
        alone = expand_blocks(alone, settings) or alone
    options = [run(MERGE, alone, settings)]
    if size > 2 and options[0].t_cost.sequences and (pairs := fuse_pairs(alone, settings)):
        options.append(run([expand_blocks, *MERGE], pairs, settings))
    return min(options, key=lambda option: _price(site.alone(option.ops), settings))


def _price(program: Program, settings: Settings) -> Price:
    grouped = group_rotations(program, settings) or program
    return grouped.t_cost.price(chord(program.ledger.left)), program.count


def _checked(site: Site, option: Program) -> Expansion | None:
    columns, _, repair = _contents(site.op)
    error, phase = distance_of(columns, [*map(_as_gate, option.ops)])
    # As on other targets, an exact circuit within the matrix's rounding counts as equal to it.
    is_exact = not option.t_cost.sequences or not site.program.ledger.budget
    if is_exact and error <= tolerances.structure_error_limit(option.size, repair):
        error = 0.0
    ops = [*option.ops, phase_op(0, phase)]
    return Expansion(ops, arc(error)) if arc(error) <= site.share else None


def _key(site: Site) -> Hashable:
    columns, parts, repair = _contents(site.op)
    gates = tuple((part.wires, part.matrix.tobytes()) for part in parts)
    return columns.tobytes(), len(columns), gates, repair, site.share


def _as_gate(op: Op) -> MatrixOp | Multiplexor:
    if isinstance(op, Unstructured):
        return MatrixOp(op.wires, op.columns)
    assert isinstance(op, MatrixOp | Multiplexor)
    return op


_CHOOSER = Chooser(_is_block, [by_structure, by_shape], _key, lambda program: _SHARE, _price)
