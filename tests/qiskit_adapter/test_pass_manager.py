"""The pass manager, judged by Qiskit's own `Operator.from_circuit`, `Target` and simulators."""

import subprocess
import sys

import numpy as np
import pytest
import qiskit
from hypothesis import given
from hypothesis import strategies as st
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit import (
    AnnotatedOperation,
    ControlModifier,
    InverseModifier,
    Parameter,
    ParameterVector,
    PowerModifier,
    library,
)
from qiskit.circuit.classical import expr
from qiskit.circuit.random import random_circuit
from qiskit.primitives import StatevectorEstimator, StatevectorSampler
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import Operator, SparsePauliOp, Statevector, random_clifford
from qiskit.synthesis import MatrixExponential, SuzukiTrotter
from qiskit.transpiler import CouplingMap, InstructionProperties, Target

from benchmarks.matrices import haar
from cirq_zxz import qiskit_pass_manager
from tests.slow import slow

# The couplings have one direction each.
RING = [[0, 1], [2, 1], [2, 3], [3, 4], [5, 4], [5, 0]]
SEEDS = st.integers(0, 2**16)


def backend_with(*entanglers):
    gates = ["rz", "sx", "x", *entanglers]
    backend = GenericBackendV2(6, gates, coupling_map=RING, control_flow=True, seed=1)
    # Qiskit draws the errors of RZZ from 0 to 1, which puts most of its couplings out of order.
    for pair in RING * ("rzz" in entanglers):
        backend.target["rzz"][tuple(pair)].error = backend.target["cz"][tuple(pair)].error
    return backend


BACKENDS = {names: backend_with(*names.split()) for names in ("cz", "cx", "ecr", "cz rzz")}
CZ = BACKENDS["cz"]


def instructions(circuit, places=None):
    """The name and physical qubits of each, also inside blocks."""
    for item in circuit.data:
        wires = [circuit.find_bit(qubit).index for qubit in item.qubits]
        wires = tuple(places[wire] for wire in wires) if places else tuple(wires)
        yield item.name, wires
        for block in getattr(item.operation, "blocks", ()):
            yield from instructions(block, wires)


def pair_count(circuit):
    return sum(name in ("cz", "cx", "ecr", "rzz") for name, _ in instructions(circuit))


def native(circuit, backend=CZ, **options):
    result = qiskit_pass_manager(backend, **{"effort": "fast", **options}).run(circuit)
    target = getattr(backend, "target", backend)
    for name, wires in instructions(result):
        assert name == "barrier" or target.instruction_supported(name, wires)
    assert (result.cregs, result.clbits) == (circuit.cregs, circuit.clbits)
    assert result.parameters == circuit.parameters
    return result


def error_of(result, circuit, columns=None):
    """With the global phase, and with the backend's other qubits as they were."""
    values = {own: 0.3 + 0.7 * k for k, own in enumerate(circuit.parameters)}
    wanted = QuantumCircuit(result.num_qubits).compose(circuit.assign_parameters(values))
    gap = Operator.from_circuit(result.assign_parameters(values)).data - Operator(wanted).data
    return np.linalg.norm(gap[:, :columns], 2)


def checked(circuit, backend=CZ, **options):
    result = native(circuit, backend, **options)
    assert error_of(result, circuit) < 1e-9
    return result


def alone(gate, wires=None):
    circuit = QuantumCircuit(5, global_phase=0.4)
    circuit.append(gate, wires or [3, 0, 4, 1, 2][: gate.num_qubits])
    return circuit


@pytest.mark.parametrize("name", BACKENDS)
@given(st.integers(1, 6), SEEDS)
def test_random_circuits(name, size, seed):
    checked(random_circuit(size, 4, max_operands=min(size, 4), seed=seed), BACKENDS[name])


@pytest.mark.parametrize("name", ["cz", "cz rzz"])
@given(SEEDS)
def test_parameters_are_kept_with_the_global_phase(name, seed):
    rng, a, b = np.random.default_rng(seed), Parameter("a"), ParameterVector("b", 2)
    angles = [a, -a, 2 * a + 1, b[0], b[0] - b[1], a * b[1], a.sin(), (a - 1).sign(), 0.3]
    gates = [gate for gate in library.get_standard_gate_name_mapping().values() if gate.params]
    gates = [gate for gate in gates if gate.name != "delay"] + [library.CXGate(), library.HGate()]
    circuit = QuantumCircuit(4, global_phase=a / 3)
    for gate in (gates[index] for index in rng.integers(len(gates), size=8)):
        own = gate.base_class(*(angles[k] for k in rng.integers(9, size=len(gate.params))))
        circuit.append(own, rng.permutation(4)[: gate.num_qubits].tolist())
    checked(circuit, BACKENDS[name])


