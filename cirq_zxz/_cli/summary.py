"""What the command tells about the circuit that it wrote."""

import cirq
import numpy as np

from cirq_zxz._api.results import SynthesisResult
from cirq_zxz._core.circuit.counts import paper_count
from cirq_zxz._core.circuit.distance import MAX_EXACT_QUBITS, distance
from cirq_zxz._core.linalg.stacks import Array, apply_gate
from cirq_zxz._core.unitary import Unitary
from cirq_zxz._emit.native_gates import NATIVE_GATES


def summary(result: SynthesisResult, unitary: Unitary) -> str:
    n = unitary.num_qubits
    floor = NATIVE_GATES[result.entangler].core.floor(n)
    wires = {qubit: wire for wire, qubit in enumerate(result.qubits)}

    def apply(states: Array) -> Array:
        for op in result.circuit.all_operations():
            states = apply_gate(cirq.unitary(op), [wires[qubit] for qubit in op.qubits], states)
        return result.global_phase * states

    method = "spectral norm" if n <= MAX_EXACT_QUBITS else "on probe states"
    repaired = f", from the nearest unitary; input defect {unitary.defect:.1e}" * bool(
        unitary.repair
    )
    fidelity = result.estimated_fidelity
    rows = {
        "target": f"{result.target} ({result.entangler})",
        "qubits": ", ".join(map(str, result.qubits)),
        "two-qubit gates": f"{result.two_qubit_count} (for a generic matrix: paper "
        f"{paper_count(n)}, floor {floor})",
        "one-qubit gates": sum(map(len, result.circuit)) - result.two_qubit_count,
        "depth": result.depth,
        "global phase": f"{np.angle(result.global_phase):.15g} rad",
        "measured error": f"{distance(apply, unitary.matrix):.1e} ({method}{repaired})",
        "estimated fidelity": "no calibration data" if fidelity is None else f"{fidelity:.3g}",
    }
    return "\n".join(f"{label + ':':20}{value}" for label, value in rows.items())
