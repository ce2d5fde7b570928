"""Programs."""

import cirq

from cirq_zxz._input.quoting import quoted


def check_circuit(circuit: object, caller: str) -> None:
    if not isinstance(circuit, cirq.AbstractCircuit):
        raise ValueError(
            f"{caller} takes a cirq.Circuit, not a {type(circuit).__name__}. Wrap operations in "
            "cirq.Circuit(...), or pass a matrix to synthesize."
        )
    if qudits := [qubit for qubit in circuit.all_qubits() if qubit.dimension != 2]:
        raise ValueError(f"{quoted(qudits[0])} is a qudit. Embed it in qubits, of dimension 2.")