def test_a_parameter_that_cancels_can_still_be_bound():
    circuit, angle = QuantumCircuit(2), Parameter("t")
    circuit.rzz(angle, 0, 1)
    circuit.rzz(-angle, 1, 0)
    assert pair_count(checked(circuit)) == 0


@pytest.mark.parametrize(
    ("gate", "most"),
    [
        (library.CCXGate(ctrl_state=1), 7),
        (library.UnitaryGate(haar(3)), 25),
        (library.UnitaryGate(haar(1)).control(2, ctrl_state=2, annotated=False), 10),
        (library.MCXGate(4, ctrl_state=3), 60),
        (library.CUGate(0.1, 0.2, 0.3, 0.4).control(2, annotated=False), 99),
        (library.RYGate(0.3).control(3, annotated=True), 40),
        (library.QFTGate(4), 15),
        (library.DiagonalGate(np.exp(1j * np.arange(8) ** 2)), 10),
        (library.PermutationGate([2, 0, 1]), 0),
        (library.GlobalPhaseGate(0.3), 0),
        (library.StatePreparation(haar(2)[0]).inverse(), 1),
        (random_clifford(3, seed=1), 6),
    ],
    ids=lambda value: getattr(value, "name", value),
)
def test_gates_arrive_as_what_they_are(gate, most):
    assert pair_count(checked(alone(gate))) <= most


def test_a_matrix_takes_the_gates_of_synthesize():
    circuit = alone(library.UnitaryGate(haar(3)))
    assert pair_count(checked(circuit, effort="auto")) == 14
    fractional = checked(circuit, BACKENDS["cz rzz"], effort="auto")
    assert pair_count(fractional) == 11
    assert all(0 < op.params[0] <= np.pi / 2 for op in fractional.data if op.name == "rzz")


def test_a_state_is_prepared_only_on_unused_qubits():
    gate = library.StatePreparation(haar(3)[0])
    first, later = alone(gate), alone(library.HGate()).compose(alone(gate))
    assert pair_count(result := native(first, effort="auto")) == 3
    assert error_of(result, first, columns=1) < 1e-9
    checked(later)


def evolution(labels, time=0.4, **options):
    terms = SparsePauliOp(labels, 1 + np.arange(len(labels)) / 7)
    return alone(library.PauliEvolutionGate(terms, time, **options))


CHAIN = ["ZZIII", "IZZII", "IIZZI", "IIIZZ", "XIIII", "IXIII", "IIYII", "IIIIX", "IIIII"]


def test_an_evolution_is_exact_or_within_the_budget():
    assert pair_count(checked(evolution(["XZI", "IZY", "III"]))) <= 4
    checked(evolution(["XZI", "IZY", "III"], Parameter("t")))
    checked(evolution(["XZI", "IXY"]))
    manager = qiskit_pass_manager(CZ, effort="fast", max_infidelity=1e-3)
    result = manager.run(evolution(CHAIN))
    assert pair_count(result) <= 32
    assert 0 < manager.property_set["infidelity"] <= 1e-3
    assert error_of(result, evolution(CHAIN)) < 0.1


@pytest.mark.parametrize("time", [0.4, Parameter("t")])
def test_terms_that_cancel_are_not_trotterised(time):
    circuit = alone(library.PauliEvolutionGate(SparsePauliOp(["X", "Z", "X"], [1, 1, -1]), time))
    assert error_of(native(circuit), alone(library.RZGate(2 * time))) < 1e-9


@pytest.mark.parametrize("modifier", [InverseModifier(), ControlModifier(1, 0), PowerModifier(2)])
def test_an_annotated_evolution_is_exact(modifier):
    gate = library.PauliEvolutionGate(SparsePauliOp(["XY", "ZI"], [1, 0.3]), 0.4)
    checked(alone(AnnotatedOperation(gate, modifier)))


def test_a_controlled_gate_that_was_bound_later():
    inner = QuantumCircuit(2)
    inner.ry(Parameter("t"), 0)
    inner.cx(0, 1)
    checked(alone(inner.to_gate().control(1, annotated=False)).assign_parameters([0.3]))


def test_an_evolution_keeps_a_formula_that_was_chosen():
    circuit = evolution(CHAIN, synthesis=SuzukiTrotter(reps=2))
    assert error_of(native(circuit), circuit.decompose()) < 1e-9


def test_an_evolution_that_is_costly_or_impossible_names_a_remedy():
    with pytest.warns(UserWarning, match="Pass max_infidelity"):
        native(evolution(CHAIN))
    with pytest.raises(ValueError, match="Bind the time"):
        native(evolution(CHAIN, Parameter("t"), synthesis=MatrixExponential()))


