"""The other libraries, each driven the way its own documentation has it."""

import functools
import statistics

import cirq
import cirq_google
import numpy as np

from benchmarks.measure import timed

GATESETS = {
    "cz": cirq.CZTargetGateset,
    "sqrt_iswap": cirq.SqrtIswapTargetGateset,
    "sycamore": cirq_google.SycamoreTargetGateset,
}
GATE_NAMES = {
    cirq.H: "h",
    cirq.T: "t",
    cirq.X: "x",
    cirq.CNOT: "cx",
    cirq.CZ: "cz",
    cirq.CCX: "ccx",
}
ROTATION_NAMES = {cirq.Rx: "rx", cirq.Ry: "ry", cirq.Rz: "rz", cirq.ZZPowGate: "rzz"}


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


def bqskit_compiled(matrix, infidelity=0):
    import bqskit

    # Its distance is 1 - |tr|/d.
    epsilon = {"synthesis_epsilon": 1 - (1 - infidelity) ** 0.5} if infidelity else {}
    return bqskit.compile(matrix, seed=0, max_synthesis_size=4, **epsilon)


def qiskit_approximated(matrix, count):
    """The unitary that its approximate quantum compiler reaches with so many CNOTs on a line."""
    from qiskit.quantum_info import Operator
    from qiskit.synthesis.unitary import aqc

    n = len(matrix).bit_length() - 1
    cnots = aqc.make_cnot_network(n, "spin", "line", count)
    circuit = aqc.CNOTUnitCircuit(n, cnots)
    aqc.AQC(seed=0).compile_unitary(matrix, circuit, aqc.DefaultCNOTUnitObjective(n, cnots))
    return Operator(circuit).data


def qiskit_shannon(matrix):
    from qiskit.synthesis import qs_decomposition

    return qs_decomposition(matrix)


def qiskit_shannon_in_cirq(matrix):
    """Qiskit's decomposition as Cirq's operations, by the loop that a user would write."""
    circuit = qiskit_shannon(matrix)
    qubits = dict(zip(circuit.qubits, cirq.LineQubit.range(circuit.num_qubits)[::-1], strict=True))
    fixed, operations = {"cx": cirq.CNOT, "cz": cirq.CZ, "h": cirq.H}, []
    for step in circuit.data:
        if step.name in ("u", "u3"):
            theta, phi, lam = (angle / np.pi for angle in step.params)
            gate = cirq.PhasedXZGate(
                x_exponent=theta, z_exponent=phi + lam, axis_phase_exponent=0.5 - lam
            )
        else:
            gate = fixed.get(step.name) or getattr(cirq, step.name)(*step.params)
        operations.append(gate.on(*(qubits[qubit] for qubit in step.qubits)))
    return operations


def qiskit_transpiled(matrix, graph=None):
    import qiskit

    n = len(matrix).bit_length() - 1
    circuit = qiskit.QuantumCircuit(n)
    circuit.unitary(matrix, range(n)[::-1])
    return level_3(circuit, graph)


def qiskit_columns(columns):
    """A state or an isometry."""
    import qiskit
    from qiskit.circuit.library import Isometry, StatePreparation

    gate = StatePreparation(columns) if columns.ndim == 1 else Isometry(columns, 0, 0)
    circuit = qiskit.QuantumCircuit(gate.num_qubits)
    circuit.append(gate, circuit.qubits)
    return level_3(circuit)


def qiskit_controlled(name, controls, spare):
    import qiskit

    circuit = qiskit.QuantumCircuit(controls + 1 + spare)
    if name == "X":
        circuit.mcx(list(range(controls)), controls)
    else:
        circuit.mcry(0.3, list(range(controls)), controls)
    return level_3(circuit)


def qiskit_program(program):
    """Gate for gate, with Qiskit's own gate where it has one."""
    import qiskit

    qubits = sorted(program.all_qubits())
    circuit = qiskit.QuantumCircuit(len(qubits))
    for op in program.all_operations():
        wires = [qubits.index(qubit) for qubit in op.qubits]
        if op.gate in GATE_NAMES:
            getattr(circuit, GATE_NAMES[op.gate])(*wires)
        elif isinstance(op.gate, cirq.QuantumFourierTransformGate):
            circuit.append(qiskit.circuit.library.QFTGate(len(wires)), wires[::-1])
        elif cirq.is_measurement(op):
            continue
        else:
            circuit.unitary(cirq.unitary(op), wires[::-1])
    return circuit


def qiskit_job(program):
    """With its measurements. Rotations go by name, which is how peers know a diagonal gate."""
    import qiskit

    qubits = sorted(program.all_qubits())
    circuit = qiskit.QuantumCircuit(len(qubits), len(qubits))
    for op in program.all_operations():
        wires = [qubits.index(qubit) for qubit in op.qubits]
        if cirq.is_measurement(op):
            circuit.measure(wires, wires)
        elif type(op.gate) in ROTATION_NAMES:
            getattr(circuit, ROTATION_NAMES[type(op.gate)])(np.pi * op.gate.exponent, *wires)
        elif op.gate == cirq.S:
            circuit.s(*wires)
        elif op == cirq.qft(*op.qubits, inverse=True):
            circuit.append(qiskit.circuit.library.QFTGate(len(wires)).inverse(), wires[::-1])
        else:
            circuit.compose(qiskit_program(cirq.Circuit(op)), sorted(wires), inplace=True)
    return circuit


