"""The gates as citizens of Cirq."""

import copy
import pickle

import cirq
import numpy as np
import pytest
import scipy.linalg
from cirq.contrib.qasm_import import circuit_from_qasm

import cirq_zxz
from benchmarks.matrices import haar
from benchmarks.measure import two_qubit_count
from cirq_zxz import MultiplexorGate, ZXZGate
from tests import DATA
from tests.oracle import PROMISE, error_of

RESOLVERS = [cirq_zxz.json_resolver, *cirq.DEFAULT_RESOLVERS]
GATES = [
    ZXZGate(haar(1)),
    ZXZGate(haar(2), optimize=False, name="U"),
    ZXZGate(haar(3)),
    ZXZGate(haar(2).round(3), atol=1e-2),
    ZXZGate(cirq.TOFFOLI),
    ZXZGate(np.eye(4)),
    MultiplexorGate(haar(1), haar(1, 1)),
    MultiplexorGate(haar(2), haar(2, 1)),
    ZXZGate(haar(2), effort="best"),
]


@pytest.mark.parametrize("gate", GATES, ids=range(len(GATES)))
def test_protocols_are_consistent(gate):
    cirq.testing.assert_implements_consistent_protocols(gate, global_vals={"cirq_zxz": cirq_zxz})


@pytest.mark.parametrize("gate", GATES, ids=range(len(GATES)))
def test_copies_are_equal_and_decompose_alike(gate):
    from_json = cirq.read_json(json_text=cirq.to_json(gate), resolvers=RESOLVERS)
    for other in (
        from_json,
        pickle.loads(pickle.dumps(gate)),
        copy.deepcopy(gate),
        (gate**-1) ** -1,
    ):
        assert other == gate
        assert hash(other) == hash(gate)
        assert cirq.decompose(other) == cirq.decompose(gate)


def test_pinned_json_opens():
    circuit = cirq.read_json(DATA / "gates.json", resolvers=RESOLVERS)
    a, b = cirq.LineQubit.range(2)
    assert circuit == cirq.Circuit(
        ZXZGate([[0, 1j], [1, 0]], optimize=False, name="U").on(a),
        ZXZGate([[0.707, 0.707], [0.707, -0.707]], atol=1e-3).on(b),
        MultiplexorGate(cirq.I, [[0, -1j], [1j, 0]]).on(b, a),
    )


def test_pinned_json_with_an_effort_opens():
    gate = cirq.read_json(DATA / "effort.json", resolvers=RESOLVERS)
    assert gate == ZXZGate([[0, 1j], [1, 0]], effort="best")


def test_effort_brings_the_fits_and_is_carried_along():
    gate = ZXZGate(haar(3), effort="best")
    operations = cirq.decompose(gate)
    assert two_qubit_count(operations) == 14
    assert error_of(operations, haar(3)) <= PROMISE
    assert {g.effort for g in (gate**-1, gate**0.5, gate.controlled())} == {"best"}
    assert ZXZGate(haar(3)).effort == "fast"
    for options in ({"effort": "max"}, {"effort": "best", "optimize": False}):
        with pytest.raises(ValueError, match="effort"):
            ZXZGate(haar(1), **options)


def test_controlled_multiplexor_decomposes_bare():
    gate = MultiplexorGate(haar(1), haar(1, 1))
    expected = cirq.unitary(cirq.ControlledGate(gate, control_values=[0]))
    assert error_of(cirq.decompose(gate.controlled(control_values=[0])), expected) <= PROMISE


def test_equality():
    tester = cirq.testing.EqualsTester()
    tester.add_equality_group(
        ZXZGate(np.eye(2)), ZXZGate([[1, -0.0], [0, 1]]), ZXZGate(cirq.I, atol=0)
    )
    tester.add_equality_group(ZXZGate(-np.eye(2)))
    tester.add_equality_group(ZXZGate(np.eye(4)))
    tester.add_equality_group(ZXZGate(np.eye(2), name="I"))
    tester.add_equality_group(ZXZGate(np.eye(2), optimize=False))
    tester.add_equality_group(ZXZGate(np.eye(2), effort="best"))
    tester.add_equality_group(MultiplexorGate(np.eye(2), np.eye(2)))
    assert cirq.approx_eq(ZXZGate(cirq.X), ZXZGate(cirq.X ** (1 + 1e-10)))
    assert not cirq.approx_eq(ZXZGate(cirq.X), ZXZGate(cirq.CZ))
    assert cirq.equal_up_to_global_phase(ZXZGate(cirq.X), ZXZGate(cirq.rx(np.pi)))


