"""Judges a Clifford+T result by Cirq's unitary, and never by what the result says of itself."""

import cirq
import numpy as np

import cirq_zxz

T_GATES = cirq.T, cirq.T**-1
GATES = (*T_GATES, cirq.H, cirq.S, cirq.S**-1, cirq.X, cirq.Y, cirq.Z, cirq.CNOT)


def t_count(circuit):
    gates = (op.without_classical_controls().gate for op in circuit.all_operations())
    return sum(gate in T_GATES for gate in gates)


def is_native(result):
    gates = (op.without_classical_controls().gate for op in result.circuit.all_operations())
    others = cirq.MeasurementGate | cirq.ResetChannel
    return result.t_count == t_count(result.circuit) and all(
        gate in GATES or isinstance(gate, others) for gate in gates
    )


def judged(result, wanted, qubits, distance, slack=1e-11):
    """The result, if its first columns are as near as it says, and that is within the distance."""
    wanted = np.reshape(wanted, (len(wanted), -1))
    made = result.global_phase * result.circuit.unitary(qubits)[:, : wanted.shape[1]]
    assert is_native(result)
    assert np.linalg.norm(made - wanted, 2) <= result.infidelity**0.5 + slack
    assert result.infidelity <= distance**2
    return result


def synthesized(columns, distance=0.0, slack=1e-11, **options):
    """A unitary, a state or an isometry."""
    is_square = np.shape(columns) == (len(columns),) * 2
    make = cirq_zxz.synthesize if is_square else cirq_zxz.synthesize_isometry
    make = cirq_zxz.prepare_state if np.ndim(columns) == 1 else make
    result = make(columns, "clifford_t", max_infidelity=distance**2, **options)
    return judged(result, columns, result.qubits, distance, slack)


def compiled(operations, distance=0.0, **options):
    """A unitary program. Any ancillas start and end in |0>."""
    circuit = cirq.Circuit(operations)
    result = cirq_zxz.compile_circuit(circuit, "clifford_t", max_infidelity=distance**2, **options)
    wanted = circuit.unitary()[:, : 1 if options.get("preserve") else None]
    wanted = np.pad(wanted, ((0, len(wanted) * (2 ** len(result.ancillas) - 1)), (0, 0)))
    return judged(result, wanted, [*result.ancillas, *sorted(circuit.all_qubits())], distance)
