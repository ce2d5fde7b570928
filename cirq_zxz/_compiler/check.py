"""Checks a finished circuit against the target, and against the program that it was made from."""

import contextlib
import math
from collections.abc import Sequence

import cirq
import numpy as np

from cirq_zxz._compiler.assembly import Assembly
from cirq_zxz._compiler.scratch import is_scratch
from cirq_zxz._compiler.simulator import NotSimulableError, SampleValues, Simulator
from cirq_zxz._core import tolerances
from cirq_zxz._core.accuracy import require_accuracy
from cirq_zxz._core.budget import ErrorKind, chord
from cirq_zxz._core.circuit.op import Measure
from cirq_zxz._core.linalg.stacks import Array, dagger, probe_states
from cirq_zxz._core.preserve import Preserve
from cirq_zxz._devices.moments.moments import keys_touched
from cirq_zxz._input.quoting import shortened
from cirq_zxz._passes.program.program import Program

MAX_SIMULATED_QUBITS = 12
# A measured branch is scaled up to norm 1, and its rounding error with it. The scale is above this
# margin only for a branch whose probability is below one in a million.
_BRANCH_MARGIN = 1000
_Keys = set[cirq.MeasurementKey]
_Runs = tuple[Simulator, Simulator]  # Of the circuit, and of the user's program.


def check(
    assembly: Assembly,
    versions: Sequence[list[cirq.Operation]],
    qubits: Sequence[cirq.Qid],
    limit: float,
    columns: Array | None = None,
) -> None:
    """Raises ArithmeticError unless the circuit is native, and keeps the contract within the limit.

    A small circuit is compared with the first of the `versions` of the user's program that can be
    simulated. If there are `columns`, that matrix, state or isometry comes before the version.
    """
    _check_native(assembly)
    require_accuracy(assembly.program.price == math.inf, 0, "the spending of the budget")
    if len(assembly.patch.qubits) > MAX_SIMULATED_QUBITS:
        return
    for version in versions:
        with contextlib.suppress(NotSimulableError):
            skipped = _unchanged_readout(assembly, version)
            runs = _simulated(assembly, version, qubits, skipped, columns)
            return _compare(assembly, runs, version, skipped, limit)


def _check_native(assembly: Assembly) -> None:
    """Raises ArithmeticError if a gate of ours is not the target's, or is on no coupling."""
    patch, target = assembly.patch, assembly.target
    wires, coupling = {q: wire for wire, q in enumerate(patch.qubits)}, patch.hardware.coupling
    samples: dict[object, cirq.Operation] = {}
    skipped = set(map(id, assembly.kept))
    for op in assembly.operations:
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
            raise ArithmeticError(
                f"The compiled circuit holds {shortened(op)}, which {target.name} does not take, "
                "so no circuit is returned. Report the program as a bug."
            )


def _unchanged_readout(assembly: Assembly, given: list[cirq.Operation]) -> _Keys:
    """The keys of the final measurements that are as the user wrote them.

    Those are not simulated, which leaves the whole state to compare.
    """
    if not (program := assembly.program).readout:
        return set()
    final = {op.operation.gate for op in program.readout if isinstance(op, Measure)}
    plain = {op.gate for op in given if isinstance(op.gate, cirq.MeasurementGate)}
    if final != plain and assembly.target.measures_once:
        raise NotSimulableError  # Its ions are left as they were turned for the measurement.
    others = (op for op in given if not isinstance(op.gate, cirq.MeasurementGate))
    needed = {key for op in others for key in keys_touched(op)}
    needed |= {gate.mkey for gate in final ^ plain}
    return {gate.mkey for gate in final} - needed - {key for op in program.ops for key in op.keys}


def _input_qubits(program: Program) -> int | None:
    """How many idle qubits are added to check a mean error on many inputs at once.

    They index a whole basis or several random states. None if the error is no mean over inputs.
    """
    is_mean = program.ledger.angle and program.is_unital and not program.ledger.is_spectral
    return min(program.size, MAX_SIMULATED_QUBITS - program.size) if is_mean else None


def _simulated(
    assembly: Assembly,
    given: list[cirq.Operation],
    qubits: Sequence[cirq.Qid],
    skipped: _Keys,
    columns: Array | None,
) -> _Runs:
    """Runs the circuit and the user's program from the same input, without the skipped keys."""
    program, places, samples = assembly.program, assembly.patch.qubits, SampleValues()
    size, extra = program.size, _input_qubits(program) or 0
    inputs = np.eye(2**size, dtype=complex) if extra == size else probe_states(2**size, 2**extra)
    state, labels = inputs.reshape((2,) * (size + extra)).copy(), range(size, size + extra)
    for axis in program.contract.zeros:
        np.moveaxis(state, axis, 0)[1] = 0
    state /= np.linalg.norm(state)
    made = Simulator(state, [*(places[wire] for wire in program.start), *labels], samples)
    if columns is not None:  # The qubits in |0> come first, so only the first rows are nonzero.
        state = columns @ state.reshape(2**size, -1)[: columns.shape[1]]
    wanted = Simulator(state, [*qubits, *range(len(qubits), size + extra)], samples, leader=made)
    try:
        for simulator, own in (made, assembly.operations + assembly.readout), (wanted, given):
            rest = (op for op in own if getattr(op.gate, "mkey", None) not in skipped)
            simulator.run(rest if skipped else own)
    except (TypeError, ValueError) as error:
        if not samples.has_symbols:
            raise
        raise NotSimulableError from error  # An angle has no real value at these samples.
    return made, wanted


