"""The other libraries' Clifford+T circuits, each as a list of named gates with their wires."""

import mpmath
import numpy as np

from benchmarks import peers

_GATES = ["h", "s", "sdg", "t", "tdg", "x", "y", "z", "cx"]


def qiskit_gates(circuit, error):
    """Its preset for Clifford+T, in which `error` is that of each rotation."""
    from qiskit.transpiler import generate_preset_clifford_t_pass_manager

    manager = generate_preset_clifford_t_pass_manager(
        basis_gates=_GATES,
        seed_transpiler=0,
        qubits_initially_zero=False,
        rz_synthesis_config={"rz_synthesis_error": min(error, 1), "rz_cache_error": 0},
    )
    made = manager.run(circuit)
    gates = [(op.name, [made.find_bit(q).index for q in op.qubits]) for op in made.data]
    # It turns swaps into a renaming of the outputs, which three CNOTs each put right.
    places = made.layout.final_index_layout() if made.layout else []
    for wire, _ in enumerate(places):
        if (at := places[wire]) != wire:
            gates += [("cx", [wire, at]), ("cx", [at, wire]), ("cx", [wire, at])]
            places[places.index(wire)], places[wire] = at, wire
    return gates


def qiskit_input(columns):
    """A unitary or a state, with wire 0 as the most significant."""
    import qiskit
    from qiskit.circuit.library import StatePreparation, UnitaryGate

    gate = (StatePreparation if columns.ndim == 1 else UnitaryGate)(columns)
    circuit = qiskit.QuantumCircuit(gate.num_qubits)
    circuit.append(gate, circuit.qubits[::-1])
    return circuit


def pygridsynth_gates(matrix, error):
    from pygridsynth.gridsynth import gridsynth_circuit
    from pygridsynth.multi_qubit_unitary_approximation import approximate_multi_qubit_unitary

    size = len(matrix).bit_length() - 1
    if size == 1 and not matrix[0, 1]:
        angle = np.angle(matrix[1, 1] / matrix[0, 0])
        circuit = gridsynth_circuit(mpmath.mpf(angle), mpmath.mpf(error), up_to_phase=True)
    else:
        with mpmath.workdps(40):
            # It needs a determinant of 1, and a matrix that is unitary to more digits than a float.
            exact = mpmath.matrix(matrix.tolist())
            exact *= (3 * mpmath.eye(len(matrix)) - exact.H * exact) / 2
            exact /= mpmath.root(mpmath.det(exact), len(matrix))
            circuit = approximate_multi_qubit_unitary(exact, size, mpmath.mpf(error))[0]
    names = {"HGate": "h", "TGate": "t", "SGate": "s", "SXGate": "x", "CxGate": "cx"}
    # Its gates are in the order of a matrix product.
    gates = [gate for gate in reversed(circuit) if gate.wires]
    return [(names[type(gate).__name__], gate.wires) for gate in gates]


def pyzx_t_count(program):
    """After `full_reduce`, for a program that is exact."""
    import pyzx
    import qiskit

    text = qiskit.qasm2.dumps(peers.qiskit_program(program))
    graph = pyzx.Circuit.from_qasm(text).to_basic_gates().to_graph()
    pyzx.full_reduce(graph)
    return pyzx.tcount(graph)
