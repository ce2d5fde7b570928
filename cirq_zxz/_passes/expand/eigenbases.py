"""Matrices that commute, such as the controlled powers in phase estimation, in one eigenbasis.

A gate's targets are the wires on which it is not diagonal. A chain of gates with the same targets
becomes V†, a diagonal for each gate, and V. The basis V acts only on the targets, so anything may
happen to the controls in between.
"""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.circuit.counts import paper_count
from cirq_zxz._core.circuit.op import MatrixOp, Op, applied, diagonal_op, inverted, ops_of
from cirq_zxz._core.entanglers.cz import CZ
from cirq_zxz._core.linalg.paulis import Z_AXIS
from cirq_zxz._core.linalg.stacks import Array, dagger, probe_states, qubit_count
from cirq_zxz._passes.expand.chooser import Price, estimate, without_phases
from cirq_zxz._passes.expand.evolutions import (
    MAX_MATRIX_WIRES,
    Evolution,
    exact_matrix,
    expand_evolutions,
)
from cirq_zxz._passes.expand.gates import Defined, expand_gates
from cirq_zxz._passes.program.passes import Pass, run
from cirq_zxz._passes.program.program import Program
from cirq_zxz._passes.program.settings import Settings
from cirq_zxz._passes.shorten.cancel import cancel
from cirq_zxz._synthesis.search.signs import has_coincidences
from cirq_zxz._synthesis.structure.clifford import are_cliffords
from cirq_zxz._synthesis.structure.diagonals import diagonal_plans
from cirq_zxz._synthesis.structure.eigenbasis import (
    blocks_on,
    common_eigenbasis,
    diagonals_in,
    target_wires,
)
from cirq_zxz._synthesis.structure.fermions import normal_modes
from cirq_zxz._synthesis.structure.plan import Phases
from cirq_zxz._zxz.diagonal_chain import pass_diagonals

# Two gates on more wires together are not tested for commuting.
_MAX_JOINT_WIRES = 16
_MAX_ROUTED_WIRES = 4
Rewrite = dict[int, list[Op]]  # The ops that replace some rows of the program.


def share_eigenbases(program: Program, settings: Settings) -> Program | None:
    rewrite: Rewrite = {}
    for rows in _chains(program.ops):
        ops = [program.ops[row] for row in rows]
        # The matrices of evolutions are slow to compute, and a short formula makes them needless.
        has_formulas = program.ledger.budget and Evolution in map(type, ops)
        if has_formulas and _price(ops, program, settings)[0] < paper_count(len(_targets(ops[0]))):
            continue
        for gates in _commuting(dict(zip(rows, map(_whole, ops), strict=True))):
            rewrite |= _cheapest(gates, program, settings)
    if not rewrite:
        return None
    ops = [own for row, op in enumerate(program.ops) for own in rewrite.get(row, [op])]
    return program.with_ops(ops)


def _chains(ops: list[Op]) -> list[list[int]]:
    """The rows of two or more large gates, each of which follows the last on all its targets."""
    if sum(len(op.wires) > 2 and type(op) in (MatrixOp, Defined, Evolution) for op in ops) < 2:
        return []
    chains: dict[int, list[int]] = {}  # By their last rows.
    latest: dict[int, int] = {}  # The last row on each wire.
    for row, op in enumerate(ops):
        if len(targets := _targets(op)) > 1:
            before, *others = {latest.get(wire, -1) for wire in targets}
            chains[row] = [] if others else chains.pop(before, [])
            chains[row].append(row)
        latest.update(dict.fromkeys(op.wires, row))
    return [rows for rows in chains.values() if len(rows) > 1]


def _targets(op: Op) -> set[int]:
    if isinstance(op, Evolution) and len(op.wires) <= MAX_MATRIX_WIRES:
        factors = (pair for own in op.hamiltonian.strings for pair in zip(*own, strict=True))
        return {op.wires[wire] for wire, pauli in factors if pauli != Z_AXIS}
    if len(op.wires) > 2 and type(op) in (MatrixOp, Defined):
        return {op.wires[wire] for wire in target_wires(_whole(op).matrix)}
    return set()


def _whole(op: Op) -> MatrixOp:
    if isinstance(op, Evolution):
        return exact_matrix(op.hamiltonian).at(op.wires)
    assert isinstance(op, MatrixOp | Defined)
    return op.whole.at(op.wires) if isinstance(op, Defined) else op


def _commuting(gates: dict[int, MatrixOp]) -> list[dict[int, MatrixOp]]:
    """The runs of two or more gates in which each seems to commute with the one before."""
    runs: list[dict[int, MatrixOp]] = []
    for row, gate in gates.items():
        if not runs or not _commute(next(reversed(runs[-1].values())), gate):
            runs.append({})
        runs[-1][row] = gate
    return [own for own in runs if len(own) > 1]


def _commute(*pair: MatrixOp) -> bool:
    wires = {wire: index for index, wire in enumerate({*pair[0].wires, *pair[1].wires})}
    if len(wires) > _MAX_JOINT_WIRES:
        return False
    ops = [op.at(tuple(wires[wire] for wire in op.wires)) for op in pair]
    probe, noise = probe_states(2 ** len(wires), 1), 4 * (pair[0].repair + pair[1].repair)
    gap = np.linalg.norm(applied(ops, probe) - applied(ops[::-1], probe))
    return bool(gap <= tolerances.PREFILTER + noise)


