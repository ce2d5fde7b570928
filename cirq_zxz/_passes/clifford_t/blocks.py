"""Turns a program into rotations: expands its matrices, states and Toffolis, and merges.

A block is any op whose rotations are not plain to see. It gets the circuit with the fewest T gates,
which shows only once that circuit has been through these passes itself.
"""

import functools
import itertools
from collections.abc import Hashable, Sequence

import attrs
import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.budget import Budget, Ledger, arc, chord
from cirq_zxz._core.circuit.op import (
    MatrixOp,
    Multiplexor,
    Op,
    Preparation,
    Toffoli,
    Unstructured,
)
from cirq_zxz._core.linalg.stacks import Array, is_exactly_diagonal, probe_states, qubit_count
from cirq_zxz._methods.pauli.form import phase_op
from cirq_zxz._passes.clifford_t.circuits import by_rules, by_search
from cirq_zxz._passes.clifford_t.distances import distance_and_phase, product
from cirq_zxz._passes.clifford_t.exact_angles import drop_phases_of_zeros, round_angles
from cirq_zxz._passes.clifford_t.fusing import fuse_pairs
from cirq_zxz._passes.clifford_t.grouping import group_rotations
from cirq_zxz._passes.expand.toffolis import expand_toffolis, expand_toffolis_alone
from cirq_zxz._passes.program.passes import Pass, cheapest, run
from cirq_zxz._passes.program.program import Contract, Program
from cirq_zxz._passes.program.settings import Settings
from cirq_zxz._passes.program.t_cost import TCost
from cirq_zxz._passes.shorten.simplify import simplify

# A block with more entries must match its circuit to within rounding, which probe states check.
_MAX_LOOSE_ENTRIES = 4**8
# The share of the budget for replacing blocks by nearby structured circuits.
_SHARE = 0.5

MERGE: list[Pass] = [simplify, drop_phases_of_zeros, round_angles, simplify]
# Toffolis that are expanded in pairs take fewer T gates, but those may merge less well with others.
EXPAND_AND_MERGE = cheapest([expand_toffolis, *MERGE], [expand_toffolis_alone, *MERGE])


def expand_blocks(program: Program, settings: Settings) -> Program | None:
    blocks = {row: op for row, op in enumerate(program.ops) if _is_block(op)}
    if not blocks:
        return None
    share = _SHARE * chord(program.ledger.left) / len(blocks)
    ops, angle, known = list[Op](), 0.0, settings.cache.blocks
    for row, op in enumerate(program.ops):
        if row not in blocks:
            ops.append(op)
            continue
        block = _Block.of(op, program, settings, share)
        if (key := block.key) not in known:
            known[key] = block.best()
        parts, error = known[key]
        ops += (part.on(op.wires) for part in parts)
        angle += arc(error)
    return program.approximated(ops, angle)


def _is_block(op: Op) -> bool:
    if not isinstance(op, MatrixOp) or isinstance(op, Toffoli):
        return isinstance(op, Preparation)
    return (
        len(op.wires) > 2 or bool(op.repair) or not _is_plain(op.matrix.astype(complex).tobytes())
    )


@functools.lru_cache(maxsize=2**12)
def _is_plain(entries: bytes) -> bool:
    """Whether a small gate is a Clifford gate, one rotation, or on two wires a diagonal."""
    flat = np.frombuffer(entries, complex)
    matrix = flat.reshape(size := round(len(flat) ** 0.5), size)
    wires = tuple(range(qubit_count(matrix)))
    return is_exactly_diagonal(matrix) or sum(TCost.of([MatrixOp(wires, matrix)])) <= 1


