"""The other libraries, each driven the way its own documentation has it."""

import cirq
import cirq_google

GATESETS = {
    "cz": cirq.CZTargetGateset,
    "sqrt_iswap": cirq.SqrtIswapTargetGateset,
    "sycamore": cirq_google.SycamoreTargetGateset,
}


def cirq_shannon(matrix):
    qubits = cirq.LineQubit.range(len(matrix).bit_length() - 1)
    return list(cirq.quantum_shannon_decomposition(qubits, matrix))


def cirq_pipeline(circuit, entangler, graph=None):
    """Decomposition, RouteCQC if there is a graph, and optimize_for_target_gateset."""
    return cirq_pipeline_with_maps(circuit, entangler, graph)[0]


def cirq_pipeline_with_maps(circuit, entangler, graph=None):
    """The circuit, and the device qubit on which each program qubit starts and ends."""
    small = cirq.decompose(
        circuit,
        keep=lambda op: len(op.qubits) <= 2 or cirq.is_measurement(op),
        intercepting_decomposer=_by_matrix,
    )
    circuit = cirq.Circuit(op for op in small if op.qubits and not cirq.is_measurement(op))
    circuit.append(cirq.Moment(op for op in small if cirq.is_measurement(op)))
    start = end = {qubit: qubit for qubit in circuit.all_qubits()}
    if graph is not None:
        # Merged first, so that the router sees as few two-qubit gates as the gate set will.
        circuit = cirq.optimize_for_target_gateset(circuit, gateset=cirq.CZTargetGateset())
        circuit, start, moves = cirq.RouteCQC(graph).route_circuit(circuit)
        end = {qubit: moves[place] for qubit, place in start.items()}
    return cirq.optimize_for_target_gateset(circuit, gateset=GATESETS[entangler]()), start, end


def _by_matrix(op):
    """Cirq's best for a matrix gate, controlled or not, which it would decompose less well."""
    if not isinstance(getattr(op.gate, "sub_gate", op.gate), cirq.MatrixGate):
        return NotImplemented
    return list(cirq.quantum_shannon_decomposition(op.qubits, cirq.unitary(op)))


def google_graph(processor):
    return cirq_google.engine.create_device_from_processor_id(processor).metadata.nx_graph


def bqskit_compiled(matrix):
    import bqskit

    return bqskit.compile(matrix, seed=0)


def qiskit_shannon(matrix):
    from qiskit.synthesis import qs_decomposition

    return qs_decomposition(matrix)


def qiskit_transpiled(matrix, graph=None):
    """At optimisation level 3, to CZ and one-qubit gates."""
    import qiskit

    n = len(matrix).bit_length() - 1
    circuit = qiskit.QuantumCircuit(n)
    circuit.unitary(matrix, range(n)[::-1])
    couplings = None
    if graph is not None:
        index = {qubit: i for i, qubit in enumerate(sorted(graph))}
        couplings = [[index[a], index[b]] for edge in graph.edges for a, b in (edge, edge[::-1])]
    return qiskit.transpile(
        circuit,
        basis_gates=["cz", "u"],
        coupling_map=couplings,
        optimization_level=3,
        seed_transpiler=0,
    )


def qiskit_count(circuit):
    return sum(instruction.operation.num_qubits == 2 for instruction in circuit.data)