def test_barriers_and_delays_are_kept_in_their_places():
    circuit = QuantumCircuit(QuantumRegister(2, "ancilla"), QuantumRegister(1, "idle"), name="echo")
    circuit.cz(0, 1)
    circuit.barrier(0, 1, label="middle")
    circuit.cz(0, 1)
    circuit.x(0)
    circuit.delay(160, 0)
    circuit.x(0)
    result = checked(circuit)
    assert [item.name for item in result.data] == ["cz", "barrier", "cz", "x", "delay", "x"]
    assert (result.data[1].label, result.data[4].params, result.name) == ("middle", [160], "echo")


def test_the_primitives_and_apply_layout_work():
    circuit = library.efficient_su2(4, entanglement="full", reps=1)
    result, observable = native(circuit), SparsePauliOp(["ZXIY", "IIZZ"])
    values = np.linspace(0, 2, circuit.num_parameters)
    pubs = [(circuit, observable, values), (result, observable.apply_layout(result.layout), values)]
    wanted, made = (own.data.evs for own in StatevectorEstimator().run(pubs).result())
    assert abs(wanted - made) < 1e-9


@pytest.mark.parametrize("preserve", ["unitary", "state", "outcomes"])
def test_measurements_keep_their_registers(preserve):
    circuit = QuantumCircuit(
        QuantumRegister(4), ClassicalRegister(1, "a"), ClassicalRegister(2, "b")
    )
    circuit.x([0, 3])
    circuit.ccx(0, 3, 1)
    circuit.cswap(1, 3, 2)
    circuit.barrier()
    circuit.measure([3, 2, 1], [2, 0, 1])
    result = native(circuit, preserve=preserve)
    data = StatevectorSampler().run([result], shots=4).result()[0].data
    assert (data.a.get_counts(), data.b.get_counts()) == ({"1": 4}, {"01": 4})
    assert result.count_ops()["barrier"] == 1
    assert (pair_count(result) == 0) == (preserve != "unitary")


def bits_after(circuit, bits=None, state=None, wires=None):
    """Runs a circuit whose measurements and conditions are certain."""
    bits = dict.fromkeys(circuit.clbits, 0) if bits is None else bits
    state = state or [Statevector.from_int(0, 2**circuit.num_qubits)]
    for item in circuit.data:
        own = [circuit.find_bit(qubit).index for qubit in item.qubits]
        own = [wires[wire] for wire in own] if wires else own
        if item.name == "measure":
            assert max(state[0].probabilities(own)) > 1 - 1e-9
            bits[item.clbits[0]] = int(state[0].probabilities(own).argmax())
        elif item.name == "if_else":
            test = item.operation.condition
            where, value = test if isinstance(test, tuple) else (test.operand.var, 0)
            read = [where] if where in bits else where
            holds = sum(bits[bit] << k for k, bit in enumerate(read)) == value
            for block in item.operation.blocks[not holds :][:1]:
                bits_after(block, bits, state, own)
        else:
            is_reset = item.name == "reset"
            state[0] = state[0].reset(own) if is_reset else state[0].evolve(item.operation, own)
    return [*bits.values()]


@given(SEEDS)
def test_measurements_resets_and_branches_keep_their_order(seed):
    rng, circuit = np.random.default_rng(seed), QuantumCircuit(5, 3)
    for kind in rng.integers(7, size=16):
        (a, b, c), bit = rng.permutation(5)[:3].tolist(), circuit.clbits[rng.integers(3)]
        if kind < 4:
            (circuit.x, circuit.cx, circuit.reset, circuit.measure)[kind](
                *[[a], [a, b], [a], [a, bit]][kind]
            )
            continue
        test = (bit, 1), (circuit.cregs[0], int(rng.integers(4))), expr.logic_not(bit)
        with circuit.if_test(test[kind - 4]) as otherwise:
            circuit.x(a)
            circuit.ccx(a, b, c)
        with otherwise:
            circuit.x(b)
    circuit.measure([0, 1], [0, 1])
    assert bits_after(native(circuit, BACKENDS["ecr"])) == bits_after(circuit)


def test_other_control_flow_goes_to_qiskit_with_a_warning():
    circuit = QuantumCircuit(3, 1)
    circuit.ccx(0, 1, 2)
    with circuit.while_loop((circuit.clbits[0], 0)):
        circuit.h(0)
        circuit.measure(0, 0)
    with pytest.warns(UserWarning, match="a while_loop, so Qiskit's own level 3"):
        result = native(circuit)
    assert len(result.layout.final_index_layout()) == 3
    assert result.count_ops()["while_loop"] == 1


