"""A Qiskit gate means the same at any width, in any wrapper and inside any control flow."""

import warnings

import numpy as np
import pytest
import scipy.linalg
from hypothesis import given
from hypothesis import strategies as st
from qiskit import QuantumCircuit
from qiskit.circuit import (
    AnnotatedOperation,
    BreakLoopOp,
    ControlModifier,
    Instruction,
    InverseModifier,
    Parameter,
    ParameterVector,
    PowerModifier,
    WhileLoopOp,
    library,
)
from qiskit.circuit.classical import expr, types
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import Operator, SparseObservable, SparsePauliOp, Statevector
from qiskit.synthesis import LieTrotter, SuzukiTrotter
from qiskit.transpiler import CouplingMap, InstructionProperties, Target

from benchmarks.matrices import haar
from cirq_zxz import qiskit_pass_manager
from tests.qiskit_adapter.test_pass_manager import (
    BACKENDS,
    CZ,
    SEEDS,
    bits_after,
    checked,
    error_of,
    instructions,
    native,
    pair_count,
)
from tests.slow import slow

pytestmark = pytest.mark.filterwarnings(
    "ignore::scipy.sparse.SparseEfficiencyWarning",
    "ignore:A PauliEvolutionGate is compiled exactly",
)
FREE = Target.from_configuration(["u", "cz"])


def ising(size):
    terms = [("ZZ", [k, k + 1], 1) for k in range(size - 1)]
    terms += [("X", [k], 0.9) for k in range(size)] + [("Z", [0], 0.3), ("", [], 0.2)]
    return SparsePauliOp.from_sparse_list(terms, size)


def holding(gate):
    circuit = QuantumCircuit(gate.num_qubits)
    circuit.append(gate, circuit.qubits)
    return circuit


