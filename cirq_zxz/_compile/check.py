"""Checks a finished circuit against the target, and against the program that it was made from."""

import math
from collections.abc import Collection, Iterable, Sequence

import attrs
import cirq
import numpy as np

from cirq_zxz._compile.scratch import is_scratch
from cirq_zxz._compile.simulator import NotSimulableError, SampleValues, Simulator
from cirq_zxz._core import tolerances
from cirq_zxz._core.accuracy import require_accuracy
from cirq_zxz._core.linalg.stacks import probe_states
from cirq_zxz._emit.moments import keys_touched
from cirq_zxz._targets.chip import Chip
from cirq_zxz._targets.target import Target

MAX_SIMULATED_QUBITS = 12
# A branch is scaled up to norm 1, and its rounding with it. By this much in one case of a million.
_BRANCH_MARGIN = 1000


def invalid_operation(
    operations: Iterable[cirq.Operation],
    target: Target,
    patch: Chip,
    kept: Iterable[cirq.Operation],
) -> cirq.Operation | None:
    """One that is not native or on no coupling, other than the very ones that were `kept`."""
    wires, coupling = {q: wire for wire, q in enumerate(patch.qubits)}, patch.hardware.coupling
    samples: dict[object, cirq.Operation] = {}
    skipped = set(map(id, kept))
    for op in operations:
        if skipped and id(op) in skipped:
            continue
        if (gate := op.gate) is None:
            gate = (op := op.without_classical_controls()).gate
        # Gates with a free angle are alike if their class is.
        if len(op.qubits) == 1:
            samples[type(gate)] = op
        else:
            kind = type(gate) if target.entangler.core.is_tunable else id(gate)
            samples[kind, target.chip and op.qubits] = op
    for op in samples.values():
        if not target.accepts(op) or not coupling.connects(wires[q] for q in op.qubits):
            return op
    return None


@attrs.frozen
class Layout:
    """Where a program's qubits are in its circuit."""

    qubits: Sequence[cirq.Qid]  # The program's, and then its ancillas.
    places: Sequence[cirq.Qid]  # The circuit's.
    # For each of `qubits`, and then for any spare ones: the index in `places` at either end.
    start: Sequence[int]
    end: Sequence[int]
    zeros: Collection[int]  # The indices in `qubits` of those that start in |0>.


def compare(
    program: Sequence[cirq.Operation],
    circuit: Sequence[cirq.Operation],
    layout: Layout,
    phase: complex | None,
    limit: float,
    angle: float,
) -> None:
    """Raises ArithmeticError unless the two make the same of a random state, within the limit.

    The circuit lacks the global `phase`, if that is known. It may be off by `angle` on purpose.
    """
    size, samples = len(layout.places), SampleValues()
    state = probe_states(2**size, 1).reshape((2,) * size).copy()
    for axis in layout.zeros:
        np.moveaxis(state, axis, 0)[1] = 0
    state /= np.linalg.norm(state)
    made = Simulator(state, [layout.places[index] for index in layout.start], samples)
    spares = range(size - len(layout.qubits))
    wanted = Simulator(state, [*layout.qubits, *spares], samples, leader=made)
    try:
        made.run(circuit)
        wanted.run(program)
    except (TypeError, ValueError) as error:
        if not samples.has_symbols:
            raise
        raise NotSimulableError from error  # An angle has no real value at these samples.
    is_branch = bool(made.log_norms or wanted.log_norms)
    if is_branch and angle:
        return  # An unlikely branch may hold much more than its share of the error.
    ends = [[*layout.start].index(index) for index in layout.end]
    keys = _shared_keys(made, wanted, program)
    ratio = math.exp(sum(made.log_norms[key] - wanted.log_norms[key] for key in keys))
    final = ratio * made.state.transpose(ends)
    if phase is None or is_branch or angle or samples.has_symbols:
        phase = np.exp(1j * np.angle(np.vdot(final, wanted.state)))
    limit += 4 * angle + tolerances.ROUNDING * samples.total
    limit *= _BRANCH_MARGIN if is_branch else 1
    require_accuracy(np.linalg.norm(phase * final - wanted.state), limit, "the compiled program")


def _shared_keys(
    made: Simulator, wanted: Simulator, program: Sequence[cirq.Operation]
) -> set[cirq.MeasurementKey | None]:
    """Those of both runs, which must have had the same results.

    A key of one run alone is one with which a gate uncomputes, and the other run may do without.
    """
    keys = {*made.log_norms} & {*wanted.log_norms}
    ours, theirs = made.results.records, wanted.results.records
    lost = {*theirs} - keys
    is_wrong = any(ours[key] != theirs[key] for key in keys if key)
    is_wrong |= bool(lost) and any(lost & keys_touched(op) for op in program)
    require_accuracy(is_wrong, 0, "the measurements of the compiled program")
    if not all(is_scratch(wanted.results.measured_qubits[key][0][0]) for key in lost):
        raise NotSimulableError  # To uncompute the program's own qubit works only for some inputs.
    return keys