@attrs.frozen(eq=False)
class _Block:
    columns: Array
    parts: list[MatrixOp]  # The gates that it was fused from, if any.
    repair: float
    share: float  # The distance that a circuit for it may be off by.
    program: Program
    settings: Settings

    @staticmethod
    def of(op: Op, program: Program, settings: Settings, share: float) -> "_Block":
        if isinstance(op, MatrixOp):
            return _Block(
                op.matrix.astype(complex), [*op.parts], op.repair, share, program, settings
            )
        assert isinstance(op, Preparation)
        return _Block(op.columns.astype(complex), [], 0.0, share, program, settings)

    @property
    def size(self) -> int:
        return qubit_count(self.columns)

    @property
    def key(self) -> Hashable:
        parts = tuple((part.wires, part.matrix.tobytes()) for part in self.parts)
        return self.columns.tobytes(), self.size, parts, self.repair, self.share

    def best(self) -> tuple[list[Op], float]:
        """Ops on wires from 0, and the error that they count for."""
        exact = tolerances.structure_tolerances(self.size, 0)[0]
        loose = self.share if self.columns.size <= _MAX_LOOSE_ENTRIES else 0
        options = [
            self._merged(ops, distance)
            for distance in sorted({exact, max(self.repair, exact), max(loose, exact)})
            for ops in ([[*self.parts]] if self.parts else []) + [*by_rules(self.columns, distance)]
        ]
        if all(option.t_cost.sequences for option in options):
            found = by_search(self.columns, self.settings)
            options += [] if found is None else [self._merged(found, loose)]
        generic = self._alone([Unstructured(tuple(range(self.size)), self.columns)], 0)
        better = itertools.takewhile(
            lambda option: option is not generic, sorted([*options, generic], key=self._cost)
        )
        return next(filter(None, map(self._checked, better)), (generic.ops, 0.0))

    def _alone(self, ops: Sequence[Op], distance: float) -> Program:
        """The ops as a program that may move by the distance, or else by rounding."""
        inputs = self.columns.shape[1].bit_length() - 1
        budget = Budget(max(distance, tolerances.structure_error_limit(self.size, 0)) ** 2)
        contract = Contract(zeros=frozenset(range(self.size - inputs)))
        model, hardware = self.program.objective, self.program.hardware
        return Program.of(
            [*ops], self.size, model, hardware, contract=contract, ledger=Ledger(budget, True)
        )

    def _merged(self, ops: Sequence[Op], distance: float) -> Program:
        """A circuit of the block as merged rotations, with any smaller blocks expanded."""
        alone, settings = self._alone(ops, distance), attrs.evolve(self.settings, log=None)
        if any(len(op.wires) > 2 and isinstance(op, MatrixOp) for op in ops):
            alone = expand_blocks(alone, settings) or alone
        options = [run(MERGE, alone, settings)]
        if self.size > 2 and options[0].t_cost.sequences and (pairs := fuse_pairs(alone, settings)):
            options.append(run([expand_blocks, *MERGE], pairs, settings))
        return min(options, key=self._cost)

    def _cost(self, option: Program) -> tuple[float, int]:
        # It is grouped with the budget of the whole program, which decides how large groups may be.
        whole = attrs.evolve(option, contract=self.program.contract, ledger=self.program.ledger)
        grouped = group_rotations(whole, self.settings) or option
        return grouped.t_cost.price(chord(self.program.ledger.left)), option.count

    def _checked(self, option: Program) -> tuple[list[Op], float] | None:
        """The circuit with its phase put right and its error, if it is near enough."""
        rows, width = self.columns.shape
        is_whole = self.columns.size <= _MAX_LOOSE_ENTRIES or width <= 4
        inputs = np.eye(width, dtype=complex) if is_whole else probe_states(width, 4)
        made = product([*map(_as_gate, option.ops)], np.pad(inputs, ((0, rows - width), (0, 0))))
        error, phase = distance_and_phase(self.columns @ inputs, made)
        error *= 1 if is_whole else width**0.5  # Probes see the mean over all inputs.
        # As on other targets, an exact circuit within the matrix's rounding counts as equal to it.
        is_exact = not option.t_cost.sequences or not self.program.ledger.budget
        if is_exact and error <= tolerances.structure_error_limit(self.size, self.repair):
            error = 0.0
        return ([*option.ops, phase_op(0, phase)], error) if error <= self.share else None


def _as_gate(op: Op) -> MatrixOp | Multiplexor:
    if isinstance(op, Unstructured):
        return MatrixOp(op.wires, op.columns)
    assert isinstance(op, MatrixOp | Multiplexor)
    return op