def distance(result, matrix):
    """From a matrix on the first qubits."""
    wanted = np.kron(np.eye(2**result.num_qubits // len(matrix)), matrix)
    return np.linalg.norm(Operator.from_circuit(result).data - wanted, 2)


def controlled(matrix, state=1):
    own = np.diag([1 - state, state])
    return np.kron(matrix, own) + np.kron(np.eye(len(matrix)), np.eye(2) - own)


def library_gate(kind, size):
    """A gate, and the matrix that it means."""
    if kind == 0:
        matrix = scipy.linalg.expm(-0.7j * ising(size).to_matrix())
        return library.PauliEvolutionGate(ising(size), 0.7), matrix
    if kind < 3:
        formula = SuzukiTrotter() if kind == 1 else LieTrotter(cx_structure="fountain")
        gate = library.PauliEvolutionGate(ising(size), 0.7, synthesis=formula)
        return gate, Operator(gate.definition).data
    gate = (
        library.QFTGate(size),
        library.DiagonalGate(np.exp(1j * np.arange(2**size) ** 2)),
        library.MCXGate(size - 1, ctrl_state=1),
        library.UnitaryGate(haar(min(size, 2))),
    )[kind - 3]
    return gate, Operator(gate).data


def wrapped(gate, matrix, wrapper):
    if wrapper == "subcircuit" or (wrapper == "control" and isinstance(gate, AnnotatedOperation)):
        circuit = holding(gate)
        circuit.ry(0.3, 0)
        circuit.global_phase = 0.5
        turn = np.kron(np.eye(len(matrix) // 2), library.RYGate(0.3).to_matrix())
        return circuit.to_gate(), np.exp(0.5j) * turn @ matrix
    if wrapper == "control":
        return holding(gate).to_gate().control(1, annotated=False), controlled(matrix)
    modifier, matrix = {
        "open control": (ControlModifier(1, 0), controlled(matrix, 0)),
        "inverse": (InverseModifier(), matrix.conj().T),
        "power": (PowerModifier(-2), np.linalg.matrix_power(matrix, -2)),
    }[wrapper]
    return AnnotatedOperation(gate, modifier), matrix


def faulty_backend(seed):
    """A ring of six with RZZ, of which one coupling has lost one of its gates."""
    backend = GenericBackendV2(
        6, ["rz", "sx", "x", "cz", "rzz"], coupling_map=CouplingMap.from_ring(6), seed=seed
    )
    for pair, own in backend.target["rzz"].items():
        own.error = backend.target["cz"][pair].error
    name, wire = ("cz", "rzz")[seed % 2], seed % 5
    for pair in (wire, wire + 1), (wire + 1, wire):
        backend.target.update_instruction_properties(name, pair, InstructionProperties(error=1))
    return backend


WRAPPERS = st.sampled_from(["subcircuit", "control", "open control", "inverse", "power"])


@given(st.integers(0, 6), st.integers(2, 4), st.lists(WRAPPERS, min_size=1, max_size=3), SEEDS)
def test_library_gates_in_wrappers_on_faulty_backends(kind, size, wrappers, seed):
    gate, matrix = library_gate(kind, size)
    for wrapper in wrappers:
        if gate.num_qubits < 4 or "control" not in wrapper:
            gate, matrix = wrapped(gate, matrix, wrapper)
    result = native(holding(gate), backend := faulty_backend(seed))
    assert distance(result, matrix) < 1e-9
    assert all(backend.target[name][wires].error < 1 for name, wires in instructions(result))


@pytest.mark.parametrize("wrapper", ["control", "open control"])
@pytest.mark.parametrize(("kind", "size"), [(0, 4), (0, 5), (1, 2), (1, 5), (2, 3)])
def test_an_evolution_under_a_control(kind, size, wrapper):
    gate, matrix = wrapped(*wrapped(*library_gate(kind, size), "subcircuit"), wrapper)
    assert distance(native(holding(gate), FREE), matrix) < 1e-9


def test_a_controlled_evolution_keeps_to_the_budget():
    gate, matrix = wrapped(*library_gate(0, 5), "control")
    manager = qiskit_pass_manager(FREE, effort="fast", max_infidelity=1e-3)
    result = manager.run(holding(gate))
    infidelity = 1 - abs(np.vdot(matrix, Operator(result).data) / len(matrix)) ** 2
    assert infidelity <= 1e-3
    assert 0 < manager.property_set["infidelity"] <= 1e-3
    assert pair_count(result) < 300


def test_a_root_of_a_subcircuit_with_a_formula():
    gate, matrix = wrapped(*library_gate(1, 2), "subcircuit")
    result = native(holding(AnnotatedOperation(gate, PowerModifier(0.5))))
    assert distance(result, scipy.linalg.sqrtm(matrix)) < 1e-9


def test_a_root_of_a_symbolic_evolution_halves_its_time():
    gate = library.PauliEvolutionGate(ising(2), Parameter("t"))
    result = native(holding(AnnotatedOperation(gate, PowerModifier(0.5))))
    assert error_of(result, gate.power(0.5).definition) < 1e-9


@pytest.mark.parametrize("annotated", [False, True])
def test_a_controlled_evolution_that_was_bound_later(annotated):
    step = holding(library.PauliEvolutionGate(ising(2), Parameter("t")))
    step.rx(Parameter("a"), 0)
    circuit = holding(step.to_gate().control(1, annotated=annotated))
    matrix = controlled(Operator(step.assign_parameters([0.2, 0.9])).data)
    assert distance(native(circuit.assign_parameters([0.2, 0.9])), matrix) < 1e-9


def test_values_that_qiskit_has_lost_get_a_warning():
    time = Parameter("t")
    step = holding(library.PauliEvolutionGate(ising(2), time)).to_gate({time: 2 * Parameter("s")})
    with pytest.warns(UserWarning, match="lost the values"):
        native(holding(step.control(1, annotated=False)).assign_parameters([0.3]))


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_symbolic_time_follows_the_formula_of_the_gate():
    mixer = SparsePauliOp(["XXI", "YYI", "IXX", "IYY"])
    step = holding(library.PauliEvolutionGate(ising(2), Parameter("t"))).to_gate()
    for circuit in (
        library.QAOAAnsatz(SparsePauliOp(["ZZI", "IZZ"]), reps=2, mixer_operator=mixer),
        library.EvolvedOperatorAnsatz([ising(3), mixer]),
    ):
        assert error_of(native(circuit), circuit.decompose(reps=4)) < 1e-9
    result = native(holding(step.control(1, annotated=True))).assign_parameters([0.4])
    formula = step.definition.decompose().assign_parameters([0.4])
    assert distance(result, controlled(Operator(formula).data)) < 1e-9


@pytest.mark.parametrize("time", [0.3, Parameter("t")])
@pytest.mark.parametrize("labels", [["Y0+-rl"], ["1r0+-l", "IIIIII"], ["X1111I", "X0000Z"], ["+1"]])
def test_projectors(labels, time):
    terms = SparseObservable.from_list([(label, 0.8) for label in labels])
    checked(holding(library.PauliEvolutionGate(terms, time)), FREE)


@pytest.mark.parametrize("count", [9, slow(40)])
def test_projectors_cost_what_controls_do(count):
    gate = library.PauliEvolutionGate(SparseObservable("Z" + "1" * count), 0.3)
    by_hand = library.RZGate(0.6).control(count, annotated=True)
    assert pair_count(native(holding(gate), FREE)) <= pair_count(native(holding(by_hand), FREE))


def unrolled(circuit):
    """Its gates, with those of its boxes in their places."""
    result = circuit.copy_empty_like()
    result._layout = circuit.layout
    for item in circuit.data:
        if item.name == "box":
            result.compose(unrolled(item.operation.body), item.qubits, inplace=True)
        elif item.name not in ("while_loop", "measure", "store"):
            result.append(item)
    return result


@pytest.mark.filterwarnings("error::UserWarning")
def test_fixed_loops_and_boxes_are_compiled_here():
    circuit, plain = QuantumCircuit(5), QuantumCircuit(5)
    with circuit.for_loop([1, 2, 4]) as index:
        circuit.rx(index / 3, 0)
        with circuit.box(label="inner"), circuit.for_loop(range(2)):
            circuit.ccx(0, 2, 4)
            circuit.ry(0.2, 4)
            circuit.noop(1)
    for index in 1, 2, 4:
        plain.rx(index / 3, 0)
        for _ in range(2):
            plain.ccx(0, 2, 4)
            plain.ry(0.2, 4)
    result = qiskit_pass_manager(CZ, effort="fast").run(circuit)
    assert all(CZ.target.instruction_supported(*own) for own in instructions(result))
    assert [item.label for item in result.data if item.name == "box"] == ["inner"] * 3
    assert error_of(unrolled(result), plain) < 1e-9


@pytest.mark.filterwarnings("error::UserWarning")
def test_a_condition_inside_a_loop():
    circuit = QuantumCircuit(3, 2)
    with circuit.for_loop(range(3)):
        circuit.x(0)
        circuit.measure(0, 0)
        with circuit.if_test((circuit.cregs[0], 1)):
            circuit.cx(0, 2)
            circuit.x(1)
    circuit.cx(0, 2)
    circuit.measure(2, 1)
    assert bits_after(native(circuit)) == [1, 1]


@pytest.mark.filterwarnings("error::UserWarning")
def test_a_vendors_measurement_and_reset_are_kept():
    backend = GenericBackendV2(3, coupling_map=CouplingMap.from_line(3), seed=0)
    circuit = QuantumCircuit(2, 1)
    circuit.x(0)
    for op in Instruction("measure_2", 1, 1, []), Instruction("reset_2", 1, 0, []):
        backend.target.add_instruction(op, {(1,): None, (2,): None})
        circuit.append(op, [0], [0][: op.num_clbits])
    circuit.cx(0, 1)
    names = [item.name for item in native(circuit, backend).data]
    assert [name for name in names if "_" in name] == ["measure_2", "reset_2"]


@pytest.mark.parametrize("budget", [0, 1e-6])
def test_qiskits_router_gets_evolutions_as_we_compile_them(budget):
    gate, matrix = library_gate(0, 4)
    circuit = QuantumCircuit(4, 1)
    circuit.append(gate, range(4))
    with circuit.while_loop((circuit.clbits[0], 1)):
        circuit.append(library_gate(0, 2)[0], [0, 1])
        circuit.measure(0, 0)
    manager = qiskit_pass_manager(CZ, effort="fast", max_infidelity=budget)
    with pytest.warns(UserWarning, match="a while_loop, so Qiskit's own level 3 placed"):
        result = manager.run(circuit)
    made = Operator.from_circuit(unrolled(result)).data
    assert 1 - abs(np.vdot(np.kron(np.eye(4), matrix), made) / 64) ** 2 <= budget + 1e-13
    assert manager.property_set["infidelity"] <= budget


@pytest.mark.filterwarnings("ignore:The circuit has")
def test_boxes_where_qiskit_routes():
    circuit = QuantumCircuit(3, 2)
    circuit.cx([0, 1], [2, 2])
    with circuit.box():
        circuit.cx(0, 1)
    plain = unrolled(circuit)
    with circuit.box():
        circuit.store(circuit.clbits[1], circuit.clbits[0])
        circuit.noop(1)
    result = qiskit_pass_manager(CZ, effort="fast").run(circuit)
    assert error_of(unrolled(result), plain) < 1e-9


@pytest.mark.filterwarnings("ignore:The circuit has")
def test_a_block_on_one_qubit_of_a_backend_with_rzz():
    circuit = QuantumCircuit(2, 2)
    circuit.x([0, 1])
    circuit.measure(0, 0)
    with circuit.if_test((circuit.clbits[0], 1)):
        circuit.measure(1, 1)
    assert bits_after(native(circuit, BACKENDS["cz rzz"])) == [1, 1]


@pytest.mark.filterwarnings("ignore:The circuit has")
def test_a_jump_that_would_skip_swaps_is_refused():
    def loop(*pairs):
        circuit = QuantumCircuit(3, 1)
        with circuit.for_loop(range(2)):
            for pair in pairs:
                circuit.cx(*pair)
                circuit.barrier()
            with circuit.if_test((circuit.clbits[0], 0)):
                circuit.break_loop()
        return circuit

    backend = GenericBackendV2(3, coupling_map=CouplingMap.from_line(3), control_flow=True, seed=0)
    backend.target.add_instruction(BreakLoopOp, name="break_loop")
    manager = qiskit_pass_manager(backend)
    assert pair_count(manager.run(loop((0, 1), (1, 2)))) == 2
    with pytest.raises(ValueError, match="swaps before a break"):
        manager.run(loop((0, 1), (1, 2), (0, 2)))


def test_the_body_of_a_loop_is_exact_for_any_input():
    gate, matrix = library_gate(0, 3)
    state = library.StatePreparation(haar(2)[0])
    circuit = QuantumCircuit(3, 1)
    with circuit.while_loop((circuit.clbits[0], 1)):
        circuit.append(state, [0, 1])
        circuit.append(gate, range(3))
    target = Target.from_configuration(["u", "cz"])
    target.add_instruction(WhileLoopOp, name="while_loop")
    with warnings.catch_warnings(action="error", category=UserWarning):
        (loop,) = native(circuit, target, max_infidelity=1e-2, preserve="state").data
    wanted = matrix @ np.kron(np.eye(2), Operator(state).data)
    assert np.allclose(Operator(loop.operation.blocks[0]).data, wanted, atol=1e-10)


@pytest.mark.filterwarnings("ignore:The circuit has")
def test_variables_and_hidden_measurements_keep_their_order():
    circuit = QuantumCircuit(3, 2)
    flag = circuit.add_var("flag", expr.lift(False, types.Bool()))
    circuit.ry(1, 0)
    circuit.measure(0, 0)
    circuit.store(flag, circuit.clbits[0])
    with circuit.if_test(flag):
        circuit.x(1)
    circuit.ry(0.7, 2)
    with circuit.switch(circuit.clbits[0]) as case, case(0):
        circuit.measure(2, 1)
    result = qiskit_pass_manager(CZ, preserve="outcomes").run(circuit)
    names = [item.name for item in result.data if item.name not in ("rz", "sx", "x")]
    assert names == ["store", "measure", "store", "if_else", "switch_case"]
    ends, gates = result.layout.final_index_layout(), QuantumCircuit(result.num_qubits)
    for item in (item for item in result.data if item.name in ("rz", "sx", "x")):
        gates.append(item.operation, [result.find_bit(item.qubits[0]).index])
    assert np.isclose(Statevector(gates).probabilities([ends[2]])[1], np.sin(0.35) ** 2)


@pytest.mark.parametrize("phase", [-1.2, 0, 4])
def test_a_phase_with_a_vanished_parameter_can_be_hashed(phase):
    circuit = QuantumCircuit(2, 1)
    circuit.p(phase - (angle := Parameter("t")), 1)
    circuit.p(angle, 1)
    circuit.ry(Parameter("unobserved"), 1)
    circuit.h(0)
    circuit.measure(0, 0)
    result = native(circuit, preserve="outcomes")
    assert {result.global_phase: 1}[result.global_phase]


def test_the_phase_of_many_parameters():
    circuit = QuantumCircuit(2)
    for index, angle in enumerate(ParameterVector("p", 200)):
        circuit.p(angle, index % 2)
        circuit.ch(index % 2, 1 - index % 2)
    checked(circuit)