def test_gate_is_immutable():
    matrix = haar(2)
    gate = ZXZGate(matrix)
    matrix[:] = 0
    cirq.unitary(gate)[:] = 0
    cirq.decompose_once(gate).clear()
    assert error_of(cirq.decompose(gate), haar(2)) <= PROMISE
    assert (cirq.unitary(gate) == haar(2)).all()
    with pytest.raises(AttributeError):
        gate.name = "other"


def test_diagram():
    a, b = cirq.LineQubit.range(2)
    named = ZXZGate(cirq.CZ, name="U")
    circuit = cirq.Circuit(
        ZXZGate(cirq.X).on(a),
        named(b, a),
        named(a, b) ** -1,
        MultiplexorGate(cirq.X, cirq.Y).on(a, b),
    )
    expected = """
0: ───ZXZ───U[2]───U†[1]───Select───
            │      │       │
1: ─────────U[1]───U†[2]───Mux[1]───
"""
    cirq.testing.assert_has_diagram(circuit, expected)


@pytest.mark.parametrize("exponent", [-1, 0, 3, -2.0, 0.5, -0.3, np.float64(1.5), 2**17])
def test_powers(exponent):
    matrix = haar(3)
    expected = scipy.linalg.expm(exponent * scipy.linalg.logm(matrix))
    assert error_of(cirq.decompose(ZXZGate(matrix) ** exponent), expected) <= 1e-11 * max(
        1, exponent
    )


def test_root_of_a_repeated_eigenvalue_minus_one():
    basis = haar(3)
    root = cirq.unitary(ZXZGate(basis @ np.diag([1, -1] * 4) @ basis.conj().T) ** 0.5)
    assert np.allclose(root, basis @ np.diag([1, 1j] * 4) @ basis.conj().T, atol=1e-12)


@pytest.mark.parametrize(
    ("options", "most"),
    [({}, 9), ({"control_values": [0]}, 9), ({"num_controls": 2, "control_values": [1, 0]}, 20)],
)
def test_controlled_gate_is_exact_and_short(options, most):
    operations = cirq.decompose(ZXZGate(haar(2)).controlled(**options))
    expected = cirq.unitary(cirq.ControlledGate(cirq.MatrixGate(haar(2)), **options))
    assert error_of(operations, expected) <= PROMISE
    assert two_qubit_count(operations) <= most


def test_qudit_control_is_left_to_cirq():
    gate = ZXZGate(cirq.X).controlled(control_qid_shape=(3,))
    assert cirq.qid_shape(gate) == (3, 2)


@pytest.mark.parametrize("n", [1, 2, 3])
@pytest.mark.filterwarnings("ignore:OpenQASM")
def test_qasm(n):
    circuit = cirq.Circuit(ZXZGate(haar(n)).on(*cirq.LineQubit.range(n)))
    assert cirq.allclose_up_to_global_phase(circuit_from_qasm(circuit.to_qasm()).unitary(), haar(n))


def test_synthesis_is_lazy_and_done_once(monkeypatch):
    calls, eigh = [], np.linalg.eigh
    monkeypatch.setattr(np.linalg, "eigh", lambda a: calls.append(1) or eigh(a))
    qubits, matrix = cirq.LineQubit.range(5), haar(5)
    gate = ZXZGate(matrix)
    circuit = cirq.Circuit(gate(*qubits))
    for simulator in (cirq.Simulator(), cirq.DensityMatrixSimulator()):
        simulator.run(circuit + cirq.measure(*qubits), repetitions=2)
    assert np.allclose(
        cirq.Simulator().simulate(circuit).final_state_vector, matrix[:, 0], atol=1e-6
    )
    assert np.allclose(cirq.inverse(circuit).unitary(), matrix.conj().T)
    assert str(circuit)
    assert hash(circuit.freeze())
    assert not calls
    cirq.decompose(gate)
    first = len(calls)
    cirq.decompose(gate(*qubits[::-1]))
    assert len(calls) == first > 0


def test_pinned_json_with_a_barrier_opens():
    circuit = cirq.read_json(DATA / "barrier.json", resolvers=RESOLVERS)
    assert circuit == cirq_zxz.from_qasm("qreg q[2]; cz q[0], q[1]; barrier q; cz q[0], q[1];")
    assert cirq_zxz.compile_circuit(circuit).two_qubit_count == 2


def test_protocols_of_a_barrier_are_consistent():
    (op,) = cirq_zxz.from_qasm("qreg q[1]; barrier q;").all_operations()
    for value in op, op.gate:
        cirq.testing.assert_implements_consistent_protocols(
            value, global_vals={"cirq_zxz": cirq_zxz}
        )
        assert pickle.loads(pickle.dumps(value)) == value
