"""Gates with many controls, all-to-all."""

import cirq

from benchmarks import peers
from benchmarks.measure import slashed, table
from cirq_zxz import compile_circuit

CONTROLS = 7, 8, 10, 14


def ours(gate, controls, spare, ancillas=0):
    *qubits, other = cirq.LineQubit.range(controls + 2)
    program = cirq.Circuit(gate.controlled(controls).on(*qubits), [cirq.I(other)] * spare)
    return compile_circuit(program, effort="fast", ancillas=ancillas).two_qubit_count


def run():
    rows = [
        [
            name + ", with another qubit in any state" * spare,
            slashed(ours(gate, k, spare) for k in CONTROLS),
            slashed(peers.qiskit_count(peers.qiskit_controlled(name, k, spare)) for k in CONTROLS),
        ]
        for name, gate, spare in (("X", cirq.X, 0), ("X", cirq.X, 1), ("Ry", cirq.ry(0.3), 0))
    ]
    rows.append(["X, with `ancillas=1`", slashed(ours(cirq.X, k, 0, 1) for k in CONTROLS), ""])
    return table([f"Gate under {slashed(CONTROLS)} controls", "cirq-zxz", "Qiskit"], rows)
