"""Checks a finished circuit against the target, and against the program that it was made from."""

from collections.abc import Iterable, Mapping, Sequence

import cirq
import numpy as np

from cirq_zxz._compile.matrices import matrix_of, paulis_of
from cirq_zxz._compile.opaque import Barrier
from cirq_zxz._core.circuit.simulation import evolved
from cirq_zxz._core.linalg.paulis import PAULIS
from cirq_zxz._core.linalg.stacks import Array, apply_gate, probe_states
from cirq_zxz._targets.chip import Chip
from cirq_zxz._targets.target import Target

MAX_SIMULATED_QUBITS = 12
_IDLE = Barrier, cirq.WaitGate, cirq.MeasurementGate, cirq.IdentityGate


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


def distance(
    program: Sequence[cirq.Operation],
    circuit: Sequence[cirq.Operation],
    starts: Mapping[cirq.Qid, int],
    ends: Sequence[int],
    places: Sequence[cirq.Qid],
    phase: complex | None,
) -> float:
    """Between what the two make of a random state, with symbols at sample values.

    The wire w of `places` ends on `ends[w]`. Without a `phase`, the best one is taken.
    """
    state = probe_states(2 ** len(places), 1).reshape((2,) * len(places))
    values = _Samples()
    try:
        made = _final_state(circuit, {q: wire for wire, q in enumerate(places)}, state, values)
        wanted = _final_state(program, starts, state, values)
    except (TypeError, ValueError):
        if not values:
            raise
        return 0.0  # An angle has no real value at these samples.
    made = made.transpose(ends)
    if phase is None or values:
        phase = np.exp(1j * np.angle(np.vdot(made, wanted)))
    return float(np.linalg.norm(phase * made - wanted))


def final_state(
    operations: Sequence[cirq.Operation], qubits: Sequence[cirq.Qid], state: Array
) -> Array:
    """What unitary operations make of a state vector."""
    wires = {qubit: wire for wire, qubit in enumerate(qubits)}
    tensor = state.reshape((2,) * len(qubits)).copy()
    return _final_state(operations, wires, tensor, _Samples()).ravel()


class _Samples(dict[str, float]):
    """A value for each symbol that has come up."""

    def resolved(self, op: cirq.Operation) -> cirq.Operation:
        if not cirq.is_parameterized(op):
            return op
        for name in sorted(cirq.parameter_names(op)):
            self.setdefault(name, 0.1 + 0.6180339887 * (len(self) + 1) % 0.8)
        return cirq.resolve_parameters(op, cirq.ParamResolver(self))


def _final_state(
    operations: Sequence[cirq.Operation],
    wires: Mapping[cirq.Qid, int],
    state: Array,
    values: _Samples,
) -> Array:
    matrices: list[Array] = []
    places: list[list[int]] = []
    known: dict[int, tuple[object, Array | None]] = {}  # By the id of a gate, which is kept alive.
    for op in operations:
        own, gate = [wires[qubit] for qubit in op.qubits], op.gate
        if gate is None or id(gate) not in known:
            known[id(gate)] = gate, _matrix(op, values)
        if (matrix := known[id(gate)][1]) is not None and len(own) <= 2:
            matrices.append(matrix)
            places.append(own)
        elif matrix is not None or not isinstance(gate, _IDLE):
            state = evolved(state, matrices, places).reshape(state.shape)
            matrices, places = [], []
            state = (
                _applied(values.resolved(op), wires, state, values)
                if matrix is None
                else apply_gate(matrix, own, state.reshape(-1, 1)).reshape(state.shape)
            )
    return evolved(state, matrices, places).reshape(state.shape)


def _matrix(op: cirq.Operation, values: _Samples) -> Array | None:
    """For a small gate."""
    if not 0 < len(op.qubits) <= 3 or type(op.gate) in (*_IDLE, cirq.PauliStringPhasorGate):
        return None
    matrix = matrix_of(op)
    return matrix_of(values.resolved(op)) if matrix is None else matrix


def _applied(
    op: cirq.Operation, places: Mapping[cirq.Qid, int], state: Array, values: _Samples
) -> Array:
    wires = [places[qubit] for qubit in op.qubits]
    if isinstance(gate := op.gate, cirq.PauliStringPhasorGate) and (paulis := paulis_of(gate)):
        # Cirq would take it apart, which is many times slower.
        plus, minus = (1j ** (2 * float(turn)) for turn in (gate.exponent_pos, gate.exponent_neg))
        image = evolved(state, list(PAULIS[paulis]), [[wire] for wire in wires]).reshape(
            state.shape
        )
        return np.asarray((plus + minus) / 2 * state + (plus - minus) / 2 * image)
    new = cirq.apply_unitary(op, cirq.ApplyUnitaryArgs(state, np.empty_like(state), wires), None)
    # A gate may deny having a unitary, and still decompose into gates that have one.
    return _final_state(cirq.decompose_once(op), places, state, values) if new is None else new