def level_3(circuit, graph=None, seed=0, *, starts_in_zero=False):
    """Qiskit's transpiler at optimisation level 3, to CZ and one-qubit gates."""
    import qiskit

    couplings = None
    if graph is not None:
        index = {qubit: i for i, qubit in enumerate(sorted(graph))}
        couplings = [[index[a], index[b]] for edge in graph.edges for a, b in (edge, edge[::-1])]
    return qiskit.transpile(
        circuit,
        basis_gates=["cz", "u"],
        coupling_map=couplings,
        optimization_level=3,
        seed_transpiler=seed,
        qubits_initially_zero=starts_in_zero,
    )


def qiskit_count(circuit):
    return sum(instruction.operation.num_qubits == 2 for instruction in circuit.data)


def best_of_three(circuit, graph):
    """Qiskit's fewest two-qubit gates over three seeds, and the time of one."""
    runs = [timed(functools.partial(level_3, circuit, graph, seed)) for seed in range(3)]
    return min(qiskit_count(c) for c, _ in runs), statistics.median(s for _, s in runs)


def qiskit_step(terms, time=0.1):
    import qiskit
    from qiskit.circuit.library import PauliEvolutionGate
    from qiskit.quantum_info import SparsePauliOp

    operator = SparsePauliOp.from_list([(word[::-1], weight) for word, weight in terms])
    circuit = qiskit.QuantumCircuit(operator.num_qubits)
    circuit.append(PauliEvolutionGate(operator, time), circuit.qubits)
    return circuit


def tket_step(terms, time=0.1):
    """As a Pauli network, by GreedyPauliSimp."""
    import pytket
    from pytket.passes import GreedyPauliSimp
    from pytket.pauli import Pauli

    circuit = pytket.Circuit(len(terms[0][0]))
    for word, weight in terms:
        wires = [wire for wire, name in enumerate(word) if name != "I"]
        paulis = [getattr(Pauli, word[wire]) for wire in wires]
        circuit.add_gate(pytket.circuit.PauliExpBox(paulis, 2 * time * weight / np.pi), wires)
    GreedyPauliSimp().apply(circuit)
    return circuit


def tket_program(program):
    """Of Clifford, T and Toffoli gates."""
    import pytket

    qubits = sorted(program.all_qubits())
    circuit = pytket.Circuit(len(qubits))
    for op in program.all_operations():
        if not cirq.is_measurement(op):
            kind = getattr(pytket.OpType, GATE_NAMES[op.gate].upper())
            circuit.add_gate(kind, [qubits.index(qubit) for qubit in op.qubits])
    return circuit


def tket_job(program):
    """With its measurements, and with matrices and Fourier transforms as Qiskit expands them."""
    import qiskit
    from pytket.qasm import circuit_from_qasm_str

    names = [*GATE_NAMES.values(), *ROTATION_NAMES.values(), "s", "u3", "cu1", "swap"]
    circuit = qiskit.transpile(
        qiskit_job(program), basis_gates=names, optimization_level=0, qubits_initially_zero=False
    )
    return circuit_from_qasm_str(qiskit.qasm2.dumps(circuit), maxwidth=circuit.num_clbits)


def tket_contextual_count(circuit):
    """With ContextSimp before and after FullPeepholeOptimise, on qubits that are created in |0>.

    Gates that only permute the values that are then measured become classical, and do not count.
    """
    from pytket import passes

    circuit.qubit_create_all()
    circuit.qubit_discard_all()
    contextual = passes.ContextSimp(allow_classical=False)
    for step in (contextual, passes.FullPeepholeOptimise(), contextual):
        step.apply(circuit)
    return circuit.n_2qb_gates()


def tket_columns(columns):
    """A state, or a unitary on three qubits, which is the largest that it synthesises."""
    import pytket
    from pytket.circuit import StatePreparationBox, Unitary3qBox

    n = len(columns).bit_length() - 1
    box = StatePreparationBox(columns) if columns.ndim == 1 else Unitary3qBox(columns)
    return pytket.Circuit(n).add_gate(box, list(range(n)))


def tket_count(circuit, graph=None):
    """After FullPeepholeOptimise and, on a graph, routing and clean-up. Wires may end anywhere."""
    from pytket import OpType, passes
    from pytket.architecture import Architecture

    steps = [passes.DecomposeBoxes(), passes.FullPeepholeOptimise()]
    if graph is not None:
        index = {qubit: i for i, qubit in enumerate(sorted(graph))}
        chip = Architecture([(index[a], index[b]) for a, b in graph.edges])
        steps += [passes.DefaultMappingPass(chip), passes.AutoRebase({OpType.CX, OpType.TK1})]
        steps += [passes.KAKDecomposition(allow_swaps=False), passes.CliffordSimp(False)]
    passes.SequencePass([*steps, passes.SynthesiseTket()]).apply(circuit)
    return circuit.n_2qb_gates()
