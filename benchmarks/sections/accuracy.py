"""Errors on nearly structured matrices, and at ten qubits."""

import cirq
import numpy as np

from benchmarks import peers
from benchmarks.matrices import haar, nudged, structured
from benchmarks.measure import error_up_to_phase, table
from cirq_zxz import ZXZGate

DISTANCES = 1e-4, 1e-6, 1e-8, 1e-10, 1e-12


def unitary_of(operations, matrix):
    return cirq.Circuit(operations).unitary(cirq.LineQubit.range(len(matrix).bit_length() - 1))


def our_error(matrix):
    return np.linalg.norm(unitary_of(cirq.decompose(ZXZGate(matrix)), matrix) - matrix, 2)


def cirq_error(matrix):
    try:
        return error_up_to_phase(unitary_of(peers.cirq_shannon(matrix), matrix), matrix)
    except ValueError:
        return np.nan


def qiskit_error(matrix):
    from qiskit.quantum_info import Operator

    return error_up_to_phase(Operator(peers.qiskit_shannon(matrix)).data, matrix)


def error_on_states(matrix, count=4):
    qubits = cirq.LineQubit.range(len(matrix).bit_length() - 1)
    states = haar(len(qubits), 1)[:, :count]
    tensor = states.reshape((2,) * len(qubits) + (count,)).copy()
    args = cirq.ApplyUnitaryArgs(tensor, np.empty_like(tensor), range(len(qubits)))
    result = cirq.apply_unitaries(cirq.decompose_once(ZXZGate(matrix).on(*qubits)), qubits, args)
    return np.linalg.norm(result.reshape(-1, count) - matrix @ states, 2)


def run():
    matrices = [nudged(m, d) for n in (3, 4) for m in structured(n).values() for d in DISTANCES]
    rows = []
    for name, error in (("cirq-zxz", our_error), ("Qiskit", qiskit_error), ("Cirq", cirq_error)):
        errors = np.array([error(matrix) for matrix in matrices])
        worst = f"{np.nanmax(errors):.0e}"
        rows.append([name, (errors > 1e-10).sum(), np.isnan(errors).sum(), worst])
    header = [f"Of {len(matrices)} matrices", "Off by more than 1e-10", "Raises", "Worst error"]
    near = error_on_states(nudged(structured(10)["qft"], 1e-8))
    ours, qiskit, in_cirq = (row[1:3] for row in rows)
    headline = (
        f"Of {len(matrices)} nearly structured matrices, {ours[0]} of our circuits are off by more "
        f"than 1e-10. Of Qiskit's, {qiskit[0]} are. Of Cirq's, {in_cirq[0]} are, and it raises an "
        f"error on {in_cirq[1]} more."
    )
    text = (
        f"{table(header, rows)}\n\nA random matrix has error {our_error(haar(6)):.0e} at n = 6. At "
        f"n = 10, on four orthogonal random states, it has {error_on_states(haar(10)):.0e}, and a "
        f"matrix 1e-8 from the Fourier transform has {near:.0e}."
    )
    return text, headline
