"""An exact run of a small program from |0...0>, along every branch, by Cirq's unitaries alone.

For each record of measurement results, the run holds a tensor A with an axis for each qubit and one
more. As a matrix with that last axis for its columns, A·A† is the density matrix that goes with the
record, and its trace is the record's probability. Resets are what adds columns.
"""

import cirq
import numpy as np

_NEGLIGIBLE = 1e-13


def branches(operations, qubits):
    """A record is a sorted tuple of pairs: a key, and the bits of each of its measurements."""
    n = len(qubits)
    found = {(): np.eye(2**n, 1, dtype=complex).reshape((2,) * n + (1,))}
    for op in operations:
        axes = [qubits.index(qubit) for qubit in op.qubits]
        parts = {}
        for record, tensor in found.items():
            for new, part in _after(op, axes, record, tensor):
                if np.linalg.norm(part) > _NEGLIGIBLE:
                    parts.setdefault(new, []).append(part)
        found = {record: np.concatenate(own, axis=-1) for record, own in parts.items()}
    return found


def _after(op, axes, record, tensor):
    results = dict(record)
    if not all(any(results[str(control.key)][-1]) for control in op.classical_controls):
        yield record, tensor
        return
    op = op.without_classical_controls()
    for bits, matrix in _kraus_operators(op):
        new = results
        if bits is not None:
            new = {**results, op.gate.key: (*results.get(op.gate.key, ()), bits)}
        moved = np.moveaxis(tensor, axes, range(len(axes)))
        moved = (matrix @ moved.reshape(len(matrix), -1)).reshape(moved.shape)
        yield tuple(sorted(new.items())), np.moveaxis(moved, range(len(axes)), axes)


def _kraus_operators(op):
    """Each with the bits that it records, or None."""
    gate, one = op.gate, np.eye(2 ** len(op.qubits))
    if isinstance(gate, cirq.MeasurementGate):
        values = np.ndindex(*[2] * len(op.qubits))
        bits = (tuple(map(int, np.not_equal(own, gate.full_invert_mask()))) for own in values)
        return zip(bits, map(np.diag, one), strict=True)
    if isinstance(gate, cirq.PauliMeasurementGate):
        observable = cirq.unitary(gate.observable())
        return [((0,), (one + observable) / 2), ((1,), (one - observable) / 2)]
    if isinstance(gate, cirq.ResetChannel):
        return [(None, np.outer(one[0], row)) for row in one]
    if isinstance(gate, cirq.StatePreparationChannel):
        return [(None, np.outer(gate.state, row)) for row in one]
    return [(None, cirq.unitary(op))]


def total_variation(first, second):
    """Between the distributions of the records of two runs."""
    chances = [{key: np.vdot(a, a).real for key, a in run.items()} for run in (first, second)]
    return sum(abs(chances[0].get(key, 0) - chances[1].get(key, 0)) for key in first | second) / 2


def trace_distance(first, second, size):
    """Between two runs as mixtures of records and states of their first `size` qubits."""

    def density(run, record):
        columns = run.get(record, np.zeros(2**size)).reshape(2**size, -1)
        return columns @ columns.conj().T

    differences = (density(first, record) - density(second, record) for record in first | second)
    return sum(np.abs(np.linalg.eigvalsh(own)).sum() for own in differences) / 2
