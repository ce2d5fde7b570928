"""What the command tells about the circuit that it made."""

from collections import Counter

import cirq
import numpy as np

from cirq_zxz._api.results import CompiledCircuit, SynthesisResult, remedies_of
from cirq_zxz._core.circuit.counts import paper_count
from cirq_zxz._core.linalg.stacks import Array, apply_gate, probe_states
from cirq_zxz._core.preserve import Preserve
from cirq_zxz._devices.gates.native_gates import NATIVE_GATES
from cirq_zxz._devices.moments.moments import NON_GATES
from cirq_zxz._synthesis.engine.guard import MAX_EXACT_QUBITS

# The error is measured up to this many operations times amplitudes, which take about a minute.
_MAX_MEASURED_WORK = 2**33
_PRESERVED = {
    Preserve.STATE: "the final state and the measurement results, from |0...0> only",
    Preserve.OUTCOMES: "the measurement results, from |0...0> only",
}


def matrix_summary(result: SynthesisResult, wanted: Array, defect: float = 0.0) -> str:
    """The summary for a matrix or state. `wanted` is the corner of the unitary asked for."""
    n, count = len(result.qubits), str(result.two_qubit_count)
    if wanted.shape[1] == 2**n and result.t_count is None:
        floor = NATIVE_GATES[result.entangler].core.floor(n)
        count += f" (for a generic matrix: paper {paper_count(n)}, floor {floor})"
    rows = {"qubits": ", ".join(map(str, result.qubits)), **_sizes(result, count)}
    if 0 < len(wanted) < 2**n:
        rows["scale"] = f"{result.scale:.17g}"
    rows["measured error"] = _measured_error(result, wanted, defect)
    return _table(result, rows, "infidelity")


def program_summary(
    program: cirq.AbstractCircuit, result: CompiledCircuit, preserve: Preserve
) -> str:
    flat = program
    if cirq.has_unitary(program):
        flat = cirq.unroll_circuit_op(program, deep=True, tags_to_check=None)
    gates = (op.without_classical_controls() for op in flat.all_operations())
    sizes = Counter(min(len(op.qubits), 3) for op in gates if not isinstance(op.gate, NON_GATES))
    larger = f", and {sizes[3]} gates on more qubits" * bool(sizes[3])
    rows = _sizes(result, f"{result.two_qubit_count} (before: {sizes[2]}{larger})")
    if preserve is Preserve.OUTCOMES:
        del rows["global phase"]
    if preserve in _PRESERVED:
        rows["preserves"] = _PRESERVED[preserve]
    for label, places in (("initial map", result.initial_map), ("final map", result.final_map)):
        rows[label] = ", ".join(f"{qubit} -> {place}" for qubit, place in places.items())
    if result.ancillas:
        rows["ancillas"] = ", ".join(map(str, result.ancillas))
    if result.spare_qubits:
        rows["routed through"] = ", ".join(map(str, result.spare_qubits))
    return _table(result, rows, f"infidelity {result.infidelity_kind}")


def _sizes(result: SynthesisResult | CompiledCircuit, count: str) -> dict[str, str]:
    operations = result.circuit.all_operations()
    singles = sum(len(op.qubits) == 1 and not isinstance(op.gate, NON_GATES) for op in operations)
    return {
        **({} if result.t_count is None else {"T gates": str(result.t_count)}),
        "two-qubit gates": count,
        "one-qubit gates": str(singles),
        "two-qubit depth": str(result.two_qubit_depth),
        "depth": str(result.depth),
        "global phase": f"{np.angle(result.global_phase):.15g} rad",
    }


def _table(result: SynthesisResult | CompiledCircuit, rows: dict[str, str], loss: str) -> str:
    rows = {"target": f"{result.target} ({result.entangler})", **rows}
    if result.infidelity:
        rows[loss] = f"{result.infidelity:.3g}"
    fidelity = result.estimated_fidelity
    rows["estimated fidelity"] = "no calibration data" if fidelity is None else f"{fidelity:.3g}"
    lines = [*rows.items(), *(("before sending", remedy) for remedy in remedies_of(result))]
    return "\n".join(f"{label + ':':20}{value}" for label, value in lines)


def _measured_error(result: SynthesisResult, wanted: Array, defect: float) -> str:
    """The error of the Cirq circuit itself, as text, measured by simulating it."""
    size, width = 2 ** len(result.qubits), wanted.shape[1]
    is_whole = size * width <= 4**MAX_EXACT_QUBITS or width <= 4
    inputs = np.eye(width, dtype=complex) if is_whole else probe_states(width, 4)
    work = size * inputs.shape[1] * sum(map(len, result.circuit))
    if work > _MAX_MEASURED_WORK or not wanted.size:  # A wide state has no vector.
        return "not measured at this size"
    states = np.pad(inputs, ((0, size - width), (0, 0)))
    wires = {qubit: wire for wire, qubit in enumerate(result.qubits)}
    for op in result.circuit.all_operations():
        states = apply_gate(cirq.unitary(op), [wires[qubit] for qubit in op.qubits], states)
    error = np.linalg.norm(result.global_phase * states[: len(wanted)] - wanted @ inputs, 2)
    repaired = f", from the nearest unitary; input defect {defect:.1e}" * bool(defect)
    return f"{error:.1e} ({'spectral norm' if is_whole else 'on probe states'}{repaired})"