def test_a_store_goes_to_qiskit_too():
    circuit = QuantumCircuit(1, 1)
    circuit.store(circuit.clbits[0], False)
    with pytest.warns(UserWarning, match="a store"):
        assert qiskit_pass_manager(CZ).run(circuit).count_ops()["store"] == 1


def test_error_rates_choose_the_qubits():
    target = Target.from_configuration(["u", "cz"], 6, CouplingMap.from_line(6))
    for a, b in [*target["cz"]]:
        error = {(0, 1): 1, (3, 4): 1e-3, (4, 5): 2e-3}.get((min(a, b), max(a, b)), 2e-2)
        target.update_instruction_properties("cz", (a, b), InstructionProperties(error=error))
    circuit = QuantumCircuit(3)
    circuit.cx([0, 1], [1, 2])
    assert sorted(checked(circuit, target).layout.final_index_layout()) == [3, 4, 5]


def test_a_target_without_couplings_and_several_circuits():
    manager = qiskit_pass_manager(Target.from_configuration(["u", "cx"]), effort="fast")
    circuits = [alone(library.CCXGate()), QuantumCircuit(2), QuantumCircuit()]
    results = manager.run(circuits, num_processes=1)
    assert [*map(pair_count, results)] == [6, 0, 0]
    assert error_of(results[0], circuits[0]) < 1e-9


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: qiskit_pass_manager("willow_pink"), "use compile_circuit"),
        (lambda: qiskit_pass_manager(CZ, effort="quick"), "Unknown effort"),
        (lambda: native(QuantumCircuit(7)), "Choose a larger backend"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize("name", [slow("FakeTorino"), slow("FakeSherbrooke"), slow("FakeManilaV2")])
def test_ibm_fake_backends(name):
    from qiskit_ibm_runtime import fake_provider

    backend, circuit = getattr(fake_provider, name)(), random_circuit(5, 6, seed=3)
    result = native(circuit, backend)
    used = sorted({wire for _, wires in instructions(result) for wire in wires})
    small = QuantumCircuit(len(used))
    for item, (_, wires) in zip(result.data, instructions(result), strict=True):
        small.append(item.operation, [*map(used.index, wires)])
    ends = [*map(used.index, result.layout.final_index_layout())]
    np.testing.assert_allclose(
        Statevector(small).probabilities(ends), Statevector(circuit).probabilities(), atol=1e-9
    )
    theirs = qiskit.transpile(circuit, backend, optimization_level=3, seed_transpiler=0)
    assert pair_count(result) <= pair_count(theirs)


@pytest.mark.slow
def test_qiskit_is_no_dependency():
    code = (
        "import sys; sys.modules['qiskit'] = None\n"
        "import cirq_zxz; cirq_zxz.synthesize([[0, 1], [1, 0]])\n"
        "try: cirq_zxz.qiskit_pass_manager(None)\n"
        "except ImportError as error: assert 'pip install qiskit' in str(error)\n"
        "else: sys.exit(1)"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_a_ring_of_gates_may_go_round_a_larger_ring_of_qubits():
    circuit = QuantumCircuit(5)
    for step in range(20):
        circuit.rzz(0.1 + step, step % 5, (step + 1) % 5)
        circuit.rx(1, step % 5)
    line = GenericBackendV2(6, ["rz", "sx", "x", "cz"], coupling_map=RING[:-1], seed=1)
    assert pair_count(checked(circuit)) < pair_count(checked(circuit, line))


def test_a_measurement_stays_before_an_if_that_does_not_list_its_bit():
    circuit, body = QuantumCircuit(2, 2), QuantumCircuit(1)
    body.x(0)
    circuit.x(0)
    circuit.measure(0, 0)
    circuit.if_test((circuit.clbits[0], 1), body, [1], [])
    circuit.measure(1, 1)
    assert bits_after(native(circuit)) == [1, 1]


def test_a_barrier_before_a_state_adds_no_reset():
    circuit = QuantumCircuit(2)
    circuit.barrier()
    circuit.prepare_state(haar(2)[0])
    assert error_of(native(circuit), circuit, columns=1) < 1e-9


def test_controlled_powers_share_an_eigenbasis():
    circuit, matrix = QuantumCircuit(6), haar(3)
    for k in range(3):
        gate = library.UnitaryGate(np.linalg.matrix_power(matrix, 2**k))
        circuit.append(gate.control(1, annotated=k == 1), [k, 3, 4, 5])
    result = native(circuit, GenericBackendV2(6, ["rz", "sx", "x", "cz"], seed=1))
    assert Operator.from_circuit(result).equiv(Operator(circuit))
    assert pair_count(result) <= 2 * 19 + 3 * 8
