"""Phase estimation of a two-qubit matrix, compiled whole for a Google grid."""

import cirq
import numpy as np

import cirq_zxz

# The first column of the basis is an eigenstate, whose phase is 5/8 of a turn.
basis = cirq.testing.random_unitary(4, random_state=1)
phases = np.exp(2j * np.pi * np.array([5 / 8, 0.1, 0.2, 0.9]))
gate = cirq_zxz.ZXZGate(basis @ np.diag(phases) @ basis.conj().T)

counting, system = cirq.LineQubit.range(3), cirq.LineQubit.range(3, 5)
program = cirq.Circuit(
    cirq.StatePreparationChannel(basis[:, 0]).on(*system),
    cirq.H.on_each(counting),
    [(gate ** (4 >> k)).on(*system).controlled_by(counting[k]) for k in range(3)],
    cirq.qft(*counting, inverse=True),
    cirq.measure(*counting, key="phase"),
)

result = cirq_zxz.compile_circuit(program, "willow_pink")
counts = cirq.Simulator().run(result.circuit, repetitions=100).histogram(key="phase")
print(result)
print(f"phase: {counts.most_common(1)[0][0]}/8")
