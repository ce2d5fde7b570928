"""What Qiskit loads at every `transpile`, which is why it imports nothing else until it runs."""

from typing import TYPE_CHECKING, Any

from qiskit.transpiler.passes.synthesis.plugin import UnitarySynthesisPlugin

if TYPE_CHECKING:
    from qiskit.dagcircuit import DAGCircuit


class ZXZSynthesis(UnitarySynthesisPlugin):
    """`unitary_synthesis_method="zxz"`. Qiskit keeps the unitaries on one and two qubits."""

    min_qubits = 3
    max_qubits = 12
    supported_bases = None
    supports_coupling_map = True
    supports_basis_gates = True
    supports_natural_direction = False
    supports_pulse_optimize = False
    supports_gate_lengths = False
    supports_gate_errors = False

    def run(self, unitary: Any, **options: Any) -> "DAGCircuit":
        from cirq_zxz._qiskit.synthesis import synthesized

        couplings, qubits = options.get("coupling_map") or (None, [])
        edges = None if couplings is None else couplings.get_edges()
        has_rzz = "rzz" in (options.get("basis_gates") or ())
        return synthesized(unitary, options.get("config") or {}, edges, qubits, has_rzz)