def _cheapest(gates: dict[int, MatrixOp], program: Program, settings: Settings) -> Rewrite:
    """The cheapest rewrite of commuting gates, which is empty if they cost least as they are."""
    between = (program.ops[row] for row in range(min(gates), max(gates)) if row not in gates)
    touched = {wire for op in between for wire in op.wires}
    # The basis may act only on wires that all the gates have, and that nothing else touches.
    shared = set.intersection(*({*op.wires} for op in gates.values())) - touched
    targets = {wire for op in gates.values() for wire in _targets(op)}
    # Clifford gates must stay so, which an eigenbasis need not be.
    if len(targets) < 2 or not targets <= shared or are_cliffords(gates.values()):
        return {}
    may_merge = all(touched.isdisjoint(op.wires) for op in gates.values())
    prices = [_price([program.ops[row] for row in gates], program, settings, [cancel] * may_merge)]
    if not any(prices[0]):  # The gates cancel.
        return {}
    options = [*_rewrites(gates, sorted(targets))] or [*_rewrites(gates, sorted(shared))]
    prices += (_price([*itertools.chain(*own.values())], program, settings) for own in options)
    best = [{}, *options][prices.index(min(prices))]
    if program.hardware.coupling.is_complete:
        return best
    return {row: [part for op in ops for part in _for_routing(op)] for row, ops in best.items()}


def _for_routing(op: Op) -> list[Op]:
    """A small diagonal as its gates, which the router places with fewer swaps than a block."""
    if not (isinstance(op, MatrixOp) and op.is_diagonal) or len(op.wires) > _MAX_ROUTED_WIRES:
        return [op]
    plans = diagonal_plans(op.matrix.diagonal(), tolerances.FIT_RESIDUAL)
    networks = (own.gates(CZ) for own, *rest in plans if isinstance(own, Phases) and not rest)
    return [
        part.on(op.wires) for part in ops_of(min(networks, key=lambda own: own.two_qubit_count))
    ]


def _rewrites(gates: dict[int, MatrixOp], targets: list[int]) -> Iterator[Rewrite]:
    """The gates as diagonals in a basis of the targets, if they have one in common."""
    stacks = [blocks_on(op.matrix, [*map(op.wires.index, targets)]) for op in gates.values()]
    tolerance = tolerances.structure_error_limit(
        len(targets), max(op.repair for op in gates.values())
    )
    blocks, cuts = np.concatenate(stacks), np.cumsum([*map(len, stacks)])[:-1]
    if not (found := common_eigenbasis(blocks, tolerance)):
        return
    basis, entries = found
    for circuit in normal_modes(stacks[0][-1], tolerance):
        own, rest = diagonals_in(applied(circuit, np.eye(len(basis), dtype=complex)), blocks)
        if np.linalg.norm(rest) <= tolerance:
            yield _rewrite(gates, targets, inverted(circuit), np.split(own, cuts), circuit)
    # Equal eigenvalues side by side let the diagonals depend on fewer wires.
    marks = (probe_states(len(entries), 1)[:, 0] @ entries).round(8)
    _, kinds, counts = np.unique(marks, return_inverse=True, return_counts=True)
    aligned, grouped = np.arange(len(basis)), np.lexsort((kinds, -counts[kinds]))
    # In its aligned order a generic basis would look structured, and get searches that all fail.
    is_generic = not has_coincidences(basis) and np.mean(np.abs(basis.diagonal()) ** 2) < 1 / 2
    for order in [aligned] * (not is_generic) + [grouped] * int(is_generic or counts.max() > 1):
        for parts in _with_means_apart(basis[:, order], np.split(entries[:, order], cuts)):
            yield _rewrite(gates, targets, *parts)


def _with_means_apart(
    basis: Array, tables: list[Array]
) -> Iterator[tuple[list[MatrixOp], list[Array], list[MatrixOp]]]:
    """Yields V†, the tables of eigenvalues without their means over the controls, and V.

    Without its mean, a diagonal costs half as much. The means add up to one diagonal on the
    targets. It goes into V, or stays apart so that V keeps any structure.
    """
    if len(basis) == 4:  # The phases of the eigenvectors are free, which saves a CZ.
        basis = pass_diagonals(np.array([np.eye(4), basis]), np.arange(4)[None])[1]
    means = [own[0] * np.exp(1j * np.angle(own / own[0]).mean(axis=0)) for own in tables]
    tables = [own / mean for own, mean in zip(tables, means, strict=True)]
    wires, rest = tuple(range(qubit_count(basis))), np.exp(1j * np.angle(np.prod(means, axis=0)))
    enter = [MatrixOp(wires, dagger(basis))]
    yield enter, tables, [MatrixOp(wires, basis * rest)]
    yield enter, tables, [diagonal_op(wires, np.diag(rest)), MatrixOp(wires, basis)]


def _rewrite(
    gates: dict[int, MatrixOp],
    targets: list[int],
    enter: list[MatrixOp],
    tables: list[Array],
    leave: list[MatrixOp],
) -> Rewrite:
    """A diagonal for each gate, whose table has a row for each state of its controls."""
    rewrite: Rewrite = {}
    for (row, op), table in zip(gates.items(), tables, strict=True):
        wires = (*(wire for wire in op.wires if wire not in targets), *targets)
        rewrite[row] = [diagonal_op(wires, np.diag(table.ravel() / np.abs(table.ravel())))]
    rewrite[min(gates)][:0] = (op.on(targets) for op in enter)
    rewrite[max(gates)] += (op.on(targets) for op in leave)
    return rewrite


def _price(
    ops: list[Op], program: Program, settings: Settings, passes: Sequence[Pass] = ()
) -> Price:
    wires = [*dict.fromkeys(wire for op in ops for wire in op.wires)]
    own = [op.at(tuple(map(wires.index, op.wires))) for op in ops]
    alone = Program.of(own, len(wires), program.objective, program.hardware, ledger=program.ledger)
    alone = run([expand_gates, without_phases, expand_evolutions, *passes], alone, settings)
    return estimate(alone, settings)
