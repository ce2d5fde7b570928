"""Free fermions, as an evolution or as a run of gates, become at most n(n - 1) CZ on a line."""

import itertools
from typing import cast

from cirq_zxz._core import tolerances
from cirq_zxz._core.budget import ErrorKind
from cirq_zxz._core.circuit.fusion import fused
from cirq_zxz._core.circuit.op import MatrixOp, Op, inverted, is_pair
from cirq_zxz._core.effort import Effort
from cirq_zxz._core.two_qubit.native import kak_points, native_count
from cirq_zxz._methods.fermions.circuits import (
    MAX_WIRES,
    bits_along,
    checked_ops,
    cz_count,
    matchgates,
)
from cirq_zxz._methods.fermions.turns import rotation_of
from cirq_zxz._methods.fitting.solver import one_blas_thread
from cirq_zxz._methods.pauli.ladder import with_ladders
from cirq_zxz._passes.expand.chains import DENSE_WIRES, allows_fit
from cirq_zxz._passes.expand.chooser import Expansion, Site
from cirq_zxz._passes.expand.inputs import Inputs
from cirq_zxz._passes.program.program import Program
from cirq_zxz._passes.program.settings import Settings
from cirq_zxz._synthesis.evolution.task import Task
from cirq_zxz._synthesis.fermions.fit import fitted_matchgates
from cirq_zxz._synthesis.fermions.hamiltonians import FreeHamiltonian
from cirq_zxz._synthesis.fermions.runs import FreeLines, Lines, peeled

# A program with merged runs is compiled besides the given one, which doubles the time. So the
# merges must save this share of its pairs.
_LEAST_GAIN = 0.05
_PATIENCE = 3  # A line is left as it is after so many runs in a row that gain nothing.


@one_blas_thread()
def free_expansion(site: Site, task: Task) -> Expansion | None:
    """For an evolution of free fermions: its exact circuit, or fitted layers that are shorter."""
    wires, hamiltonian, settings = site.op.wires, site.op.hamiltonian, site.settings
    if len(wires) > MAX_WIRES or not (free := FreeHamiltonian.of(hamiltonian)):
        return None
    bits = bits_along(free.frames, None if task.spins is None else task.spins[free.order])
    ledger = site.program.ledger
    may_fit = len(wires) > DENSE_WIRES and not ledger.budget.gate_error
    may_fit = may_fit and allows_fit(site.program, settings, site.share)
    if may_fit and (fit := fitted_matchgates(free, bits, task, settings.entangler)):
        # Any other input counts as the worst, so a fit to its own state may win.
        is_best = bits is not None or site.inputs.is_uniform(wires)
        angle = ledger.angle_of(fit[1])
        return Expansion(free.placed(fit[0]), angle, ErrorKind.MEASURED, is_best_fit=is_best)
    return Expansion(free.placed(free.exact_ops(bits)))


def merge_matchgates(program: Program, settings: Settings) -> Program | None:
    """Makes each run of free gates anew, where that takes fewer gates."""
    if program.contract.is_clifford:
        return None
    ops = fused(with_ladders(program.ops))
    most_pairs = (1 - _LEAST_GAIN) * sum(map(is_pair, ops))
    # Gates with two axes go first. Those with one, such as the phases between two orbital
    # rotations, could otherwise start a run that takes a part of the next rotation.
    # Most programs have gates with one axis, so a search among those would slow `fast` down.
    for axes in (2,) if settings.effort is Effort.FAST else (2, 1):
        if not (candidates := _candidates(ops, axes)):
            continue
        # The shape of the runs alone rules most programs out, and is far quicker to find.
        shapes = peeled([op for op in ops if len(op.wires) > 1], candidates, Lines)
        if not any(_is_deep(*own) for _, run in shapes for own in run.lines()):
            continue
        inputs = Inputs(program, new := list[Op]())
        for others, run in peeled(ops, candidates, Lines):
            new += others
            for line, gates in run.lines():
                if _is_deep(line, gates):
                    _add_merged(new, gates, inputs, settings)
                else:
                    new += gates
        ops = new
    return program.with_ops(ops) if sum(map(is_pair, ops)) < most_pairs else None


def _candidates(ops: list[Op], axes: int) -> set[Op]:
    """The pairs that take up to two CZ, and have at least so many axes."""
    pairs = [op for op in ops if is_pair(op)]
    points = abs(kak_points(pairs))
    is_taken = (points[:, axes - 1] > tolerances.NOISE) & (points[:, 2] <= tolerances.NOISE)
    return {*itertools.compress(pairs, is_taken)}


def _add_merged(ops: list[Op], gates: list[MatrixOp], inputs: Inputs, settings: Settings) -> None:
    """Adds the gates of one line to `ops`, with its free runs merged."""
    misses, left = 0, dict.fromkeys(gates)
    for others, run in peeled(gates, {*filter(is_pair, gates)}, FreeLines):
        ops += others
        misses += 1
        for line, own in run.lines():
            if shorter := _is_deep(line, own) and _shorter(run, line, own, inputs, settings):
                misses = 0
            ops += shorter or own
        for op in (*others, *run.ops):
            del left[cast(MatrixOp, op)]
        if misses == _PATIENCE:
            break
    ops += left


def _is_deep(line: list[int], gates: list[MatrixOp]) -> bool:
    """Whether a run has more pairs than any rotation needs, or more than two for each wire."""
    size, count = len(line), sum(len(op.wires) == 2 for op in gates)
    return 2 < size <= MAX_WIRES and count > min(size * (size - 1) // 2, 2 * size)


def _shorter(
    run: FreeLines, line: list[int], gates: list[MatrixOp], inputs: Inputs, settings: Settings
) -> list[Op] | None:
    frames, turns, ends = run.in_frames(line, gates)
    bits = bits_along(frames, inputs.spins(tuple(line)))
    with one_blas_thread():
        found = matchgates(rotation_of(turns, len(line)), bits)
        if cz_count(found) >= native_count(gates, settings.entangler):
            return None
        ops = checked_ops(found, turns, len(line), bits)
    return [op.on(line) for op in (*inverted(frames), *ops, *ends)]
