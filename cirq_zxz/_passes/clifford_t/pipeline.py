"""The passes between a lowered program and one of Clifford gates, T gates and their sequences."""

import itertools
from collections.abc import Sequence

import attrs

from cirq_zxz._core.budget import chord
from cirq_zxz._core.circuit.op import Conditional, MatrixOp, Op, Toffoli
from cirq_zxz._core.effort import Effort
from cirq_zxz._passes.clifford_t.approximation import approximate, check_affordable
from cirq_zxz._passes.clifford_t.blocks import EXPAND_AND_MERGE, expand_blocks
from cirq_zxz._passes.clifford_t.fusing import as_one_matrix, fuse_pairs
from cirq_zxz._passes.clifford_t.grouping import group_rotations
from cirq_zxz._passes.clifford_t.unstructured import expand_unstructured
from cirq_zxz._passes.cut_down.known_states import follow_known_states
from cirq_zxz._passes.cut_down.unobserved import drop_unobserved
from cirq_zxz._passes.expand.evolutions import expand_evolutions, expand_evolutions_otherwise
from cirq_zxz._passes.program.objective import Objective
from cirq_zxz._passes.program.passes import Pass, cheapest, identity, run, with_and_without
from cirq_zxz._passes.program.program import Contract, Program
from cirq_zxz._passes.program.settings import Settings
from cirq_zxz._passes.program.t_cost import TCost
from cirq_zxz._passes.refine.pauli_networks import network_regions, network_windows
from cirq_zxz._passes.shorten.cancel import cancel
from cirq_zxz._passes.shorten.simplify import expand_rotations, simplify


def compile_conditionals(program: Program, settings: Settings) -> Program | None:
    """Each run of ops under the same classical controls is a small program of its own."""
    if Conditional not in map(type, program.ops):
        return None
    runs = [[*ops] for _, ops in itertools.groupby(program.ops, _conditions)]
    share = program.ledger.share(program.ledger.left / (sum(map(len, runs)) + 1))
    ops, angle = list[Op](), 0.0
    for own in runs:
        if not isinstance(first := own[0], Conditional):
            ops += own
            continue
        inner = [op.op.at(op.wires) for op in own if isinstance(op, Conditional)]
        part = program.with_ops(inner, contract=Contract(), ledger=share)
        part = run(TO_MULTIPLEXORS, part, settings)
        if share.budget:  # Without one, the whole program is about to be refused.
            part = expand_unstructured(part, settings) or part
        angle += part.ledger.angle
        ops += (
            attrs.evolve(first, wires=op.wires, op=op.at(tuple(range(len(op.wires)))))
            for op in part.ops
        )
    return program.approximated(ops, angle)


def _conditions(op: Op) -> object:
    """An op that measures may change its own condition, so it is a run by itself."""
    return (op if op.op.keys else op.conditions) if isinstance(op, Conditional) else None


TO_MULTIPLEXORS: list[Pass] = [
    compile_conditionals,
    expand_blocks,
    EXPAND_AND_MERGE,
    group_rotations,
]
# Cancelling and fusing multiply gates, which saves angles but may hide exact ones.
_FOR_ANY_INPUT = with_and_without(cancel, fuse_pairs, as_one_matrix, then=TO_MULTIPLEXORS)
_WITHOUT_EVOLUTIONS = cheapest(
    [identity, expand_rotations, _FOR_ANY_INPUT],
    [drop_unobserved, expand_rotations, _FOR_ANY_INPUT],
    [drop_unobserved, expand_rotations, follow_known_states, drop_unobserved, _FOR_ANY_INPUT],
)
# No pass places or routes, since a Clifford+T target couples all qubits.
PIPELINE: list[Pass] = [
    with_and_without(expand_evolutions_otherwise, then=[expand_evolutions, _WITHOUT_EVOLUTIONS]),
    check_affordable,
    expand_unstructured,
    # The T gates are settled. What follows saves CNOTs around them.
    simplify,
    network_regions,
    network_windows,
    check_affordable,
    approximate,
]
# For a program whose check has failed.
CAREFUL: list[Pass] = [
    expand_evolutions,
    expand_rotations,
    *TO_MULTIPLEXORS,
    check_affordable,
    expand_unstructured,
    approximate,
]


class TGates(Objective):
    """The fewest T gates, and then the fewest CNOTs."""

    is_spectral, may_fuse = True, False

    def pipeline(self, is_careful: bool) -> list[Pass]:
        return CAREFUL if is_careful else PIPELINE

    def rank(self, program: Program) -> tuple[float, ...]:
        return program.t_cost.price(chord(program.ledger.left)), program.price, program.ledger.angle

    def estimate(self, program: Program, settings: Settings) -> tuple[float, ...]:
        quick = attrs.evolve(settings, effort=Effort.FAST)
        t_gates, pairs, _ = self.rank(run([expand_rotations, *TO_MULTIPLEXORS], program, quick))
        return round(t_gates, 3), pairs  # Rounding errors must not break a tie.

    def is_settled(self, gates: Sequence[MatrixOp]) -> bool:
        """Whether the gates are exact in Clifford+T, which their product might not show."""
        is_small = all(len(op.wires) <= 2 or isinstance(op, Toffoli) for op in gates)
        return is_small and not TCost.of(gates).sequences

    def change(self, old: Program, new: Program) -> str:
        before, after = old.t_cost, new.t_cost
        return (
            f"{super().change(old, new)}, {before.exact} -> {after.exact} T gates and "
            f"{before.sequences} -> {after.sequences} sequences"
        )