def _compare(
    assembly: Assembly, runs: _Runs, given: list[cirq.Operation], skipped: _Keys, limit: float
) -> None:
    (made, wanted), program = runs, assembly.program
    is_branch, samples = bool(made.log_norms or wanted.log_norms), made.samples
    if is_branch and program.ledger.angle:
        return  # An unlikely branch may hold much more than its share of the error.
    keys = _shared_keys(made, wanted, given)
    ratio = math.exp(sum(made.log_norms[key] - wanted.log_norms[key] for key in keys))
    ends = [program.start.index(wire) for wire in program.end]
    ours: Array = ratio * np.moveaxis(made.state, ends, range(len(ends)))
    theirs, is_up_to_phase = wanted.state, program.ledger.angle and not program.ledger.is_spectral
    if program.contract.preserve is Preserve.OUTCOMES:
        read = {wire for op in program.readout if op.keys & skipped for wire in op.wires}
        ours, theirs = _amplitudes(ours, read), _amplitudes(theirs, read)
    elif made.has_reset or wanted.has_reset:
        ours, theirs = _trace_distance(ours, theirs, program.size), np.zeros(())
    elif is_branch or is_up_to_phase or samples.has_symbols or _has_subcircuits(assembly):
        ours = ours * np.exp(1j * np.angle(np.vdot(ours, theirs)))  # No phase was promised.
    else:
        ours = ours * assembly.phase
    limit += _allowed_distance(program) + tolerances.ROUNDING * samples.total
    limit *= _BRANCH_MARGIN if is_branch else 1
    require_accuracy(np.linalg.norm(ours - theirs), limit, "the compiled program")


def _allowed_distance(program: Program) -> float:
    """How far the approximations may have moved the simulated state."""
    size, distance = program.size, chord(program.ledger.angle)
    if program.ledger.kind is ErrorKind.ESTIMATE:
        return 4 * distance  # An estimate promises nothing for the input that is simulated.
    if _input_qubits(program) in (None, size):
        return distance  # The angle holds for each input, or a whole basis gave the exact mean.
    # Random states scatter most if few eigenvectors hold the error, and none moves by more than 2.
    # They exceed the mean by three times this scatter in less than one case of a million.
    return distance + 3 * math.sqrt(min(distance**2 * 2**size, 4) / 2**MAX_SIMULATED_QUBITS)


def _amplitudes(state: Array, read: set[int]) -> Array:
    """The square root of the probability of each outcome of those qubits."""
    return np.sqrt((np.abs(state) ** 2).sum(axis=tuple(set(range(state.ndim)) - read)))


def _trace_distance(ours: Array, theirs: Array, size: int) -> Array:
    """The trace distance of the first qubits' density matrices, found within the span of both."""
    a, b = (state.reshape(2**size, -1) for state in (ours, theirs))
    a, b = np.hsplit(np.linalg.qr(np.hstack([a, b]), "r"), [a.shape[1]])
    return np.asarray(np.linalg.norm(a @ dagger(a) - b @ dagger(b), "nuc") / 2)


def _has_subcircuits(assembly: Assembly) -> bool:
    return any(isinstance(op.untagged, cirq.CircuitOperation) for op in assembly.kept)


def _shared_keys(made: Simulator, wanted: Simulator, program: Sequence[cirq.Operation]) -> _Keys:
    """The keys that both runs measured. Raises ArithmeticError if their results differ.

    A key that only one run has belongs to a gate that uncomputes its ancilla by measuring it.
    """
    keys = {*made.log_norms} & {*wanted.log_norms}
    ours, theirs = made.results.records, wanted.results.records
    lost = {*theirs} - keys
    is_wrong = any(ours[key] != theirs[key] for key in keys)
    is_wrong |= bool(lost) and any(lost & keys_touched(op) for op in program)
    require_accuracy(is_wrong, 0, "the measurements of the compiled program")
    if not all(is_scratch(wanted.results.measured_qubits[key][0][0]) for key in lost):
        raise NotSimulableError  # To uncompute the program's own qubit works only for some inputs.
    return keys
