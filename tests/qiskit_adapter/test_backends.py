"""Backends with faults, without couplings, or with only Clifford and T gates."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit import QuantumCircuit
from qiskit.circuit import IfElseOp, Measure, Parameter, WhileLoopOp, library
from qiskit.quantum_info import Operator
from qiskit.transpiler import CouplingMap, InstructionProperties, Layout, Target

from cirq_zxz import qiskit_pass_manager
from tests.qiskit_adapter.test_pass_manager import (
    BACKENDS,
    SEEDS,
    checked,
    instructions,
    native,
    pair_count,
)

ANGLE = Parameter("angle")
GATES = {"cz": library.CZGate(), "rzz": library.RZZGate(ANGLE)}


def target_with(size, qubits=None, measured=None, **errors):
    """`errors` has, for each two-qubit gate, the error of each pair."""
    target = Target(num_qubits=size)
    for gate in library.RZGate(ANGLE), library.SXGate(), library.XGate():
        target.add_instruction(gate, {(wire,): None for wire in qubits or range(size)})
    target.add_instruction(Measure(), {(w,): None for w in measured or qubits or range(size)})
    for name, own in errors.items():
        rates = {pair: InstructionProperties(error=error) for pair, error in own.items()}
        target.add_instruction(GATES[name], rates)
    return target


def line(size, error=1e-3):
    return dict.fromkeys(itertools.pairwise(range(size)), error)


def ghz(*groups):
    circuit = QuantumCircuit(sum(map(len, groups)))
    for first, *others in groups:
        circuit.h(first)
        circuit.cx([first, *others[:-1]], others)
    return circuit


def worst_error(result, target):
    return max(target[name][on].error for name, on in instructions(result) if name in GATES)


@pytest.mark.parametrize(("size", "count"), [(3, 2), (4, 4)])
def test_rzz_lands_only_where_it_works(size, count):
    target = target_with(
        6, cz=line(6) | {(4, 5): 0.1}, rzz=line(6) | {(2, 3): 1, (0, 1): 1, (4, 5): 0.1}
    )
    circuit = QuantumCircuit(size)
    circuit.rzz(0.3, range(size - 1), range(1, size))
    result = checked(circuit, target)
    assert (pair_count(result), worst_error(result, target) < 1) == (count, True)


@pytest.mark.filterwarnings("ignore:The circuit has")
@pytest.mark.parametrize("kind", [IfElseOp, WhileLoopOp])
def test_rzz_in_a_block_lands_only_where_it_works(kind):
    target = target_with(4, cz=line(4), rzz=line(4) | {(2, 3): 1})
    circuit, body = QuantumCircuit(3, 1), QuantumCircuit(2)
    body.rzz(0.3, 0, 1)
    circuit.measure(0, 0)
    circuit.append(op := kind((circuit.clbits[0], 1), body), [1, 2])
    target.add_instruction(kind, name=op.name)
    result = native(circuit, target, initial_layout=[1, 2, 3])
    assert (pair_count(result), worst_error(result, target) < 1) == (2, True)


def test_a_gate_takes_the_direction_that_works():
    target = target_with(3, cz={(0, 1): 1, (1, 0): 1e-3, (1, 2): 1e-3, (2, 1): 1})
    assert worst_error(checked(ghz([0, 1, 2]), target), target) < 1


def test_a_dead_coupling_is_the_last_resort():
    target = target_with(3, cz=line(3) | {(0, 1): 1})
    assert pair_count(checked(ghz([0, 1, 2]), target)) == 2


@pytest.mark.parametrize("size", [1, 2])
def test_qubits_without_instructions_are_not_used(size):
    circuit = ghz(range(size)) if size > 1 else QuantumCircuit(1)
    circuit.sx(0)
    circuit.measure_all()
    target = target_with(5, qubits=[1, 2, 3, 4], measured=[3, 4], cz=line(5) | {(3, 4): 0.1})
    assert set(native(circuit, target).layout.final_index_layout()) <= {3, 4}


def test_groups_of_qubits_go_to_separate_islands():
    target = target_with(7, cz=dict.fromkeys([(0, 1), (1, 2), (3, 4), (4, 5), (5, 6)], 1e-3))
    assert pair_count(checked(ghz([0, 2, 4], [5, 3, 1]), target)) == 4
    assert pair_count(checked(ghz([0, 2], [5, 3, 1], [4, 6]), target)) == 4
    with pytest.raises(ValueError, match="only 4 connected"):
        native(ghz(range(5)), target)


@pytest.mark.parametrize("couplings", [None, CouplingMap.from_line(3)])
@pytest.mark.filterwarnings("error::UserWarning")
def test_a_target_of_clifford_and_t_gates(couplings):
    target = Target.from_configuration(["h", "s", "sdg", "t", "tdg", "x", "cx"], 3, couplings)
    circuit = QuantumCircuit(3)
    circuit.ccx(0, 1, 2)
    counts = checked(circuit, target).count_ops()
    assert counts["t"] + counts["tdg"] == 7
    circuit.rz(0.3, 0)
    with pytest.raises(ValueError, match="max_infidelity"):
        native(circuit, target)
    result = native(circuit, target, max_infidelity=1e-6)
    assert np.linalg.norm(Operator.from_circuit(result).data - Operator(circuit).data, 2) <= 1e-3


@pytest.mark.parametrize("angle", [np.pi / 4, 0.3])
def test_a_target_of_clifford_gates(angle):
    target = Target.from_configuration(["h", "s", "cz"], 3, CouplingMap.from_line(3))
    circuit = ghz([0, 2, 1])
    circuit.rx(np.pi / 2, 1)
    checked(circuit, target)
    circuit.rz(angle, 0)
    with pytest.raises(ValueError, match="only Clifford gates"):
        native(circuit, target)


def test_without_a_coupling_map_the_circuit_keeps_its_width():
    result = checked(ghz([0, 1]), Target.from_configuration(["u", "cx"], 100_000))
    assert (result.num_qubits, result.layout.final_index_layout()) == (2, [0, 1])


def rzz_angles(result, value):
    bound = result.assign_parameters([value])
    return np.array([float(item.params[0]) for item in bound.data if item.name == "rzz"])


@given(SEEDS, st.sampled_from([0, 0.3, 1, np.pi / 2]))
def test_rzz_with_a_parameter_stays_in_range_where_the_users_does(seed, value):
    rng, circuit = np.random.default_rng(seed), QuantumCircuit(3)
    circuit.rzz(ANGLE, 0, 1)
    for kind in rng.integers(4, size=6):
        a, b = rng.permutation(3)[:2].tolist()
        if kind == 0:
            circuit.cx(a, b)
            circuit.rz(int(rng.choice([-4, -1, 2, 3])) * ANGLE, b)
            circuit.cx(a, b)
        else:
            (circuit.x, circuit.h, lambda a: circuit.rzz(ANGLE, a, (a + 1) % 3))[kind - 1](a)
    result = checked(circuit, BACKENDS["cz rzz"])
    assert all(0 <= angle <= np.pi / 2 for angle in rzz_angles(result, value))
    checked_at = result.assign_parameters([value]), circuit.assign_parameters([value])
    wanted = QuantumCircuit(result.num_qubits).compose(checked_at[1])
    assert np.allclose(Operator.from_circuit(checked_at[0]).data, Operator(wanted).data, atol=1e-10)


def test_the_users_own_rzz_keeps_its_angle():
    circuit = QuantumCircuit(2)
    circuit.x(0)
    circuit.rzz(2 * ANGLE, 0, 1)
    result = checked(circuit, BACKENDS["cz rzz"])
    assert [item.params for item in result.data if item.name == "rzz"] == [[2 * ANGLE]]


@pytest.mark.parametrize("form", ["places", "dict", "layout", "qubits"])
def test_initial_layout(form):
    circuit, places = QuantumCircuit(4), [4, 1, 0, 2]
    circuit.ccx(0, 1, 3)
    bits = dict(zip(circuit.qubits, places, strict=True))
    by_place = [{place: bit for bit, place in bits.items()}.get(place) for place in range(5)]
    layout = {"places": places, "dict": bits, "layout": Layout(bits), "qubits": by_place}[form]
    assert checked(circuit, initial_layout=layout).layout.initial_index_layout()[:4] == places


def test_initial_layout_goes_round_a_dead_coupling():
    target = target_with(4, cz=line(4) | {(0, 3): 1})
    assert worst_error(checked(ghz([0, 1]), target, initial_layout=[0, 3]), target) < 1


def test_initial_layout_where_qiskit_places():
    free, circuit = Target.from_configuration(["u", "cx"], 4), ghz([0, 1])
    assert checked(circuit, free, initial_layout=[3, 1]).layout.final_index_layout() == [3, 1]
    circuit.add_var("flag", True)
    both_ways = Target.from_configuration(["u", "cx"], 4, CouplingMap.from_line(4))
    with pytest.warns(UserWarning, match="classical variables"):
        result = qiskit_pass_manager(both_ways, initial_layout=[3, 2]).run(circuit)
    assert result.layout.final_index_layout() == [3, 2]


@pytest.mark.parametrize("layout", [[0], [1, 1], [0, 6], [0, -1], [0, 1.5], "ab", 3])
def test_a_wrong_initial_layout(layout):
    with pytest.raises(ValueError, match="initial_layout must give each"):
        native(ghz([0, 1]), initial_layout=layout)
