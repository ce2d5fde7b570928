"""Free fermions, as an evolution or as a run of gates, become at most n(n - 1) CZ on a line."""

from collections.abc import Callable

from cirq_zxz._core import tolerances
from cirq_zxz._core.budget import ErrorKind
from cirq_zxz._core.circuit.fusion import fused
from cirq_zxz._core.circuit.op import MatrixOp, Op, inverted, is_pair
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
from cirq_zxz._passes.expand.chains import allows_fit
from cirq_zxz._passes.expand.chooser import Expansion, Site
from cirq_zxz._passes.expand.inputs import Inputs
from cirq_zxz._passes.program.program import Program
from cirq_zxz._passes.program.settings import Settings
from cirq_zxz._synthesis.evolution.task import Task
from cirq_zxz._synthesis.fermions.fit import fitted_matchgates
from cirq_zxz._synthesis.fermions.hamiltonians import FreeHamiltonian
from cirq_zxz._synthesis.fermions.runs import FreeLines, Lines, peeled

_DENSE_WIRES = 12  # Up to this size, the fits on whole vectors are quick, and have more freedom.


@one_blas_thread()
def free_expansion(site: Site, task_of: Callable[[Site], Task]) -> Expansion | None:
    """For an evolution of free fermions: its exact circuit, or fitted layers that are shorter."""
    wires, hamiltonian, settings = site.op.wires, site.op.hamiltonian, site.settings
    if len(wires) > MAX_WIRES or not (free := FreeHamiltonian.of(hamiltonian)):
        return None
    site.inputs.follow()
    bits = bits_along(free.frames, site.inputs.spins(tuple(wires[own] for own in free.order)))
    is_wide, ledger = len(wires) > _DENSE_WIRES, site.program.ledger
    may_fit = (
        is_wide and not ledger.budget.gate_error and allows_fit(site.program, settings, site.share)
    )
    if may_fit and (fit := fitted_matchgates(free, bits, task_of(site), settings.entangler)):
        # A known input that is no basis state was taken as the worst, so a fit to it may win.
        is_final = bits is not None or site.inputs.history(wires) is None
        angle = ledger.angle_of(fit[1])
        return Expansion(free.placed(fit[0]), angle, ErrorKind.MEASURED, is_final=is_final)
    ops = free.exact_ops(bits)
    # A formula has a gate for each group of wires, at least once for every two units of strength.
    groups = {string.wires for string in hamiltonian.strings if len(string.wires) > 1}
    is_short = sum(len(op.wires) > 1 for op in ops) <= len(groups) * max(
        hamiltonian.strength / 2, 1
    )
    return Expansion(
        free.placed(ops), is_final=is_wide and is_short and not ledger.budget.gate_error
    )


def merge_matchgates(program: Program, settings: Settings) -> Program | None:
    """Makes each run of free gates anew, where that takes fewer gates."""
    if program.contract.is_clifford:
        return None
    ops, has_gained = fused(with_ladders(program.ops)), False
    # Gates with two axes go first. Those with one, such as the phases between two orbital
    # rotations, could otherwise start a run that takes a part of the next rotation.
    for axes in (2, 1):
        pairs = [op for op in ops if is_pair(op)]
        ranks = (abs(kak_points(pairs)) > tolerances.NOISE).sum(axis=1)
        candidates = {op for op, rank in zip(pairs, ranks, strict=True) if axes <= rank <= 2}
        # The shape of the runs alone rules most programs out, and is far quicker to find.
        lines = (own for _, run in peeled(ops, candidates, Lines) for own in run.lines())
        if not candidates or not any(_is_deep(*own) for own in lines):
            continue
        inputs = Inputs(program, new := list[Op]())
        for others, run in peeled(ops, candidates, FreeLines):
            new += others
            for line, gates in run.lines():
                shorter = _shorter(run, line, gates, inputs, settings)
                new += shorter or gates
                has_gained |= bool(shorter)
        ops = fused(new)
    return program.with_ops(ops) if has_gained else None


def _is_deep(line: list[int], gates: list[MatrixOp]) -> bool:
    """Whether a run has more pairs than any rotation needs, or more than two for each wire."""
    size, count = len(line), sum(len(op.wires) == 2 for op in gates)
    return 2 < size <= MAX_WIRES and count > min(size * (size - 1) // 2, 2 * size)


def _shorter(
    run: FreeLines, line: list[int], gates: list[MatrixOp], inputs: Inputs, settings: Settings
) -> list[Op] | None:
    if not _is_deep(line, gates):
        return None
    frames, turns, ends = run.in_frames(line, gates)
    inputs.follow()
    bits = bits_along(frames, inputs.spins(tuple(line)))
    with one_blas_thread():
        found = matchgates(rotation_of(turns, len(line)), bits)
        if cz_count(found) >= native_count(gates, settings.entangler):
            return None
        ops = checked_ops(found, turns, len(line), bits)
    return [op.on(line) for op in (*inverted(frames), *ops, *ends)]
